package opf

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/gridfront/gridfront/opf/internal/acopf"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/posed"
)

// limitList gathers the limits of a solved point, with their prices.
type limitList struct {
	model  *model.Model
	state  *State
	prices *acopf.Prices
	limits []Limit
	period int // of the limits that are added
}

// element is what a limit belongs to.
type element struct {
	name, kind string
	row        int
}

// measure is a quantity with its unit, and with what one per unit is in that.
type measure struct {
	quantity, unit string
	base           float64
}

// bound is one side of a limit, and its price.
type bound struct{ at, price float64 }

var noBound = bound{at: math.Inf(-1)}

// easing is the step, in per unit, by which the savings of limits are compared.
const easing = 0.01

func (list *limitList) add(e element, m measure, value float64, lower, upper bound) {
	l := Limit{Element: e.name, Kind: e.kind, Row: e.row, Quantity: m.quantity, Unit: m.unit, Value: value, Period: list.period}
	l.Bound, l.Price, l.Excess = lower.at, lower.price, (lower.at-value)/m.base
	// Where the two bounds are one, the price tells which of them holds the value.
	over := (value - upper.at) / m.base
	if both := math.Abs(over-l.Excess) < model.Tolerance && lower.price != upper.price; both && upper.price > lower.price || !both && over > l.Excess {
		l.Bound, l.Price, l.Excess, l.Upper = upper.at, upper.price, over, true
	}
	if !l.Binds() {
		l.Price = 0
	}
	if l.Broken, l.Saving = l.Excess > model.Tolerance, l.Price*m.base*easing; !math.IsInf(l.Bound, 0) {
		list.limits = append(list.limits, l)
	}
}

// limits lists those of a solved point.
func (e *Evaluator) limits(solved posed.Inspected) []Limit {
	var list limitList
	for t, period := range solved.Periods {
		first := len(list.limits)
		list.model, list.state, list.prices = period.Model, period.State, period.Prices
		if list.prices == nil {
			list.prices = acopf.NoPrices(period.Model, len(e.problem.Caps))
		}
		list.addBuses()
		list.addBranches()
		list.addDevices(period.Controls)
		list.addUnsolved(period.Unsolved)
		e.placeInPeriod(list.limits[first:], t, period)
	}
	for _, l := range solved.Limits {
		list.period = l.Period
		list.add(element{l.Element, l.Kind, l.Row}, measure{l.Quantity, l.Unit, l.Base}, l.Value, bound{l.Lower, l.Prices.Lower}, bound{l.Upper, l.Prices.Upper})
	}
	list.period = 0
	for i, c := range e.problem.Caps {
		quantity := measure{c.Objective.Name, c.Objective.Unit, cmp.Or(math.Abs(c.Max), 1)}
		lower, upper := noBound, bound{c.Max, list.prices.Caps[i]}
		if c.Objective.Maximise {
			lower, upper = upper, bound{at: math.Inf(1)}
		}
		list.add(element{"cap", "cap", i}, quantity, c.Objective.signed(solved.Capped[i]), lower, upper)
		last := &list.limits[len(list.limits)-1]
		last.Broken = last.Excess > 0 // a cap has no tolerance
	}
	// Among limits that bind, the excess is rounding, and says nothing.
	rank := func(l Limit) (class int, size float64) {
		switch {
		case l.Broken:
			return 0, l.Excess
		case l.Binds():
			return 1, l.Saving
		}
		return 2, l.Excess
	}
	slices.SortStableFunc(list.limits, func(a, b Limit) int {
		classA, sizeA := rank(a)
		classB, sizeB := rank(b)
		return cmp.Or(cmp.Compare(classA, classB), cmp.Compare(sizeB, sizeA))
	})
	return list.limits
}

func (list *limitList) element(e model.Element) element {
	return element{list.model.Describe(e), string(e.Kind), e.Row}
}

func (list *limitList) bus(i int) element {
	return list.element(model.Element{Kind: model.OfBus, Row: list.model.Buses[i].Row})
}

func (list *limitList) branch(row int) element {
	return list.element(model.Element{Kind: model.OfBranch, Row: row})
}

func (list *limitList) unit(u int) element {
	return list.element(model.Element{Kind: model.OfGenerator, Row: list.model.Units[u].Row})
}

