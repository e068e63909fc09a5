package acopf

import (
	"math"
	"slices"

	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/interior"
	"github.com/gridfront/gridfront/opf/internal/outage"
)

// joint is a problem on the intact network together with some copies. Its variables
// are the intact ones and then the copies'. Its rows are the copies' equalities,
// all the intact rows, and the copies' inequalities.
type joint struct {
	interior.Structure
	intact, extra *problem
	first         int // the intact problem's first row
	lower, upper  []float64
	copies        []*networkCopy // by watch
	spans         []span
	// reliefs has the variable of each probe, or -1 for any other watch.
	reliefs []int
}

// span is the variables and rows that an Iterate carries as one part.
type span struct {
	key             [2]int
	variables, rows [2]int // from and to
}

// A probe asks only that an outage has a solution. A share of what the lost
// elements carried, its relief, stays in place: with 1 the copy is the intact
// network, and with 0 the outage. A high price drives the relief just below 0,
// which keeps the outage a little away from the point of collapse.
const (
	leastRelief = -0.002
	reliefPrice = 100 * typicalPrice
)

// join adds the watched outages to a problem. The probes' reliefs are taken at x.
func (s *security) join(p *problem, watches []*watch, x []float64) *joint {
	j := &joint{intact: p}
	for _, w := range watches {
		j.first += s.equalities(p.formulation, w)
	}
	f := p.sibling()
	f.Equalities, f.Rows = j.first, j.first+p.Rows
	for _, w := range watches {
		e := &s.list.Events[w.outage]
		grow := func(kind int, rows func() int, add func()) {
			before := span{[2]int{w.outage, kind}, [2]int{f.Variables}, [2]int{rows()}}
			add()
			before.variables[1], before.rows[1] = f.Variables, rows()
			j.spans = append(j.spans, before)
		}
		grow(w.kind(), func() int { return len(f.partners[0]) }, func() {
			j.copies, j.reliefs = append(j.copies, f.addCopy(s.list, e, s.swapped)), append(j.reliefs, -1)
			if w.probe {
				j.reliefs[len(j.reliefs)-1] = f.variable(leastRelief, inf)
			}
		})
		for _, l := range w.limits {
			grow(l.kind(), func() int { return f.Rows }, func() { f.addLimit(s.list, e, j.copies[len(j.copies)-1], l, s.worst[l.quantity]) })
		}
	}
	j.extra = &problem{formulation: f, locals: make([]local, len(f.branches))}
	j.addReliefs(s.list, watches, x)
	j.describe()
	return j
}

// sibling returns a formulation with the same variables, and nothing else.
func (f *formulation) sibling() *formulation {
	sibling := &formulation{
		model: f.model, level: -1, lower: slices.Clone(f.lower), upper: slices.Clone(f.upper),
		power: f.power, shunt: f.shunt, tap: f.tap, transfer: f.transfer,
	}
	sibling.Variables = f.Variables
	return sibling
}

// equalities counts those of a watch's copy.
func (s *security) equalities(f *formulation, w *watch) int {
	if len(s.list.Events[w.outage].Units) == 0 {
		return 2 * len(f.model.Buses)
	}
	draft := f.sibling()
	draft.addCopy(s.list, &s.list.Events[w.outage], s.swapped)
	return len(draft.partners[0])
}

// asIntact returns x with every copy in the intact network's state.
func (j *joint) asIntact(x []float64) []float64 {
	f, all := j.intact, make([]float64, j.extra.Variables)
	copy(all, x)
	for k, c := range j.copies {
		for i, t := range c.terminals {
			all[t.angle], all[t.magnitude] = x[angle(i)], x[magnitude(i)]
		}
		if j.reliefs[k] >= 0 {
			all[j.reliefs[k]] = 1
		}
		for i, variable := range c.generated {
			if variable >= 0 {
				all[variable] = x[f.reactive[i]]
			}
		}
		for u, unit := range f.model.Units {
			if variable := c.balancing[unit.Bus]; unit.Slack && variable >= 0 {
				all[variable] = x[f.power[u]]
			}
		}
	}
	return all
}

func (j *joint) addReliefs(list *outage.List, watches []*watch, x []float64) {
	if !slices.ContainsFunc(watches, func(w *watch) bool { return w.probe }) {
		return
	}
	f, residuals := j.extra.formulation, make([]float64, j.extra.Rows)
	j.extra.Values(j.asIntact(x), residuals)
	for k, w := range watches {
		if !w.probe {
			continue
		}
		var rows []int
		c, e := j.copies[k], &list.Events[w.outage]
		touch := func(bus int) { rows = append(rows, c.terminals[bus].active, c.terminals[bus].reactive) }
		for _, branch := range e.Branches {
			touch(f.model.Branches[branch].From)
			touch(f.model.Branches[branch].To)
		}
		for _, u := range e.Units {
			touch(f.model.Units[u].Bus)
		}
		for _, pickup := range c.pickups {
			rows = append(rows, pickup.row)
		}
		slices.Sort(rows)
		for _, row := range slices.Compact(rows) {
			f.add(row, j.reliefs[k], -residuals[row])
		}
	}
}

