package acopf

import (
	"context"

	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/front"
	"github.com/gridfront/gridfront/opf/internal/nlp"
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
// The known front gives the objectives' scale. States returns the power flow of
// each period at some controls, or nil.
func (s *Solver) Refine(ctx context.Context, known [][]float64, points []Refinement, states func(worker int, controls []float64) []*grid.State) []Solution {
	scale, solutions := front.NewScale(s.objectives, known), make([]Solution, len(points))
	s.team.Run(len(points), func(worker, i int) {
		if ctx.Err() != nil {
			return
		}
		at := Operation{points[i].Controls, states(worker, points[i].Controls)}
		if at.States == nil {
			return
		}
		goal, start := s.objectives.Only(0), s.startAt(at)
		if s.objectives.Level != nlp.None {
			goal = scale.Toward(points[i].Aim)
			start = s.objectives.Levelled(goal, start)
		}
		solutions[i] = s.solveHeld(ctx, worker, goal, at.Controls, start)
		solutions[i].last = nil // which would keep each problem in memory
	})
	return solutions
}

// solveHeld keeps the discrete choices of a start, whose controls are given.
func (s *Solver) solveHeld(ctx context.Context, worker int, goal *nlp.Scalarisation, controls []float64, start nlp.Point) Solution {
	hold := func(v nlp.Var, lower, upper float64) {
		goal.Ranges = append(goal.Ranges, nlp.VarRange{Var: v, Range: nlp.Range{Lower: lower, Upper: upper}})
	}
	var stepped []int
	first := 0
	for _, k := range s.blocks {
		for c, v := range k.Controls {
			if k.Model.Controls[c].Step != 0 {
				hold(v, start.X[v], start.X[v])
				stepped = append(stepped, first+c)
			}
		}
		first += len(k.Controls)
	}
	for _, c := range s.corners {
		lower, upper := c.piece(start.X[c.variable])
		hold(c.variable, lower, min(upper, s.Range(c.variable).Upper))
	}
	solution := s.Solve(ctx, worker, goal, start)
	if solution.Converged {
		for _, c := range stepped {
			solution.Controls[c] = controls[c] // to the last bit
		}
	}
	return solution
}
