package acopf

import (
	"context"
	"math"
	"slices"

	"github.com/gridfront/gridfront/opf/internal/interior"
	"github.com/gridfront/gridfront/opf/pareto"
)

// A point of a front is found by Pascoletti and Serafini's scalarisation: with
// the objectives scaled, minimise the level by which they all lie above a
// target. Unlike a weighted sum, that reaches the parts that are not convex.

// target is a point in the scaled objectives, of which only the used ones count.
type target struct {
	at   []float64
	used []bool
}

// tieBreak is the weight of the objectives' sum beside the level. Among equally
// good points it picks one that no other dominates.
const tieBreak = 1e-5

// Front is the outcome of tracing a front.
type Front struct {
	// Solutions all converged, unless the one solution is the least violating point.
	Solutions []Solution
	// Solves counts all solves, and Failed those that did not converge.
	Solves, Failed, Iterations int
}

// Front finds one optimum for one objective, and otherwise up to size points,
// the ends included. It calls progress after each round. If ctx ends, it returns
// what it has. The result does not depend on the number of workers.
func (s *Solver) Front(ctx context.Context, size int, progress func(*Front)) *Front {
	t := &tracer{Solver: s, ctx: ctx, progress: progress}
	ends := make([]Solution, len(s.objectives))
	s.team.Run(len(ends), func(worker, m int) { ends[m] = s.optimum(ctx, worker, m) })
	var values [][]float64
	for _, end := range ends {
		if t.count(end) {
			values = append(values, end.Objectives)
		}
	}
	if len(values) == 0 || len(ends) == 1 {
		if t.Solutions = ends[:1]; ends[0].Controls == nil {
			t.Solutions = nil
		}
		return &t.Front
	}
	s.scaleTo(values)
	t.settleEnds(ends)
	if len(ends) == 2 && len(t.nodes) == 2 {
		t.divide(size)
	}
	t.fillGaps(size)
	t.Solutions = t.Solutions[:min(size, len(t.Solutions))]
	return &t.Front
}

// scaleTo scales the objectives to the extent of a front.
func (s *Solver) scaleTo(front [][]float64) {
	s.ideal, s.span = pareto.Extent(front)
	for m, q := range s.objectives {
		// An objective that hardly varies must not blow rounding up into a front.
		s.span[m] = max(s.span[m]-s.ideal[m], 1e-4*math.Abs(s.ideal[m]), 1e-5*q.marginal)
	}
}

func (s *Solver) scaled(objectives []float64) []float64 {
	scaled := make([]float64, len(objectives))
	for m, f := range objectives {
		scaled[m] = (f - s.ideal[m]) / s.span[m]
	}
	return scaled
}

// aimedProblem poses the scalarisation, and sets the level in x to match.
func (s *Solver) aimedProblem(aim target, x []float64) *problem {
	p, slopes := s.newProblem(), 0.0
	for m, q := range s.objectives {
		slopes += q.marginal / s.span[m] / float64(len(s.objectives))
	}
	// The rows are in units of the level, which is scaled like a power.
	p.levelWeight = typicalPrice
	p.lower[s.level], p.upper[s.level], x[s.level] = -inf, inf, -inf
	for m, q := range s.objectives {
		p.scales[m] = 1 / (s.span[m] * slopes)
		p.weights[m] = tieBreak * typicalPrice * p.scales[m]
		at := aim.at[m]
		if !aim.used[m] {
			at = 100 // out of reach
		}
		ceiling := p.scales[m] * (s.ideal[m] + at*s.span[m])
		p.upper[s.bound(s.firstLevelRow+m)] = ceiling
		x[s.level] = max(x[s.level], p.scales[m]*q.value(x)-ceiling)
	}
	p.magnitude = typicalPrice / slopes
	return p
}

// tracer grows a front in rounds. What a round solves, and from where, is fixed
// before it starts.
type tracer struct {
	*Solver
	Front
	ctx      context.Context
	progress func(*Front)
	nodes    []*node
}

// node is a point that later solves can start from.
type node struct {
	target  // at is where it lies, not where it was aimed
	iterate interior.Iterate
}

// job is a solve at a share of the way from one node to another.
type job struct {
	from, to *node
	share    float64
}

