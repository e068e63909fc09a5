package interior

import "math"

// epsilon is the spacing of numbers near 1.
const epsilon = 0x1p-52

// aimAll has every bound aim at one product.
func (s *Solver) aimAll(product float64) {
	for k := range s.bounds {
		s.bounds[k].aim = product
	}
}

// pose sets the right-hand side of the Newton system, for the bounds' aims.
func (s *Solver) pose() {
	for i, x := range s.balance {
		s.rhs[i] = -x
	}
	for k := range s.bounds {
		b := &s.bounds[k]
		s.rhs[b.index] += float64(b.sign*b.aim) / b.distance
	}
	for r, c := range s.point.c {
		s.rhs[len(s.balance)+r] = -c
	}
}

// findStep solves the Newton system to a goal, regularised until its step is one of descent.
func (s *Solver) findStep(least, goal float64) bool {
	s.problem.Hessian(s.point.w[:s.Variables], 1, s.multipliers, s.hessian)
	for _, n := range s.fixedEntries[1] {
		s.hessian[n] = 0
	}
	clear(s.barrier)
	for _, i := range s.fixed {
		s.barrier[i] = 1
	}
	for k := range s.bounds {
		s.barrier[s.bounds[k].index] += s.bounds[k].z / s.bounds[k].distance
	}
	s.pose()
	for delta := least; delta < mostRegularisation; {
		if s.factorise(delta) && s.solve(s.rhs, s.step, goal) < usableResidual {
			s.regularisation = delta
			if delta > 0 {
				s.lastRegularisation = delta
				s.nonconvex = true
			}
			return true
		}
		switch {
		case delta > 0:
			delta *= regularisationGrowth
		case s.lastRegularisation > 0:
			delta = max(s.lastRegularisation/regularisationDecay, leastRegularisation)
		default:
			delta = firstRegularisation
		}
	}
	return false
}

// boundaryFraction is the share of its distance to a bound that one step may cover.
func (s *Solver) boundaryFraction() float64 { return max(leastBoundaryFraction, 1-s.mu) }

// longest returns the shares of a step, up to 1, after which the distances and the
// multipliers have covered a given share of their way to 0.
func (s *Solver) longest(fraction float64) (primal, dual float64) {
	primal, dual = 1/fraction, 1/fraction
	for k := range s.bounds {
		b := &s.bounds[k]
		move := b.sign * s.step[b.index]
		if -move*primal > b.distance {
			primal = b.distance / -move
		}
		if dz := b.change(move); -dz*dual > b.z {
			dual = b.z / -dz
		}
	}
	return min(primal*fraction, 1), min(dual*fraction, 1)
}

func (s *Solver) try(length float64) {
	for i, x := range s.point.w {
		s.trial.w[i] = x + float64(length*s.step[i])
	}
	s.measure(&s.trial)
}

// moveTo makes the trial point the current one, and steps the multipliers of the rows and of the bounds.
func (s *Solver) moveTo(rowLength, boundLength float64) {
	for k := range s.bounds {
		b := &s.bounds[k]
		b.z += float64(boundLength * b.change(b.sign*s.step[b.index]))
		// Near the end a step may go so far that the distance rounds to 0.
		b.distance = max(b.sign*(s.trial.w[b.index]-b.at), epsilon*math.Abs(b.at))
		if product := b.z * b.distance; product < s.mu/multiplierSpread || product > s.mu*multiplierSpread {
			b.z = min(max(product, s.mu/multiplierSpread), s.mu*multiplierSpread) / b.distance
		}
	}
	for r, dy := range s.step[len(s.point.w):] {
		s.multipliers[r] += float64(rowLength * dy)
	}
	s.point, s.trial = s.trial, s.point
}
