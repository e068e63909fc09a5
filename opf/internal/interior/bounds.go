package interior

import (
	"math"
	"slices"
)

// bound is a finite bound of a variable or slack that is not fixed.
type bound struct {
	index int
	// The distance from it is sign (w - at). A step aims at z distance = aim.
	sign, at, distance, z, aim float64
	nearness                   float64 // 1 / distance
}

// epsilon is the spacing of numbers near 1.
const epsilon = 0x1p-52

func (b *bound) setDistanceTo(w float64) {
	b.distance = b.sign * (w - b.at)
	// A value may come so near that the distance rounds to 0.
	if least := epsilon * math.Abs(b.at); b.distance < least {
		b.distance = least
	}
	b.nearness = 1 / b.distance
}

// change returns that of z, if the distance changes by move.
func (b *bound) change(move float64) float64 {
	return float64((b.aim-float64(b.z*move))*b.nearness) - b.z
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
