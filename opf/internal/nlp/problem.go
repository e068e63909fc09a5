package nlp

import (
	"slices"

	"github.com/gridfront/gridfront/internal/team"
	"github.com/gridfront/gridfront/opf/internal/interior"
)

// Problem is a finished builder with the analysis of its Newton system. It is
// read-only, and serves all workers.
type Problem struct {
	*Builder
	analysis *interior.Analysis
	// order lists the rows as the solver wants them, with the equalities first.
	order []Row
	// These have the starts of Entries.
	jacobianStarts, hessianStarts []int
}

// Build analyses the problem, with a team or nil. The builder must have its objectives, and
// not change afterwards.
func (b *Builder) Build(workers *team.Team) *Problem {
	p := &Problem{Builder: b, order: make([]Row, 0, len(b.rowRanges))}
	inequalities := make([]Row, 0, len(b.rowRanges))
	for r, bounds := range b.rowRanges {
		if bounds.Lower == bounds.Upper {
			p.order = append(p.order, Row(r))
		} else {
			inequalities = append(inequalities, Row(r))
		}
	}
	s := interior.Structure{Variables: len(b.ranges), Rows: len(b.rowRanges), Equalities: len(p.order), Pairs: b.pairs}
	p.order = append(p.order, inequalities...)
	s.Pivots = make([]int, s.Rows)
	for place, r := range p.order {
		s.Pivots[place] = int(b.pivots[r])
	}
	s.Groups = make([]int32, s.Variables)
	for v, k := range b.VarKeys() {
		s.Groups[v] = int32(k.Block.Period)
	}
	s.Jacobian, s.Hessian = p.sparsity()
	p.analysis = interior.Analyse(s, workers)
	return p
}

// places returns the solver's number of each row.
func (p *Problem) places() []int {
	places := make([]int, len(p.order))
	for place, r := range p.order {
		places[r] = place
	}
	return places
}

func (p *Problem) sparsity() (jacobian, hessian []interior.Entry) {
	// Room for about as many entries as a grid has spares much copying.
	const jacobianEntriesARow, hessianEntriesAVariable = 9, 6
	e, x := p.newEvaluator(), slices.Repeat([]float64{1}, len(p.ranges))
	e.goal = p.objectives.Feasibility()
	first := &Entries{recording: true, places: make([]interior.Entry, 0, jacobianEntriesARow*len(p.order))}
	e.derivatives(x, make([]float64, len(x)), first)
	second := &Entries{recording: true, places: make([]interior.Entry, 0, hessianEntriesAVariable*len(x))}
	e.hessian(x, 1, second)
	places := p.places()
	for n, entry := range first.places {
		first.places[n].Row = int32(places[entry.Row])
	}
	p.jacobianStarts, p.hessianStarts = first.starts, second.starts
	return first.places, second.places
}

// evaluator is a problem under one scalarisation, as an interior.Problem.
type evaluator struct {
	problem      *Problem
	terms        terms
	goal         *Scalarisation
	lower, upper []float64
	// byRow has the rows' values, or their multipliers, in the builder's order.
	byRow []float64
}

func (p *Problem) newEvaluator() *evaluator {
	return &evaluator{problem: p, terms: p.forSolver(), byRow: make([]float64, len(p.order))}
}

func (e *evaluator) setGoal(goal *Scalarisation) {
	p, o := e.problem, e.problem.objectives
	e.goal = goal
	count := len(p.ranges) + len(p.order) - p.analysis.Equalities
	e.lower = slices.Grow(e.lower[:0], count)
	e.upper = slices.Grow(e.upper[:0], count)
	add := func(r Range) {
		e.lower = append(e.lower, r.Lower)
		e.upper = append(e.upper, r.Upper)
	}
	for _, r := range p.ranges {
		add(r)
	}
	for _, row := range p.order[p.analysis.Equalities:] {
		r := p.rowRanges[row]
		if m := slices.Index(o.Rows, row); m >= 0 {
			r.Upper = goal.Ceilings[m]
		}
		add(r)
	}
	set := func(v Var, r Range) { e.lower[v], e.upper[v] = r.Lower, r.Upper }
	if o.Level != None {
		set(o.Level, goal.LevelRange)
	}
	for _, r := range goal.Ranges {
		set(r.Var, r.Range)
	}
}

// Bounds implements interior.Problem.
func (e *evaluator) Bounds() (lower, upper []float64) { return e.lower, e.upper }

// Values implements interior.Problem.
func (e *evaluator) Values(x, c []float64) (objective float64) {
	p, o := e.problem, e.problem.objectives
	clear(e.byRow)
	e.terms.addValues(x, e.byRow)
	for m, sum := range o.Sums {
		value := sum.Value(x)
		objective += float64(e.goal.Weights[m] * value)
		if o.Level != None {
			e.byRow[o.Rows[m]] += float64(e.goal.Scales[m] * value)
		}
	}
	if o.Level != None {
		objective += float64(e.goal.LevelWeight * x[o.Level])
	}
	for _, t := range p.penalties {
		objective += float64(t.price * (x[t.variable] - p.ranges[t.variable].Lower))
	}
	for place, r := range p.order {
		c[place] = e.byRow[r]
	}
	for place, r := range p.order[:p.analysis.Equalities] {
		c[place] -= p.rowRanges[r].Lower
	}
	return objective
}

// Derivatives implements interior.Problem.
func (e *evaluator) Derivatives(x, gradient, jacobian []float64) {
	e.derivatives(x, gradient, &Entries{values: jacobian, starts: e.problem.jacobianStarts})
}

func (e *evaluator) derivatives(x, gradient []float64, w *Entries) {
	o := e.problem.objectives
	e.terms.jacobian(x, w)
	clear(gradient)
	for m, sum := range o.Sums {
		for i := range sum.Terms {
			t := &sum.Terms[i]
			_, slope, _ := t.At(x)
			gradient[t.Var] += float64(e.goal.Weights[m] * slope)
			if o.Level != None {
				w.First(o.Rows[m], t.Var, e.goal.Scales[m]*slope)
			}
		}
	}
	if o.Level != None {
		gradient[o.Level] = e.goal.LevelWeight
	}
	for _, t := range e.problem.penalties {
		gradient[t.variable] += t.price
	}
}

// Hessian implements interior.Problem.
func (e *evaluator) Hessian(x []float64, weight float64, multipliers, hessian []float64) {
	for place, r := range e.problem.order {
		e.byRow[r] = multipliers[place]
	}
	e.hessian(x, weight, &Entries{values: hessian, starts: e.problem.hessianStarts})
}

// hessian takes the multipliers from byRow.
func (e *evaluator) hessian(x []float64, weight float64, w *Entries) {
	o := e.problem.objectives
	e.terms.hessian(x, e.byRow, w)
	for m, sum := range o.Sums {
		share := o.lagrangianWeight(e.goal, m, weight, e.byRow)
		for i := range sum.Terms {
			t := &sum.Terms[i]
			_, _, curvature := t.At(x)
			w.Second(t.Var, t.Var, share*curvature)
		}
	}
}

// Scalar returns the problem as the solver sees it under a scalarisation.
func (p *Problem) Scalar(goal *Scalarisation) (interior.Structure, interior.Problem) {
	e := p.newEvaluator()
	e.setGoal(goal)
	return p.analysis.Structure, e
}
