package evolve_test

import (
	"context"
	"math"
	"reflect"
	"slices"
	"sync/atomic"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf/evolve"
	"github.com/gridfront/gridfront/opf/pareto"
)

var algorithms = []evolve.Algorithm{evolve.MONBA, evolve.MONBA2019, evolve.MOBBA, evolve.NSGA2}

var problems = map[string]evolve.Func{
	"zdt1": {Lower: make([]float64, 30), Upper: slices.Repeat([]float64{1}, 30), Count: 2, F: func(x, f []float64) float64 {
		g := 1 + 9*floats.Sum(x[1:])/29
		f[0], f[1] = x[0], g*(1-math.Sqrt(x[0]/g))
		return 0
	}},
	// Tanaka's problem: its front lies on a wavy constraint, in pieces.
	"tnk": {Lower: []float64{0, 1e-30}, Upper: []float64{math.Pi, math.Pi}, Count: 2, F: func(x, f []float64) float64 {
		copy(f, x)
		return max(0, 1+0.1*math.Cos(16*math.Atan(x[0]/x[1]))-x[0]*x[0]-x[1]*x[1]) +
			max(0, 2*((x[0]-0.5)*(x[0]-0.5)+(x[1]-0.5)*(x[1]-0.5))-1)
	}},
}

func finished(t *testing.T, problem evolve.Problem, options evolve.Options) *evolve.Run {
	run := testkit.Must(evolve.Start(t.Context(), problem, options))
	testkit.Check(t, run.Finish(t.Context(), nil))
	return run
}

// The Python tests check that the table still holds what pymoo gives.
func TestNSGA2MatchesPymoo(t *testing.T) {
	testkit.ManyRuns(t)
	for _, row := range testkit.Reference(t, "pymoo_nsga2.csv") {
		var volumes []float64
		for seed := range uint64(row.Values["seeds"]) {
			var front [][]float64
			options := evolve.Options{Algorithm: evolve.NSGA2, Seed: seed + 1, Evaluations: int(row.Values["evaluations"])}
			for _, p := range finished(t, problems[row.Case], options).Front() {
				front = append(front, p.Objectives)
			}
			volumes = append(volumes, pareto.Hypervolume(front, []float64{1.1, 1.1}))
		}
		want := row.Values["mean_hypervolume"]
		testkit.Near(t, row.Case, stat.Mean(volumes, nil), want, 0.01*want)
	}
}

func TestARunDependsOnItsSeedAndNotOnItsWorkers(t *testing.T) {
	for _, algorithm := range algorithms {
		population := func(seed uint64, workers int) []pareto.Point {
			return finished(t, problems["tnk"], evolve.Options{Algorithm: algorithm, Seed: seed, Workers: workers, Iterations: 20}).Population()
		}
		if alone := population(1, 1); !reflect.DeepEqual(alone, population(1, 7)) || reflect.DeepEqual(alone, population(2, 1)) {
			t.Errorf("%s depends on its workers, or not on its seed", algorithm)
		}
	}
}

// postponing is a problem whose evaluators leave the first point of each batch for later.
type postponing struct {
	evolve.Func
	left  []*pareto.Point
	total *atomic.Int64
}

func (p postponing) BatchSize() int                 { return 4 }
func (p postponing) NewEvaluator() evolve.Evaluator { return &p }

func (p *postponing) EvaluateMost(points []pareto.Point) {
	p.left = append(p.left, &points[0])
	p.Evaluate(points[1:])
}

func (p *postponing) EvaluateRest() {
	for _, point := range p.left {
		point.Violation = p.F(point.Controls, point.Objectives)
		p.total.Add(1)
	}
	p.left = nil
}

