package acopf

import (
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
	reliefs     []int
	reliefPrice float64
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
	leastRelief     = -0.002
	lowReliefPrice  = 100 * typicalPrice
	highReliefPrice = 100 * lowReliefPrice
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

// addReliefs lets each relief make up for what its outage leaves unbalanced at x.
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
			objective += float64(j.reliefPrice * (x[relief] - leastRelief))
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
			gradient[relief] = j.reliefPrice
		}
	}
}

// Hessian implements interior.Problem.
func (j *joint) Hessian(x []float64, weight float64, multipliers, hessian []float64) {
	p := j.intact
	p.Hessian(x[:p.Variables], weight, multipliers[j.first:][:p.Rows], hessian[:len(p.Structure.Hessian)])
	j.extra.Hessian(x, weight, multipliers, hessian[len(p.Structure.Hessian):])
}
