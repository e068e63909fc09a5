package interior

import "math"

func (s *Solver) begin(start Iterate, barrier float64) {
	s.regularisation = 0
	s.lastRegularisation = 0
	s.acceptableFor = 0
	clear(s.multipliers)
	copy(s.multipliers, start.Multipliers)
	switch {
	case start.Multipliers == nil:
		s.placeInside(start.X, coldPush, barrier)
	case start.Guessed:
		s.placeInside(start.X, guessPush, guessBarrier)
		for k := range s.bounds {
			b := &s.bounds[k]
			b.z = max(-b.sign*start.BoundMultipliers[b.index], min(b.z, 1))
		}
	default:
		s.centre(start)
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

// place puts the variables near x and the slacks near their rows, a share of their ranges
// from the bounds.
func (s *Solver) place(x []float64, push float64) {
	w := s.point.w
	for i := range x {
		w[i] = s.inside(i, x[i], push)
	}
	s.problem.Values(w[:s.Variables], s.point.c)
	for r := s.Equalities; r < s.Rows; r++ {
		w[s.slack(r)] = s.inside(s.slack(r), s.point.c[r], push)
	}
}

// placeInside also gives each bound the multiplier that suits a barrier.
func (s *Solver) placeInside(x []float64, push, barrier float64) {
	s.mu = barrier
	s.place(x, push)
	for k := range s.bounds {
		b := &s.bounds[k]
		b.setDistanceTo(s.point.w[b.index])
		b.z = barrier / b.distance
	}
}

// centre starts from a solution of another problem, or from a blend of two. The further that
// is from this problem's solution, the higher the barrier must be, or the steps jam against
// the bounds. Two things show how far it is: bounds that have both a distance and a multiplier,
// and rows that are broken. Each bound's product is then raised to the barrier.
func (s *Solver) centre(start Iterate) {
	s.place(start.X, 0)
	w, broken, products := s.point.w, largest(s.point.c[:s.Equalities]), 0.0
	for r := s.Equalities; r < s.Rows; r++ {
		broken = max(broken, math.Abs(w[s.slack(r)]-s.point.c[r]))
	}
	for k := range s.bounds {
		b := &s.bounds[k]
		b.z = max(-b.sign*start.BoundMultipliers[b.index], 0)
		products += float64(b.z * b.sign * (w[b.index] - b.at))
	}
	s.mu = min(max(leastWarmBarrier, products/float64(max(len(s.bounds), 1)), barrierPerBreach*broken), mostWarmBarrier)
	for _, b := range s.bounds {
		distance := min(s.mu/b.z, pushPerBarrier*s.mu*s.sizeOf(b.index, w[b.index]))
		if b.sign*(w[b.index]-b.at) < distance {
			w[b.index] = b.at + float64(b.sign*distance)
		}
	}
	for k := range s.bounds {
		b := &s.bounds[k]
		b.setDistanceTo(w[b.index])
		b.z = max(b.z, s.mu/b.distance)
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

// inside moves a value away from its bounds, by a share of its size.
func (s *Solver) inside(i int, x, share float64) float64 {
	margin := float64(share * s.sizeOf(i, x))
	return min(max(x, s.lower[i]+margin), s.upper[i]-margin)
}

// sizeOf returns the distance between a value's bounds, unless that is far more than the value.
func (s *Solver) sizeOf(i int, x float64) float64 {
	return min(s.upper[i]-s.lower[i], max(1, math.Abs(x)))
}
