package acopf

import (
	"context"
	"slices"
	"sync"

	"github.com/gridfront/gridfront/internal/team"
	"github.com/gridfront/gridfront/opf/internal/lazy"
	"github.com/gridfront/gridfront/opf/internal/nlp"
	"github.com/gridfront/gridfront/opf/internal/outage"
)

// Solver solves one problem. Steps count for nothing, unless Refine or Least holds them.
// Calls for different workers may overlap.
type Solver struct {
	*formulation
	spec    Spec
	team    *team.Team
	cold    func() nlp.Point
	decider Decider // or nil
	// complete has every branch limit.
	complete *shared
	// These are nil unless an objective or a cap depends on outages.
	outages    []periodOutages
	screenings []*screening // by worker
}

// shared is the problem with some branch limits and no contingency, which many solves share.
type shared struct {
	formulation *formulation
	limits      branchLimits
	building    sync.Once
	built       *nlp.Problem
	solvers     []*nlp.Solver // by worker
}

// problem builds it at the first call, with some helpers or nil.
func (s *shared) problem(helpers *team.Team) *nlp.Problem {
	s.building.Do(func() {
		b := s.formulation.Clone()
		s.limits.pose(b)
		s.built = b.Build(helpers)
	})
	return s.built
}

// NewSolver poses a problem, once for all its solves.
func NewSolver(spec Spec, workers int) *Solver {
	s := &Solver{formulation: pose(spec), spec: spec, team: team.New(workers)}
	s.decider = findDecider(spec.Couplings)
	s.cold = sync.OnceValue(s.coldStart)
	all := s.listBranchLimits(spec.Couplings)
	s.complete = s.share(branchLimits{blocks: s.blocks, all: all, monitored: slices.Repeat([]bool{true}, len(all))})
	secure := false
	for q := range outage.Quantities {
		secure = secure || s.FindVar(worstKey(q)) != nlp.None
	}
	if secure {
		s.screenings = make([]*screening, s.team.Size())
		for _, period := range spec.Periods {
			s.outages = append(s.outages, newPeriodOutages(period.Model))
		}
	}
	return s
}

func (s *Solver) share(limits branchLimits) *shared {
	return &shared{formulation: s.formulation, limits: limits, solvers: make([]*nlp.Solver, s.team.Size())}
}

// Blocks returns the base case of each period.
func (s *Solver) Blocks() []Block { return s.blocks }

// solve is one solve with its lazy constraints.
type solve struct {
	*Solver
	worker int
	from   *shared
	limits branchLimits
	// contingencies is nil without outages.
	contingencies *contingencies
	// helpers share the steps, or are nil.
	helpers *team.Team

	// These are of the last round.
	goal    *nlp.Scalarisation
	problem *nlp.Problem
	whole   nlp.Point
}

func (s *Solver) newSolve(worker int, from *shared) *solve {
	return &solve{Solver: s, worker: worker, from: from, limits: from.limits}
}

// relax returns a solution that meets every limit, or one that is not Converged.
func (r *solve) relax(ctx context.Context, goal *nlp.Scalarisation, start nlp.Point) nlp.Solution {
	problem, coarse := lazy.Problem{Families: []lazy.Family{&r.limits}, Pose: r.pose}, false
	if r.outages != nil {
		start.X = slices.Clone(start.X)
		r.contingencies, goal = r.newContingencies(r.worker, goal, start)
		problem.Families = append(problem.Families, r.contingencies)
		// Until the contingencies are known, a coarse solution shows them as well as an exact one.
		coarse = !r.contingencies.begin(start, r.from.problem(r.helpers))
	}
	solution := problem.Solve(ctx, goal, start, coarse)
	r.goal = goal
	r.whole = solution.Point
	if r.contingencies != nil && solution.Converged {
		solution.Point = r.contingencies.finish(solution.Point)
		solution.Objectives = r.ObjectivesAt(solution.X)
	}
	return solution
}

// pose returns the shared problem's solver for as long as the working sets are its own.
func (r *solve) pose(start nlp.Point) (*nlp.Solver, nlp.Point) {
	solver := r.from.solvers[r.worker]
	if hasBlocks := r.contingencies != nil && len(r.contingencies.members) > 0; hasBlocks || r.limits.grown {
		b := r.Clone()
		r.limits.pose(b)
		if hasBlocks {
			start = r.contingencies.pose(b, start)
		}
		solver = b.Build(r.helpers).NewSolver()
	} else if solver == nil {
		solver = r.from.problem(r.helpers).NewSolver()
		r.from.solvers[r.worker] = solver
	}
	solver.Share(r.helpers)
	r.problem = solver.Problem
	return solver, start
}

// Solution is the outcome of one solve.
type Solution struct {
	nlp.Solution
	// Controls are those of all periods in turn. Without convergence they are the
	// least violating ones found, if any.
	Controls []float64
	// Rates says how much of the first objective one unit less of each objective
	// costs, and CapRates the same for each cap.
	Rates, CapRates []float64

	last *solve // for Prices
}

func (s *Solver) describe(found nlp.Solution) Solution {
	solution := Solution{Solution: found}
	if !found.Converged {
		return solution
	}
	solution.Controls = s.controls(found.X)
	for _, weight := range found.Weights {
		solution.Rates = append(solution.Rates, weight/found.Weights[0])
	}
	for _, limit := range s.caps {
		solution.CapRates = append(solution.CapRates, limit.scale*found.Y[limit.row]/found.Weights[0])
	}
	return solution
}

// Objectives returns the totals that the solver minimises, from which a scalarisation is made.
func (s *Solver) Objectives() *nlp.Objectives { return s.objectives }

// ColdStart returns a start that owes nothing to any solution.
func (s *Solver) ColdStart() nlp.Point { return s.cold() }

// Solve minimises one scalarisation. The start may be a solution of any problem, as
// it is carried over by key. The solution can be given to Prices.
func (s *Solver) Solve(ctx context.Context, worker int, goal *nlp.Scalarisation, start nlp.Point) Solution {
	start = s.extend(start)
	r := s.newSolve(worker, s.around(start))
	solution := s.describe(r.run(ctx, goal, start))
	solution.last = r
	return solution
}

// extend returns a start with the formulation's own variables first, as a solve expects.
func (s *Solver) extend(start nlp.Point) nlp.Point {
	keys, own := start.VarKeys(), s.VarKeys()
	if start.Layout == s.Layout || len(keys) >= len(own) && slices.Equal(keys[:len(own)], own) {
		return start
	}
	cold := s.cold()
	if start.Y != nil {
		cold = cold.Warm()
	}
	return nlp.Blend(cold, start, 1)
}
