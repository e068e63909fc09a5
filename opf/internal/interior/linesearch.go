package interior

import (
	"context"
	"math"
	"slices"

	"github.com/gridfront/gridfront/internal/repeatable"
)

// exactResidual is the goal of a step that the line search must be able to trust.
const exactResidual = 1e-10

// descend lowers the barrier in stages, and takes only steps that its filter accepts.
func (s *Solver) descend(ctx context.Context) Status {
	const patience = 25
	s.filter.begin(s.point.violation)
	s.sumLogs(&s.point)
	for slow, last := 0, s.iterations+maxIterations; ; s.iterations++ {
		e := s.assess()
		for s.mu > 2*e.final && max(e.dual, e.primal, e.most-s.mu) <= 10*s.mu {
			s.mu = max(e.final, min(s.mu/5, s.mu*math.Sqrt(s.mu)))
			s.filter.entries = s.filter.entries[:0]
		}
		switch s.aimAll(s.mu); {
		case s.solved(e):
			return Optimal
		case ctx.Err() != nil:
			return Cancelled
		case s.iterations == last:
			return IterationLimit
		case slow > patience || !s.findStep(0, exactResidual):
			return Stalled
		}
		if slow++; s.searchLine() > 0.01 {
			slow = 0
		}
		s.differentiate()
	}
}

// filter holds pairs of violation and barrier objective that no later point may
// be worse than in both.
type filter struct {
	entries [][2]float64
	// Below small, a step must lower the objective; above large, none may go.
	small, large float64
}

func (f *filter) begin(violation float64) {
	*f = filter{entries: f.entries[:0], small: 1e-4 * max(1, violation), large: 1e4 * max(1, violation)}
}

func (f *filter) bars(violation, merit float64) bool {
	return !(violation < f.large) || math.IsNaN(merit) || math.IsInf(merit, 0) ||
		slices.ContainsFunc(f.entries, func(e [2]float64) bool { return violation >= e[0] && merit >= e[1] })
}

func (s *Solver) merit(p *point) float64 { return p.objective - float64(s.mu*p.logSum) }

// searchLine moves to an acceptable point along the step, and returns the share
// of the step that it took.
func (s *Solver) searchLine() float64 {
	const halvings = 12
	slope := 0.0
	for i := range s.point.w {
		// The right-hand side less the multipliers' part is the barrier's gradient.
		slope += float64((s.gradient[i] - s.balance[i] - s.rhs[i]) * s.step[i])
	}
	longest, _ := s.longest(s.step, s.reach())
	length := longest
	for attempt := range halvings {
		if s.probe(s.step, length); s.accepts(length, slope) {
			s.accept(s.step, length)
			return length
		}
		if attempt == 0 && s.trial.violation >= s.point.violation && s.correct(length, slope) {
			return length
		}
		length /= 2
	}
	// The filter blocks the way. A fresh one and a short step often get past it;
	// the caller counts such steps and gives up after many.
	s.filter.entries = s.filter.entries[:0]
	for length = longest / 4; length > 1e-12; length /= 4 {
		if s.probe(s.step, length); !s.filter.bars(s.trial.violation, s.merit(&s.trial)) && s.trial.violation < 2*s.point.violation+s.filter.small {
			s.accept(s.step, length)
			break
		}
	}
	return 0
}

// probe is try, with the barrier's value.
func (s *Solver) probe(step []float64, length float64) {
	s.try(step, length)
	s.sumLogs(&s.trial)
}

// sumLogs takes one logarithm for a whole product of distances.
func (s *Solver) sumLogs(p *point) {
	product, exponents := 1.0, 0
	for k := range s.bounds {
		b := &s.bounds[k]
		if product *= max(b.sign*(p.w[b.index]-b.at), 0); product < 1e-200 || product > 1e200 {
			fraction, exponent := math.Frexp(product)
			product, exponents = fraction, exponents+exponent
		}
	}
	p.logSum = repeatable.Log(product) + float64(float64(exponents)*math.Ln2)
}

// accepts applies the rules of Wächter and Biegler, section 2.3, to the trial point.
func (s *Solver) accepts(length, slope float64) bool {
	violation, merit := s.point.violation, s.merit(&s.point)
	newViolation, newMerit := s.trial.violation, s.merit(&s.trial)
	if s.filter.bars(newViolation, newMerit) {
		return false
	}
	rounding := float64(1e-13 * max(math.Abs(merit), s.Magnitude))
	if slope < 0 && violation <= s.filter.small && length*repeatable.Pow(-slope, 2.3) > repeatable.Pow(violation, 1.1) {
		return newMerit <= merit+float64(1e-8*length*slope)+rounding
	}
	corner := [2]float64{(1 - 1e-5) * violation, merit - float64(1e-8*violation) + rounding}
	if newViolation > corner[0] && newMerit > corner[1] {
		return false
	}
	s.filter.entries = append(s.filter.entries, corner)
	return true
}

// correct tries second-order corrections, for a step that curvature spoilt.
func (s *Solver) correct(length, slope float64) bool {
	rc := s.rhs[len(s.point.w):]
	for taken, round := length, 0; round < 3; round++ {
		before := s.trial.violation
		for r, c := range s.trial.c {
			rc[r] = float64(taken*rc[r]) - c
		}
		s.solve(s.rhs, s.other, exactResidual)
		taken, _ = s.longest(s.other, s.reach())
		if s.probe(s.other, taken); s.accepts(length, slope) {
			s.accept(s.other, taken)
			return true
		}
		if !(s.trial.violation < 0.99*before) {
			break
		}
	}
	return false
}

// accept moves to the trial point, which lies a length along a step.
func (s *Solver) accept(step []float64, length float64) {
	_, dual := s.longest(step, s.reach())
	s.moveTo(step, length, dual)
}