func (j job) target() target {
	aim := target{make([]float64, len(j.from.at)), make([]bool, len(j.from.at))}
	for m, x := range j.from.at {
		aim.at[m], aim.used[m] = x+j.share*(j.to.at[m]-x), j.from.used[m] || j.to.used[m]
	}
	return aim
}

func (t *tracer) count(s Solution) bool {
	t.Iterations += s.Iterations
	if t.Solves++; !s.Converged && t.ctx.Err() == nil {
		t.Failed++
	}
	return s.Converged
}

// round solves the jobs, and returns a node for each that converged.
func (t *tracer) round(jobs []job) []*node {
	solutions := make([]Solution, len(jobs))
	t.team.Run(len(jobs), func(worker, i int) {
		j, spent := jobs[i], 0
		warm := interior.Blend(j.from.iterate, j.to.iterate, j.share)
		for _, start := range []interior.Iterate{warm, {X: warm.X}, {X: slices.Clone(t.cold)}} {
			solutions[i] = t.solve(t.ctx, worker, t.aimedProblem(j.target(), start.X), start)
			if spent += solutions[i].Iterations; solutions[i].Converged {
				break
			}
		}
		solutions[i].Iterations = spent
	})
	nodes := make([]*node, len(jobs))
	for i, s := range solutions {
		if t.count(s) {
			nodes[i] = &node{target{t.scaled(s.Objectives), jobs[i].target().used}, s.iterate}
			t.admit(s, nodes[i])
		}
	}
	t.progress(&t.Front)
	return nodes
}

// resolution is the least distance between two points, in the scaled objectives.
const resolution = 1e-5

// admit keeps a solution unless another is as good, and drops those that it dominates.
func (t *tracer) admit(s Solution, n *node) {
	covers := func(a, b *node, slack float64) bool {
		for m, x := range a.at {
			if x > b.at[m]+slack {
				return false
			}
		}
		return true
	}
	if slices.ContainsFunc(t.nodes, func(other *node) bool { return covers(other, n, resolution) }) {
		return
	}
	for i, other := range slices.Backward(t.nodes) {
		if covers(n, other, 0) {
			t.nodes, t.Solutions = slices.Delete(t.nodes, i, i+1), slices.Delete(t.Solutions, i, i+1)
		}
	}
	t.nodes, t.Solutions = append(t.nodes, n), append(t.Solutions, s)
}

// settleEnds solves each end again with the tie-break, and so in the same form
// as the points between them, whose multipliers start from the ends'.
func (t *tracer) settleEnds(ends []Solution) {
	var jobs []job
	for m, end := range ends {
		start := &node{target{make([]float64, len(ends)), make([]bool, len(ends))}, interior.Iterate{X: t.cold}}
		if start.used[m] = true; end.Converged {
			start.iterate.X = end.iterate.X
		}
		jobs = append(jobs, job{start, start, 0})
	}
	for m, settled := range t.round(jobs) {
		if settled == nil && ends[m].Converged {
			t.admit(ends[m], &node{target{t.scaled(ends[m].Objectives), jobs[m].from.used}, jobs[m].from.iterate})
		}
	}
}

// divide spaces points evenly, by city-block distance, between the two ends of
// a front of two objectives. It halves the spans, so that each solve starts
// between two solved neighbours.
func (t *tracer) divide(size int) {
	type span struct {
		first, last int
		from, to    *node
	}
	for spans := []span{{0, size - 1, t.nodes[0], t.nodes[1]}}; t.ctx.Err() == nil; {
		if spans = slices.DeleteFunc(spans, func(s span) bool { return s.last-s.first < 2 }); len(spans) == 0 {
			return
		}
		jobs := make([]job, len(spans))
		for i, s := range spans {
			jobs[i] = job{s.from, s.to, float64((s.last-s.first)/2) / float64(s.last-s.first)}
		}
		var halves []span
		for i, solved := range t.round(jobs) {
			if s, middle := spans[i], (spans[i].first+spans[i].last)/2; solved != nil {
				halves = append(halves, span{s.first, middle, s.from, solved}, span{middle, s.last, solved, s.to})
			}
		}
		spans = halves
	}
}
