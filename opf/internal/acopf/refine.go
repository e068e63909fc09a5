package acopf

import (
	"context"
	"math"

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
			aim := target{at: s.scaled(points[i].Aim)}
			for _, at := range aim.at {
				aim.used = append(aim.used, !math.IsInf(at, 1))
			}
			p = s.aimedProblem(aim, x)
		}
		p.holdChoices(x)
		solutions[i] = s.solve(ctx, worker, p, interior.Iterate{X: x})
		for c := range solutions[i].Controls {
			if s.model.Controls[c].Step != 0 {
				solutions[i].Controls[c] = points[i].Controls[c] // to the last bit
			}
		}
	})
	return solutions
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
