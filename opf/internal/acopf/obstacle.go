package acopf

import (
	"cmp"
	"context"
	"slices"

	"github.com/gridfront/gridfront/opf/internal/nlp"
)

// Obstacle is the least value of an objective that depends on outages.
type Obstacle struct {
	Solution
	// Ceiling is the least that a solve can keep the objective under, which is a little more.
	Ceiling float64
	// Binding has the limits that keep it from being less, the dearest first.
	Binding []OutageLimit
}

// FindObstacle minimises the one objective of a problem, which depends on outages.
func FindObstacle(ctx context.Context, spec Spec) Obstacle {
	s := NewSolver(spec, 1)
	for _, start := range []nlp.Point{s.cold(), s.storedStart()} {
		solution := s.Solve(ctx, 0, s.objectives.Only(0), start)
		if !solution.Converged {
			continue
		}
		o := Obstacle{Solution: solution, Ceiling: solution.Objectives[0], Binding: dearest(s.Multipliers(solution).outageLimits())}
		if o.Ceiling > 0 {
			o.Ceiling += s.totals[0].slack
		}
		return o
	}
	return Obstacle{}
}

// dearest sorts the limits by their share of the objective's weight, and keeps those with a noticeable one.
func dearest(limits []OutageLimit) []OutageLimit {
	const noticeable = 1e-4
	sum := 0.0
	for _, l := range limits {
		sum += l.share
	}
	slices.SortStableFunc(limits, func(a, b OutageLimit) int { return cmp.Compare(b.share, a.share) })
	return slices.DeleteFunc(limits, func(l OutageLimit) bool { return l.share <= noticeable*sum })
}

// FindUnsolvable asks of such a problem only that all its outages have a power flow. It
// lists those that it cannot give one in some period, and returns the controls that come nearest.
func FindUnsolvable(ctx context.Context, spec Spec) (outages []int, controls []float64) {
	s := NewSolver(spec, 1)
	for start := s.cold(); ; {
		solution := s.Solve(ctx, 0, s.objectives.Feasibility(), start)
		unsolvable := solution.last.contingencies.unsolvable(solution.Point)
		if solution.Converged || len(unsolvable) > 0 && ctx.Err() == nil {
			controls = s.controls(solution.X)
		}
		if len(unsolvable) == 0 || ctx.Err() != nil {
			slices.Sort(outages)
			return slices.Compact(outages), controls
		}
		// A solve ends at the first few, so the others are tried without them.
		for _, c := range unsolvable {
			outages = append(outages, c.outage)
			list := s.outages[c.period].list
			list.Counted = slices.DeleteFunc(list.Counted, func(k int) bool { return k == c.outage })
		}
		start = s.Carry(solution.Cold())
	}
}
