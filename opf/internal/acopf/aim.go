package acopf

import (
	"math"
	"slices"

	"github.com/gridfront/gridfront/opf/internal/coverage"
	"github.com/gridfront/gridfront/opf/internal/interior"
)

// A point of a front is found by Pascoletti and Serafini's scalarisation: with
// the objectives scaled, minimise the level by which they all lie above a
// target. Unlike a weighted sum, that reaches the parts that are not convex.

// aim is one such problem, in the objectives' own units.
type aim struct {
	// target is +Inf for an objective that does not count.
	target, span []float64
	// ties weigh the scaled objectives beside the level. Among equally good points
	// they pick one that no other dominates.
	ties []float64
}

const tieBreak = 1e-5

// scaleTo scales the objectives to the extent of a front.
func (s *Solver) scaleTo(front [][]float64) {
	s.whole = coverage.Whole(front)
	s.widen(s.whole)
}

// widen keeps a view's spans above what a solve can resolve.
func (s *Solver) widen(v coverage.View) {
	for i, m := range v.Columns {
		v.Span[i] = max(v.Span[i], 1e-5*s.objectives[m].marginal)
	}
}

// aimAt aims at a target in the objectives that a view shows, and in its scale.
func (s *Solver) aimAt(target []float64, v coverage.View) aim {
	count := len(s.objectives)
	a := aim{slices.Repeat([]float64{inf}, count), slices.Clone(s.whole.Span), slices.Repeat([]float64{tieBreak}, count)}
	for i, m := range v.Columns {
		a.target[m], a.span[m] = target[m], v.Span[i]
	}
	return a
}

// aimAtEnd aims at the least of one objective.
func (s *Solver) aimAtEnd(m int) aim {
	target := slices.Repeat([]float64{inf}, len(s.objectives))
	target[m] = s.whole.Ideal[m]
	return s.aimAt(target, s.whole)
}

func (s *Solver) aimedProblem(a aim) *problem {
	p, slopes, used := s.newProblem(), 0.0, 0.0
	for m, q := range s.objectives {
		if !math.IsInf(a.target[m], 1) {
			slopes, used = slopes+q.marginal/a.span[m], used+1
		}
	}
	// The rows are in units of the level, which is scaled like a power.
	p.levelWeight, p.magnitude = typicalPrice, typicalPrice*used/slopes
	p.lower[s.level], p.upper[s.level] = -inf, inf
	for m := range s.objectives {
		const outOfReach = 100
		p.scales[m] = used / (a.span[m] * slopes)
		p.weights[m] = a.ties[m] * typicalPrice * p.scales[m]
		p.upper[s.bound(s.firstLevelRow+m)] = p.scales[m] * min(a.target[m], s.whole.Ideal[m]+float64(outOfReach*s.whole.Span[m]))
	}
	return p
}

// levelled returns x with the least level that an aimed problem allows there.
func (p *problem) levelled(x []float64) []float64 {
	x = slices.Clone(x)
	x[p.level] = -inf
	for m, q := range p.objectives {
		x[p.level] = max(x[p.level], float64(p.scales[m]*q.value(x))-p.upper[p.bound(p.firstLevelRow+m)])
	}
	return x
}

// adopt returns the iterate of another problem's solution as a start for an aimed
// problem: with multipliers that weigh the objectives in the same proportions, in this one's scale.
func (p *problem) adopt(from *Solution) interior.Iterate {
	total := 0.0
	for m, weight := range from.weights {
		total += weight / p.scales[m]
	}
	factor := p.levelWeight / total
	start := from.iterate.Scaled(factor)
	for m, weight := range from.weights {
		row := p.firstLevelRow + m
		start.Multipliers[row] = factor * weight / p.scales[m]
		start.Upper[p.bound(row)] = start.Multipliers[row]
	}
	return start
}

// leastWeight is the share of the scaled objectives' weights below which one has
// only that of the tie-break and the barrier.
const leastWeight = 20 * tieBreak

// markRates sets the rates that mean nothing to NaN: that of an objective without
// weight, which could be lower for nothing, and all if the first has none.
func (s *Solution) markRates(a aim) {
	total := 0.0
	for m, weight := range s.weights {
		total += float64(weight * a.span[m])
	}
	counts := func(m int) bool { return !math.IsInf(a.target[m], 1) && s.weights[m]*a.span[m] > leastWeight*total }
	for m := range s.Rates {
		if s.Rates[0] = 1; m > 0 && (!counts(0) || !counts(m)) {
			s.Rates[m] = math.NaN()
		}
	}
	for i := range s.CapRates {
		if !counts(0) {
			s.CapRates[i] = math.NaN()
		}
	}
}

// depth is how far another solution lies above this one's tangent plane, along the
// spans. On a convex front it is never negative.
func (s *Solution) depth(other *Solution, span []float64) float64 {
	rise, total := 0.0, 0.0
	for m, weight := range s.weights {
		rise, total = rise+float64(weight*(other.Objectives[m]-s.Objectives[m])), total+float64(weight*span[m])
	}
	return rise / total
}

// level is the least by which a solution's scaled objectives lie above the target.
func (a aim) level(s *Solution) float64 {
	level := -inf
	for m, f := range s.Objectives {
		level = max(level, (f-a.target[m])/a.span[m])
	}
	return level
}
