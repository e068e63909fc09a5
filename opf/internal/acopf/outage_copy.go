package acopf

import (
	"math"
	"slices"

	"github.com/gridfront/gridfront/opf/internal/outage"
)

// An outage enters a problem as a copy of the network's equations. The copy shares
// the controls with the intact network, and has a state of its own.

// networkCopy is where one outage's state and balances lie in a formulation.
type networkCopy struct {
	terminals []terminal
	// generated and balancing have each bus's reactive power and what it gives as a
	// reference, or -1.
	generated, balancing []int
	places               []int // of the branches
	pickups              []pickupRow
}

// pickupRow says that factor × the sum of the weights is the lost power.
type pickupRow struct {
	row, factor int
}

// A copy's voltages stay in this range, away from most of the equations' false solutions.
const lowestVoltage, highestVoltage = 0.3, 2

func (f *formulation) addCopy(list *outage.List, e *outage.Event, swapped []bool) *networkCopy {
	m := f.model
	c := &networkCopy{generated: slices.Repeat([]int{-1}, len(m.Buses)), balancing: slices.Repeat([]int{-1}, len(m.Buses))}
	for i := range m.Buses {
		role, t := list.Role(e, i), terminal{angle: angle(i), magnitude: magnitude(i)}
		active, reactive := f.variable(-inf, inf), 0
		if role.Reference {
			c.balancing[i] = active
		} else {
			t.angle = active
		}
		if role.HoldsVm {
			reactive = f.variable(-inf, inf)
			c.generated[i] = reactive
		} else if t.magnitude = f.variable(lowestVoltage, highestVoltage); swapped[i] {
			active, reactive = t.magnitude, active
		} else {
			reactive = t.magnitude
		}
		t.active, t.reactive = f.equality(active), f.equality(reactive)
		if c.terminals = append(c.terminals, t); role.Reference {
			f.inject(t.active, c.balancing[i], 1)
		}
		if role.HoldsVm {
			f.inject(t.reactive, c.generated[i], 1)
		}
	}
	for u, unit := range m.Units {
		if t := c.terminals[unit.Bus]; !unit.Slack && !slices.Contains(e.Units, u) {
			if f.inject(t.active, f.power[u], 1); unit.Tied {
				f.inject(t.reactive, f.power[u], unit.QPerP)
			}
		}
	}
	var pickup outage.Pickup
	for k := range e.Units {
		if list.Pickup(e, k, &pickup) {
			f.addPickup(list, c, &pickup)
		}
	}
	c.places = f.addNetwork(c.terminals, e.Branches)
	return c
}

// addPickup gives each sharing unit a factor times its weight, which is its headroom or else 1.
func (f *formulation) addPickup(list *outage.List, c *networkCopy, p *outage.Pickup) {
	sharing, most := slices.Clone(p.Sharing), float64(len(p.Sharing))
	if !p.Equal {
		sharing = slices.DeleteFunc(sharing, func(u int) bool { return list.Capacity(u)-f.lower[f.power[u]] < outage.NoRoom })
		most = 0
		for _, u := range sharing {
			most += list.Capacity(u) - max(f.lower[f.power[u]], 0)
		}
	}
	if len(sharing) == 0 {
		return // the slack takes it all
	}
	// Without a bound the headroom could vanish, and leave the shares undefined.
	const timesTheHeadroom = 1000
	scale := max(most, 1)
	factor := f.variable(-timesTheHeadroom*scale, timesTheHeadroom*scale)
	row := f.equality(factor)
	c.pickups = append(c.pickups, pickupRow{row, factor})
	for _, u := range p.Lost {
		f.add(row, f.power[u], -1)
	}
	var terms products
	share := func(row, u int, sign float64) {
		if p.Equal {
			f.add(row, factor, sign/scale)
			return
		}
		f.add(row, factor, sign*list.Capacity(u)/scale)
		terms = append(terms, product{row, factor, f.power[u], -sign / scale})
	}
	for _, u := range sharing {
		if share(row, u, 1); !f.model.Units[u].Slack {
			share(c.terminals[f.model.Units[u].Bus].active, u, -1)
		}
	}
	f.parts = append(f.parts, terms)
}

// product adds a multiple of two different variables' product to a row.
type product struct {
	row, a, b int
	factor    float64
}

type products []product

func (terms products) addValues(x, c []float64) {
	for _, t := range terms {
		c[t.row] += float64(t.factor * x[t.a] * x[t.b])
	}
}

func (terms products) jacobian(x []float64, w *entries) {
	for _, t := range terms {
		w.put(t.row, t.a, t.factor*x[t.b])
		w.put(t.row, t.b, t.factor*x[t.a])
	}
}

func (terms products) hessian(_, multipliers []float64, w *entries) {
	for _, t := range terms {
		w.put(t.a, t.b, t.factor*multipliers[t.row])
	}
}

// addLimit keeps an element's quantity in a copy under the variable worst.
func (f *formulation) addLimit(list *outage.List, e *outage.Event, c *networkCopy, l limit, worst int) {
	if l.quantity == outage.Loading {
		rating := list.Ratings[l.element]
		row := f.limitFlow(c.places[l.element], rating, 0)
		f.addPolynomial(row, worst, 0, 0, -rating/(2*worstUnits*worstUnits))
		f.addPolynomial(row+1, worst, 0, 0, -rating/(2*worstUnits*worstUnits))
		return
	}
	variable := c.terminals[l.element].magnitude
	if l.quantity == outage.Reactive {
		variable = c.generated[l.element]
	}
	lower, upper := l.busLimits(list, e)
	for _, side := range [2]struct{ sign, bound float64 }{{-1, lower}, {1, upper}} {
		if !math.IsInf(side.bound, 0) {
			row := f.row(-inf, float64(side.sign*side.bound)+2*excessRoom)
			f.add(row, variable, side.sign)
			f.add(row, worst, -1/worstUnits)
		}
	}
}

// busLimits returns those of a voltage or a reactive power. Each that is finite has a row.
func (l limit) busLimits(list *outage.List, e *outage.Event) (lower, upper float64) {
	if l.quantity == outage.Voltage {
		return list.VoltageLimits(l.element)
	}
	role := list.Role(e, l.element)
	return role.Qmin, role.Qmax
}

// excessRoom leaves a cap of 0 on an excess an interior, well within what counts as none.
const excessRoom = 2 * leeway

// passingRoom is how far a solution's worst value may lie above its variable, in per unit.
var passingRoom = [outage.Quantities]float64{outage.Voltage: 3 * excessRoom, outage.Reactive: 3 * excessRoom}

// worstUnits is what a worst value's variable has for one per unit. Hundreds of rows
// share that variable, and the barrier of each pushes it up. Counted in per unit, it
// would have too little weight to stand against them.
const worstUnits = 50.0

// worstVariable returns the variable that bounds a quantity over all outages.
func (f *formulation) worstVariable(q outage.Quantity) int {
	if f.security == nil {
		f.security = &security{worst: [outage.Quantities]int{-1, -1, -1}}
	}
	if worst := &f.security.worst[q]; *worst < 0 && q == outage.Loading {
		*worst = f.variable(0, inf)
	} else if *worst < 0 {
		*worst = f.variable(-excessRoom*worstUnits, inf)
	}
	return f.security.worst[q]
}
