package outage

import "math"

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
	// collapsed is set if the solution may be the lower of two.
	collapsed bool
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
		return math.Sqrt(s.batch.SquaredFlow(f.lane, element)) / s.Ratings[element]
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
