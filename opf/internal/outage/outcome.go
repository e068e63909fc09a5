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

var noExtreme = Extreme{0, -1}

// Outcome is what an outage comes to, on the buses that keep their supply. Unless it is
// solved, only its Imbalance is set.
type Outcome struct {
	Solved bool
	// Worst is 0 where no branch has a rating, or no bus an excess.
	Worst           [Quantities]Extreme
	Lowest, Highest Extreme // voltage
	Overloads       int
	Imbalance
}

// Imbalance is the power that an outage takes away, in per unit.
type Imbalance struct {
	// CutLoad and CutGeneration are those of the dead buses.
	CutLoad, CutGeneration float64
	// Shortfall is the lost generation beyond the headroom of those that take it up.
	Shortfall float64
}

// Flow is the power flow after one outage. It lasts as long as the call that it is given to.
type Flow struct {
	screener *Screener
	lane     int
}

func (f Flow) event() *Event { return &f.screener.Events[f.screener.group[f.lane]] }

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
	switch {
	case q == Loading:
		return math.Sqrt(s.flows[element*s.batch.Width()+f.lane]) / s.Ratings[element]
	case q == Voltage && !f.event().IsDead(element):
		lower, upper := s.VoltageLimits(element)
		return max(lower-f.Vm(element), f.Vm(element)-upper)
	case q == Reactive && s.batch.HoldsVm(f.lane, element):
		role, generated := s.Role(f.event(), element), f.Generated(element)
		return max(role.Qmin-generated, generated-role.Qmax)
	}
	return math.Inf(-1)
}

// Vm returns a bus's voltage magnitude, which is NaN if it is dead.
func (f Flow) Vm(bus int) float64 { return f.screener.batch.Vm(f.lane, bus) }

// Voltage returns a bus's complex voltage.
func (f Flow) Voltage(bus int) complex128 { return f.screener.batch.Voltage(f.lane, bus) }

// Generated returns the reactive power of a bus's sources.
func (f Flow) Generated(bus int) float64 {
	return f.screener.batch.Q(f.lane, bus) + f.screener.Model.Buses[bus].Qd
}

// Balance returns what a reference bus gives beyond its set injection.
func (f Flow) Balance(bus int) float64 { return f.screener.batch.SlackPower(f.lane, bus) }

// Distributed returns what a distributed slack has shared in the island of a reference bus.
func (f Flow) Distributed(bus int) float64 { return f.screener.batch.Imbalance(f.lane, bus) }

// measure goes through memory once for all lanes.
func (s *Screener) measure(solved newton.Lanes, outcomes []Outcome) {
	var found [lanes.MaxWidth]Outcome
	for lane := range found {
		found[lane] = Outcome{Solved: true, Worst: [Quantities]Extreme{noExtreme, noExtreme, noExtreme}, Lowest: Extreme{math.Inf(1), -1}, Highest: noExtreme}
	}
	s.flows = s.batch.SquaredFlows()
	for lane, k := range s.group {
		s.hideWhatIsOut(lane, &s.Events[k])
	}
	s.measureBranches(&found)
	s.measureVoltages(&found)
	for lane, k := range s.group {
		if !solved.Has(lane) {
			continue
		}
		o := &found[lane]
		s.measureReactive(Flow{s, lane}, o)
		for q := Voltage; q <= Reactive; q++ {
			if o.Worst[q].Value <= model.Tolerance {
				o.Worst[q] = noExtreme
			}
		}
		o.Imbalance = outcomes[k].Imbalance
		outcomes[k] = *o
	}
}

// hideWhatIsOut gives lost branches no flow, and dead buses a voltage that fails every comparison.
func (s *Screener) hideWhatIsOut(lane int, e *Event) {
	width := s.batch.Width()
	for _, k := range e.Branches {
		s.flows[k*width+lane] = 0
	}
	for _, i := range e.Dead {
		s.batch.Magnitudes(i)[lane] = math.NaN()
		for _, k := range s.branchesAt[i] {
			s.flows[k*width+lane] = 0
		}
	}
}

func (e *Extreme) raise(value float64, element int) {
	if value > e.Value {
		*e = Extreme{value, element}
	}
}

func (s *Screener) measureBranches(found *[lanes.MaxWidth]Outcome) {
	const overloaded = 1 + 2*model.Tolerance // squared
	const roundingMargin = 0.999
	width := s.batch.Width()
	least := 0.0 // the squared loading below which no lane has a new extreme or an overload
	for k, rating := range s.Ratings {
		square, changed := rating*rating, false
		bar := least * square
		for lane, x := range s.flows[k*width:][:len(s.group)] {
			if x > bar {
				o := &found[lane]
				o.Worst[Loading].raise(x/square, k)
				if x > overloaded*square {
					o.Overloads++
				}
				changed = true
			}
		}
		if changed {
			least = 1
			for lane := range s.group {
				least = min(least, roundingMargin*found[lane].Worst[Loading].Value)
			}
		}
	}
	for lane := range s.group {
		found[lane].Worst[Loading].Value = math.Sqrt(found[lane].Worst[Loading].Value)
	}
}

func (s *Screener) measureVoltages(found *[lanes.MaxWidth]Outcome) {
	low, high := math.Inf(1), math.Inf(-1) // between which no lane has a new extreme
	internal := s.internal
	for i, limits := range s.voltages {
		if len(internal) > 0 && internal[0] == i {
			internal = internal[1:]
			continue
		}
		from, to, changed := max(low, limits[0]), min(high, limits[1]), false
		for lane, vm := range s.batch.Magnitudes(i)[:len(s.group)] {
			if vm < from || vm > to {
				o := &found[lane]
				o.Highest.raise(vm, i)
				if vm < o.Lowest.Value {
					o.Lowest = Extreme{vm, i}
				}
				o.Worst[Voltage].raise(max(limits[0]-vm, vm-limits[1]), i)
				changed = true
			}
		}
		if changed {
			low, high = math.Inf(-1), math.Inf(1)
			for lane := range s.group {
				low = max(low, found[lane].Lowest.Value)
				high = min(high, found[lane].Highest.Value)
			}
		}
	}
}

func (s *Screener) measureReactive(flow Flow, o *Outcome) {
	roles := flow.event().Roles
	for _, i := range s.regulated {
		bus, q := &s.Model.Buses[i], flow.Generated(i)
		if q < bus.Qmin || q > bus.Qmax || slices.ContainsFunc(roles, func(r Role) bool { return r.Bus == i }) {
			o.Worst[Reactive].raise(flow.Value(Reactive, i), i)
		}
	}
}
