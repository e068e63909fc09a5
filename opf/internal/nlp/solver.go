package nlp

import (
	"context"
	"slices"

	"github.com/gridfront/gridfront/internal/team"
	"github.com/gridfront/gridfront/opf/internal/interior"
)

// Solver solves one problem under any scalarisation, one solve at a time.
type Solver struct {
	*Problem
	evaluator *evaluator
	inner     *interior.Solver
}

// Solution is where a solve ended.
type Solution struct {
	Point
	Converged  bool
	Iterations int
	// Nonconvex is set if a step of the solve met negative curvature.
	Nonconvex bool
	// Objectives, and their Weights in the Lagrangian, are nil without convergence.
	Objectives, Weights []float64
}

// NewSolver returns a solver with a work space of its own.
func (p *Problem) NewSolver() *Solver {
	return &Solver{Problem: p, evaluator: p.newEvaluator(), inner: p.analysis.NewSolver()}
}

// Share lets a team, or nil for none, share the steps. It changes no result.
func (s *Solver) Share(workers *team.Team) { s.evaluator.terms.team = s.inner.Share(workers) }

// Solve minimises from a start in any layout. A coarse solve stops well short of the
// tolerances, for a caller that will go on from there.
func (s *Solver) Solve(ctx context.Context, goal *Scalarisation, start Point, coarse bool) Solution {
	s.evaluator.setGoal(goal)
	s.configure(ctx, s.inner)
	ctx, release := watch(ctx, s.inner)
	defer release()
	s.inner.Magnitude = goal.Magnitude
	s.inner.Coarse = coarse
	result := s.inner.Solve(ctx, s.evaluator, s.iterate(s.Carry(start)))
	solution := Solution{Point: s.point(result.Iterate), Converged: result.Status == interior.Optimal, Iterations: result.Iterations, Nonconvex: result.Nonconvex}
	if solution.Converged {
		solution.Objectives = s.ObjectivesAt(solution.X)
		for m := range s.objectives.Sums {
			solution.Weights = append(solution.Weights, s.objectives.lagrangianWeight(goal, m, 1, solution.Y))
		}
	}
	return solution
}

// ObjectivesAt returns the objectives with each epigraph variable at the value that it bounds.
func (b *Builder) ObjectivesAt(x []float64) (values []float64) {
	x = slices.Clone(x)
	for _, tighten := range b.tighteners {
		tighten(x)
	}
	for _, sum := range b.objectives.Sums {
		values = append(values, sum.Value(x))
	}
	return values
}

// iterate puts a point of the problem's layout in the solver's order.
func (p *Problem) iterate(from Point) interior.Iterate {
	to := interior.Iterate{X: from.X, Guessed: from.Guessed}
	if from.Y == nil {
		return to
	}
	to.Multipliers = make([]float64, len(p.order))
	for place, r := range p.order {
		to.Multipliers[place] = from.Y[r]
	}
	to.BoundMultipliers = slices.Concat(from.Z, to.Multipliers[p.analysis.Equalities:])
	return to
}

// point undoes iterate.
func (p *Problem) point(from interior.Iterate) Point {
	n := len(p.ranges)
	to := Point{Layout: p.Layout, X: from.X[:n:n], Y: make([]float64, len(p.order)), Z: slices.Clone(from.BoundMultipliers[:n])}
	for place, r := range p.order {
		to.Y[r] = from.Multipliers[place]
	}
	return to
}

// LeastViolation breaks the soft bounds and rows by as little as it can, in sum. If it
// converges, the solution's one objective is that sum.
func (p *Problem) LeastViolation(ctx context.Context, goal *Scalarisation, start Point) Solution {
	structure, inner := p.Scalar(goal)
	soft, places := slices.Clone(p.softVariables), p.places()
	for _, r := range p.softRows {
		soft = append(soft, interior.Soft{Index: structure.Variables + places[r] - structure.Equalities})
	}
	elastic := interior.NewElastic(structure, inner, soft)
	solver := interior.Analyse(elastic.Structure, nil).NewSolver()
	p.configure(ctx, solver)
	solver.Magnitude = 1
	result := solver.Solve(ctx, elastic, elastic.Start(p.Carry(start).X))
	solution := Solution{Point: p.point(result.Iterate).Cold(), Converged: result.Status == interior.Optimal, Iterations: result.Iterations}
	if solution.Converged {
		solution.Objectives = []float64{elastic.Excess(result)}
	}
	return solution
}

// ReducedGradient returns how fast the Lagrangian falls as each variable rises. Only a
// bound can balance that, so it is the bound's multiplier, also where a variable is fixed.
func (p *Problem) ReducedGradient(goal *Scalarisation, at Point) []float64 {
	structure, inner := p.Scalar(goal)
	gradient, jacobian := make([]float64, structure.Variables), make([]float64, len(structure.Jacobian))
	inner.Derivatives(at.X, gradient, jacobian)
	for n, e := range structure.Jacobian {
		gradient[e.Col] += float64(jacobian[n] * at.Y[p.order[e.Row]])
	}
	for v := range gradient {
		gradient[v] = -gradient[v]
	}
	return gradient
}
