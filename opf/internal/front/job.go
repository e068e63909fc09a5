package front

import (
	"math"
	"slices"

	"github.com/gridfront/gridfront/opf/internal/coverage"
	"github.com/gridfront/gridfront/opf/internal/nlp"
)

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

// concavity is how far, as a share of their distance, one solution must lie below
// another's tangent plane to count as a different local optimum. A smooth front that
// is not convex bends less between neighbours.
const concavity = 0.05

// straddles reports whether a job's two solutions seem to be different local optima.
func (j job) straddles() bool {
	distance := 0.0
	for m, f := range j.from.Objectives {
		if j.counts(m) {
			distance = max(distance, math.Abs(f-j.to.Objectives[m])/j.span[m])
		}
	}
	return min(j.from.depth(j.to, j.span), j.to.depth(j.from, j.span)) < -float64(concavity*distance)-resolution
}

// mostForRandomStart is the number of variables up to which such a start takes under a second.
const mostForRandomStart = 4000

// solve starts between the job's solutions. If they straddle, it also starts from each
// of them, and keeps the best. A cold start is for a thorough job, or one that has failed.
// Those starts mostly run together, so a thorough job that meets negative curvature tries a random one too.
// A better optimum that it finds spreads to the later jobs.
func (t *tracer) solve(worker int, j job) *Solution {
	goal, best, spent := t.scalarise(j.aim), &Solution{}, 0
	nonconvex := false
	try := func(start nlp.Point) {
		s := &Solution{Solution: t.problem.Solve(t.ctx, worker, goal, t.objectives.Levelled(goal, start))}
		spent += s.Iterations
		nonconvex = nonconvex || s.Nonconvex
		if s.Converged && (!best.Converged || j.level(s) < j.level(best)-resolution) {
			best = s
		}
	}
	from, to := t.adopt(goal, j.from), t.adopt(goal, j.to)
	try(nlp.Blend(from, to, j.share))
	if best.Converged && (j.thorough || j.straddles()) {
		try(from)
		try(to)
	}
	if j.thorough || !best.Converged {
		try(t.problem.ColdStart())
	}
	if j.thorough && nonconvex && len(from.X) <= mostForRandomStart {
		try(t.problem.RandomStart(math.Float64bits(slices.Min(j.target))))
	}
	best.Iterations = spent
	if best.Converged {
		best.markIdle(j.aim)
	}
	return best
}
