package interior

import (
	"context"
	"math"
	"slices"

	"github.com/gridfront/gridfront/internal/team"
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
	balance      []float64 // gradient of the Lagrangian, bounds aside, with room for ghosts
	fixed        []int

	bounds           []bound
	shares           []share
	found            []tally  // by part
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

// tally is what one part of a loop has found.
type tally struct {
	errors
	sum float64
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
		system: k, Tolerance: DefaultTolerance, gradient: vector(n), balance: vector(a.balanceGhosts.Room())[:n], found: make([]tally, a.parts),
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
	status, resumable := s.predictorCorrector(ctx, start.Multipliers == nil)
	if resumable {
		status = s.filterLineSearch(ctx)
	}
	if status == Stalled || status == IterationLimit {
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
	slacks := p.w[s.Variables:]
	s.inParts(func(part int) {
		first, end := team.Span(s.Rows, part, s.parts)
		sum := 0.0
		for r := first; r < end; r++ {
			if r >= s.Equalities {
				p.c[r] -= slacks[r-s.Equalities]
			}
			sum += float64(s.rowScale[r] * math.Abs(p.c[r]))
		}
		s.found[part].sum = sum
	})
	p.violation = s.total()
}

// total adds up the parts' sums.
func (s *Solver) total() (sum float64) {
	for _, found := range s.found {
		sum += found.sum
	}
	return sum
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
	balance, multipliers := s.balance[:cap(s.balance)], s.multipliers
	copy(balance, s.gradient[:s.Variables])
	s.inParts(func(part int) {
		entries := piece(s.system, s.Jacobian, part)
		jacobian, columns := piece(s.system, s.jacobian, part)[:len(entries)], piece(s.system, s.jacobianColumn, part)[:len(entries)]
		for n, e := range entries {
			balance[columns[n]] += float64(jacobian[n] * multipliers[e.Row])
		}
		slacks := piece(s.system, s.balance[s.Variables:], part)
		for r, y := range piece(s.system, multipliers[s.Equalities:], part) {
			slacks[r] = -y
		}
	})
	s.balanceGhosts.Collect(balance)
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
	s.eachShare(s.assessShare)
	for _, found := range s.found {
		e.dual, e.primal, e.most = max(e.dual, found.dual), max(e.primal, found.primal), max(e.most, found.most)
		e.excess = max(e.excess, found.excess)
		e.mean += found.mean
	}
	e.dual /= max(1, s.total()/float64(len(s.balance)+s.Rows))
	e.mean /= float64(max(len(s.bounds), 1))
	// A looser tolerance only ends a solve sooner. Settling at a higher barrier would take longer.
	e.final = s.barrierFor(min(s.Tolerance, DefaultTolerance))
	e.excess = max(e.dual/s.Tolerance, e.excess, e.most/(complementaritySpread*s.barrierFor(s.Tolerance)))
	if math.IsNaN(e.excess) {
		e.dual = math.Inf(1)
		e.excess = math.Inf(1)
	}
	return e
}

// assessShare leaves the sum of the products as the mean, and the rows' excess alone.
func (s *Solver) assessShare(part int, own share) {
	var most, products, primal, multipliers float64
	residual := s.other
	copy(residual[own.first:own.end], s.balance[own.first:])
	for k := range own.bounds {
		b := &own.bounds[k]
		residual[b.index] -= float64(b.sign * b.z)
		product := float64(b.z * b.distance)
		multipliers += b.z
		products += product
		if product > most {
			most = product
		}
	}
	c, scales := piece(s.system, s.point.c, part), piece(s.system, s.rowScale, part)
	for r, y := range piece(s.system, s.multipliers, part) {
		multipliers += math.Abs(y)
		if scaled := scales[r] * math.Abs(c[r]); scaled > primal {
			primal = scaled
		}
	}
	s.found[part] = tally{errors{
		dual: largest(residual[own.first:own.end]), primal: primal, most: most, mean: products, excess: largest(c) / primalTolerance,
	}, multipliers}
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
