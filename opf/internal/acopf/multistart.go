package acopf

import (
	"context"
	"math"

	"github.com/gridfront/gridfront/internal/repeatable"
	"github.com/gridfront/gridfront/opf/internal/nlp"
)

// A grid can have several local optima. So a single optimum is sought again from
// random corners of the controls' ranges, where that costs little or the first solve gave reason to.
const (
	// mostStarts find, 99 times in 100, an optimum that draws a quarter of all starts.
	mostStarts = 16
	// smallProblem is the number of variables up to which all those starts take some
	// milliseconds. A larger problem gets starts only if its solve met negative
	// curvature, and only as many as take about as long.
	smallProblem = 250
	// distinct is the share by which another optimum must be better: ten times what a solve may miss.
	distinct = 1e-6
)

// multistart returns the best of an optimum and those of further starts, with the steps of all.
func (s *Solver) multistart(ctx context.Context, best nlp.Solution) nlp.Solution {
	variables := len(s.VarKeys())
	if variables > smallProblem {
		if !best.Nonconvex {
			return best
		}
		variables = len(best.X) // with the contingencies, which each start must find again
	}
	goal, spent := s.objectives.Only(0), best.Iterations
	keepBetter := func(other nlp.Solution) {
		spent += other.Iterations
		size := max(math.Abs(best.Objectives[0]), s.objectives.Slopes[0]/nlp.ScaledSlope)
		if other.Converged && other.Objectives[0] < best.Objectives[0]-float64(distinct*size) {
			best = other
		}
	}
	found := make([]nlp.Solution, min(mostStarts, mostStarts*smallProblem/variables))
	s.team.Run(len(found), func(worker, i int) {
		if ctx.Err() == nil {
			found[i] = s.solveFromRandom(ctx, worker, goal, uint64(i), best.X)
		}
	})
	for _, other := range found {
		keepBetter(other)
	}
	if best.Nonconvex && len(found) > 0 {
		// A solve can end on a saddle. Pricing the point would leave that, so this does the same.
		again := best.Cold().Warm()
		again.Guessed = true
		keepBetter(s.newSolve(0, s.complete).run(ctx, goal, again))
	}
	best.Iterations = spent
	return best
}

// RandomStart puts each control at one of its bounds, as starts from inside the ranges mostly run together.
func (s *Solver) RandomStart(seed uint64) nlp.Point {
	return s.randomCorner(new(repeatable.NewRandom(seed)), (*Block).estimateVoltages)
}

func (s *Solver) randomCorner(random *repeatable.Random, setVoltages func(k *Block, x []float64)) nlp.Point {
	x := s.typical()
	for t := range s.blocks {
		for _, v := range s.blocks[t].Controls {
			bounds := s.Range(v)
			x[v] = [2]float64{bounds.Lower, bounds.Upper}[random.IntN(2)]
		}
		setVoltages(&s.blocks[t], x)
	}
	return s.Complete(x)
}

// solveFromRandom takes the angles of a known optimum where the solve from flat ones fails,
// as on a grid that runs at large angles.
func (s *Solver) solveFromRandom(ctx context.Context, worker int, goal *nlp.Scalarisation, seed uint64, known []float64) nlp.Solution {
	random := repeatable.NewRandom(seed)
	flat := s.newSolve(worker, s.complete).run(ctx, goal, s.randomCorner(&random, (*Block).estimateVoltages))
	if flat.Converged || ctx.Err() != nil {
		return flat
	}
	turned := s.randomCorner(&random, func(k *Block, x []float64) {
		for _, t := range k.terminals {
			x[t.angle] = known[t.angle]
		}
	})
	// As a warm start it stays near those angles.
	solution := s.newSolve(worker, s.complete).run(ctx, goal, turned.Warm())
	solution.Iterations += flat.Iterations
	return solution
}
