package opf

import (
	"context"
	"fmt"

	"github.com/gridfront/gridfront/opf/evolve"
	"github.com/gridfront/gridfront/opf/internal/evaluate"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/pareto"
)

// landscape is the problem as an evolutionary algorithm sees it. All that it does
// beyond evaluating is part of the repair, and every algorithm gets it.
type landscape struct {
	plan    *evaluate.Plan
	search  *evaluate.Search
	repairs bool
	// The first population is drawn around these.
	typical, cheap []float64
	// thorough is how many of the next iterations have the full repair.
	iterations, thorough int
}

func newLandscape(plan *evaluate.Plan, repairs bool) *landscape {
	return &landscape{plan: plan, search: plan.NewSearch(), repairs: repairs, typical: plan.Typical(), cheap: plan.MeritOrder(), thorough: 1}
}

func (l *landscape) Bounds() (lower, upper []float64) {
	for _, c := range l.plan.Model.Controls {
		lower, upper = append(lower, c.Min), append(upper, c.Max)
	}
	return lower, upper
}

func (l *landscape) Objectives() int                { return len(l.plan.Objectives) }
func (l *landscape) BatchSize() int                 { return max(l.plan.Chunk(), 4) }
func (l *landscape) NewEvaluator() evolve.Evaluator { return l.search.NewWorker(l.repairs) }

// Start draws a point towards one that a grid can run at: a balanced dispatch, and
// voltages that stand alike. On a large grid a point at random has no power flow.
func (l *landscape) Start(controls []float64, r *evolve.Random) {
	if !l.repairs {
		return
	}
	kept, level, flat, cheap := r.Unit(), r.Unit(), r.Below(2) == 0, r.Unit() < 0.3
	for i, typical := range l.typical {
		switch c := &l.plan.Model.Controls[i]; {
		case c.Kind == model.Voltage && flat:
			controls[i] = c.Max - float64(level*level*(c.Max-c.Min))
		case c.Kind == model.Voltage:
			controls[i] = float64(typical) + float64((float64(level)-0.3)*(float64(c.Max)-float64(c.Min))/2)
		case c.Kind == model.Power && cheap:
			controls[i] = l.cheap[i] + float64(kept*(typical-l.cheap[i]))
		default:
			controls[i] = typical + float64(kept*(controls[i]-typical))
		}
	}
	if r.Unit() < 0.8 {
		l.plan.ShareByMerit(controls)
	}
}

// Observe keeps the power flows' start near the search. It turns to the full
// repair for a spell whenever the light one has left most children infeasible.
func (l *landscape) Observe(children []*evolve.Member) {
	const spell, early = 20, 5
	if !l.repairs {
		return
	}
	if l.iterations++; l.iterations <= early || l.iterations%spell == 0 {
		l.search.StartFrom(central(children))
	}
	feasible := 0
	for _, child := range children {
		if child.Feasible() {
			feasible++
		}
	}
	if l.thorough > 0 {
		l.thorough--
	} else if 2*feasible < len(children) {
		l.thorough = spell
	}
	l.search.Light = l.thorough == 0
}

// central returns the controls of the members' best compromise.
func central(members []*evolve.Member) []float64 {
	var r Result
	for _, m := range members {
		r.Points = append(r.Points, Point{Controls: m.Controls, Objectives: m.Objectives, Violation: m.Violation})
	}
	return r.Points[r.Compromise()].Controls
}

// Snap returns copies of the rows, with each control in its range and on its steps.
func (e *Evaluator) Snap(rows [][]float64) ([][]float64, error) {
	snapped := make([][]float64, len(rows))
	for i, row := range rows {
		if err := e.check(row); err != nil {
			return nil, fmt.Errorf("row %d: %w", i+1, err)
		}
		snapped[i] = make([]float64, len(row))
		for c, x := range row {
			snapped[i][c] = e.plan.Model.Controls[c].Snap(x)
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
	repairers, width := make([]*evaluate.Worker, e.team.Size()), e.plan.Chunk()
	e.team.Run((len(rows)+width-1)/width, func(worker, task int) {
		if ctx.Err() != nil {
			return
		}
		if repairers[worker] == nil {
			repairers[worker] = e.plan.NewSearchWorker(true)
		}
		var batch []pareto.Point
		for _, row := range rows[task*width : min((task+1)*width, len(rows))] {
			batch = append(batch, pareto.Point{Controls: row, Objectives: make([]float64, len(e.plan.Objectives))})
		}
		repairers[worker].Evaluate(batch)
	})
	return e.Evaluate(ctx, rows)
}
