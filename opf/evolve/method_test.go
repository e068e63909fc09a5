package evolve_test

import (
	"math"
	"reflect"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf/evolve"
	"github.com/gridfront/gridfront/opf/pareto"
)

// scripted is a method that does as a test says.
type scripted struct {
	name     string
	children int
	make     func(child *evolve.Member, r *evolve.Random)
	refuses  bool
}

func (s scripted) Name() string                                       { return s.name }
func (s scripted) Start(evolve.Setup) evolve.Breeder                  { return s }
func (s scripted) Plan([]*evolve.Member, *evolve.Random) int          { return s.children }
func (s scripted) Make(_ int, child *evolve.Member, r *evolve.Random) { s.make(child, r) }
func (s scripted) Admit(int, *evolve.Member) bool                     { return !s.refuses }

func TestAMethodsChildrenAreKeptInRangeAndDoNotDependOnTheWorkers(t *testing.T) {
	wild := scripted{name: "wild", children: 130, make: func(child *evolve.Member, r *evolve.Random) {
		if len(child.Memory) > 0 {
			t.Error("a child has a memory already")
		}
		child.Memory = append(child.Memory, 1)
		child.Controls[r.Below(30)] += 2 * r.Normal()
	}}
	population := func(method evolve.Method, iterations, workers int) []pareto.Point {
		problem, _ := counted(func(int64) {}) // which panics out of range
		return finished(t, problem, evolve.Options{Method: method, Iterations: iterations, Workers: workers}).Population()
	}
	if alone := population(wild, 20, 1); !reflect.DeepEqual(alone, population(wild, 20, 5)) || reflect.DeepEqual(alone, population(wild, 1, 1)) {
		t.Error("the run depends on its workers, or does not move")
	}
	if wild.refuses = true; !reflect.DeepEqual(population(wild, 20, 1), population(wild, 1, 1)) {
		t.Error("children that were not admitted changed the population")
	}
}

func TestAChildMayBeGivenASliceThatOthersShare(t *testing.T) {
	shared := []float64{0.5, 7}
	method := scripted{name: "shared", children: 9, make: func(child *evolve.Member, _ *evolve.Random) { child.Controls = shared }}
	if finished(t, bowls, evolve.Options{Method: method, Iterations: 3}); shared[1] != 7 {
		t.Errorf("the method's own slice became %v", shared)
	}
}

func TestAMethodsFaultsAreNamed(t *testing.T) {
	for cause, method := range map[string]scripted{
		`name "my/de" must be`:         {name: "my/de"},
		"NSGA2 is that of a built-in":  {name: "NSGA2"},
		"de planned 0 children":        {name: "de"},
		"de planned 2000000000 child":  {name: "de", children: 2e9},
		"not 2 numbers, at place 0 of": {name: "de", children: 3, make: func(c *evolve.Member, _ *evolve.Random) { c.Controls[1] = math.NaN() }},
		"de made a child that is not":  {name: "de", children: 3, make: func(c *evolve.Member, _ *evolve.Random) { c.Controls = nil }},
	} {
		run, err := evolve.Start(t.Context(), bowls, evolve.Options{Method: method})
		if err == nil {
			err = run.Finish(t.Context(), nil)
		}
		testkit.Fails(t, err, cause)
	}
	_, err := evolve.Options{Algorithm: evolve.MOBBA, Method: scripted{name: "de"}}.WithDefaults()
	testkit.Fails(t, err, "set only one")
}

func TestNormalHasTheMomentsOfAGaussian(t *testing.T) {
	const draws = 100_000
	var moments [5]float64
	method := scripted{name: "draws", children: 1, make: func(_ *evolve.Member, r *evolve.Random) {
		for range draws {
			x := r.Normal()
			for k := range moments {
				moments[k] += math.Pow(x, float64(k)) / draws
			}
		}
	}}
	finished(t, bowls, evolve.Options{Method: method, Iterations: 1})
	for k, want := range []float64{1, 0, 1, 0, 3} {
		testkit.Near(t, "a moment", moments[k], want, 0.001+0.006*float64(k*k))
	}
}

func TestStepsThatLearnSolveALargeProblem(t *testing.T) {
	// The least is 0, and the controls' scales differ a hundredfold.
	problem := evolve.Func{Count: 1, F: func(x, f []float64) float64 {
		f[0] = 0
		for d, value := range x {
			f[0] += float64(1+d) * (value - 0.3) * (value - 0.3)
		}
		return 0
	}}
	for range 100 {
		problem.Lower, problem.Upper = append(problem.Lower, -1), append(problem.Upper, 1)
	}
	least := func(steps evolve.Steps) float64 {
		return finished(t, problem, evolve.Options{Bat: evolve.BatOptions{Steps: steps}}).Front()[0].Objectives[0]
	}
	if learnt, plain := least(evolve.Steps{}), least(evolve.Steps{Few: 55, Block: 20, Swarm: 25}); learnt > 1e-3 || learnt > plain/50 {
		t.Errorf("the least is %g, and with the paper's kinds of step alone %g", learnt, plain)
	}
}
