package opf

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/gridfront/gridfront/internal/fault"
	"github.com/gridfront/gridfront/opf/evolve"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/nlp"
	"github.com/gridfront/gridfront/opf/internal/posed"
	"github.com/gridfront/gridfront/opf/pareto"
)

// Solve finds the front of a problem, or the optimum if it has one objective.
//
// The error is for a problem or settings that cannot be run. Finding nothing
// feasible is no error: see Result.Feasible. Nor is the end of ctx: the result
// then has the front so far, and its Stop is Interrupted. After an error that is
// ErrInternal the result, unless nil, has the front so far too.
func Solve(ctx context.Context, problem *Problem, settings Settings) (result *Result, err error) {
	r, err := newRun(problem, settings)
	if err != nil {
		return nil, err
	}
	ctx = nlp.WithOptions(ctx, r.settings.Interior.Tolerance, r.settings.Log)
	failure := fault.Catch(func() {
		result, err = r.solve(ctx)
		if err == nil {
			r.explain(ctx, result)
			r.sayWhetherProven(result)
			result.warnOfUncovered(ctx, r.settings.Workers)
		}
	})
	if failure != nil {
		return r.salvage(failure), failure
	}
	return result, err
}

// explain looks for the cause if a finished run has no feasible point.
func (r *Run) explain(ctx context.Context, result *Result) {
	if result.Feasible() || result.Stop != Completed {
		return
	}
	switch kind := r.evaluator.posed.(type) {
	case posed.Single:
		r.explainInsecurity(ctx, result)
		r.suggestShedding(ctx, result)
	case posed.Explainer:
		result.Diagnosis = cmp.Or(kind.Explain(ctx), result.Diagnosis)
	}
}

func (r *Run) solve(ctx context.Context) (result *Result, err error) {
	_, single := r.evaluator.posed.(posed.Single)
	switch {
	case r.settings.Algorithm == Hybrid && single:
		return r.solveHybrid(ctx)
	case r.settings.Algorithm == Hybrid && r.evaluator.isRoughDay():
		return r.solveRoughDay(ctx)
	case !r.settings.Algorithm.Evolutionary():
		return r.solvePosed(ctx), nil
	}
	if err := r.begin(ctx, nil); err != nil {
		return nil, err
	}
	if err = r.finish(ctx); err != nil && !errors.Is(err, ctx.Err()) {
		return nil, err
	}
	return r.result(stopOf(err)), nil
}

func stopOf(err error) Stop {
	if err != nil {
		return Interrupted
	}
	return Completed
}

// Run is an evolutionary run that can be taken one iteration at a time.
type Run struct {
	evaluator *Evaluator
	settings  Settings
	evolution *evolve.Run
	history   []Snapshot
	began     time.Time
	// Evolution fills the span of Progress.Done from here to 1.
	doneBefore float64
	// traced has what the interior-point method last reported.
	traced []posed.Solution
}

// Start evaluates the first population of an evolutionary algorithm.
func Start(ctx context.Context, problem *Problem, settings Settings) (*Run, error) {
	if settings.Algorithm != "" && !settings.Algorithm.Evolutionary() {
		return nil, fmt.Errorf("the algorithm %s cannot be stepped: use Solve", settings.Algorithm)
	}
	if settings.Method == nil {
		settings.Algorithm = cmp.Or(settings.Algorithm, MONBA)
	}
	r, err := newRun(problem, settings)
	if err == nil {
		err = r.begin(ctx, nil)
	}
	if err != nil {
		return nil, err
	}
	return r, nil
}

func newRun(problem *Problem, settings Settings) (r *Run, err error) {
	r = &Run{began: time.Now()}
	if r.evaluator, err = NewEvaluator(problem, settings.Workers); err != nil {
		return nil, err
	}
	r.settings, err = settings.withDefaults(problem, func() (*model.Model, error) { return r.evaluator.spec.Model, nil })
	return r, err
}

func (r *Run) begin(ctx context.Context, initial [][]float64) (err error) {
	options := r.settings.evolution()
	options.Initial = initial
	if r.evolution, err = evolve.Start(ctx, r.evaluator.posed.NewLandscape(!r.settings.NoRepair), options); err == nil {
		r.record()
	}
	return err
}

