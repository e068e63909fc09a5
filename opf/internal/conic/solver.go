//repeatable:exempt any dual point will do: package proof decides what it shows

package conic

import (
	"errors"
	"iter"
	"math"

	"gonum.org/v1/gonum/floats"
)

// Solver holds a problem's analysis and the point that the method has reached.
type Solver struct {
	// Work is the number of operations in one factorisation.
	Work float64

	cost       []float64
	a          *matrix
	blocks     []block
	equalities []int // rows
	factors    *factors

	// The embedding asks for Aᵀz = τ cost, s = A x + τ constant in the cones, and
	// cost·x + constant·z + κ = 0. dual, primal and gap are what those lack.
	x, s, z, lambda []float64
	tau, kappa      float64
	dual, primal    []float64
	gap, mu         float64

	step, drift, change *direction
	target, side        []float64
}

// ErrTooLarge is the error for a problem whose factorisation exceeds the limit.
var ErrTooLarge = errors.New("the problem is too large to factorise")

// NewSolver analyses a problem. It allocates no factors if one factorisation
// would take more than the given number of operations.
func NewSolver(p *Problem, limit float64) (*Solver, error) {
	s := &Solver{cost: p.Cost}
	s.a, s.blocks, s.equalities = compile(p)
	fronts, work, ok := analyse(p.Variables, s.a, s.blocks, s.equalities, limit)
	if !ok {
		return nil, ErrTooLarge
	}
	rows, unknowns := len(s.a.constant), p.Variables+len(s.equalities)
	s.Work, s.factors, s.side = work, newFactors(fronts, unknowns), make([]float64, unknowns)
	s.x, s.dual = make([]float64, p.Variables), make([]float64, p.Variables)
	for _, v := range []*[]float64{&s.s, &s.z, &s.lambda, &s.primal, &s.target} {
		*v = make([]float64, rows)
	}
	s.step, s.drift, s.change = newDirection(p.Variables, rows), newDirection(p.Variables, rows), newDirection(p.Variables, rows)
	return s, nil
}

// Iterate is a point on the way. Its slices hold until the next one.
type Iterate struct {
	// X has the variables, and Z a multiplier for each row, in the order of the cones.
	// If the problem is infeasible, Z grows without end along a ray that shows it.
	X, Z []float64
	// Primal is the cost of X, and Dual the bound that Z would give if it were feasible.
	Primal, Dual float64
	// Residual is what is left of the first iterate's infeasibility, as a share.
	Residual float64
}

const (
	mostIterations = 200
	mostPasses     = 5
	// toBoundary is the share of the way to the cones' boundary that a step takes.
	toBoundary = 0.95
)

// Iterates runs the method until the caller has seen enough, or rounding lets it
// get no further. Whoever needs a certain answer must check the iterates.
func (s *Solver) Iterates() iter.Seq[Iterate] {
	return func(yield func(Iterate) bool) {
		degree := s.start()
		it, left := Iterate{X: make([]float64, len(s.x)), Z: make([]float64, len(s.z))}, 1.0
		for range mostIterations {
			s.residuals(degree)
			floats.ScaleTo(it.X, 1/s.tau, s.x)
			floats.ScaleTo(it.Z, 1/s.tau, s.z)
			it.Primal, it.Dual, it.Residual = dot(s.cost, it.X), -dot(s.a.constant, it.Z), left/s.tau
			if !yield(it) || !s.rescale() {
				return
			}
			progress := s.advance()
			if !(progress > 1e-5) {
				return
			}
			left *= 1 - progress
		}
	}
}

// start takes x = 0, its rows as far as they are inside their cones, and z = s⁻¹.
func (s *Solver) start() (degree int) {
	zero := make([]float64, len(s.s))
	clear(s.x)
	clear(s.z)
	for i := range s.blocks {
		b := &s.blocks[i]
		copy(b.of(s.s), b.of(s.a.constant))
		degree += b.enter(b.of(s.s))
		b.update(b.of(s.s), b.of(s.s), b.of(s.lambda))
		b.correct(b.of(s.target), b.of(s.lambda), b.of(zero), b.of(zero), 1)
		b.scaleTransposed(b.of(s.z), b.of(s.target))
	}
	s.tau, s.kappa = 1, 1
	return degree + 1
}

