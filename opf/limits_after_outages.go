package opf

import (
	"fmt"
	"slices"

	"github.com/gridfront/gridfront/opf/internal/acopf"
	"github.com/gridfront/gridfront/opf/internal/outage"
)

// addAfterOutages lists the limits that bind only after an outage. Each stands once, with
// its prices summed, under the outage in which it costs most. Its value may lie beyond its
// bound by as much as the objective or the cap allows, which is no violation.
func (list *limitList) addAfterOutages() {
	var dearest []acopf.OutageLimit
	var sums []float64
	for _, l := range list.prices.AfterOutages {
		l.Upper = l.Upper || l.Quantity == outage.Loading // the two ends share one rating
		i := slices.IndexFunc(dearest, func(other acopf.OutageLimit) bool {
			return other.Quantity == l.Quantity && other.Element == l.Element && other.Upper == l.Upper
		})
		if i < 0 {
			dearest = append(dearest, l)
			sums = append(sums, l.Price)
			continue
		}
		sums[i] += l.Price
		if l.Price > dearest[i].Price {
			dearest[i] = l
		}
	}
	for i, l := range dearest {
		list.addAfterOutage(l, sums[i])
	}
}

func (list *limitList) addAfterOutage(l acopf.OutageLimit, price float64) {
	m := list.model
	e, quantity, counted := list.subjectOf(l)
	if counted {
		return
	}
	list.limits = append(list.limits, Limit{
		Element: e.name + " after the outage of " + outage.Of(m)[l.Outage].Describe(m.Network), Kind: e.kind, Row: e.row,
		Quantity: quantity.quantity + " after an outage", Unit: quantity.unit, Period: list.period,
		Value: l.Value * quantity.base, Bound: l.Bound * quantity.base, Upper: l.Upper,
		Price: price / quantity.base, Saving: price * easing,
	})
}

// subjectOf also reports whether the same limit binds in the base case, whose price then counts it.
func (list *limitList) subjectOf(l acopf.OutageLimit) (e element, quantity measure, counted bool) {
	m, base := list.model, list.model.Network.BaseMVA
	if l.Quantity == outage.Loading {
		row := m.Branches[l.Element].Row
		b := &m.Network.Branches[row]
		e = element{Outage{Branches: []int{row + 1}}.Describe(m.Network), "branch", row}
		counted = b.RatingB <= 0 && b.RatingC <= 0 && b.Rating-list.state.Branches[row].RatedFlow < acopf.Binding*base
		return e, measure{"apparent power", "MVA", base}, counted
	}
	bus := &m.Buses[l.Element]
	e = element{fmt.Sprint("bus ", m.BusNumber(l.Element)), "bus", bus.Row}
	value, lower, upper := list.state.Buses[bus.Row].Vm, bus.Vmin, bus.Vmax
	quantity = measure{"voltage", "p.u.", 1}
	if l.Quantity == outage.Reactive {
		value, lower, upper = 0, bus.Qmin, bus.Qmax
		quantity = measure{"reactive power", "MVAr", base}
		for _, source := range bus.Sources {
			value += *m.SolvedQ(list.state, source) / base
		}
	}
	return e, quantity, l.Upper && upper-value < acopf.Binding || !l.Upper && value-lower < acopf.Binding
}
