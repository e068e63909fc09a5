// Package front traces the Pareto front of a smooth problem, by solving one
// scalarisation for each point. It knows nothing of grids.
package front

import (
	"context"
	"slices"

	"github.com/gridfront/gridfront/internal/team"
	"github.com/gridfront/gridfront/opf/internal/coverage"
	"github.com/gridfront/gridfront/opf/internal/nlp"
)

// Problem solves for the points. Calls for different workers may overlap.
type Problem interface {
	Objectives() *nlp.Objectives
	// Optimum minimises one objective without a start. If it does not converge, its
	// point is the least violating one, or empty.
	Optimum(ctx context.Context, worker, objective int) nlp.Solution
	Solve(ctx context.Context, worker int, goal *nlp.Scalarisation, start nlp.Point) nlp.Solution
	// ColdStart is a start that owes nothing to any solution.
	ColdStart() nlp.Point
	// RandomStart is one that may lead to another local optimum.
	RandomStart(seed uint64) nlp.Point
	// Learn tells of new solutions, while no solve runs. The first call has the optima.
	Learn(solutions []nlp.Point)
	// Costly reports whether a solve takes so long that none should be spent on spare points or starts.
	Costly() bool
}

// Solution is a point of a front.
type Solution struct {
	nlp.Solution
	// Idle marks the objectives that have no weight here, and so could be lower for
	// nothing, or higher. It is nil for a single optimum.
	Idle []bool

	admitted bool // to the front, and not dropped since
}

// Front is the outcome of tracing a front.
type Front struct {
	// Solutions all converged, unless the one solution is the least violating point.
	Solutions []*Solution
	Effort
}

// Effort is the work so far.
type Effort struct {
	// Solves counts all solves, and Failed those that did not converge.
	Solves, Failed, Iterations int
	// Done is the share of the work that is done.
	Done float64
}

// mostSpare limits the points beyond its size from which a front of three or more
// objectives is chosen. Where points are best placed shows only afterwards.
const mostSpare = 200

// Trace finds one optimum for one objective, and otherwise up to size points, the
// ends included. It calls progress after each round. If ctx ends, it returns what it
// has. The result does not depend on the number of workers.
func Trace(ctx context.Context, problem Problem, workers *team.Team, size int, progress func(*Front)) *Front {
	t := &tracer{problem: problem, team: workers, ctx: ctx, progress: progress, wanted: size}
	ends := make([]*Solution, len(problem.Objectives().Sums))
	workers.Run(len(ends), func(worker, m int) { ends[m] = &Solution{Solution: problem.Optimum(ctx, worker, m)} })
	solved := slices.DeleteFunc(slices.Clone(ends), func(end *Solution) bool { return !t.count(end) })
	if len(solved) == 0 || len(ends) == 1 {
		if ends[0].X != nil {
			t.Solutions = ends[:1]
		}
		return &t.Front
	}
	if len(ends) > 2 && !problem.Costly() && size <= largeFront {
		t.wanted += min(size, mostSpare)
	}
	t.scaleTo(solved)
	t.teach(solved)
	t.settleEnds(ends, solved[0])
	if len(ends) == 2 && len(t.Solutions) == 2 {
		t.divide()
	}
	t.cover(ends, size)
	if len(t.Solutions) > size {
		t.Solutions = t.some(coverage.ThinSparing(objectivesOf(t.Solutions), size, t.spared(size), insideQuota(size)))
	}
	return &t.Front
}

func objectivesOf(solutions []*Solution) (front [][]float64) {
	for _, s := range solutions {
		front = append(front, s.Objectives)
	}
	return front
}

// tracer grows a front in rounds. What a round solves, and from where, is fixed
// before it starts.
type tracer struct {
	Front
	Scale
	problem  Problem
	team     *team.Team
	ctx      context.Context
	progress func(*Front)
	wanted   int
	// values has the solutions' objectives side by side, as each new one is compared with all.
	values []float64
}

