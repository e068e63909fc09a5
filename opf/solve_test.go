package opf

import (
	"context"
	"errors"
	"math"
	"os/exec"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/testgrid"
)

var algorithms = []Algorithm{MONBA, MOBBA, NSGA2, IPM, Hybrid}

func quick(algorithm Algorithm) Settings {
	return Settings{Algorithm: algorithm, Seed: 1, Population: 16, Iterations: 40}
}

// checkFront wants feasible, distinct points, of which none dominates another,
// with the figures that a plain evaluation gives.
func checkFront(t *testing.T, r *Result) {
	t.Helper()
	if !r.Feasible() {
		t.Fatalf("%s on %s, seed %d: %s", r.Settings.Algorithm, r.Problem.Network.Name, r.Settings.Seed, r.Diagnosis)
	}
	var rows [][]float64
	for _, p := range r.Points {
		rows = append(rows, p.Controls)
	}
	again := ranked(testkit.Must(Evaluate(t.Context(), r.Problem, rows)).Points)
	for i, p := range again {
		if !p.Feasible() || !slices.Equal(p.Objectives, r.Points[i].Objectives) {
			t.Fatalf("point %d is %v, but evaluates to %v", i, r.Points[i], p)
		}
		for j, q := range again {
			if q.Dominates(p) || i != j && slices.Equal(p.Objectives, q.Objectives) {
				t.Fatalf("point %d is dominated or repeated by point %d", i, j)
			}
		}
	}
}

func TestFrontsOnRandomNetworks(t *testing.T) {
	testkit.ManyRuns(t)
	for seed := range uint64(15) {
		problem := &Problem{Network: testgrid.Random(seed), Objectives: []Objective{Cost, Loss, Emission, VoltageDeviation}[:2+seed%3]}
		settings := quick(algorithms[seed%5])
		settings.Iterations = 150
		result := solve(t, problem, settings)
		checkFront(t, result)
		testgrid.Balances(t, testkit.Must(result.Inspect(result.Compromise())).State)
	}
}

func TestTheSameFrontWithAnyNumberOfWorkers(t *testing.T) {
	for _, algorithm := range algorithms {
		for _, name := range []string{"paper1", "paper3"} {
			var fronts []string
			for _, workers := range []int{1, 2, 7} {
				settings := quick(algorithm)
				settings.Workers, settings.Population = workers, 30
				fronts = append(fronts, bits(solve(t, open(name), settings).Points))
			}
			if len(slices.Compact(fronts)) != 1 {
				t.Errorf("%s on %s depends on the workers", algorithm, name)
			}
		}
	}
}

func TestSteppingGivesTheSameAsSolving(t *testing.T) {
	settings := quick(MONBA)
	settings.History = true
	run := testkit.Must(Start(t.Context(), open("paper1"), settings))
	for !run.Done() {
		testkit.Check(t, run.Step(t.Context()))
	}
	stepped, solved := run.Result(), solve(t, open("paper1"), settings)
	if bits(stepped.Points) != bits(solved.Points) || len(stepped.History) != 41 || !reflect.DeepEqual(stepped.History, solved.History) {
		t.Errorf("stepping gave %d points and %d snapshots", len(stepped.Points), len(stepped.History))
	}
}

func TestACancelledRunKeepsItsFront(t *testing.T) {
	for _, algorithm := range algorithms {
		ctx, cancel := context.WithCancel(t.Context())
		result := testkit.Must(Solve(ctx, open("paper1"), Settings{Algorithm: algorithm, Progress: func(p Progress) {
			if p.Done > 0.2 && len(p.Front()) > 1 {
				cancel()
			}
		}}))
		cancel()
		if checkFront(t, result); result.Stop != Interrupted || len(result.Points) < 2 {
			t.Errorf("%s stopped as %s with %d points", algorithm, result.Stop, len(result.Points))
		}
		_, err := Rerun(t.Context(), result)
		testkit.Fails(t, err, "interrupted")
	}
}

