package model

import (
	"fmt"
	"iter"
	"math"

	"github.com/gridfront/gridfront/opf/grid"
)

// LimitKind tells what a limit bounds, and so what its Index points into.
type LimitKind int

// The kinds of limit.
const (
	VoltageLimit  LimitKind = iota // the magnitude at Buses[Index]
	PowerLimit                     // the active power of Generators[Index]
	ReactiveLimit                  // what the sources of Buses[Index] generate together
	// SourceLimit is that of Buses[Index].Sources[Source], where they share at least cost.
	// Their sharing keeps them within it for as long as the ReactiveLimit holds.
	SourceLimit
	FlowLimit  // the apparent power or the current at each end of Branches[Index]
	AngleLimit // the angle difference across Branches[Index]
	RangeLimit // Controls[Index], unless it is a generator's active power or a voltage
)

// Limit is a range, in per unit or radians, with at least one finite end.
type Limit struct {
	Kind          LimitKind
	Index, Source int
	Lower, Upper  float64
	// OnState is set if the power flow decides the value, and not a set point.
	OnState bool
}

// Limits lists them all, as the model now stands: by bus, by branch, and then by control.
// The violation, the rows of the interior-point method, the prices and the reports go by this list.
func (m *Model) Limits() iter.Seq[Limit] {
	return func(yield func(Limit) bool) {
		wanted := true
		add := func(l Limit) {
			if wanted && !(math.IsInf(l.Lower, -1) && math.IsInf(l.Upper, 1)) {
				wanted = yield(l)
			}
		}
		for i := range m.Buses {
			m.addBusLimits(i, add)
		}
		for k := range m.Branches {
			b := &m.Branches[k]
			add(Limit{Kind: FlowLimit, Index: k, Lower: math.Inf(-1), Upper: b.Rating, OnState: true})
			add(Limit{Kind: AngleLimit, Index: k, Lower: b.AngleMin, Upper: b.AngleMax, OnState: true})
		}
		for i := range m.Controls {
			if c := &m.Controls[i]; c.Kind != Power && c.Kind != Voltage {
				add(Limit{Kind: RangeLimit, Index: i, Lower: c.Min / m.Base(c), Upper: c.Snap(c.Max) / m.Base(c)})
			}
		}
	}
}

func (m *Model) addBusLimits(i int, add func(Limit)) {
	bus := &m.Buses[i]
	add(Limit{Kind: VoltageLimit, Index: i, Lower: bus.Vmin, Upper: bus.Vmax, OnState: bus.Type == grid.PQ})
	for _, u := range bus.Generators {
		generator := &m.Generators[u]
		add(Limit{Kind: PowerLimit, Index: u, Lower: generator.Pmin, Upper: generator.Pmax, OnState: generator.Slack})
	}
	if bus.Type == grid.PQ {
		return
	}
	add(Limit{Kind: ReactiveLimit, Index: i, Lower: bus.Qmin, Upper: bus.Qmax, OnState: true})
	if bus.LeastCost {
		for k, s := range bus.Sources {
			add(Limit{Kind: SourceLimit, Index: i, Source: k, Lower: s.Qmin, Upper: s.Qmax, OnState: true})
		}
	}
}

// Reading is a limit beside its value at a solved point, in the user's words and units.
type Reading struct {
	Element Element
	// Name is such as "bus 30" or "generators at bus 2", and Quantity such as "voltage".
	Name, Quantity, Unit string
	// Base is what one per unit, or one radian, is in the Unit.
	Base                float64
	Value, Lower, Upper float64
}

