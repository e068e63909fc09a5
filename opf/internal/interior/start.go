package interior

import (
	"math"
	"slices"
)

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
		b.setDistance(b.sign * (w[b.index] - b.at))
		b.z = s.mu / b.distance
		if warm {
			b.z = max(-b.sign*start.BoundMultipliers[b.index], min(b.z, 1))
		}
	}
	s.differentiate()
	clear(s.rowScale)
	for n, e := range s.Jacobian {
		if slope := math.Abs(s.jacobian[n]); slope > s.rowScale[e.Row] {
			s.rowScale[e.Row] = slope
		}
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
	if !s.findStep(0, 1, usableResidual) {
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
	finite := 0
	for i, lower := range s.lower {
		for _, at := range [2]float64{lower, s.upper[i]} {
			if !math.IsInf(at, 0) {
				finite++
			}
		}
	}
	wereFixed := s.fixed
	s.bounds, s.fixed = slices.Grow(s.bounds[:0], finite), nil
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
	s.divideBounds()
	if !slices.Equal(s.fixed, wereFixed) {
		s.findFixedEntries()
	}
}

func (s *Solver) findFixedEntries() {
	isFixed := make([]bool, len(s.lower))
	for _, i := range s.fixed {
		isFixed[i] = true
	}
	inJacobian, inHessian := s.fixedEntries[0][:0], s.fixedEntries[1][:0]
	for n, e := range s.Jacobian {
		if isFixed[e.Col] {
			inJacobian = append(inJacobian, n)
		}
	}
	for n, e := range s.Hessian {
		if isFixed[e.Row] || isFixed[e.Col] {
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
