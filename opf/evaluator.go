package opf

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/gridfront/gridfront/internal/team"
	"github.com/gridfront/gridfront/opf/evolve"
	"github.com/gridfront/gridfront/opf/internal/evaluate"
	"github.com/gridfront/gridfront/opf/internal/newton"
	"github.com/gridfront/gridfront/opf/internal/posed"
	"github.com/gridfront/gridfront/opf/pareto"
)

// Evaluator evaluates control vectors, on several cores and several at a time
// on each. It analyses the network once, so keep it for many batches. It never
// repairs. It serves one caller at a time.
type Evaluator struct {
	problem *Problem
	// spec is the problem on the network as it stands, whatever its kind.
	spec    evaluate.Spec
	posed   posed.Problem
	team    *team.Team
	workers []posed.Worker
}

// NewEvaluator prepares a copy of a problem. With 0 workers it uses all cores.
func NewEvaluator(problem *Problem, workers int) (*Evaluator, error) {
	if problem == nil || problem.Network == nil || len(problem.Objectives) == 0 {
		return nil, problem.Validate()
	}
	return newEvaluator(problem, workers)
}

// kernel is a variable so that tests can try each one.
var kernel, kernelWarnings = newton.Fastest()

func newEvaluator(problem *Problem, workers int) (*Evaluator, error) {
	if workers < 0 || workers > evolve.MaxWorkers {
		return nil, fmt.Errorf("workers is %d, but must be from 0 to %d", workers, evolve.MaxWorkers)
	}
	e := &Evaluator{problem: problem.Clone(), team: team.New(workers)}
	e.workers = make([]posed.Worker, e.team.Size())
	var err error
	e.spec, err = e.problem.spec()
	if err == nil {
		e.posed, err = e.problem.pose(e.spec)
	}
	if err != nil {
		return nil, err
	}
	return e, nil
}

// Warnings name what the case holds but the model leaves out, and what else a
// result of this evaluator would warn of.
func (e *Evaluator) Warnings() []string {
	return slices.Concat(e.problem.Network.Warnings, e.posed.Warnings(), e.problem.dataForPeriods(), kernelWarnings)
}

func (e *Evaluator) worker(index int) posed.Worker {
	if e.workers[index] == nil {
		e.workers[index] = e.posed.NewWorker()
	}
	return e.workers[index]
}

// Evaluate returns one point for each row of controls, in order. The points hold
// the rows themselves. A control outside its range or off its steps is used as
// it is, and counts as violation.
func (e *Evaluator) Evaluate(ctx context.Context, rows [][]float64) ([]Point, error) {
	for i, row := range rows {
		if err := e.check(row); err != nil {
			return nil, fmt.Errorf("row %d: %w", i+1, err)
		}
	}
	count, width := len(e.problem.Objectives), e.posed.BatchSize()
	batch, values := make([]pareto.Point, len(rows)), make([]float64, len(rows)*count)
	for i, row := range rows {
		batch[i] = pareto.Point{Controls: row, Objectives: values[i*count:][:count:count]}
	}
	e.team.Run((len(rows)+width-1)/width, func(worker, task int) {
		if ctx.Err() == nil {
			e.worker(worker).Evaluate(batch[task*width : min((task+1)*width, len(rows))])
		}
	})
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return e.problem.negatedPoints(pointsOf(batch)), nil
}

func (e *Evaluator) check(controls []float64) error {
	list := e.posed.Controls()
	if len(controls) != len(list) {
		return fmt.Errorf("there are %d values for %d controls", len(controls), len(list))
	}
	for i, x := range controls {
		if !(math.Abs(x) <= math.MaxFloat64) {
			return fmt.Errorf("%s is %g", list[i].Name, x)
		}
	}
	return nil
}

// Evaluate evaluates rows of controls, and returns them as a result that can be
// stored and shown like a front. The rows keep their order.
func Evaluate(ctx context.Context, problem *Problem, rows [][]float64) (*Result, error) {
	began := time.Now()
	e, err := NewEvaluator(problem, 0)
	if err != nil {
		return nil, err
	}
	result := e.newResult(Settings{})
	if result.Points, err = e.Evaluate(ctx, rows); err != nil {
		return nil, err
	}
	for i := range result.Points {
		result.Points[i].Controls = slices.Clone(rows[i])
	}
	result.Stop, result.Evaluations, result.Elapsed = Evaluated, len(rows), time.Since(began)
	if len(rows) > 0 {
		result.Diagnosis = e.diagnose(result)
	}
	return result, nil
}