func (list *limitList) addBuses() {
	m, base := list.model, list.model.Network.BaseMVA
	for i, bus := range m.Buses {
		prices := list.prices.Buses[bus.Row]
		list.add(list.bus(i), measure{"voltage", "p.u.", 1}, list.state.Buses[bus.Row].Vm, bound{bus.Vmin, prices.Vmin}, bound{bus.Vmax, prices.Vmax})
		for _, u := range bus.Units {
			unit, g := &m.Units[u], m.Generator(u)
			mw, prices := list.state.Generators[unit.Row].Pg, list.prices.Generators[unit.Row]
			// The model knows which limits are none, and which powers are held.
			lower, upper := g.Pmin, g.Pmax
			if lower/base != unit.Pmin || upper/base != unit.Pmax {
				lower, upper = unit.Pmin*base, unit.Pmax*base
			}
			if lower < upper || math.Abs(mw-lower) > model.Tolerance*base {
				list.add(list.unit(u), measure{"active power", "MW", base}, mw, bound{lower, prices.Pmin}, bound{upper, prices.Pmax})
			}
		}
		list.addSources(i)
	}
}

// addSources lists the reactive limit of a bus's sources together. Those that share
// at least cost reach their limits one by one, and have one each.
func (list *limitList) addSources(i int) {
	m, bus := list.model, &list.model.Buses[i]
	reactive := measure{"reactive power", "MVAr", m.Network.BaseMVA}
	add := func(e element, mvar, lower, upper float64, prices acopf.Sides) {
		list.add(e, reactive, mvar, bound{lower * reactive.base, prices.Lower}, bound{upper * reactive.base, prices.Upper})
	}
	sum := 0.0
	for _, s := range bus.Sources {
		_, mvar := list.source(i, s)
		sum += mvar
	}
	if q := sum / reactive.base; len(bus.Sources) > 1 && (!bus.LeastCost || max(bus.Qmin-q, q-bus.Qmax) > model.Tolerance) {
		add(element{fmt.Sprint("generators at bus ", m.BusNumber(i)), "bus", bus.Row}, sum, bus.Qmin, bus.Qmax, list.prices.Sources[i][0])
		return
	}
	for k, s := range bus.Sources {
		e, mvar := list.source(i, s)
		add(e, mvar, s.Qmin, s.Qmax, list.prices.Sources[i][k])
	}
}

func (list *limitList) source(bus int, s model.Source) (e element, mvar float64) {
	e = list.element(s.Element)
	if s.Unit < 0 {
		e.name += fmt.Sprint(" at bus ", list.model.BusNumber(bus))
	}
	return e, *list.model.SolvedQ(list.state, s)
}

func (list *limitList) addBranches() {
	m, state, base := list.model, list.state, list.model.Network.BaseMVA
	for _, b := range m.Branches {
		e, prices := list.branch(b.Row), list.prices.Branches[b.Row]
		rated := measure{"apparent power", "MVA", base}
		if b.RatesCurrent {
			rated.quantity, rated.unit = "current", "MVA at 1 p.u."
		}
		list.add(e, rated, state.Branches[b.Row].RatedFlow, noBound, bound{b.Rating * base, prices.From + prices.To})
		lower, upper := m.Network.Branches[b.Row].AngleLimits()
		difference := math.Remainder(state.Buses[m.Buses[b.From].Row].Va-state.Buses[m.Buses[b.To].Row].Va, 360)
		list.add(e, measure{"angle difference", "degrees", 180 / math.Pi}, difference, bound{lower, prices.AngleMin}, bound{upper, prices.AngleMax})
	}
}

func (list *limitList) addDevices(controls []float64) {
	m := list.model
	for i, c := range m.Controls {
		var e element
		x, quantity := controls[i], measure{"tap ratio", "p.u.", m.Base(&c)}
		switch c.Kind {
		case model.Tap:
			e = list.branch(m.Branches[c.Index].Row)
		case model.Shunt:
			e, quantity.quantity, quantity.unit = list.bus(c.Index), "shunt", "MVAr"
		case model.Transfer:
			e, quantity.quantity, quantity.unit = list.element(m.Injections[c.Index].Element), "active power", "MW"
		case model.Reactive:
			e, quantity.quantity, quantity.unit = list.element(m.Injections[c.Index].Element), "reactive power", "MVAr"
		case model.Shift:
			e, quantity.quantity, quantity.unit = list.branch(m.Branches[c.Index].Row), "phase shift", "degrees"
		case model.Power, model.Voltage:
			continue
		}
		if step := c.Snap(x); math.Abs(x-step)/m.Base(&c) > model.Tolerance && c.Step != 0 {
			quantity.quantity += " off its steps"
			list.add(e, quantity, x, bound{at: step}, bound{at: step})
		} else {
			list.add(e, quantity, x, bound{c.Min, list.prices.Controls[i].Lower}, bound{c.Max, list.prices.Controls[i].Upper})
		}
	}
}
