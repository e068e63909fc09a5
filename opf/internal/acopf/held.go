package acopf

import (
	"context"
	"slices"

	"github.com/gridfront/gridfront/opf/internal/nlp"
)

// StartAt returns the variables of a solved point, as a start.
func (s *Solver) StartAt(o Operation) nlp.Point { return s.startAt(o) }

// Screens reports whether each solve screens outages.
func (s *Solver) Screens() bool { return s.outages != nil }

// Margins tell how the Lagrangian changes around a solution, in one period and per unit.
// A search over discrete choices estimates its moves from them.
type Margins struct {
	// Weights are those of the objectives, and then of the caps.
	Weights []float64
	// Powers has each generator's, and Slopes the Lagrangian's derivative in each control.
	Powers, Slopes []float64
	// Active and Reactive have what an injection at each bus saves.
	Active, Reactive []float64
}

// Margins reads those of a period.
func (m *Multipliers) Margins(period int) Margins {
	k, margins := &m.blocks[period], m.BaseMargins(nlp.Solution{Point: m.whole, Weights: m.weights}, period)
	for _, v := range k.Controls {
		margins.Slopes = append(margins.Slopes, -m.reduced[v])
	}
	for i := range k.terminals {
		margins.Active[i] = m.overBlocks(period, activeBalance, i) * m.weights[0]
		margins.Reactive[i] = m.overBlocks(period, reactiveBalance, i) * m.weights[0]
	}
	return margins
}

// BaseMargins is Margins for any converged solution, such as a front's. It has no Slopes, and
// leaves out what an injection does after outages.
func (s *Solver) BaseMargins(solution nlp.Solution, period int) Margins {
	k, margins := &s.blocks[period], Margins{Weights: slices.Clone(solution.Weights)}
	for _, limit := range s.caps {
		margins.Weights = append(margins.Weights, limit.scale*solution.Y[limit.row])
	}
	for _, v := range k.Power {
		margins.Powers = append(margins.Powers, solution.X[v])
	}
	for _, t := range k.terminals {
		margins.Active = append(margins.Active, solution.Y[t.active])
		margins.Reactive = append(margins.Reactive, solution.Y[t.reactive])
	}
	return margins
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