func TestAFlatObjectiveLeavesOnePoint(t *testing.T) {
	problem := open("ieee30")
	for row := range problem.Network.Generators {
		problem.Network.Generators[row].Cost = &grid.Cost{Coefficients: []float64{7}}
	}
	for _, algorithm := range algorithms {
		result := solve(t, problem, quick(algorithm))
		if checkFront(t, result); len(result.Points) != 1 || result.Points[0].Objectives[0] != 42 {
			t.Errorf("%s found %v", algorithm, result.Points)
		}
	}
}

func TestSteppedControlsLieOnTheirSteps(t *testing.T) {
	problem := open("ieee30")
	for i := range problem.Network.Taps {
		problem.Network.Taps[i].Step = 0.0125
	}
	for i := range problem.Network.Shunts {
		problem.Network.Shunts[i].Step = 2 // which does not reach the top, 5
	}
	for _, algorithm := range []Algorithm{MONBA, MOBBA, NSGA2, Hybrid} {
		result := solve(t, problem, quick(algorithm))
		checkFront(t, result)
		for _, p := range result.Points {
			for _, tap := range p.Controls[11:15] {
				testkit.Near(t, "a tap's distance to its step", math.Remainder(tap-0.9, 0.0125), 0, 1e-12)
			}
			if slices.ContainsFunc(p.Controls[15:], func(x float64) bool { return x != 0 && x != 2 && x != 4 }) {
				t.Errorf("%s: the shunts are %v", algorithm, p.Controls[15:])
			}
		}
	}
	_, err := Solve(t.Context(), problem, quick(IPM))
	testkit.Fails(t, err, "stepped controls (tap_11)", "use hybrid")
}

func TestFiveObjectivesAndALimitOfTheUsersOwn(t *testing.T) {
	flow := Objective{Name: "tie_flow", Unit: "MVA", Func: func(s *State) float64 { return s.Branches[0].MVA() }}
	slack := Objective{Name: "slack", Unit: "MW", Func: func(s *State) float64 { return s.Generators[0].Pg }}
	problem := open("ieee30", Cost, Loss, Emission, VoltageDeviation, flow)
	problem.Caps = []Cap{slack.AtMost(120)}
	for _, algorithm := range []Algorithm{MONBA, NSGA2, Hybrid} {
		result := solve(t, problem, quick(algorithm))
		checkFront(t, result)
		for i, p := range result.Points {
			if state := testkit.Must(result.Inspect(i)).State; state.Generators[0].Pg > 120 || state.Branches[0].MVA() != p.Objectives[4] {
				t.Errorf("%s: point %d has %v, with the slack at %g MW", algorithm, i, p.Objectives, state.Generators[0].Pg)
			}
		}
	}
	_, err := Solve(t.Context(), problem, quick(IPM))
	testkit.Fails(t, err, "tie_flow", "use hybrid")
}

func TestAUnitOnAPQBusControlsItsVoltage(t *testing.T) {
	problem := open(testkit.Path("testdata", "four_bus.m"))
	net := problem.Network
	testkit.Must(net.Bus(20)).Type = grid.PQ
	net.Generators = append(net.Generators, net.Generators[1], net.Generators[0])
	want := []string{"pg_20_mw", "pg_20_2_mw", "pg_10_2_mw", "vg_10_pu", "vg_20_pu"}
	if got := testkit.Must(problem.ControlNames()); !slices.Equal(got, want) {
		t.Errorf("the controls are %v", got)
	}
	testkit.Near(t, "Vm", testkit.Must(problem.Inspect([]float64{20, 20, 20, 1, 1.01})).State.Buses[1].Vm, 1.01, 1e-12)
}

func TestAnInfinitePowerLimitBecomesAWideRange(t *testing.T) {
	problem := open(testkit.Path("testdata", "four_bus.m"), Cost)
	want := solve(t, problem, quick(IPM)).Points[0].Objectives[0] // at which the limit does not bind
	problem.Network.Generators[1].Pmax = math.Inf(1)
	for _, algorithm := range []Algorithm{MONBA, IPM} {
		result := solve(t, problem, quick(algorithm))
		testkit.Near(t, "the least cost", result.Points[0].Objectives[0], want, 1e-3*want)
		testkit.Contains(t, strings.Join(result.Warnings, ""), "infinite power limit", "240 MW")
	}
}

