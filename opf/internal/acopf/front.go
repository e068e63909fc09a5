package acopf

import (
	"context"
	"math"
	"slices"

	"github.com/gridfront/gridfront/opf/internal/coverage"
	"github.com/gridfront/gridfront/opf/internal/interior"
)

// Front is the outcome of tracing a front.
type Front struct {
	// Solutions all converged, unless the one solution is the least violating point.
	Solutions []*Solution
	// Solves counts all solves, and Failed those that did not converge.
	Solves, Failed, Iterations int
	// Done is the share of the work that is done.
	Done float64
}

// Front finds one optimum for one objective, and otherwise up to size points,
// the ends included. It calls progress after each round. If ctx ends, it returns
// what it has. The result does not depend on the number of workers.
func (s *Solver) Front(ctx context.Context, size int, progress func(*Front)) *Front {
	t := &tracer{Solver: s, ctx: ctx, progress: progress, wanted: size}
	ends := make([]*Solution, len(s.objectives))
	s.team.Run(len(ends), func(worker, m int) {
		end := s.optimum(ctx, worker, m)
		ends[m] = &end
	})
	solved := slices.DeleteFunc(slices.Clone(ends), func(end *Solution) bool { return !t.count(end) })
	if len(solved) == 0 || len(ends) == 1 {
		if t.Solutions = ends[:1]; ends[0].Controls == nil {
			t.Solutions = nil
		}
		return &t.Front
	}
	s.scaleTo(objectivesOf(solved))
	if len(ends) > 2 && s.security == nil {
		// Where points are best placed shows only afterwards, so there are some to spare.
		t.wanted += min(size, 200)
	}
	t.screen = s.newScreen(solved)
	t.settleEnds(ends, solved[0])
	if len(ends) == 2 && len(t.Solutions) == 2 {
		t.divide()
	}
	t.cover(ends)
	if len(t.Solutions) > size {
		var kept []*Solution
		for _, i := range coverage.Thin(objectivesOf(t.Solutions), size) {
			kept = append(kept, t.Solutions[i])
		}
		t.Solutions = kept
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
	*Solver
	Front
	ctx      context.Context
	progress func(*Front)
	wanted   int
	screen   *screen
}

// job is a solve that starts a share of the way from one solution to another.
type job struct {
	aim
	from, to *Solution
	share    float64
	// thorough has it try every start, for a front with several local optima.
	thorough bool
}

func jobFrom(start *Solution, a aim) job { return job{aim: a, from: start, to: start} }

// between aims at a share of the way from one solution to another, in a view.
func (t *tracer) between(from, to *Solution, share float64, v coverage.View) job {
	target := slices.Clone(from.Objectives)
	for m, f := range to.Objectives {
		target[m] += float64(share * (f - target[m]))
	}
	return job{aim: t.aimAt(target, v), from: from, to: to, share: share}
}

func (t *tracer) count(s *Solution) bool {
	t.Iterations += s.Iterations
	if t.Solves++; !s.Converged && t.ctx.Err() == nil {
		t.Failed++
	}
	return s.Converged
}

// round solves the jobs, and returns their solutions, with nil for each that did not converge.
func (t *tracer) round(jobs []job) []*Solution {
	jobs = slices.Clone(jobs)
	solutions, done := make([]*Solution, len(jobs)), make([]bool, len(jobs))
	for slices.Contains(done, false) {
		t.team.Run(len(jobs), func(worker, i int) {
			if done[i] {
				return
			}
			s := t.solveJob(worker, jobs[i])
			if solutions[i] != nil {
				s.Iterations += solutions[i].Iterations
			}
			if solutions[i], done[i] = s, !t.screen.breaks(s); !done[i] {
				jobs[i].from, jobs[i].to = s, s
			}
		})
		t.screen.watch(solutions)
	}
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

// straddles reports whether a job's two solutions seem to be different local optima:
// one lies well below the other's tangent plane.
func (j job) straddles() bool {
	distance := 0.0
	for m, f := range j.from.Objectives {
		if !math.IsInf(j.target[m], 1) {
			distance = max(distance, math.Abs(f-j.to.Objectives[m])/j.span[m])
		}
	}
	return min(j.from.depth(j.to, j.span), j.to.depth(j.from, j.span)) < -float64(0.05*distance)-resolution
}

// solveJob starts between the job's solutions. If they straddle, it also starts from each
// of them, and keeps the best. A cold start is for a thorough job, or one that has failed.
func (t *tracer) solveJob(worker int, j job) *Solution {
	p, best, spent := t.aimedProblem(j.aim), &Solution{}, 0
	try := func(start interior.Iterate) {
		start.X = p.levelled(start.X)
		s := t.screen.solve(t.ctx, worker, p, start)
		if spent += s.Iterations; s.Converged && (!best.Converged || j.level(&s) < j.level(best)-resolution) {
			best = &s
		}
	}
	from, to := p.adopt(j.from), p.adopt(j.to)
	warm := interior.Blend(from, to, j.share)
	if try(warm); best.Converged && (j.thorough || j.straddles()) {
		try(from)
		try(to)
	}
	if j.thorough {
		try(interior.Iterate{X: t.cold})
	}
	for _, x := range [][]float64{warm.X, t.cold} {
		if !best.Converged {
			try(interior.Iterate{X: x})
		}
	}
	if best.Iterations = spent; best.Converged {
		best.markRates(j.aim)
	}
	return best
}

// resolution is the least distance between two points, in the scaled objectives.
const resolution = 1e-5

// admit keeps a solution unless another is as good, and drops those that it dominates.
func (t *tracer) admit(s *Solution) {
	covers := func(a, b *Solution, slack float64) bool {
		for m, f := range a.Objectives {
			if f > b.Objectives[m]+float64(slack*t.whole.Span[m]) {
				return false
			}
		}
		return true
	}
	if !slices.ContainsFunc(t.Solutions, func(other *Solution) bool { return covers(other, s, resolution) }) {
		t.Solutions = append(slices.DeleteFunc(t.Solutions, func(other *Solution) bool { return covers(s, other, 0) }), s)
	}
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
			ends[m].markRates(jobs[m].aim)
			t.admit(ends[m])
		} else {
			ends[m] = settled
		}
	}
	t.scaleTo(objectivesOf(t.Solutions))
}

// divide spaces points evenly, by city-block distance, between the two ends of
// a front of two objectives. It halves the spans, so that each solve starts
// between two solved neighbours.
func (t *tracer) divide() {
	type span struct {
		first, last int
		from, to    *Solution
	}
	for spans := []span{{0, t.wanted - 1, t.Solutions[0], t.Solutions[1]}}; t.ctx.Err() == nil; {
		if spans = slices.DeleteFunc(spans, func(s span) bool { return s.last-s.first < 2 }); len(spans) == 0 {
			return
		}
		jobs := make([]job, len(spans))
		for i, s := range spans {
			jobs[i] = t.between(s.from, s.to, float64((s.last-s.first)/2)/float64(s.last-s.first), t.whole)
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
