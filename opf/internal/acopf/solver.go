package acopf

import (
	"context"
	"slices"

	"github.com/gridfront/gridfront/internal/team"
	"github.com/gridfront/gridfront/opf/internal/coverage"
	"github.com/gridfront/gridfront/opf/internal/evaluate"
	"github.com/gridfront/gridfront/opf/internal/interior"
	"github.com/gridfront/gridfront/opf/internal/model"
)

// typicalPrice is the size to which an objective's slopes are scaled.
const typicalPrice = 30

// Solver solves one problem. Its spec may hold no function of the user's own, and
// curves with corners only for Refine. Steps count for nothing, unless Refine holds them.
type Solver struct {
	*formulation
	analysis *interior.Analysis
	cold     []float64
	team     *team.Team
	workers  []*interior.Solver
	whole    coverage.View // of the front so far
}

// Solution is the outcome of one solve.
type Solution struct {
	Converged bool
	// Controls, without convergence, are the least violating ones found, if any.
	Controls   []float64
	Objectives []float64
	// Rates says how much of the first objective one unit less of each objective
	// costs, and CapRates the same for each cap.
	Rates, CapRates []float64
	Iterations      int

	weights []float64 // of the objectives in the Lagrangian
	iterate interior.Iterate
	copies  *copyShare
}

// NewSolver analyses a problem, once for all its solves.
func NewSolver(spec evaluate.Spec, workers int) *Solver {
	s := newSolver(newFormulation(spec, nil), team.New(workers))
	s.cold = s.coldStart()
	return s
}

func newSolver(f *formulation, workers *team.Team) *Solver {
	return &Solver{formulation: f, analysis: interior.Analyse(f.Structure), team: workers, workers: make([]*interior.Solver, workers.Size())}
}

func (s *Solver) worker(index int) *interior.Solver {
	if s.workers[index] == nil {
		s.workers[index] = s.analysis.NewSolver()
	}
	return s.workers[index]
}

func (s *Solver) solve(ctx context.Context, worker int, p *problem, start interior.Iterate) Solution {
	if s.security != nil {
		r := s.solveSecure(ctx, worker, p, start)
		solution := s.solution(p, r.result)
		solution.copies = r.share()
		return solution
	}
	s.worker(worker).Magnitude = p.magnitude
	return s.solution(p, s.worker(worker).Solve(ctx, p, start))
}

func (s *Solver) solution(p *problem, result interior.Result) Solution {
	solution := Solution{Converged: result.Status == interior.Optimal, Iterations: result.Iterations, iterate: result.Iterate}
	if !solution.Converged {
		return solution
	}
	solution.Controls = s.controlsAt(result.X)
	pressed := slices.Clone(result.X)
	for _, press := range s.pressers {
		press(pressed)
	}
	first := p.price(0, 1, result.Multipliers)
	for m, q := range s.objectives {
		solution.Objectives = append(solution.Objectives, q.value(pressed))
		solution.weights = append(solution.weights, p.price(m, 1, result.Multipliers))
		solution.Rates = append(solution.Rates, solution.weights[m]/first)
	}
	for _, limit := range s.caps {
		solution.CapRates = append(solution.CapRates, limit.scale*result.Multipliers[limit.row]/first)
	}
	return solution
}

// singleProblem has one objective alone.
func (s *Solver) singleProblem(objective int) *problem {
	p := s.newProblem()
	p.weights[objective] = typicalPrice / s.objectives[objective].marginal
	return p
}

// optimum minimises one objective from a cold start, or else from the case's own
// state. If both fail, it finds the least violating point instead, and goes on
// from there if that is feasible.
func (s *Solver) optimum(ctx context.Context, worker, objective int) Solution {
	// The ends are solved at once. Workers that they leave over share the factorisations.
	s.worker(worker).Share(team.New(max(s.team.Size()/len(s.objectives), 1)))
	defer s.worker(worker).Share(nil)
	p, spent := s.singleProblem(objective), 0
	for _, x := range [][]float64{s.cold, s.storedStart()} {
		solution := s.solve(ctx, worker, p, interior.Iterate{X: x})
		if spent += solution.Iterations; solution.Converged || ctx.Err() != nil {
			solution.Iterations = spent
			return solution
		}
	}
	elastic := interior.NewElastic(s.Structure, p, s.soft())
	solver := interior.Analyse(elastic.Structure).NewSolver()
	solver.Magnitude = 1
	nearest := solver.Solve(ctx, elastic, elastic.Start(s.cold))
	x := nearest.X[:s.Variables]
	solution := Solution{}
	if nearest.Status == interior.Optimal && elastic.Excess(nearest) < 100*model.Tolerance {
		solution = s.solve(ctx, worker, p, interior.Iterate{X: x})
	}
	if !solution.Converged {
		solution.Controls = s.controlsAt(x)
	}
	solution.Iterations += spent + nearest.Iterations
	return solution
}
