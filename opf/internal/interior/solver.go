package interior

import (
	"context"
	"math"
	"slices"
)

const (
	maxIterations = 400
	// A solution breaks no row by more than primalTolerance, and its gradient
	// balances to dualTolerance, relative to its multipliers.
	primalTolerance = 1e-9
	dualTolerance   = 1e-7
	// The barrier falls until it can cost the objective this share at most.
	relativeGap = 1e-7
	// Where rounding keeps a solve from the tolerances, it may miss them by this factor.
	acceptable = 100

	coldBarrier = 1.0
	warmBarrier = 1e-3
)

// Solver holds the work space for solving problems of one structure, one at a time.
type Solver struct {
	*system
	problem Problem
	// Magnitude is the objective's typical size, for one that may be near zero.
	Magnitude float64

	// These run over the variables and then the slacks.
	lower, upper     []float64
	below, above     []int // those with a finite lower bound, and upper bound
	zLower, zUpper   []float64
	gradient         []float64 // of the objective
	balance          []float64 // gradient of the Lagrangian, bounds aside
	fixed            []bool
	fixedEntries     [2][]int // of the Jacobian and the Hessian
	multipliers      []float64
	rowScale         []float64
	point, trial     point
	rhs, step, other []float64

	mu, lastShift float64
	filter        filter
}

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
		system: k, zLower: vector(n), zUpper: vector(n), gradient: vector(n), balance: vector(n), fixed: make([]bool, n),
		multipliers: vector(a.Rows), rowScale: vector(a.Rows), rhs: vector(all), step: vector(all), other: vector(all),
		point: point{w: vector(n), c: vector(a.Rows)}, trial: point{w: vector(n), c: vector(a.Rows)},
	}
}

// Solve minimises from a start. Its result depends on its arguments alone.
func (s *Solver) Solve(ctx context.Context, problem Problem, start Iterate) Result {
	s.begin(problem, start)
	status, iterations := s.iterate(ctx)
	return Result{
		Iterate: Iterate{X: slices.Clone(s.point.w[:s.Variables]), Multipliers: slices.Clone(s.multipliers), Lower: slices.Clone(s.zLower), Upper: slices.Clone(s.zUpper)},
		Status:  status, Objective: s.point.objective, Iterations: iterations,
	}
}

func (s *Solver) iterate(ctx context.Context) (Status, int) {
	const patience, nearlyThereFor = 25, 6
	slow, nearlyThere := 0, 0
	for iteration := 0; ; iteration++ {
		distance := s.lowerBarrier()
		if nearlyThere++; distance > acceptable {
			nearlyThere = 0
		}
		switch {
		case distance <= 1 || nearlyThere > nearlyThereFor:
			return Optimal, iteration
		case ctx.Err() != nil:
			return Cancelled, iteration
		case iteration == maxIterations:
			return IterationLimit, iteration
		case slow > patience || !s.findStep():
			return Stalled, iteration
		}
		if slow++; s.searchLine() > 0.01 {
			slow = 0
		}
		s.differentiate()
	}
}

func (s *Solver) begin(problem Problem, start Iterate) {
	s.problem, s.lastShift = problem, 0
	s.readBounds()
	warm := start.Multipliers != nil
	push := 1e-2
	if s.mu = coldBarrier; warm {
		s.mu, push = warmBarrier, 1e-4
	}
	w := s.point.w
	for i, x := range start.X {
		w[i] = s.inside(i, x, push)
	}
	problem.Values(w[:s.Variables], s.point.c)
	for r := s.Equalities; r < s.Rows; r++ {
		w[s.slack(r)] = s.inside(s.slack(r), s.point.c[r], push)
	}
	clear(s.multipliers)
	copy(s.multipliers, start.Multipliers)
	startBounds := func(z, given []float64, bounded []int, bound []float64) {
		clear(z)
		for _, i := range bounded {
			if z[i] = s.mu / math.Abs(w[i]-bound[i]); warm {
				z[i] = max(given[i], min(z[i], 1))
			}
		}
	}
	startBounds(s.zLower, start.Lower, s.below, s.lower)
	startBounds(s.zUpper, start.Upper, s.above, s.upper)
	s.differentiate()
	// Rows with steep gradients would otherwise drown the others in the filter.
	const steep = 100
	for r := range s.rowScale {
		s.rowScale[r] = 1
	}
	for n, e := range s.Jacobian {
		s.rowScale[e.Row] = min(s.rowScale[e.Row], steep/math.Abs(s.jacobian[n]))
	}
	s.measure(&s.point)
	s.filter.begin(s.point.violation)
}

func (s *Solver) readBounds() {
	s.lower, s.upper = s.problem.Bounds()
	s.below, s.above = s.below[:0], s.above[:0]
	for i := range s.lower {
		if s.fixed[i] = s.lower[i] == s.upper[i]; s.fixed[i] {
			continue
		}
		if !math.IsInf(s.lower[i], 0) {
			s.below = append(s.below, i)
		}
		if !math.IsInf(s.upper[i], 0) {
			s.above = append(s.above, i)
		}
	}
	inJacobian, inHessian := s.fixedEntries[0][:0], s.fixedEntries[1][:0]
	for n, e := range s.Jacobian {
		if s.fixed[e.Col] {
			inJacobian = append(inJacobian, n)
		}
	}
	for n, e := range s.Hessian {
		if s.fixed[e.Row] || s.fixed[e.Col] {
			inHessian = append(inHessian, n)
		}
	}
	s.fixedEntries = [2][]int{inJacobian, inHessian}
}

