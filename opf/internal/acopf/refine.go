package acopf

import (
	"context"
	"math"
	"slices"

	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/interior"
)

// Refinement asks for the best point that keeps a given point's discrete choices.
type Refinement struct {
	Controls []float64
	// Aim is where on the front to look, in the objectives' own units. An
	// objective at +Inf does not count.
	Aim []float64
}

// Refine solves each refinement with its stepped controls held, and each term
// kept between the two corners that it lies between. What is left is smooth.
// The front gives the objectives' scale, and state the power flow of a start.
func (s *Solver) Refine(ctx context.Context, front [][]float64, points []Refinement, state func(worker int, controls []float64) *grid.State) []Solution {
	s.scaleTo(front)
	solutions := make([]Solution, len(points))
	s.team.Run(len(points), func(worker, i int) {
		if ctx.Err() != nil {
			return
		}
		solved := state(worker, points[i].Controls)
		if solved == nil {
			return
		}
		x := s.startAt(points[i].Controls, solved)
		var p *problem
		if s.level < 0 {
			p = s.singleProblem(0)
		} else {
			p = s.aimedProblem(s.aimAt(points[i].Aim, s.whole))
			x = p.levelled(x)
		}
		solutions[i] = s.solveHeld(ctx, worker, p, points[i].Controls, interior.Iterate{X: x})
	})
	return solutions
}

// solveHeld keeps the discrete choices of a start, whose controls are given.
func (s *Solver) solveHeld(ctx context.Context, worker int, p *problem, controls []float64, start interior.Iterate) Solution {
	p.holdChoices(start.X)
	solution := s.solve(ctx, worker, p, start)
	for c := range solution.Controls {
		if s.model.Controls[c].Step != 0 {
			solution.Controls[c] = controls[c] // to the last bit
		}
	}
	return solution
}

// dearest is the greatest rate at which Least keeps an objective under its ceiling,
// with both objectives in units of their typical slopes.
const dearest = 1e4

// Least minimises the first objective from a solved point, with its discrete choices
// held and each other objective under a ceiling, which may be +Inf. Where the ceilings
// leave the first objective no say, as at the far end of a front, the rates are NaN.
func (s *Solver) Least(ctx context.Context, worker int, controls []float64, state *grid.State, ceilings []float64) (solution Solution) {
	x := s.startAt(controls, state)
	for _, start := range []interior.Iterate{s.near(x), {X: x}} {
		p := s.singleProblem(0)
		for m, q := range s.objectives {
			if m > 0 && !math.IsInf(ceilings[m], 1) {
				// The level lifts all ceilings, at a price, so that there is always an interior.
				p.upper[s.level], p.levelWeight, p.scales[m] = inf, dearest*typicalPrice, 1/q.marginal
				p.upper[s.bound(s.firstLevelRow+m)] = ceilings[m] / q.marginal
			}
		}
		if solution = s.solveHeld(ctx, worker, p, controls, start); solution.Converged {
			break
		}
	}
	for m, rate := range solution.Rates {
		if rate*s.objectives[m].marginal > dearest/10*s.objectives[0].marginal {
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

// near is a start that stays close to x, although its multipliers are not known.
func (s *Solver) near(x []float64) interior.Iterate {
	bounds := s.bound(s.Rows)
	return interior.Iterate{X: x, Multipliers: make([]float64, s.Rows), Lower: make([]float64, bounds), Upper: make([]float64, bounds)}
}

func (p *problem) holdChoices(x []float64) {
	for c, variable := range p.controls {
		if p.model.Controls[c].Step != 0 {
			p.lower[variable], p.upper[variable] = x[variable], x[variable]
		}
	}
	for _, t := range p.cornered {
		lower, upper := t.Piece(x[t.variable])
		p.lower[t.variable], p.upper[t.variable] = lower, min(upper, p.upper[t.variable])
	}
}
