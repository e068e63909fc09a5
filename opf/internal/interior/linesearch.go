package interior

import (
	"math"
	"slices"

	"github.com/gridfront/gridfront/internal/repeatable"
)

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

func (s *Solver) merit(p *point) float64 { return p.objective - s.mu*p.logSum }

// searchLine moves to an acceptable point along the step, and returns the share
// of the step that it took.
func (s *Solver) searchLine() float64 {
	const halvings = 12
	slope := 0.0
	for i := range s.point.w {
		// The right-hand side less the multipliers' part is the barrier's gradient.
		slope += (s.gradient[i] - s.balance[i] - s.rhs[i]) * s.step[i]
	}
	longest := s.longestStep(s.step)
	length := longest
	for attempt := range halvings {
		if s.try(s.step, length); s.accepts(length, slope) {
			s.moveTo(s.step, length)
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
		if s.try(s.step, length); !s.filter.bars(s.trial.violation, s.merit(&s.trial)) && s.trial.violation < 2*s.point.violation+s.filter.small {
			s.moveTo(s.step, length)
			break
		}
	}
	return 0
}

func (s *Solver) try(step []float64, length float64) {
	for i, x := range s.point.w {
		s.trial.w[i] = x + length*step[i]
	}
	s.measure(&s.trial)
}

// accepts applies the rules of Wächter and Biegler, section 2.3, to the trial point.
func (s *Solver) accepts(length, slope float64) bool {
	violation, merit := s.point.violation, s.merit(&s.point)
	newViolation, newMerit := s.trial.violation, s.merit(&s.trial)
	if s.filter.bars(newViolation, newMerit) {
		return false
	}
	rounding := 1e-13 * max(math.Abs(merit), s.Magnitude)
	if slope < 0 && violation <= s.filter.small && length*repeatable.Pow(-slope, 2.3) > repeatable.Pow(violation, 1.1) {
		return newMerit <= merit+1e-8*length*slope+rounding
	}
	corner := [2]float64{(1 - 1e-5) * violation, merit - 1e-8*violation + rounding}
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
			rc[r] = taken*rc[r] - c
		}
		s.solve(s.rhs, s.other)
		taken = s.longestStep(s.other)
		if s.try(s.other, taken); s.accepts(length, slope) {
			s.moveTo(s.other, taken)
			return true
		}
		if !(s.trial.violation < 0.99*before) {
			break
		}
	}
	return false
}

// reach is the share of its distance to a bound that one step may cover.
func (s *Solver) reach() float64 { return max(0.99, 1-s.mu) }

func (s *Solver) longestStep(step []float64) float64 {
	length, reach, w := 1.0, s.reach(), s.point.w
	for _, i := range s.below {
		if room := reach * (w[i] - s.lower[i]); -step[i]*length > room {
			length = room / -step[i]
		}
	}
	for _, i := range s.above {
		if room := reach * (s.upper[i] - w[i]); step[i]*length > room {
			length = room / step[i]
		}
	}
	return length
}

// moveTo makes the trial point the current one, and steps the multipliers.
func (s *Solver) moveTo(step []float64, length float64) {
	sides := []struct {
		bounded  []int
		z, bound []float64
		sign     float64
	}{{s.below, s.zLower, s.lower, 1}, {s.above, s.zUpper, s.upper, -1}}
	change := func(z, distance, move float64) float64 { return (s.mu-z*move)/distance - z }
	dualLength, reach := 1.0, s.reach()
	for _, side := range sides {
		for _, i := range side.bounded {
			dz := change(side.z[i], side.sign*(s.point.w[i]-side.bound[i]), side.sign*step[i])
			if -dz*dualLength > reach*side.z[i] {
				dualLength = reach * side.z[i] / -dz
			}
		}
	}
	// No multiplier may stray further than this from its central value.
	const stray = 1e10
	for _, side := range sides {
		for _, i := range side.bounded {
			z := side.z[i] + dualLength*change(side.z[i], side.sign*(s.point.w[i]-side.bound[i]), side.sign*step[i])
			central := s.mu / (side.sign * (s.trial.w[i] - side.bound[i]))
			side.z[i] = min(max(z, central/stray), central*stray)
		}
	}
	for r, dy := range step[len(s.point.w):] {
		s.multipliers[r] += length * dy
	}
	s.point, s.trial = s.trial, s.point
}