// inside moves a value away from its bounds, by a share of their distance.
func (s *Solver) inside(i int, x, share float64) float64 {
	margin := share * min(s.upper[i]-s.lower[i], max(1, math.Abs(x)))
	return min(max(x, s.lower[i]+margin), s.upper[i]-margin)
}

func (s *Solver) measure(p *point) {
	p.objective = s.problem.Values(p.w[:s.Variables], p.c)
	p.violation = 0
	for r := range p.c {
		if r >= s.Equalities {
			p.c[r] -= p.w[s.slack(r)]
		}
		p.violation += s.rowScale[r] * math.Abs(p.c[r])
	}
	// One logarithm serves a whole product of distances.
	product, exponents := 1.0, 0
	multiply := func(distance float64) {
		if product *= max(distance, 0); product < 1e-200 || product > 1e200 {
			fraction, exponent := math.Frexp(product)
			product, exponents = fraction, exponents+exponent
		}
	}
	for _, i := range s.below {
		multiply(p.w[i] - s.lower[i])
	}
	for _, i := range s.above {
		multiply(s.upper[i] - p.w[i])
	}
	p.logSum = math.Log(product) + float64(exponents)*math.Ln2
}

// differentiate leaves fixed variables out, so that their steps are zero.
func (s *Solver) differentiate() {
	s.problem.Derivatives(s.point.w[:s.Variables], s.gradient[:s.Variables], s.jacobian)
	for _, n := range s.fixedEntries[0] {
		s.jacobian[n] = 0
	}
	for i, fixed := range s.fixed {
		if fixed {
			s.gradient[i] = 0
		}
	}
	copy(s.balance, s.gradient)
	for n, e := range s.Jacobian {
		s.balance[e.Col] += s.jacobian[n] * s.multipliers[e.Row]
	}
	for r := s.Equalities; r < s.Rows; r++ {
		s.balance[s.slack(r)] = -s.multipliers[r]
	}
}

// lowerBarrier lowers the barrier for as long as the point solves the barrier
// problem. It returns how many times the final tolerances are exceeded.
func (s *Solver) lowerBarrier() float64 {
	dual, sum := 0.0, 0.0
	for i, x := range s.balance {
		dual = max(dual, math.Abs(x-s.zLower[i]+s.zUpper[i]))
		sum += s.zLower[i] + s.zUpper[i]
	}
	for _, y := range s.multipliers {
		sum += math.Abs(y)
	}
	dual /= max(1, sum/float64(len(s.balance)+s.Rows))
	primal, most := 0.0, 0.0
	for r, c := range s.point.c {
		primal = max(primal, s.rowScale[r]*math.Abs(c))
	}
	for _, i := range s.below {
		most = max(most, s.zLower[i]*(s.point.w[i]-s.lower[i]))
	}
	for _, i := range s.above {
		most = max(most, s.zUpper[i]*(s.upper[i]-s.point.w[i]))
	}
	final := relativeGap * max(math.Abs(s.point.objective), s.Magnitude) / float64(len(s.below)+len(s.above)+1)
	final = min(max(final, 1e-9), 1e-5)
	for s.mu > 2*final && max(dual, primal, most-s.mu) <= 10*s.mu {
		s.mu = max(final, min(s.mu/5, s.mu*math.Sqrt(s.mu)))
		s.filter.entries = s.filter.entries[:0]
	}
	if math.IsNaN(dual + primal) {
		return math.Inf(1)
	}
	return max(dual/dualTolerance, largest(s.point.c)/primalTolerance, most/(4*final))
}

// findStep solves the Newton system, shifted until its step is one of descent.
func (s *Solver) findStep() bool {
	w := s.point.w
	s.problem.Hessian(w[:s.Variables], 1, s.multipliers, s.hessian)
	for _, n := range s.fixedEntries[1] {
		s.hessian[n] = 0
	}
	for i := range w {
		if s.rhs[i], s.barrier[i] = -s.balance[i], 0; s.fixed[i] {
			s.barrier[i] = 1
		}
	}
	for _, i := range s.below {
		s.barrier[i] += s.zLower[i] / (w[i] - s.lower[i])
		s.rhs[i] += s.mu / (w[i] - s.lower[i])
	}
	for _, i := range s.above {
		s.barrier[i] += s.zUpper[i] / (s.upper[i] - w[i])
		s.rhs[i] -= s.mu / (s.upper[i] - w[i])
	}
	for r, c := range s.point.c {
		s.rhs[len(w)+r] = -c
	}
	const usableResidual, largestShift = 1e-3, 1e14
	for shift := 0.0; shift < largestShift; {
		if s.factorise(shift) && s.solve(s.rhs, s.step) < usableResidual {
			if shift > 0 {
				s.lastShift = shift
			}
			return true
		}
		switch {
		case shift == 0 && s.lastShift == 0:
			shift = 1e-4
		case shift == 0:
			shift = max(s.lastShift/3, 1e-12)
		default:
			shift *= 8
		}
	}
	return false
}