func TestPointsThatAreEvaluatedLaterCountTheSame(t *testing.T) {
	want := finished(t, problems["tnk"], evolve.Options{Iterations: 20}).Population()
	for _, workers := range []int{1, 3} {
		problem := postponing{Func: problems["tnk"], total: new(atomic.Int64)}
		got := finished(t, problem, evolve.Options{Iterations: 20, Workers: workers}).Population()
		if problem.total.Load() == 0 || !reflect.DeepEqual(got, want) {
			t.Errorf("%d workers left %d points for later, and reached %v", workers, problem.total.Load(), got[0])
		}
	}
}

// counted calls after with the number of evaluations so far.
func counted(after func(calls int64)) (evolve.Func, *atomic.Int64) {
	problem, calls := problems["zdt1"], new(atomic.Int64)
	problem.F = func(x, f []float64) float64 {
		after(calls.Add(1))
		if slices.Min(x) < 0 || slices.Max(x) > 1 {
			panic("a control is out of bounds")
		}
		return problems["zdt1"].F(x, f)
	}
	return problem, calls
}

func TestABudgetInEvaluationsIsMetExactly(t *testing.T) {
	for _, algorithm := range algorithms {
		problem, calls := counted(func(int64) {})
		if run := finished(t, problem, evolve.Options{Algorithm: algorithm, Evaluations: 1234}); calls.Load() != 1234 || run.Evaluations() != 1234 {
			t.Errorf("%s made %d evaluations, and counted %d", algorithm, calls.Load(), run.Evaluations())
		}
	}
}

func TestACancelledRunKeepsItsFront(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	problem, calls := counted(func(calls int64) {
		if calls == 777 {
			cancel()
		}
	})
	run, reports := testkit.Must(evolve.Start(ctx, problem, evolve.Options{Algorithm: evolve.NSGA2, Workers: 2})), 0
	testkit.Fails(t, run.Finish(ctx, func() { reports++ }), "canceled")
	if run.Done() || len(run.Front()) == 0 || reports < 6 || calls.Load() > 800 {
		t.Errorf("%d points after %d reports and %d evaluations", len(run.Front()), reports, calls.Load())
	}
}

func TestNonEliteBatsLandBesideAnEliteOne(t *testing.T) {
	var seen []float64
	line := evolve.Func{Lower: []float64{1}, Upper: []float64{2}, Count: 1, F: func(x, f []float64) float64 {
		f[0], seen = x[0], append(seen, x[0])
		return 0
	}}
	finished(t, line, evolve.Options{Algorithm: evolve.MONBA2019, Population: 10, Iterations: 1, Workers: 1})
	elite := slices.Min(seen[:10])
	for _, x := range seen[len(seen)-9:] {
		testkit.Near(t, "a non-elite bat", x, elite*(1+1e-6), 1e-15)
	}
}

func TestPointsWithoutObjectivesRankLast(t *testing.T) {
	holed := evolve.Func{Lower: []float64{-1}, Upper: []float64{1}, Count: 2, F: func(x, f []float64) float64 {
		f[0], f[1] = x[0], 1-math.Sqrt(x[0])
		return 0
	}}
	for _, algorithm := range algorithms {
		front := finished(t, holed, evolve.Options{Algorithm: algorithm, Iterations: 30}).Front()
		if len(front) < 50 || front[0].Controls[0] < 0 {
			t.Errorf("%s has %d points, from %v", algorithm, len(front), front[0])
		}
	}
}

func TestBadOptions(t *testing.T) {
	for cause, options := range map[string]evolve.Options{
		`unknown algorithm "pso"`: {Algorithm: "pso"},
		"population is 1,":        {Population: 1},
		"from 2 to 100000":        {Population: 1e9},
		"iterations is -1":        {Iterations: -1},
		"evaluations is 50":       {Evaluations: 50},
		"loudness is NaN":         {Bat: evolve.BatOptions{Loudness: math.NaN()}},
		"initial point 1":         {Initial: [][]float64{{1}}},
	} {
		_, err := evolve.Start(t.Context(), problems["tnk"], options)
		testkit.Fails(t, err, cause)
	}
}
