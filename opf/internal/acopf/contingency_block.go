package acopf

import (
	"math"
	"slices"

	"github.com/gridfront/gridfront/opf/internal/nlp"
	"github.com/gridfront/gridfront/opf/internal/outage"
)

// A contingency block is a period's network after an outage. It shares the controls
// with the base case, and has a state of its own.
type contingencyBlock struct {
	id      nlp.BlockID
	base    *Block
	list    *outage.List
	event   *outage.Event
	network *network
	pickups []pickupRow
}

// A contingency block's voltages stay in this range, away from most of the equations' false solutions.
var contingencyVoltage = nlp.Range{Lower: 0.3, Upper: 2}

// addTerminal adds a bus to a block beside the base case. A bus that keeps the base
// case's angle or magnitude generates whatever active or reactive power that takes.
func (k *Block) addTerminal(b *nlp.Builder, id nlp.BlockID, bus int, keepsAngle, keepsMagnitude bool, voltage nlp.Range) terminal {
	t := k.terminals[bus]
	var active, reactive nlp.Var
	if keepsAngle {
		active = b.Var(id.Key(slackPower, bus), -inf, inf)
	} else {
		t.angle = b.Var(id.Key(angle, bus), -inf, inf)
		active = t.angle
	}
	if keepsMagnitude {
		reactive = b.Var(id.Key(busReactive, bus), -inf, inf)
	} else {
		t.magnitude = b.Var(id.Key(magnitude, bus), voltage.Lower, voltage.Upper)
		reactive = t.magnitude
	}
	if k.resistive[bus] && !keepsMagnitude {
		t.addBalances(b, id, bus, reactive, active)
	} else {
		t.addBalances(b, id, bus, active, reactive)
	}
	if keepsAngle {
		inject(b, t.active, active, 1)
	}
	if keepsMagnitude {
		inject(b, t.reactive, reactive, 1)
	}
	return t
}

// addContingency takes the state of the contingency's last screening, or nil.
func (k *Block) addContingency(b *nlp.Builder, id nlp.BlockID, list *outage.List, e *outage.Event, state []busState) *contingencyBlock {
	c := &contingencyBlock{id: id, base: k, list: list, event: e}
	terminals := make([]terminal, len(k.terminals))
	for i := range terminals {
		role := list.Role(e, i)
		terminals[i] = k.addTerminal(b, id, i, c.keepsAngle(role), role.HoldsVm, contingencyVoltage)
	}
	for u, generator := range k.Model.Generators {
		balances := generator.Slack && terminals[generator.Bus].angle == k.terminals[generator.Bus].angle
		if !balances && !e.Loses(u) {
			k.addOutput(b, terminals[generator.Bus], u)
		}
	}
	c.network = k.newNetwork(terminals, e.Branches)
	k.addInjections(b, terminals, e.Injections)
	for _, tie := range e.Ties {
		for _, end := range tie.Fixed {
			c.network.demands[end.Bus].p[0] += end.P
		}
	}
	b.AddFunction(c.network)
	c.planPickups(b, state)
	for n := range c.pickups {
		c.addPickup(b, n)
	}
	return c
}

// busState is a bus after an outage. generated is its reactive power. As a reference it
// gives balance, and distributed is what a distributed slack has shared in its island.
type busState struct{ angle, magnitude, generated, balance, distributed float64 }

// baseState returns the state of the base case at x.
func (k *Block) baseState(x []float64) []busState {
	state := make([]busState, len(k.terminals))
	for i, t := range k.terminals {
		state[i] = busState{angle: x[t.angle], magnitude: x[t.magnitude]}
		if k.Reactive[i] != nlp.None {
			state[i].generated = x[k.Reactive[i]]
		}
	}
	for u, generator := range k.Model.Generators {
		if generator.Slack {
			state[generator.Bus].balance = x[k.Power[u]]
		}
	}
	return state
}

