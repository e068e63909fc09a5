package outage

import (
	"math"
	"slices"

	"github.com/gridfront/gridfront/opf/internal/lanes"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/newton"
)

// Quantity is a measure of how an element stands to its limits after an outage.
type Quantity int

// The quantities, in per unit. Loading is of a branch, and the others of a bus.
const (
	Loading  Quantity = iota // as a share of the emergency rating
	Voltage                  // beyond its limits
	Reactive                 // beyond its limits
	Quantities
)

// Extreme is a value and the element that has it, which is -1 if none has.
type Extreme struct {
	Value   float64
	Element int
}

// Outcome is what an outage comes to. Unless it is solved, only Shortfall is set.
type Outcome struct {
	Solved bool
	// Worst is 0 where no branch has a rating, or no bus an excess.
	Worst           [Quantities]Extreme
	Lowest, Highest Extreme // voltage
	Overloads       int
	// Shortfall is the lost power beyond the other units' headroom.
	Shortfall float64
}

// Flow is the power flow after one outage. It lasts as long as the call that it is given to.
type Flow struct {
	screener *Screener
	lane     int
}

// Elements returns how many elements have a quantity.
func (l *List) Elements(q Quantity) int {
	if q == Loading {
		return len(l.Model.Branches)
	}
	return len(l.Model.Buses)
}

// Value returns an element's quantity. An excess is negative within the limits.
func (f Flow) Value(q Quantity, element int) float64 {
	s := f.screener
	switch q {
	case Loading:
		return math.Sqrt(s.flows[element*s.batch.Width()+f.lane]) / s.Ratings[element]
	case Voltage:
		lower, upper := s.VoltageLimits(element)
		return max(lower-f.Vm(element), f.Vm(element)-upper)
	}
	if !s.batch.HoldsVm(f.lane, element) {
		return math.Inf(-1)
	}
	role, q0 := s.Role(&s.Events[s.group[f.lane]], element), f.Generated(element)
	return max(role.Qmin-q0, q0-role.Qmax)
}

// Vm returns a bus's voltage magnitude.
func (f Flow) Vm(bus int) float64 { return f.screener.batch.Vm(f.lane, bus) }

// Voltage returns a bus's complex voltage.
func (f Flow) Voltage(bus int) complex128 { return f.screener.batch.Voltage(f.lane, bus) }

// Generated returns the reactive power of a bus's sources.
func (f Flow) Generated(bus int) float64 {
	return f.screener.batch.Q(f.lane, bus) + f.screener.Model.Buses[bus].Qd
}

// Balance returns what a reference bus gives beyond its set injection.
func (f Flow) Balance(bus int) float64 { return f.screener.batch.SlackPower(f.lane, bus) }

// measure goes through memory once for all lanes.
func (s *Screener) measure(solved newton.Lanes, outcomes []Outcome) {
	var found [lanes.MaxWidth]Outcome
	for lane := range found {
		none := Extreme{0, -1}
		found[lane] = Outcome{Solved: true, Worst: [Quantities]Extreme{none, none, none}, Lowest: Extreme{math.Inf(1), -1}, Highest: none}
	}
	s.measureBranches(&found)
	s.measureVoltages(&found)
	for lane, k := range s.group {
		if !solved.Has(lane) {
			continue
		}
		o := &found[lane]
		for _, i := range s.regulated {
			bus, q := &s.Model.Buses[i], Flow{s, lane}.Generated(i)
			if q < bus.Qmin || q > bus.Qmax || slices.ContainsFunc(s.Events[k].Roles, func(r Role) bool { return r.Bus == i }) {
				o.Worst[Reactive].raise(Flow{s, lane}.Value(Reactive, i), i)
			}
		}
		for q := Voltage; q <= Reactive; q++ {
			if o.Worst[q].Value <= model.Tolerance {
				o.Worst[q] = Extreme{0, -1}
			}
		}
		o.Shortfall = outcomes[k].Shortfall
		outcomes[k] = *o
	}
}

func (e *Extreme) raise(value float64, element int) {
	if value > e.Value {
		*e = Extreme{value, element}
	}
}

func (s *Screener) measureBranches(found *[lanes.MaxWidth]Outcome) {
	width := s.batch.Width()
	s.flows = s.batch.SquaredFlows()
	for lane, outage := range s.group {
		for _, k := range s.Events[outage].Branches {
			s.flows[k*width+lane] = 0
		}
	}
	const overloaded = 1 + 2*model.Tolerance // squared
	least := 0.0                             // below which no lane takes notice
	for k, rating := range s.Ratings {
		square, changed := rating*rating, false
		bar := least * square
		for lane, x := range s.flows[k*width:][:len(s.group)] {
			if x > bar {
				o := &found[lane]
				if o.Worst[Loading].raise(x/square, k); x > overloaded*square {
					o.Overloads++
				}
				changed = true
			}
		}
		if changed {
			least = 1
			for lane := range s.group {
				least = min(least, 0.999*found[lane].Worst[Loading].Value)
			}
		}
	}
	for lane := range s.group {
		found[lane].Worst[Loading].Value = math.Sqrt(found[lane].Worst[Loading].Value)
	}
}

func (s *Screener) measureVoltages(found *[lanes.MaxWidth]Outcome) {
	low, high := math.Inf(1), math.Inf(-1) // between which no lane has a new extreme
	for i, limits := range s.voltages {
		from, to, changed := max(low, limits[0]), min(high, limits[1]), false
		for lane, vm := range s.batch.Magnitudes(i)[:len(s.group)] {
			if vm < from || vm > to {
				o := &found[lane]
				if o.Highest.raise(vm, i); vm < o.Lowest.Value {
					o.Lowest = Extreme{vm, i}
				}
				o.Worst[Voltage].raise(max(limits[0]-vm, vm-limits[1]), i)
				changed = true
			}
		}
		if changed {
			low, high = math.Inf(-1), math.Inf(1)
			for lane := range s.group {
				low, high = max(low, found[lane].Lowest.Value), min(high, found[lane].Highest.Value)
			}
		}
	}
}