func (j *joint) describe() {
	p, f := j.intact, j.extra.formulation
	j.Variables, j.Rows, j.Equalities = f.Variables, f.Rows, j.first+p.Equalities
	j.Partners = slices.Concat(f.partners[0], p.Partners, f.partners[1])
	j.pairControls()
	j.lower = slices.Concat(p.lower[:p.Variables], f.lower[p.Variables:], p.lower[p.Variables:], f.rowLower)
	j.upper = slices.Concat(p.upper[:p.Variables], f.upper[p.Variables:], p.upper[p.Variables:], f.rowUpper)

	// Room for about as many entries in each copy as the intact network has spares much copying.
	x, room := slices.Repeat([]float64{1}, f.Variables), len(j.copies)+1
	w := &entries{recording: true, places: make([]interior.Entry, 0, room*len(p.Jacobian))}
	for _, e := range p.Jacobian {
		w.put(j.first+e.Row, e.Col, 0)
	}
	j.extra.derivatives(x, make([]float64, f.Variables), w)
	j.Jacobian, w.places = w.places, append(make([]interior.Entry, 0, room*len(p.Structure.Hessian)), p.Structure.Hessian...)
	j.extra.hessian(x, 1, make([]float64, f.Rows), w)
	j.Structure.Hessian = w.places
}

// pairControls makes one pivot of a generator bus's voltage and power. All copies
// meet at these, so the factors end in a dense part with a row for each pivot's two
// unknowns. Left as they are, with other partners or none, it would be twice as wide.
func (j *joint) pairControls() {
	p := j.intact
	taken := make([]bool, j.Variables)
	for _, partner := range j.Partners {
		if partner >= 0 {
			taken[partner] = true
		}
	}
	for i, bus := range p.model.Buses {
		var loose []int
		if partner := &j.Partners[j.first+2*i+1]; bus.Type != grid.PQ && *partner == magnitude(i) && !taken[p.reactive[i]] {
			*partner, loose = p.reactive[i], append(loose, magnitude(i))
		}
		for _, u := range bus.Units {
			if !taken[p.power[u]] {
				loose = append(loose, p.power[u])
			}
		}
		for ; len(loose) > 1; loose = loose[2:] {
			j.Pairs = append(j.Pairs, [2]int(loose))
		}
	}
}

// Bounds implements interior.Problem.
func (j *joint) Bounds() (lower, upper []float64) { return j.lower, j.upper }

// Values implements interior.Problem.
func (j *joint) Values(x, c []float64) float64 {
	j.extra.Values(x, c)
	objective := j.intact.Values(x[:j.intact.Variables], c[j.first:][:j.intact.Rows])
	for _, relief := range j.reliefs {
		if relief >= 0 {
			objective += float64(reliefPrice * (x[relief] - leastRelief))
		}
	}
	return objective
}

// Derivatives implements interior.Problem.
func (j *joint) Derivatives(x, gradient, jacobian []float64) {
	p := j.intact
	j.extra.Derivatives(x, gradient, jacobian[len(p.Jacobian):])
	p.Derivatives(x[:p.Variables], gradient[:p.Variables], jacobian[:len(p.Jacobian)])
	for _, relief := range j.reliefs {
		if relief >= 0 {
			gradient[relief] = reliefPrice
		}
	}
}

// Hessian implements interior.Problem.
func (j *joint) Hessian(x []float64, weight float64, multipliers, hessian []float64) {
	p := j.intact
	p.Hessian(x[:p.Variables], weight, multipliers[j.first:][:p.Rows], hessian[:len(p.Structure.Hessian)])
	j.extra.Hessian(x, weight, multipliers, hessian[len(p.Structure.Hessian):])
}

// bounds returns the place of a span's bounds: its variables', or else its inequalities'.
func (j *joint) bounds(s span) (from, to int) {
	if s.variables[0] < s.variables[1] {
		return s.variables[0], s.variables[1]
	}
	return j.Variables + s.rows[0] - j.Equalities, j.Variables + s.rows[1] - j.Equalities
}