// Read returns a limit's reading in a state that has the given controls. It reports false
// for one that tells nothing: a fixed power that is met, or one that another reading stands for.
func (m *Model) Read(l Limit, state *grid.State, controls []float64) (r Reading, tells bool) {
	base := m.Network.BaseMVA
	switch l.Kind {
	case VoltageLimit:
		row := m.Buses[l.Index].Row
		return m.reading(l, Element{OfBus, row}, "voltage", "p.u.", 1, state.Buses[row].Vm), true
	case PowerLimit:
		row, g := m.Generators[l.Index].Row, m.GeneratorData(l.Index)
		r = m.reading(l, Element{OfGenerator, row}, "active power", "MW", base, state.Generators[row].Pg)
		if g.Pmin/base == l.Lower && g.Pmax/base == l.Upper {
			r.Lower, r.Upper = g.Pmin, g.Pmax // to the last bit
		}
		return r, r.Lower < r.Upper || math.Abs(r.Value-r.Lower) > Tolerance*base
	case ReactiveLimit, SourceLimit:
		return m.readReactive(l, state)
	case FlowLimit:
		b := &m.Branches[l.Index]
		if b.RatesCurrent {
			return m.reading(l, Element{OfBranch, b.Row}, "current", "MVA at 1 p.u.", base, state.Branches[b.Row].RatedFlow), true
		}
		return m.reading(l, Element{OfBranch, b.Row}, "apparent power", "MVA", base, state.Branches[b.Row].RatedFlow), true
	case AngleLimit:
		b := &m.Branches[l.Index]
		difference := math.Remainder(state.Buses[m.Buses[b.From].Row].Va-state.Buses[m.Buses[b.To].Row].Va, 360)
		if radians := float64(difference * radiansPerDegree); b.NearAngleLimits(radians) != radians {
			difference = b.NearAngleLimits(radians) / radiansPerDegree
		}
		r = m.reading(l, Element{OfBranch, b.Row}, "angle difference", "degrees", 1/radiansPerDegree, difference)
		r.Lower, r.Upper = m.Network.Branches[b.Row].AngleLimits()
		return r, true
	case RangeLimit:
		return m.readControl(l, controls[l.Index]), true
	}
	panic(unknownKind(l.Kind))
}

func (m *Model) reading(l Limit, e Element, quantity, unit string, base, value float64) Reading {
	return Reading{e, m.Describe(e), quantity, unit, base, value, l.Lower * base, l.Upper * base}
}

// readReactive reads the sources of a bus together. Those that share at least cost reach
// their limits one by one, so they are read singly, unless they are beyond them together.
func (m *Model) readReactive(l Limit, state *grid.State) (r Reading, tells bool) {
	bus, base := &m.Buses[l.Index], m.Network.BaseMVA
	sum := 0.0
	for _, s := range bus.Sources {
		sum += *m.SolvedQ(state, s)
	}
	singly := bus.LeastCost && !(max(bus.Qmin-sum/base, sum/base-bus.Qmax) > Tolerance)
	if l.Kind == ReactiveLimit && len(bus.Sources) > 1 {
		r = m.reading(l, Element{OfBus, bus.Row}, "reactive power", "MVAr", base, sum)
		r.Name = "generators at " + r.Name
		return r, !singly
	}
	s := bus.Sources[l.Source]
	r = m.reading(l, s.Element, "reactive power", "MVAr", base, *m.SolvedQ(state, s))
	if s.Generator < 0 {
		r.Name += fmt.Sprint(" at bus ", m.BusNumber(l.Index))
	}
	return r, singly || l.Kind == ReactiveLimit
}

// readControl holds a control that is off its steps against the nearest one.
func (m *Model) readControl(l Limit, value float64) Reading {
	c := &m.Controls[l.Index]
	element, quantity, unit := m.controlled(c)
	r := m.reading(l, element, quantity, unit, m.Base(c), value)
	r.Lower, r.Upper = c.Min, c.Max
	if step := c.Snap(value); c.Step != 0 && math.Abs(value-step)/r.Base > Tolerance {
		r.Quantity += " off its steps"
		r.Lower, r.Upper = step, step
	}
	return r
}

// controlled says what a control sets.
func (m *Model) controlled(c *Control) (e Element, quantity, unit string) {
	switch c.Kind {
	case Power:
		return Element{OfGenerator, m.Generators[c.Index].Row}, "active power", "MW"
	case Voltage:
		return Element{OfBus, m.Buses[c.Index].Row}, "voltage", "p.u."
	case Tap:
		return Element{OfBranch, m.Branches[c.Index].Row}, "tap ratio", "p.u."
	case Shunt:
		return Element{OfBus, m.Buses[c.Index].Row}, "shunt", "MVAr"
	case Transfer:
		return m.Injections[c.Index].Element, "active power", "MW"
	case Reactive:
		return m.Injections[c.Index].Element, "reactive power", "MVAr"
	case Shift:
		return Element{OfBranch, m.Branches[c.Index].Row}, "phase shift", "degrees"
	}
	panic(unknownKind(c.Kind))
}
