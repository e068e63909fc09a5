package interior

import (
	"context"
	"math"
	"slices"

	"github.com/gridfront/gridfront/internal/repeatable"
)

// filterLineSearch lowers the barrier in stages, and takes only steps that its filter accepts.
func (s *Solver) filterLineSearch(ctx context.Context) Status {
	s.filter.begin(s.point.violation)
	s.sumLogs(&s.point)
	for short, last := 0, s.iterations+mostFilterSteps; ; s.iterations++ {
		e := s.assess()
		s.report(e, FilterLineSearch)
		// A barrier that is nearly the final one stays, as that moves with the objective.
		for s.mu > 2*e.final && max(e.dual, e.primal, e.most-s.mu) <= barrierTolerance*s.mu {
			s.mu = max(e.final, min(barrierDecay*s.mu, s.mu*math.Sqrt(s.mu)))
			s.filter.clear()
		}
		switch {
		case s.solved(e):
			return Optimal
		case ctx.Err() != nil:
			return Cancelled
		case s.iterations == last:
			return IterationLimit
		case short > mostShortSteps || !s.findStep(s.mu, 0, exactResidual):
			return Stalled
		}
		short++
		if s.searchLine() > shortStep {
			short = 0
		}
		s.differentiate()
	}
}

// filter holds pairs of violation and merit that no later point may be worse than in both.
type filter struct {
	entries [][2]float64
	// Below small, a step must lower the merit; above large, none may go.
	small, large float64
}

func (f *filter) begin(violation float64) {
	f.clear()
	f.small = smallViolation * max(1, violation)
	f.large = largeViolation * max(1, violation)
}

func (f *filter) clear() { f.entries = f.entries[:0] }

func (f *filter) bars(violation, merit float64) bool {
	return !(violation < f.large) || math.IsNaN(merit) || math.IsInf(merit, 0) ||
		slices.ContainsFunc(f.entries, func(e [2]float64) bool { return violation >= e[0] && merit >= e[1] })
}

// merit is the objective with its barrier.
func (s *Solver) merit(p *point) float64 { return p.objective - float64(s.mu*p.logSum) }

// searchLine moves to an acceptable point along the step, and returns the share
// of the step that it took.
func (s *Solver) searchLine() float64 {
	slope := 0.0
	for i := range s.point.w {
		// The right-hand side less the multipliers' part is the merit's gradient.
		slope += float64((s.gradient[i] - s.balance[i] - s.rhs[i]) * s.step[i])
	}
	length, dual := s.longest(s.boundaryFraction())
	for range mostHalvings {
		s.try(length)
		s.sumLogs(&s.trial)
		if s.accepts(length, slope) {
			s.moveTo(length, dual)
			return length
		}
		length /= 2
	}
	// The filter blocks the way. With a fresh one, the next step often gets past.
	s.filter.clear()
	return 0
}

// sumLogs takes one logarithm for a whole product of distances.
func (s *Solver) sumLogs(p *point) {
	const safe = 1e200 // times any distance, this stays within the range of a float64
	product, exponents := 1.0, 0
	for k := range s.bounds {
		b := &s.bounds[k]
		product *= max(b.sign*(p.w[b.index]-b.at), 0)
		if product < 1/safe || product > safe {
			fraction, exponent := math.Frexp(product)
			product = fraction
			exponents += exponent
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
	rounding := float64(meritRounding * max(math.Abs(merit), s.Magnitude))
	if slope < 0 && violation <= s.filter.small && length*repeatable.Pow(-slope, meritPower) > repeatable.Pow(violation, violationPower) {
		return newMerit <= merit+float64(armijoShare*length*slope)+rounding
	}
	corner := [2]float64{(1 - violationGain) * violation, merit - float64(meritGain*violation) + rounding}
	if newViolation > corner[0] && newMerit > corner[1] {
		return false
	}
	s.filter.entries = append(s.filter.entries, corner)
	return true
}