func (t *tracer) some(indices []int) (some []*Solution) {
	for _, i := range indices {
		some = append(some, t.Solutions[i])
	}
	return some
}

func (t *tracer) scaleTo(solutions []*Solution) {
	t.Scale = NewScale(t.problem.Objectives(), objectivesOf(solutions))
}

func (t *tracer) teach(solutions []*Solution) {
	var points []nlp.Point
	for _, s := range solutions {
		if s.Converged {
			points = append(points, s.Point)
		}
	}
	t.problem.Learn(points)
}

// count adds a solve to the effort, and reports whether it converged.
func (t *tracer) count(s *Solution) bool {
	t.Iterations += s.Iterations
	t.Solves++
	if !s.Converged && t.ctx.Err() == nil {
		t.Failed++
	}
	return s.Converged
}

// round solves the jobs, and returns their solutions, with nil for each that did not converge.
func (t *tracer) round(jobs []job) []*Solution {
	solutions := make([]*Solution, len(jobs))
	t.team.Run(len(jobs), func(worker, i int) { solutions[i] = t.solve(worker, jobs[i]) })
	t.teach(solutions)
	for i, s := range solutions {
		if t.count(s) {
			t.admit(s)
		} else {
			solutions[i] = nil
		}
	}
	t.Done = max(t.Done, min(float64(len(t.Solutions))/float64(t.wanted), 1))
	t.progress(&t.Front)
	return solutions
}

// admit keeps a solution unless another is as good, and drops those that it dominates.
func (t *tracer) admit(s *Solution) {
	count, relaxed := len(s.Objectives), slices.Clone(s.Objectives)
	for m, span := range t.whole.Span {
		relaxed[m] += float64(resolution * span)
	}
	var dominated []int
	for i := range t.Solutions {
		other := t.values[i*count:][:count]
		if coverage.Covers(other, relaxed, 0) {
			return
		}
		if coverage.Covers(s.Objectives, other, 0) {
			dominated = append(dominated, i)
		}
	}
	for _, i := range slices.Backward(dominated) {
		t.Solutions[i].admitted = false
		t.Solutions = slices.Delete(t.Solutions, i, i+1)
		t.values = slices.Delete(t.values, i*count, (i+1)*count)
	}
	s.admitted = true
	t.Solutions = append(t.Solutions, s)
	t.values = append(t.values, s.Objectives...)
}

// settleEnds solves each end again with the tie-break, and replaces it. An end that
// was not found starts from another, and is nil if it fails again.
func (t *tracer) settleEnds(ends []*Solution, other *Solution) {
	var jobs []job
	for m, end := range ends {
		if !end.Converged {
			end = other
		}
		jobs = append(jobs, jobFrom(end, t.aimAtEnd(m)))
	}
	for m, settled := range t.round(jobs) {
		if settled == nil && ends[m].Converged {
			ends[m].markIdle(jobs[m].aim)
			t.admit(ends[m])
		} else {
			ends[m] = settled
		}
	}
	t.scaleTo(t.Solutions)
}

// divide spaces points evenly, by city-block distance, between the two ends of
// a front of two objectives. It halves the spans, so that each solve starts
// between two solved neighbours.
func (t *tracer) divide() {
	type span struct {
		first, last int
		from, to    *Solution
	}
	spans := []span{{0, t.wanted - 1, t.Solutions[0], t.Solutions[1]}}
	for t.ctx.Err() == nil {
		spans = slices.DeleteFunc(spans, func(s span) bool { return s.last-s.first < 2 })
		if len(spans) == 0 {
			return
		}
		jobs := make([]job, len(spans))
		for i, s := range spans {
			jobs[i] = t.between(s.from, s.to, float64((s.last-s.first)/2)/float64(s.last-s.first), t.whole)
		}
		var halves []span
		for i, solved := range t.round(jobs) {
			if s := spans[i]; solved != nil {
				middle := (s.first + s.last) / 2
				halves = append(halves, span{s.first, middle, s.from, solved}, span{middle, s.last, solved, s.to})
			}
		}
		spans = halves
	}
}
