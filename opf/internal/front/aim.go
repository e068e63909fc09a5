package front

import (
	"math"
	"slices"

	"github.com/gridfront/gridfront/opf/internal/coverage"
	"github.com/gridfront/gridfront/opf/internal/nlp"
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

const (
	// resolution is the least distance between two points, in the scaled objectives.
	// It is a hundred times the solver's relative gap.
	resolution = 1e-5
	// tieBreak is the weight of a tie, which moves a point by about the resolution.
	tieBreak = resolution
	// leastTieWorth is the least share of an objective's value that another's whole span
	// is worth in a tie, and so the most that a tie can cost it. It is ten times the
	// solver's gap. No tie weighs more than mostTie.
	leastTieWorth, mostTie = 1e-6, 0.01
	// leastWeight is the share of the scaled objectives' weights below which one has
	// only that of the tie-break and the barrier.
	leastWeight = 20 * tieBreak
	// outOfReach is the ceiling, in spans, of an objective that does not count. A row
	// needs a finite bound.
	outOfReach = 100
)

var inf = math.Inf(1)

// Scale measures the objectives by the extent of a front.
type Scale struct {
	objectives *nlp.Objectives
	whole      coverage.View
}

// NewScale returns the scale of a front.
func NewScale(objectives *nlp.Objectives, front [][]float64) Scale {
	s := Scale{objectives, coverage.Whole(front)}
	s.widen(s.whole)
	return s
}

// Toward returns the scalarisation that finds the front's point in line with a target.
// An objective whose target is +Inf does not count.
func (s Scale) Toward(target []float64) *nlp.Scalarisation {
	return s.scalarise(s.aimAt(target, s.whole))
}

// widen keeps a view's spans above what a solve can resolve.
func (s Scale) widen(v coverage.View) {
	for i, m := range v.Columns {
		v.Span[i] = max(v.Span[i], resolution*s.objectives.Slopes[m])
	}
}

// aimAt aims at a target in the objectives that a view shows, and in its scale.
func (s Scale) aimAt(target []float64, v coverage.View) aim {
	count := len(target)
	a := aim{slices.Repeat([]float64{inf}, count), slices.Clone(s.whole.Span), slices.Repeat([]float64{tieBreak}, count)}
	for i, m := range v.Columns {
		a.target[m] = target[m]
		a.span[m] = v.Span[i]
	}
	// An objective of one variable, such as a worst value, leaves most others to the tie.
	// If it hardly varies, the usual tie would be lost in rounding.
	for k := range count {
		for m := range count {
			if m != k && a.counts(k) && len(s.objectives.Sums[k].Terms) == 1 {
				a.ties[m] = max(a.ties[m], min(leastTieWorth*math.Abs(s.whole.Ideal[k])/a.span[k], mostTie))
			}
		}
	}
	return a
}

// aimAtEnd aims at the least of one objective.
func (s Scale) aimAtEnd(m int) aim {
	target := slices.Repeat([]float64{inf}, len(s.whole.Ideal))
	target[m] = s.whole.Ideal[m]
	return s.aimAt(target, s.whole)
}

func (a aim) counts(m int) bool { return !math.IsInf(a.target[m], 1) }

// scalarise puts the rows in units of the level, which is scaled like any other variable.
func (s Scale) scalarise(a aim) *nlp.Scalarisation {
	slopes, counted := 0.0, 0.0
	for m, slope := range s.objectives.Slopes {
		if a.counts(m) {
			slopes += slope / a.span[m]
			counted++
		}
	}
	goal := s.objectives.Feasibility()
	goal.LevelWeight = nlp.ScaledSlope
	goal.LevelRange = nlp.Range{Lower: -inf, Upper: inf}
	goal.Magnitude = nlp.ScaledSlope * counted / slopes
	for m := range a.target {
		goal.Scales[m] = counted / (a.span[m] * slopes)
		goal.Weights[m] = a.ties[m] * nlp.ScaledSlope * goal.Scales[m]
		goal.Ceilings[m] = goal.Scales[m] * min(a.target[m], s.whole.Ideal[m]+float64(outOfReach*s.whole.Span[m]))
	}
	return goal
}

// adopt returns another scalarisation's solution as a start for this one: with
// multipliers that weigh the objectives in the same proportions.
func (s Scale) adopt(goal *nlp.Scalarisation, from *Solution) nlp.Point {
	total := 0.0
	for m, weight := range from.Weights {
		total += weight / goal.Scales[m]
	}
	factor := goal.LevelWeight / total
	start := from.Scaled(factor)
	for m, weight := range from.Weights {
		start.Y[s.objectives.Rows[m]] = factor * weight / goal.Scales[m]
	}
	return start
}

// markIdle notes the objectives that have no weight in a solution.
func (s *Solution) markIdle(a aim) {
	total := 0.0
	for m, weight := range s.Weights {
		total += float64(weight * a.span[m])
	}
	s.Idle = make([]bool, len(s.Weights))
	for m, weight := range s.Weights {
		s.Idle[m] = !a.counts(m) || !(weight*a.span[m] > max(leastWeight, 2*a.ties[m])*total)
	}
}

// depth is how far another solution lies above this one's tangent plane, along the
// spans. On a convex front it is never negative.
func (s *Solution) depth(other *Solution, span []float64) float64 {
	rise, total := 0.0, 0.0
	for m, weight := range s.Weights {
		rise += float64(weight * (other.Objectives[m] - s.Objectives[m]))
		total += float64(weight * span[m])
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
