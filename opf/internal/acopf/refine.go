package acopf

import (
	"context"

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
