package opf

import (
	"cmp"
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

// add lists a value beside the nearer of its bounds, unless that is infinite.
func (list *limitList) add(e element, m measure, value float64, lower, upper bound) {
	l := Limit{Element: e.name, Kind: e.kind, Row: e.row, Quantity: m.quantity, Unit: m.unit, Value: value, Period: list.period}
	under, over := (lower.at-value)/m.base, (value-upper.at)/m.base
	l.Upper = over > under
	if math.Abs(over-under) < model.Tolerance && lower.price != upper.price {
		// The two bounds are one, and the price tells which of them holds the value.
		l.Upper = upper.price > lower.price
	}
	nearer := lower
	l.Excess = under
	if l.Upper {
		nearer = upper
		l.Excess = over
	}
	l.Bound = nearer.at
	l.Broken = l.Excess > model.Tolerance
	if l.Binds() {
		l.Price = nearer.price
		l.Saving = l.Price * m.base * easing
	}
	if !math.IsInf(l.Bound, 0) {
		list.limits = append(list.limits, l)
	}
}

// limits lists those of a solved point.
func (e *Evaluator) limits(solved posed.Inspected) []Limit {
	var list limitList
	for t, period := range solved.Periods {
		first := len(list.limits)
		list.model = period.Model
		list.state = period.State
		list.prices = period.Prices
		if list.prices == nil {
			list.prices = acopf.NoPrices(period.Model, len(e.problem.Caps))
		}
		list.addModel(period.Controls)
		list.addAfterOutages()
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

// addModel adds the limits of the model, whose controls have these values.
func (list *limitList) addModel(controls []float64) {
	m := list.model
	for l := range m.Limits() {
		r, tells := m.Read(l, list.state, controls)
		if !tells {
			continue
		}
		prices := list.prices.Of(m, l)
		e := element{r.Name, string(r.Element.Kind), r.Element.Row}
		list.add(e, measure{r.Quantity, r.Unit, r.Base}, r.Value, bound{r.Lower, prices.Lower}, bound{r.Upper, prices.Upper})
	}
}
