package opf

import (
	"context"
	"fmt"

	"github.com/gridfront/gridfront/opf/evolve"
	"github.com/gridfront/gridfront/opf/pareto"
)

// Snap returns copies of the rows, with each control in its range and on its steps.
func (e *Evaluator) Snap(rows [][]float64) ([][]float64, error) {
	snapped := make([][]float64, len(rows))
	for i, row := range rows {
		if err := e.check(row); err != nil {
			return nil, fmt.Errorf("row %d: %w", i+1, err)
		}
		snapped[i] = make([]float64, len(row))
		for c, x := range row {
			snapped[i][c] = e.posed.Controls()[c].Snap(x)
		}
	}
	return snapped, nil
}

// Repair snaps copies of the rows, and repairs them as the built-in evolutionary
// algorithms have theirs repaired. The points hold the new controls, with the
// figures that Evaluate gives for them. They may still break limits.
func (e *Evaluator) Repair(ctx context.Context, rows [][]float64) ([]Point, error) {
	rows, err := e.Snap(rows)
	if err != nil {
		return nil, err
	}
	landscape := e.posed.NewLandscape(true)
	repairers, width := make([]evolve.Evaluator, e.team.Size()), e.posed.BatchSize()
	e.team.Run((len(rows)+width-1)/width, func(worker, task int) {
		if ctx.Err() != nil {
			return
		}
		if repairers[worker] == nil {
			repairers[worker] = landscape.NewEvaluator()
		}
		var batch []pareto.Point
		for _, row := range rows[task*width : min((task+1)*width, len(rows))] {
			batch = append(batch, pareto.Point{Controls: row, Objectives: make([]float64, len(e.spec.Objectives))})
		}
		repairers[worker].Evaluate(batch)
	})
	return e.Evaluate(ctx, rows)
}
