package posed

import (
	"context"

	"github.com/gridfront/gridfront/opf/internal/acopf"
	"github.com/gridfront/gridfront/opf/internal/evaluate"
	"github.com/gridfront/gridfront/opf/internal/model"
)

// Single is one period of a network whose elements are all given.
type Single struct{ Plan *evaluate.Plan }

// Controls implements Problem.
func (s Single) Controls() []model.Control { return s.Plan.Model.Controls }

// Warnings implements Problem.
func (s Single) Warnings() []string { return s.Plan.Model.Warnings }

// BatchSize implements Problem.
func (s Single) BatchSize() int { return s.Plan.Chunk() }

// NewWorker implements Problem.
func (s Single) NewWorker() Worker { return singleWorker{s.Plan.NewWorker(), s.Plan.Model} }

// Solve implements Problem, for a problem that is smooth.
func (s Single) Solve(ctx context.Context, options Options) Front {
	progress := func(soFar *acopf.Front) { options.Progress(FrontOf(soFar)) }
	return FrontOf(acopf.NewSolver(acopf.OnePeriod(s.Plan.Spec), options.Workers).Front(ctx, options.Size, progress))
}

// HeldAt implements Pricer.
func (s Single) HeldAt(_ []float64, smooth evaluate.Spec) Held {
	return Held{
		Spec:     acopf.OnePeriod(smooth),
		Common:   true,
		Controls: func(controls []float64) []float64 { return controls },
		Price: func(m *acopf.Multipliers, point *Inspected) {
			period := &point.Periods[0]
			period.Prices = m.Prices(0)
			period.State.Prices = &period.Prices.Prices
		},
	}
}

type singleWorker struct {
	*evaluate.Worker
	model *model.Model
}

func (w singleWorker) Inspect(controls []float64) Inspected {
	solved := w.Worker.Inspect(controls)
	inspected := Inspected{Point: solved.Point, Capped: solved.Capped}
	if solved.State != nil {
		inspected.Periods = []Period{{Model: w.model, Controls: controls, State: solved.State, Unsolved: solved.Unsolved}}
	}
	return inspected
}
