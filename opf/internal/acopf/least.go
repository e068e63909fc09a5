package acopf

import (
	"context"
	"math"
	"slices"

	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/interior"
)

// Holding asks for the least of the first objective near a solved point, with its
// discrete choices held and each other objective under a ceiling.
type Holding struct {
	Controls []float64
	State    *grid.State
	// Ceilings may be +Inf. Rates, if any, are those to expect, or NaN.
	Ceilings, Rates []float64
}

// Least solves a holding. Where the ceilings leave the first objective no say, as at
// the far end of a front, the solution's rates are NaN.
func (s *Solver) Least(ctx context.Context, worker int, h Holding) (solution Solution) {
	// Here each objective is in units of its typical slope, and so are the rates.
	natural := func(m int, rate float64) float64 { return rate * s.objectives[m].marginal / s.objectives[0].marginal }
	expected, total := make([]float64, len(s.objectives)), 1.0
	for m, rate := range h.Rates {
		if m > 0 && rate > 0 && !math.IsInf(rate, 1) {
			expected[m] = natural(m, rate)
			total += expected[m]
		}
	}
	// The level lifts all ceilings at this rate, so that there is always an interior.
	dearest := max(1e4, 100*total)
	p, x, bounds := s.singleProblem(0), s.startAt(h.Controls, h.State), s.bound(s.Rows)
	weight := typicalPrice / total
	near := interior.Iterate{X: x, Multipliers: make([]float64, s.Rows), Lower: make([]float64, bounds), Upper: make([]float64, bounds), Guessed: true}
	p.weights[0] = weight / s.objectives[0].marginal
	for m, q := range s.objectives {
		if row := s.firstLevelRow + m; m > 0 && !math.IsInf(h.Ceilings[m], 1) {
			p.upper[s.level], p.levelWeight, p.scales[m] = inf, dearest*weight, 1/q.marginal
			p.upper[s.bound(row)] = q.bound(h.Ceilings[m]) / q.marginal
			near.Multipliers[row], near.Upper[s.bound(row)], near.Lower[s.level] = weight*expected[m], weight*expected[m], p.levelWeight
		}
	}
	if solution = s.solveHeld(ctx, worker, p, h.Controls, near); !solution.Converged {
		solution = s.solveHeld(ctx, worker, p, h.Controls, interior.Iterate{X: x})
	}
	for m, rate := range solution.Rates {
		if natural(m, rate) > dearest/10 {
			solution.Rates = slices.Repeat([]float64{math.NaN()}, len(solution.Rates))
			break
		}
	}
	return solution
}

// Matches reports whether a solution of Least is no better and no worse than the
// point with these objectives, as far as solves and power flows can tell.
func (s *Solver) Matches(least Solution, objectives []float64) bool {
	const precision = 1e-5
	size := 0.0
	for m, f := range objectives {
		size += float64(max(least.Rates[m], 0) * max(math.Abs(f), s.objectives[m].marginal/10))
	}
	return math.Abs(objectives[0]-least.Objectives[0]) <= precision*size
}
