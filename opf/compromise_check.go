package opf

import (
	"context"
	"math"
	"slices"

	"github.com/gridfront/gridfront/opf/internal/acopf"
)

// CheckCompromise tests the compromise of an evolutionary result with one
// interior-point solve. If the same other objectives can be had with over 1% less
// of the first, it returns a sentence that says so, and otherwise "". The better
// point has passed the ordinary power flow, with all limits and the user's own functions.
func (r *Result) CheckCompromise(ctx context.Context) string {
	if !r.Settings.Algorithm.Evolutionary() || r.Stop != Completed || !r.Feasible() || slices.ContainsFunc(r.Problem.quantities(), Objective.lacksFunction) {
		return ""
	}
	a, err := r.newAppraiser(1)
	if err != nil || a.pricer == nil {
		return ""
	}
	solved := a.worker(0).Inspect(r.Points[r.Compromise()].Controls)
	if solved.State() == nil {
		return ""
	}
	ceilings := pick(solved.Objectives, a.columns)
	for m, f := range ceilings {
		ceilings[m] = acopf.JustUnder(f)
	}
	problem, solver := a.hold(solved.Controls)
	least := solver.Least(ctx, 0, acopf.Capped{Operation: solved.Operation(), Ceilings: ceilings})
	if !least.Converged {
		return ""
	}
	better := a.worker(0).Inspect(problem.Controls(least.Controls))
	const worthTelling = 0.01
	if !better.Dominates(solved.Point) || !(solved.Objectives[0]-better.Objectives[0] > worthTelling*math.Abs(solved.Objectives[0])) {
		return ""
	}
	return "the compromise is no optimum: " + a.betterBy(0, solved.Objectives, better.Objectives[0]) + "; the algorithm auto finds such points"
}