// setState gives the block's own variables a state.
func (c *contingencyBlock) setState(p nlp.Point, state []busState) {
	for i, base := range c.base.terminals {
		t := c.network.demands[i].terminal
		if t.angle != base.angle {
			p.X[t.angle] = p.X[base.angle] + math.Remainder(state[i].angle-p.X[base.angle], 2*math.Pi)
		} else {
			p.X[p.FindVar(c.id.Key(slackPower, i))] = state[i].balance
		}
		if t.magnitude != base.magnitude {
			p.X[t.magnitude] = state[i].magnitude
		} else {
			p.X[p.FindVar(c.id.Key(busReactive, i))] = state[i].generated
		}
	}
}

// touchedRows lists the rows that the lost elements were part of.
func (c *contingencyBlock) touchedRows() (rows []nlp.Row) {
	m := c.base.Model
	touch := func(bus int) { rows = append(rows, c.network.demands[bus].active, c.network.demands[bus].reactive) }
	for _, l := range c.event.Branches {
		touch(m.Branches[l].From)
		touch(m.Branches[l].To)
	}
	for _, u := range c.event.Generators {
		touch(m.Generators[u].Bus)
	}
	for _, tie := range c.event.Ties {
		for _, end := range tie.Fixed {
			touch(end.Bus)
		}
	}
	for _, p := range c.pickups {
		rows = append(rows, p.row)
	}
	slices.Sort(rows)
	return slices.Compact(rows)
}

// limit is a quantity of one element after an outage.
type limit struct {
	quantity outage.Quantity
	element  int
}

// limitKinds has the kinds of a limit's two rows.
var limitKinds = [outage.Quantities][2]nlp.Kind{outage.Loading: flowLimit, outage.Voltage: voltageLimit, outage.Reactive: reactiveLimit}

// addLimit keeps a limit's quantity under the variable worst.
func (c *contingencyBlock) addLimit(b *nlp.Builder, l limit, worst nlp.Var) {
	if l.quantity == outage.Loading {
		rating := c.list.Ratings[l.element]
		for _, row := range c.network.limitFlow(b, c.id, l.element, rating, 0) {
			b.AddTerm(row, nlp.Polynomial(worst, 0, 0, -rating/(2*worstUnits*worstUnits)))
		}
		return
	}
	v, bounds := c.limited(b.Layout, l)
	for side, sign := range [2]float64{-1, 1} {
		if !math.IsInf(bounds[side], 0) {
			row := b.Row(c.id.Key(limitKinds[l.quantity][side], l.element), -inf, float64(sign*bounds[side])+2*excessRoom)
			b.Add(row, v, sign)
			b.Add(row, worst, -1/worstUnits)
		}
	}
}

// limited returns the variable of a bus's limit, and its lower and upper bound.
func (c *contingencyBlock) limited(layout *nlp.Layout, l limit) (nlp.Var, [2]float64) {
	if l.quantity == outage.Voltage {
		lower, upper := c.list.VoltageLimits(l.element)
		return c.network.demands[l.element].magnitude, [2]float64{lower, upper}
	}
	role := c.list.Role(c.event, l.element)
	return layout.FindVar(c.id.Key(busReactive, l.element)), [2]float64{role.Qmin, role.Qmax}
}

// excessRoom leaves a cap of 0 on an excess an interior, well within what counts as none.
const excessRoom = 2 * leeway

// passingRoom is how far a solution's worst value may lie above its variable, in per unit.
var passingRoom = [outage.Quantities]float64{outage.Voltage: 3 * excessRoom, outage.Reactive: 3 * excessRoom}

// worstUnits is what a worst value's variable has for one per unit. Hundreds of rows
// share that variable, and the barrier of each pushes it up. Counted in per unit, it
// would have too little weight to stand against them.
const worstUnits = 50.0

func worstKey(q outage.Quantity) nlp.Key { return nlp.Global.Key(worstValue, int(q)) }

// worstVariable returns the variable that bounds a quantity over all periods and outages.
func (f *formulation) worstVariable(q outage.Quantity) nlp.Var {
	if v := f.FindVar(worstKey(q)); v != nlp.None {
		return v
	}
	if q == outage.Loading {
		return f.Var(worstKey(q), 0, inf)
	}
	return f.Var(worstKey(q), -excessRoom*worstUnits, inf)
}
