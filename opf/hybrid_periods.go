package opf

import (
	"context"
	"math"
	"slices"

	"github.com/gridfront/gridfront/opf/internal/acopf"
	"github.com/gridfront/gridfront/opf/internal/evaluate"
	"github.com/gridfront/gridfront/opf/internal/hybrid"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/objective"
	"github.com/gridfront/gridfront/opf/internal/posed"
)

// isRoughDay reports whether a day has more than its own Solve can take: valve points,
// costs that are not convex, the user's functions, or stepped taps and shunts.
func (e *Evaluator) isRoughDay() bool {
	stepped := func(c model.Control) bool { return c.Step != 0 }
	_, holds := e.posed.(posed.Pricer)
	return holds && e.problem.scheduling() != "" && (e.hasRoughObjective() || slices.ContainsFunc(e.spec.Model.Controls, stepped))
}

func (e *Evaluator) hasRoughObjective() bool {
	return slices.ContainsFunc(e.problem.quantities(), func(o Objective) bool { return !o.Builtin() || o.minimised().Obstacle(e.spec.Model) != "" })
}

// solveRoughDay finds the front of the smooth relaxation, moves it onto the steps, and
// solves each point again with its steps and pieces held. If an objective is rough too, or
// no point is feasible yet, it evolves those points, and solves the elite again.
func (r *Run) solveRoughDay(ctx context.Context) (*Result, error) {
	const tracingShare = 0.3
	e, s := r.evaluator, r.settings
	smooth, columns := builtinPart(e.spec)
	if len(columns) == 0 {
		smooth.Objectives = []evaluate.Quantity{{Builtin: objective.Loss}}
	}
	relaxation, err := e.problem.pose(relaxed(smooth))
	if err != nil {
		return nil, err
	}
	traced := relaxation.Solve(ctx, posed.Options{Size: s.Population, Workers: s.Workers, Seed: s.Seed, Progress: r.tracingProgress(tracingShare)})
	rows, err := e.Snap(controlsOf(pointsFrom(traced.Solutions)))
	if err != nil {
		return nil, err
	}
	polisher := &appraiser{Evaluator: e, smooth: smooth, columns: columns}
	polisher.pricer, _ = e.posed.(posed.Pricer)
	points := r.verify(slices.Concat(pointsAt(rows), polisher.polish(ctx, rows)))
	evaluations, iterations := len(points), 0
	if ctx.Err() == nil && (e.hasRoughObjective() || !slices.ContainsFunc(points, Point.Feasible)) {
		r.doneBefore = tracingShare
		if err := r.begin(ctx, controlsOf(distinctFront(points))); err != nil {
			return nil, err
		}
		_ = r.finish(ctx) // the context's error is read below
		points = distinctFront(append(points, r.verify(pointsOf(r.evolution.Front()))...))
		points = append(points, r.verify(polisher.polish(ctx, controlsOf(points)))...)
		evaluations += r.evolution.Evaluations()
		iterations = r.evolution.Iterations()
	}
	points = distinctFront(points)
	var kept []Point
	for _, i := range hybrid.Thin(ranked(points), s.Population) {
		kept = append(kept, points[i])
	}
	result := r.conclude(kept, stopOf(ctx.Err()))
	result.Iterations, result.Evaluations = iterations, evaluations
	result.Warnings = append(result.Warnings, traced.Warnings...)
	result.noteUnconverged(traced.Failed, traced.Solves)
	return result, nil
}

func pointsAt(rows [][]float64) (points []Point) {
	for _, row := range rows {
		points = append(points, Point{Controls: row})
	}
	return points
}

// polish minimises the first built-in objective near each row, with the row's discrete
// choices held and the other objectives no worse. It returns the solves that converge.
func (a *appraiser) polish(ctx context.Context, rows [][]float64) []Point {
	polished := make([][]float64, len(rows))
	a.team.Run(len(rows), func(worker, i int) {
		if ctx.Err() != nil {
			return
		}
		solved := a.worker(worker).Inspect(rows[i])
		if solved.State() == nil {
			return
		}
		ceilings := []float64{math.Inf(1)}
		if len(a.columns) > 0 {
			ceilings = pick(solved.Objectives, a.columns)
		}
		problem, solver := a.hold(rows[i])
		if least := solver.Least(ctx, worker, acopf.Capped{Operation: solved.Operation(), Ceilings: ceilings}); least.Converged {
			polished[i] = problem.Controls(least.Controls)
		}
	})
	return pointsAt(slices.DeleteFunc(polished, func(row []float64) bool { return row == nil }))
}