func (s *Solver) residuals(degree int) {
	floats.ScaleTo(s.dual, s.tau, s.cost)
	s.a.subtractTransposed(s.dual, s.z)
	floats.ScaleTo(s.primal, s.tau, s.a.constant)
	s.a.times(s.primal, s.x)
	floats.Sub(s.primal, s.s)
	s.gap = dot(s.cost, s.x) + dot(s.a.constant, s.z) + s.kappa
	s.mu = (dot(s.s, s.z) + s.tau*s.kappa) / float64(degree)
}

func (s *Solver) rescale() bool {
	for i := range s.blocks {
		if b := &s.blocks[i]; !b.update(b.of(s.s), b.of(s.z), b.of(s.lambda)) {
			return false
		}
	}
	s.factors.factorise(s.a, s.blocks)
	return true
}

// advance takes one step, and returns the share of the residuals that it removes.
//
// A change of τ by θτ is taken as a change of the whole point by θ times itself, plus
// θ times the drift. Unlike the usual solve for the cost and the constants, the drift
// shrinks with the residuals, and so does its rounding.
func (s *Solver) advance() float64 {
	floats.ScaleTo(s.target, -2, s.lambda)
	s.newton(s.drift, 1, s.target, mostPasses)
	floats.ScaleTo(s.target, -1, s.lambda)
	s.newton(s.step, 1, s.target, 1)
	theta, dKappa, length := s.complete(1, -s.tau*s.kappa)

	centring := max(math.Pow(1-min(length, 1), 3), 1e-4)
	for i := range s.blocks {
		b := &s.blocks[i]
		b.correct(b.of(s.target), b.of(s.lambda), b.of(s.step.scaledS), b.of(s.step.scaledZ), centring*s.mu)
	}
	floats.Sub(s.target, s.lambda)
	s.newton(s.step, 1-centring, s.target, mostPasses)
	theta, dKappa, length = s.complete(1-centring, centring*s.mu-s.tau*s.kappa-theta*s.tau*dKappa)

	length = min(1, toBoundary*length)
	for _, pair := range [][2][]float64{{s.x, s.step.x}, {s.s, s.step.s}, {s.z, s.step.z}} {
		floats.Scale(1+length*theta, pair[0])
		floats.AddScaled(pair[0], length, pair[1])
	}
	s.tau, s.kappa = s.tau*(1+length*theta), s.kappa+length*dKappa
	return length * (1 - centring)
}

// complete adds the drift to the step, so that the gap falls by a share and τκ changes
// by a target. It returns θ, the change of κ, and how far the step can go.
func (s *Solver) complete(share, target float64) (theta, dKappa, length float64) {
	gapOf := func(d *direction) float64 { return dot(s.cost, d.x) + dot(s.a.constant, d.z) }
	theta = -(share*s.gap + target/s.tau + gapOf(s.step)) / (gapOf(s.drift) + s.gap - 2*s.kappa)
	dKappa, length = target/s.tau-theta*s.kappa, 2
	s.step.addScaled(theta, s.drift)
	floats.AddScaled(s.step.scaledS, theta, s.lambda)
	floats.AddScaled(s.step.scaledZ, theta, s.lambda)
	if fall := max(-theta, -dKappa/s.kappa); !(fall*length < 1) {
		length = 1 / fall
	}
	for i := range s.blocks {
		b := &s.blocks[i]
		length = b.reach(b.of(s.lambda), b.of(s.step.scaledS), length)
		length = b.reach(b.of(s.lambda), b.of(s.step.scaledZ), length)
	}
	return theta, dKappa, length
}
