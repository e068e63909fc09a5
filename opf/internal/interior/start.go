package interior

import "math"

func (s *Solver) begin(start Iterate, barrier float64) {
	s.regularisation = 0
	s.lastRegularisation = 0
	s.acceptableFor = 0
	s.mu = barrier
	warm, push := start.Multipliers != nil, coldPush
	if warm {
		s.mu = warmBarrier
		push = warmPush
	}
	if start.Guessed {
		push = guessPush
	}
	w := s.point.w
	for i, x := range start.X {
		w[i] = s.inside(i, x, push)
	}
	s.problem.Values(w[:s.Variables], s.point.c)
	for r := s.Equalities; r < s.Rows; r++ {
		w[s.slack(r)] = s.inside(s.slack(r), s.point.c[r], push)
	}
	clear(s.multipliers)
	copy(s.multipliers, start.Multipliers)
	for k := range s.bounds {
		b := &s.bounds[k]
		b.distance = b.sign * (w[b.index] - b.at)
		b.z = s.mu / b.distance
		if warm {
			b.z = max(-b.sign*start.BoundMultipliers[b.index], min(b.z, 1))
		}
	}
	s.differentiate()
	clear(s.rowScale)
	for n, e := range s.Jacobian {
		s.rowScale[e.Row] = max(s.rowScale[e.Row], math.Abs(s.jacobian[n]))
	}
	for r, slope := range s.rowScale {
		s.rowScale[r] = min(1, steepestRow/slope)
	}
	s.measure(&s.point)
	if start.Guessed {
		s.estimateMultipliers()
	}
}

// estimateMultipliers takes the multipliers' part of a Newton step, and leaves the point
// where it is. Regularised, that balances the gradient by least squares.
func (s *Solver) estimateMultipliers() {
	s.aimAll(0)
	if !s.findStep(1, usableResidual) {
		return
	}
	for k := range s.bounds {
		b := &s.bounds[k]
		b.z = max(b.z+b.change(b.sign*s.step[b.index]), min(s.mu/b.distance, 1))
	}
	for r, dy := range s.step[len(s.point.w):] {
		s.multipliers[r] += dy
	}
	s.iterations++
	s.lastRegularisation = 0
	s.nonconvex = false
	s.differentiate()
}

func (s *Solver) readBounds() {
	s.lower, s.upper = s.problem.Bounds()
	s.bounds, s.fixed = s.bounds[:0], s.fixed[:0]
	for i, lower := range s.lower {
		if lower == s.upper[i] {
			s.fixed = append(s.fixed, i)
			continue
		}
		if !math.IsInf(lower, 0) {
			s.bounds = append(s.bounds, bound{index: i, sign: 1, at: lower})
		}
		if !math.IsInf(s.upper[i], 0) {
			s.bounds = append(s.bounds, bound{index: i, sign: -1, at: s.upper[i]})
		}
	}
	fixed := func(i int) bool { return s.lower[i] == s.upper[i] }
	inJacobian, inHessian := s.fixedEntries[0][:0], s.fixedEntries[1][:0]
	for n, e := range s.Jacobian {
		if fixed(e.Col) {
			inJacobian = append(inJacobian, n)
		}
	}
	for n, e := range s.Hessian {
		if fixed(e.Row) || fixed(e.Col) {
			inHessian = append(inHessian, n)
		}
	}
	s.fixedEntries = [2][]int{inJacobian, inHessian}
}

// inside moves a value away from its bounds, by a share of their distance.
func (s *Solver) inside(i int, x, share float64) float64 {
	margin := float64(share * min(s.upper[i]-s.lower[i], max(1, math.Abs(x))))
	return min(max(x, s.lower[i]+margin), s.upper[i]-margin)
}
