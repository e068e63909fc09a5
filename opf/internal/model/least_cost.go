package model

import (
	"math"
	"slices"

	"github.com/gridfront/gridfront/opf/grid"
)

// This file shares the reactive power of a bus among sources that have costs.

// varying returns a cost if it depends on the output. A power flow takes costs
// unchecked, so it also passes over one that is no function.
func varying(c *grid.Cost) *grid.Cost {
	if c == nil || math.IsNaN(c.At(0)*0) {
		return nil
	}
	for k := 1; k < len(c.Breakpoints); k++ {
		if !(c.Breakpoints[k].Power > c.Breakpoints[k-1].Power) {
			return nil
		}
	}
	if slices.ContainsFunc(c.Breakpoints, func(b grid.Breakpoint) bool { return b.Cost != c.Breakpoints[0].Cost }) ||
		len(c.Coefficients) > 1 && slices.ContainsFunc(c.Coefficients[1:], func(x float64) bool { return x != 0 }) {
		return c
	}
	return nil
}

// cheapest finds the price at which sources offer q together, and returns what
// each offers just below and just above it. Beyond their limits all stand there.
func (m *Model) cheapest(sources []Source, q float64) func(*Source) (lower, upper float64) {
	const dearest = 1e12 // $/MVArh
	base, far := m.Network.BaseMVA, math.Abs(q)+100
	offer := func(s *Source, price float64) float64 {
		return offerAt(s.Cost, price, float64(max(s.Qmin, min(s.Qmax, 0)-far)*base), float64(min(s.Qmax, max(s.Qmin, 0)+far)*base)) / base
	}
	below, above := bracket(-dearest, dearest, func(price float64) bool {
		sum := 0.0
		for i := range sources {
			sum += offer(&sources[i], price)
		}
		return sum < q
	})
	return func(s *Source) (lower, upper float64) { return offer(s, below), offer(s, above) }
}

// bracket narrows an interval around the place where low turns false.
func bracket(lower, upper float64, low func(float64) bool) (float64, float64) {
	for upper-lower > float64(1e-10*max(math.Abs(lower), 1e-3)) {
		middle := float64((lower + upper) / 2)
		if low(middle) {
			lower = middle
		} else {
			upper = middle
		}
	}
	return lower, upper
}

// offerAt returns the MVAr at which a convex cost's slope reaches a price.
func offerAt(c *grid.Cost, price, lower, upper float64) float64 {
	cheaper := func(x float64) bool { return slope(c, x) < price }
	switch {
	case !cheaper(lower):
		return lower
	case cheaper(upper):
		return upper
	case len(c.Coefficients) == 3:
		return (price - c.Coefficients[1]) / (2 * c.Coefficients[2])
	}
	for _, corner := range c.Breakpoints {
		if corner.Power > lower && !cheaper(corner.Power) {
			return corner.Power
		}
	}
	_, x := bracket(lower, upper, cheaper)
	return x
}

// slope is that to the right of a corner.
func slope(c *grid.Cost, x float64) (sum float64) {
	if c == nil {
		return 0
	}
	if points := c.Breakpoints; len(points) > 1 {
		k := 1
		for k < len(points)-1 && x >= points[k].Power {
			k++
		}
		return (points[k].Cost - points[k-1].Cost) / (points[k].Power - points[k-1].Power)
	}
	for k := len(c.Coefficients) - 1; k > 0; k-- {
		sum = float64(sum*x) + float64(float64(k)*c.Coefficients[k])
	}
	return sum
}

// convexOver looks at a cost's slope at its corners, or at evenly spaced outputs.
func convexOver(c *grid.Cost, lower, upper float64) bool {
	if c == nil {
		return true
	}
	const samples, far = 64, 1e4
	var places []float64
	for _, corner := range c.Breakpoints {
		places = append(places, corner.Power)
	}
	for k := 0; k <= samples && len(c.Breakpoints) == 0; k++ {
		places = append(places, max(lower, -far)+float64((min(upper, far)-max(lower, -far))*(float64(k)/samples)))
	}
	for k := 1; k < len(places); k++ {
		if before := slope(c, places[k-1]); slope(c, places[k]) < before-float64(1e-6*math.Abs(before)) {
			return false
		}
	}
	return true
}