// Done reports whether the run has used its iterations or its evaluations.
func (r *Run) Done() bool { return r.evolution.Done() }

// Step takes one iteration, unless the run is done. Its error is that of ctx, or
// a fault of the user's own Method.
func (r *Run) Step(ctx context.Context) error {
	before := r.evolution.Iterations()
	err := r.evolution.Step(ctx)
	if r.evolution.Iterations() > before {
		r.record()
	}
	return err
}

func (r *Run) finish(ctx context.Context) error {
	for !r.Done() {
		if err := r.Step(ctx); err != nil {
			return err
		}
	}
	return nil
}

func (r *Run) record() {
	iterations, evaluations := r.evolution.Iterations(), r.evolution.Evaluations()
	front := func() []Point { return r.evaluator.problem.negatedPoints(pointsOf(r.evolution.Front())) }
	if r.settings.History {
		points := front()
		for i := range points {
			points[i].Controls = nil
		}
		r.history = append(r.history, Snapshot{iterations, evaluations, points})
	}
	if r.settings.Progress != nil {
		share := func(used, limit int) float64 {
			if limit == 0 {
				return 0
			}
			return float64(used) / float64(limit)
		}
		done := max(share(iterations, r.settings.Iterations), share(evaluations, r.settings.Evaluations))
		r.settings.Progress(Progress{iterations, evaluations, r.doneBefore + float64((1-r.doneBefore)*done), front})
	}
}

// Population returns a copy of the whole population, by rank, with maximised objectives negated.
func (r *Run) Population() []pareto.Point { return r.evolution.Population() }

// Result returns the front so far.
func (r *Run) Result() *Result {
	if r.Done() {
		return r.result(Completed)
	}
	return r.result(Unfinished)
}

func (r *Run) result(stop Stop) *Result {
	result := r.conclude(r.verify(pointsOf(r.evolution.Front())), stop)
	result.Iterations, result.Evaluations = r.evolution.Iterations(), r.evolution.Evaluations()
	return result
}

// verify gives points the figures of the ordinary power flow, without repairs,
// so that evaluating a result's controls gives its objectives to the last bit. Until
// conclude, maximised objectives are negated.
func (r *Run) verify(points []Point) []Point {
	rows := make([][]float64, len(points))
	for i, p := range points {
		rows[i] = p.Controls
	}
	// An interrupted run still needs its front checked. The rows are the
	// algorithms' own, of the right length and within finite bounds.
	verified, _ := r.evaluator.Evaluate(context.Background(), rows)
	for i := range verified {
		verified[i].Rates, verified[i].CapRates = points[i].Rates, points[i].CapRates
	}
	return r.evaluator.problem.negatedPoints(verified)
}

func (r *Run) conclude(points []Point, stop Stop) *Result {
	result := r.evaluator.newResult(r.settings)
	result.Settings.Method = nil
	result.Settings.Log = nil
	result.Points, result.Stop, result.History = result.Problem.negatedPoints(distinctFront(points)), stop, slices.Clip(r.history)
	result.Diagnosis = r.evaluator.diagnose(result)
	result.Elapsed = time.Since(r.began)
	return result
}

// distinctFront keeps the points of rank 1, less those that all but repeat one
// before them. MONBA makes such twins: a non-elite bat lands a millionth away
// from an elite one.
func distinctFront(points []Point) (front []Point) {
	indices := pareto.Front(ranked(points))
	if len(indices) > 0 && !points[indices[0]].Feasible() {
		return []Point{points[indices[0]]}
	}
	near := func(a, b float64) bool { return math.Abs(a-b) <= 1e-7*math.Abs(a) }
	nearControl := func(a, b float64) bool { return math.Abs(a-b) <= 1e-5*math.Abs(a) }
	for _, i := range indices {
		p := points[i]
		if last := len(front) - 1; last < 0 ||
			!slices.EqualFunc(front[last].Objectives, p.Objectives, near) && !slices.EqualFunc(front[last].Controls, p.Controls, nearControl) {
			front = append(front, p)
		}
	}
	return front
}