func TestSaysWhyNothingIsFeasible(t *testing.T) {
	for cause, edit := range map[string]func(*Problem){
		"too little capacity: the units give at most 435 MW, and the load is 453.44 MW": func(p *Problem) { p.Network.ScaleLoad(1.6) },
		"the island of bus 26 has 3.5 MW":                                               func(p *Problem) { testkit.Must(p.Network.Branch(34)).OutOfService = true },
		"branch 34 (25-26): apparent power":                                             func(p *Problem) { testkit.Must(p.Network.Branch(34)).Rating = 2 },
		"cap: loss is":                                                                  func(p *Problem) { p.Caps = []Cap{Loss.AtMost(2)} },
	} {
		for _, algorithm := range []Algorithm{MONBA, IPM, Hybrid} {
			problem := open("ieee30")
			edit(problem)
			result := solve(t, problem, quick(algorithm))
			if testkit.Contains(t, result.Diagnosis, cause); result.Feasible() || len(result.Points) != 1 {
				t.Errorf("%s with %q: the points are %v", algorithm, cause, result.Points)
			}
			if strings.Contains(result.Diagnosis, "breaks") && strings.Contains(result.Diagnosis, "hybrid") != (algorithm == MONBA) {
				t.Errorf("%s says %q", algorithm, result.Diagnosis)
			}
		}
	}
}

func TestChoosingAPoint(t *testing.T) {
	result := &Result{Problem: open("ieee30", Cost, Emission), Points: []Point{
		{Objectives: []float64{800, 0.36}}, {Objectives: []float64{830, 0.25}}, {Objectives: []float64{880, 0.215}}, {Objectives: []float64{940, 0.2}},
		{Objectives: []float64{1, 0.1}, Violation: 3},
	}}
	got := []int{result.Compromise(), testkit.Must(result.Weighted(1, 0)), testkit.Must(result.Least(Cost, Emission.AtMost(0.22)))}
	if !slices.Equal(got, []int{1, 0, 2}) {
		t.Errorf("chose %v", got)
	}
	if _, err := result.Least(Cost, Emission.AtMost(0.15)); !errors.Is(err, ErrNoSuchPoint) || !strings.Contains(err.Error(), "the least is 0.2") {
		t.Errorf("an impossible cap gave %v", err)
	}
	_, err := result.Weighted(1)
	testkit.Fails(t, err, "1 weights")
}

func TestBadProblems(t *testing.T) {
	own := func(*State) float64 { return 0 }
	for cause, problem := range map[string]*Problem{
		"needs emission data":    open("ieee118", Emission),
		"needs valve-point data": open("ieee57", ValveCost),
		"listed twice":           open("ieee30", Loss, Loss),
		"has no Go function":     open("ieee30", Objective{Name: "mine"}),
		"built-in objective":     open("ieee30", Objective{Name: "loss", Func: own}),
		"taken as a column name": open("ieee30", Objective{Name: "violation", Func: own}),
		"there is no network":    {},
		"there is no problem":    nil,
	} {
		for _, algorithm := range algorithms {
			if _, err := Solve(t.Context(), problem, Settings{Algorithm: algorithm}); algorithm != IPM || err == nil {
				testkit.Fails(t, err, cause)
			}
		}
	}
}

func TestLinksNeitherArrowNorPlottingNorGoNB(t *testing.T) {
	linked := string(testkit.Must(exec.Command("go", "list", "-deps", ".").Output()))
	testkit.Contains(t, linked, "opf/evolve")
	for _, heavy := range []string{"apache/arrow", "gonum.org/v1/plot", "janpfeifer"} {
		if strings.Contains(linked, heavy) {
			t.Errorf("opf links %s", heavy)
		}
	}
}