// spread turns an iterate of the intact problem, with its parts, into one of the joint.
func (j *joint) spread(from interior.Iterate) interior.Iterate {
	p, to := j.intact, interior.Iterate{X: j.asIntact(from.X)}
	warm := from.Multipliers != nil
	if warm {
		to.Multipliers = make([]float64, j.Rows)
		copy(to.Multipliers[j.first:], from.Multipliers)
		widen := func(z []float64) []float64 {
			return slices.Concat(z[:p.Variables], make([]float64, j.Variables-p.Variables), z[p.Variables:], make([]float64, len(j.extra.rowLower)))
		}
		to.Lower, to.Upper = widen(from.Lower), widen(from.Upper)
	}
	for _, s := range j.spans {
		part := from.Parts[s.key]
		if copy(to.X[s.variables[0]:], part.X); warm {
			first, _ := j.bounds(s)
			copy(to.Multipliers[s.rows[0]:], part.Multipliers)
			copy(to.Lower[first:], part.Lower)
			copy(to.Upper[first:], part.Upper)
		}
	}
	return to
}

// gather undoes spread.
func (j *joint) gather(from interior.Iterate) interior.Iterate {
	p := j.intact
	narrow := func(z []float64) []float64 {
		return slices.Concat(z[:p.Variables], z[j.Variables:][:p.Rows-p.Equalities])
	}
	to := interior.Iterate{
		X: slices.Clone(from.X[:p.Variables]), Multipliers: slices.Clone(from.Multipliers[j.first:][:p.Rows]),
		Lower: narrow(from.Lower), Upper: narrow(from.Upper), Parts: make(map[[2]int]interior.Iterate),
	}
	for _, s := range j.spans {
		first, end := j.bounds(s)
		to.Parts[s.key] = interior.Iterate{
			X: slices.Clone(from.X[s.variables[0]:s.variables[1]]), Multipliers: slices.Clone(from.Multipliers[s.rows[0]:s.rows[1]]),
			Lower: slices.Clone(from.Lower[first:end]), Upper: slices.Clone(from.Upper[first:end]),
		}
	}
	return to
}

// setState puts a copy in a state that a power flow has found.
func (j *joint) setState(x []float64, c *networkCopy, state []busState) {
	for i, t := range c.terminals {
		if t.angle != angle(i) {
			x[t.angle] = x[angle(i)] + math.Remainder(state[i].angle-x[angle(i)], 2*math.Pi)
		} else {
			x[c.balancing[i]] = state[i].balance
		}
		if c.generated[i] >= 0 {
			x[c.generated[i]] = state[i].generated
		} else {
			x[t.magnitude] = state[i].magnitude
		}
	}
}

// balancePickups sets each pickup's factor so that its row, which is linear in it, holds.
func (j *joint) balancePickups(x []float64) {
	var at [2][]float64
	for value := range at {
		for k, c := range j.copies {
			for _, pickup := range c.pickups {
				if j.reliefs[k] < 0 {
					x[pickup.factor], at[value] = float64(value), make([]float64, j.Rows)
				}
			}
		}
		if at[value] == nil {
			return
		}
		j.extra.Values(x, at[value])
	}
	for k, c := range j.copies {
		for _, pickup := range c.pickups {
			if lost := -at[0][pickup.row]; j.reliefs[k] < 0 {
				x[pickup.factor] = lost / max(at[1][pickup.row]+lost, 1e-6)
			}
		}
	}
}

// copyShare is what the copies add to a solution's multipliers.
type copyShare struct {
	gradient []float64 // of their part of the Lagrangian, in the intact variables
	balances []float64 // summed over the copies, by the intact network's rows
}

func (j *joint) share(at interior.Iterate) *copyShare {
	p := j.intact
	share := &copyShare{make([]float64, p.Variables), make([]float64, 2*len(p.model.Buses))}
	jacobian := make([]float64, len(j.Jacobian))
	j.Derivatives(at.X, make([]float64, j.Variables), jacobian)
	for k := len(p.Jacobian); k < len(jacobian); k++ {
		if e := j.Jacobian[k]; e.Col < p.Variables {
			share.gradient[e.Col] += float64(jacobian[k] * at.Multipliers[e.Row])
		}
	}
	for _, c := range j.copies {
		for i, t := range c.terminals {
			share.balances[2*i] += at.Multipliers[t.active]
			share.balances[2*i+1] += at.Multipliers[t.reactive]
		}
	}
	return share
}

// addTo makes prices count the outages: one more MW of load is drawn in every copy.
func (s *copyShare) addTo(r *reading) {
	if s == nil {
		return
	}
	r.multipliers = slices.Clone(r.multipliers)
	for row, y := range s.balances {
		r.multipliers[row] += y
	}
	for i, slope := range s.gradient {
		r.pull[i] -= slope / r.first
	}
}
