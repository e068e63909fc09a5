package acopf

import (
	"context"

	"github.com/gridfront/gridfront/internal/team"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/nlp"
)

// nearlyFeasible is the least violation, in per unit, up to which a solve from there may
// still succeed. The search for it has a barrier, and so never comes to exactly 0.
const nearlyFeasible = 100 * model.Tolerance

// Optimum minimises one objective from a cold start, or else from the case's own
// state. If both fail, it finds the least violating point instead, and goes on
// from there if that is feasible. It returns an empty point only if ctx ends.
func (s *Solver) Optimum(ctx context.Context, worker, objective int) nlp.Solution {
	// The ends of a front are solved at once. Workers that they leave over share the steps.
	helpers := team.New(max(s.team.Size()/len(s.totals), 1))
	goal, spent, nonconvex := s.objectives.Only(objective), 0, false
	from := func(start nlp.Point, problem *shared) nlp.Solution {
		r := s.newSolve(worker, problem)
		r.helpers = helpers
		solution := r.run(ctx, goal, start)
		spent += solution.Iterations
		nonconvex = nonconvex || solution.Nonconvex || !solution.Converged
		return solution
	}
	scouted := s.scouted(ctx, objective, helpers)
	best := from(s.cold(), scouted)
	if !best.Converged && ctx.Err() == nil {
		best = from(s.storedStart(), s.complete)
	}
	if !best.Converged && ctx.Err() != nil {
		return nlp.Solution{Iterations: spent}
	}
	if !best.Converged {
		nearest := s.complete.problem(nil).LeastViolation(ctx, goal, s.cold())
		spent += nearest.Iterations
		if nearest.Converged && nearest.Objectives[0] < nearlyFeasible {
			best = from(nearest.Point, s.complete)
		}
		if !best.Converged {
			best = nlp.Solution{Point: nearest.Point}
		}
	}
	best.Iterations = spent
	best.Nonconvex = nonconvex
	return best
}
