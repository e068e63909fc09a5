package acopf

import (
	"context"
	"math"
	"slices"

	"github.com/gridfront/gridfront/opf/internal/nlp"
)

// Capped asks for the least of one objective near a solved point, with its
// discrete choices held and the other objectives capped.
type Capped struct {
	Operation
	Objective int
	// Ceilings go by objective, and may be +Inf. Rates, if any, are those to expect, or NaN.
	Ceilings, Rates []float64
}

// The level lifts all ceilings at a high price, so that there is always an interior.
// With each objective in units of its slope, that price is at least leastLevelPrice,
// and levelPriceFactor times the expected rates. A rate within a tenth of it means nothing.
const leastLevelPrice, levelPriceFactor = 1e4, 100

// Least minimises one objective with the others capped. The solution's rates are in
// that one's unit. Where the ceilings leave it no say, as at the far end of a front, they are NaN.
func (s *Solver) Least(ctx context.Context, worker int, c Capped) Solution {
	o := s.objectives
	natural := func(m int, rate float64) float64 { return rate * o.Slopes[m] / o.Slopes[c.Objective] }
	expected, sum := make([]float64, len(o.Sums)), 1.0
	for m, rate := range c.Rates {
		if m != c.Objective && rate > 0 && !math.IsInf(rate, 1) {
			expected[m] = natural(m, rate)
			sum += expected[m]
		}
	}
	levelPrice, weight := max(leastLevelPrice, levelPriceFactor*sum), nlp.ScaledSlope/sum
	goal, near := o.Feasibility(), s.startAt(c.Operation).Warm()
	near.Guessed = true
	goal.Weights[c.Objective] = weight / o.Slopes[c.Objective]
	for m, t := range s.totals {
		if m == c.Objective || math.IsInf(c.Ceilings[m], 1) {
			continue
		}
		goal.LevelRange.Upper = inf
		goal.LevelWeight = levelPrice * weight
		goal.Scales[m] = 1 / o.Slopes[m]
		goal.Ceilings[m] = t.bound(c.Ceilings[m]) / o.Slopes[m]
		near.Y[o.Rows[m]] = weight * expected[m]
		near.Z[o.Level] = -goal.LevelWeight
	}
	solution := s.solveHeld(ctx, worker, goal, c.Controls, near)
	solution.CapRates = nil
	for m, weight := range solution.Weights {
		solution.Rates[m] = weight / solution.Weights[c.Objective]
		if natural(m, solution.Rates[m]) > levelPrice/10 {
			solution.Rates = slices.Repeat([]float64{math.NaN()}, len(solution.Rates))
			break
		}
	}
	return solution
}

// Matches reports whether a solution of Least is no better and no worse than the
// point with these objectives, as far as solves and power flows can tell.
func (s *Solver) Matches(least Solution, objectives []float64) bool {
	const (
		precision = 1e-5 // ten times the margin of a cap
		leastSize = 0.1  // in slopes, for an objective near 0
	)
	size := 0.0
	for m, f := range objectives {
		size += float64(max(least.Rates[m], 0) * max(math.Abs(f), leastSize*s.objectives.Slopes[m]))
	}
	m := least.last.leading()
	return math.Abs(objectives[m]-least.Objectives[m]) <= precision*size
}
