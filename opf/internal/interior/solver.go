package interior

import (
	"context"
	"math"
	"slices"
)

// Solver holds the work space for solving problems of one structure, one at a time.
type Solver struct {
	*system
	problem Problem
	// Tolerance is DefaultTolerance at first.
	Tolerance float64
	// Observe, unless nil, sees the point before each step.
	Observe func(Step)
	// Magnitude is the objective's typical size, for one that may be near zero.
	Magnitude float64
	// Coarse stops a solve well short of the tolerances, for a caller that will go on from there.
	Coarse bool

	// These run over the variables and then the slacks.
	lower, upper []float64
	gradient     []float64 // of the objective
	balance      []float64 // gradient of the Lagrangian, bounds aside
	fixed        []int

	bounds           []bound
	fixedEntries     [2][]int // of the Jacobian and the Hessian
	multipliers      []float64
	rowScale         []float64
	point, trial     point
	rhs, step, other []float64

	mu float64
	// regularisation is that of the last step, and lastRegularisation the last that was not 0.
	regularisation, lastRegularisation float64
	nonconvex                          bool
	filter                             filter
	iterations, acceptableFor          int
}

// bound is a finite bound of a variable or slack that is not fixed.
type bound struct {
	index int
	// The distance from it is sign (w - at). A step aims at z distance = aim.
	sign, at, distance, z, aim float64
}

// change returns that of z, if the distance changes by move.
func (b *bound) change(move float64) float64 { return (b.aim-float64(b.z*move))/b.distance - b.z }

// point is variables and slacks, with what the line search needs to know of them.
type point struct {
	w         []float64
	c         []float64 // rows less their slacks
	objective float64
	violation float64 // scaled 1-norm of c
	logSum    float64 // of the distances to the bounds
}

// NewSolver returns a solver for problems with the analysed structure.
func (a *Analysis) NewSolver() *Solver {
	k := a.newSystem()
	vector := func(n int) []float64 { return make([]float64, n) }
	n, all := len(k.barrier), len(k.barrier)+a.Rows
	return &Solver{
		system: k, Tolerance: DefaultTolerance, gradient: vector(n), balance: vector(n),
		multipliers: vector(a.Rows), rowScale: vector(a.Rows), rhs: vector(all), step: vector(all), other: vector(all),
		point: point{w: vector(n), c: vector(a.Rows)}, trial: point{w: vector(n), c: vector(a.Rows)},
	}
}

// Solve minimises from a start. Its result depends on its arguments alone.
func (s *Solver) Solve(ctx context.Context, problem Problem, start Iterate) Result {
	s.problem = problem
	s.iterations = 0
	s.nonconvex = false
	s.readBounds()
	s.begin(start, correctorBarrier)
	status := s.predictorCorrector(ctx)
	if status == Stalled {
		s.begin(start, filterBarrier)
		status = s.filterLineSearch(ctx)
	}
	result := Result{Status: status, Objective: s.point.objective, Iterations: s.iterations, Nonconvex: s.nonconvex}
	result.X = slices.Clone(s.point.w[:s.Variables])
	result.Multipliers = slices.Clone(s.multipliers)
	result.BoundMultipliers = make([]float64, len(s.lower))
	for _, b := range s.bounds {
		result.BoundMultipliers[b.index] -= float64(b.sign * b.z)
	}
	return result
}

func (s *Solver) measure(p *point) {
	p.objective = s.problem.Values(p.w[:s.Variables], p.c)
	p.violation = 0
	for r := range p.c {
		if r >= s.Equalities {
			p.c[r] -= p.w[s.slack(r)]
		}
		p.violation += float64(s.rowScale[r] * math.Abs(p.c[r]))
	}
}

// differentiate leaves fixed variables out, so that their steps are zero.
func (s *Solver) differentiate() {
	s.problem.Derivatives(s.point.w[:s.Variables], s.gradient[:s.Variables], s.jacobian)
	for _, n := range s.fixedEntries[0] {
		s.jacobian[n] = 0
	}
	for _, i := range s.fixed {
		s.gradient[i] = 0
	}
	balance, jacobian, multipliers := s.balance, s.jacobian[:len(s.Jacobian)], s.multipliers
	copy(balance, s.gradient)
	for n, e := range s.Jacobian {
		balance[e.Col] += float64(jacobian[n] * multipliers[e.Row])
	}
	for r := s.Equalities; r < s.Rows; r++ {
		balance[s.slack(r)] = -multipliers[r]
	}
}

// errors says how far the point is from an optimum.
type errors struct {
	dual, primal float64
	// most and mean are those of the products of a bound's distance and multiplier.
	most, mean float64
	// final is the least barrier needed, and excess how many times the final
	// tolerances are exceeded.
	final, excess float64
}

func (s *Solver) assess() (e errors) {
	residual, sum := s.other[:len(s.balance)], 0.0
	copy(residual, s.balance)
	for k := range s.bounds {
		b := &s.bounds[k]
		residual[b.index] -= float64(b.sign * b.z)
		product := float64(b.z * b.distance)
		sum += b.z
		e.mean += product
		if product > e.most {
			e.most = product
		}
	}
	for r, y := range s.multipliers {
		sum += math.Abs(y)
		if c := s.rowScale[r] * math.Abs(s.point.c[r]); c > e.primal {
			e.primal = c
		}
	}
	e.dual = largest(residual) / max(1, sum/float64(len(s.balance)+s.Rows))
	e.mean /= float64(max(len(s.bounds), 1))
	// A looser tolerance only ends a solve sooner. Settling at a higher barrier would take longer.
	e.final = s.barrierFor(min(s.Tolerance, DefaultTolerance))
	e.excess = max(e.dual/s.Tolerance, largest(s.point.c)/primalTolerance, e.most/(complementaritySpread*s.barrierFor(s.Tolerance)))
	if math.IsNaN(e.excess) {
		e.dual = math.Inf(1)
		e.excess = math.Inf(1)
	}
	return e
}

// barrierFor returns the barrier that costs the objective a given share. That of each
// bound costs about its own size.
func (s *Solver) barrierFor(share float64) float64 {
	affordable := share * max(math.Abs(s.point.objective), s.Magnitude) / float64(len(s.bounds)+1)
	return min(max(affordable, share/barrierRange), share*barrierRange)
}

// solved is asked once for each step.
func (s *Solver) solved(e errors) bool {
	s.acceptableFor++
	if e.excess > acceptableExcess {
		s.acceptableFor = 0
	}
	return e.excess <= 1 || s.acceptableFor > acceptableSteps || s.Coarse && max(e.primal, e.mean) < coarseTolerance
}

func (s *Solver) report(e errors, method Method) {
	if s.Observe != nil {
		s.Observe(Step{s.iterations, method, s.point.w[:s.Variables], e.primal, e.dual, e.mean, s.regularisation})
	}
}
