package hybrid

import (
	"context"
	"math"
	"slices"

	"github.com/gridfront/gridfront/opf/internal/acopf"
	"github.com/gridfront/gridfront/opf/internal/discrete"
	"github.com/gridfront/gridfront/opf/internal/front"
	"github.com/gridfront/gridfront/opf/internal/nlp"
	"github.com/gridfront/gridfront/opf/pareto"
)

type relaxation = discrete.Relaxed[*acopf.Solution]

// roundEnds rounds the steps at each end of the relaxation's front, a few at a time.
func (r *Run) roundEnds(ctx context.Context, smooth *acopf.Solver, solutions []*acopf.Solution) []*acopf.Solution {
	if len(r.stepped) == 0 || len(solutions) == 0 || !solutions[0].Converged {
		return nil
	}
	var known [][]float64
	for _, s := range solutions {
		known = append(known, s.Objectives)
	}
	ends := pareto.Boundary(known)
	rounded := make([]*acopf.Solution, len(ends))
	r.team.Run(len(ends), func(worker, m int) {
		aim := discrete.Aim{Target: slices.Repeat([]float64{math.Inf(1)}, len(ends)), Span: spanOf(known)}
		aim.Target[m] = known[ends[m]][m]
		rounded[m] = r.round(ctx, worker, smooth, front.NewScale(smooth.Objectives(), known), aim, solutions[ends[m]])
	})
	return slices.DeleteFunc(rounded, func(s *acopf.Solution) bool { return s == nil })
}

func (r *Run) round(ctx context.Context, worker int, smooth *acopf.Solver, scale front.Scale, aim discrete.Aim, from *acopf.Solution) *acopf.Solution {
	read := func(lower, upper []int, s *acopf.Solution) *relaxation {
		relaxed := &relaxation{Lower: lower, Upper: upper, Merit: aim.Merit(s.Objectives), Detail: s}
		for choice, i := range r.stepped {
			relaxed.Values = append(relaxed.Values, stepAt(r.control(choice), s.Controls[i]))
		}
		return relaxed
	}
	relax := func(lower, upper []int, before *relaxation) *relaxation {
		goal, start := scale.Along(aim.Target, aim.Span, before.Detail.Solution)
		for choice := range r.stepped {
			goal.Ranges = append(goal.Ranges, r.stepRange(smooth, choice, lower[choice], upper[choice]))
		}
		s := smooth.Solve(nlp.Tentative(ctx), worker, goal, start)
		if !s.Converged {
			return nil
		}
		return read(lower, upper, &s)
	}
	last := make([]int, len(r.stepped))
	for choice := range last {
		last[choice] = lastStep(r.control(choice))
	}
	const steps = 5
	rounding := discrete.Rounding[*acopf.Solution]{Relax: relax, Steps: steps, Enough: r.solvesAtAnEnd() / 4, Most: 2 * r.solvesAtAnEnd()}
	if best := rounding.Round(ctx, read(make([]int, len(last)), last, from)); best != nil {
		return best.Detail
	}
	return nil
}
