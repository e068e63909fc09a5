package acopf

import (
	"context"
	"math"
	"slices"

	"github.com/gridfront/gridfront/opf/internal/front"
	"github.com/gridfront/gridfront/opf/internal/nlp"
)

// Front is the outcome of tracing a front.
type Front struct {
	// Solutions all converged, unless the one solution is the least violating point.
	Solutions []*Solution
	front.Effort
}

// Front finds one optimum for one objective, and otherwise up to size points: see front.Trace.
func (s *Solver) Front(ctx context.Context, size int, progress func(*Front)) *Front {
	known := make(map[*front.Solution]*Solution)
	describe := func(traced *front.Front) *Front {
		f := &Front{Effort: traced.Effort}
		for _, found := range traced.Solutions {
			if known[found] == nil {
				known[found] = s.describeTraced(found)
			}
			f.Solutions = append(f.Solutions, known[found])
		}
		return f
	}
	found := front.Trace(ctx, &traced{Solver: s}, s.team, size, func(f *front.Front) { progress(describe(f)) })
	if len(s.totals) == 1 && len(found.Solutions) == 1 && found.Solutions[0].Converged {
		first := found.Solutions[0]
		first.Solution = s.multistart(ctx, first.Solution)
		found.Iterations = first.Iterations
	}
	return describe(found)
}

// describeTraced sets the rates that mean nothing to NaN: that of an objective without
// weight, and all if the first has none.
func (s *Solver) describeTraced(found *front.Solution) *Solution {
	solution := s.describe(found.Solution)
	if !solution.Converged {
		solution.Controls = s.controls(solution.X)
	}
	for m, idle := range found.Idle {
		if m == 0 {
			solution.Rates[m] = 1
		} else if idle || found.Idle[0] {
			solution.Rates[m] = math.NaN()
		}
	}
	if found.Idle != nil && found.Idle[0] {
		solution.CapRates = slices.Repeat([]float64{math.NaN()}, len(solution.CapRates))
	}
	return &solution
}

// traced is the solver as a front.Problem.
type traced struct {
	*Solver
	// monitored has the branch limits that the front's points come near.
	monitored *shared
}

// Solve implements front.Problem.
func (t *traced) Solve(ctx context.Context, worker int, goal *nlp.Scalarisation, start nlp.Point) nlp.Solution {
	from := t.monitored
	if limits := from.limits; limits.firstRamp() < len(limits.all) {
		// Each point moves other generators, and its own ramps repay an analysis of its own.
		from = t.share(limits.withRampsFor(start))
	}
	return t.newSolve(worker, from).run(ctx, goal, start)
}

// Learn implements front.Problem.
func (t *traced) Learn(solutions []nlp.Point) {
	limits := t.complete.limits
	limits.monitored = make([]bool, len(limits.all))
	if t.monitored != nil {
		limits = t.monitored.limits
	}
	limits.measure(solutions...)
	if t.monitored == nil || limits.nearest > renewFrom {
		limits.monitorNear()
		t.monitored = t.share(limits)
	}
}

// Costly implements front.Problem.
func (t *traced) Costly() bool { return t.outages != nil || len(t.blocks) > 1 }
