package planning_test

import (
	"math"
	"math/rand/v2"
	"path/filepath"
	"reflect"
	"slices"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/testgrid"
	"github.com/gridfront/gridfront/opf/matpower"
	"github.com/gridfront/gridfront/opf/powerflow"
)

// both builds and switches on the 33 buses.
func both(objectives ...opf.Objective) *opf.Problem {
	problem := switching(load("case33bw"), objectives...)
	problem.Network.Candidates = []grid.Candidate{
		{Name: "sun", Build: grid.GeneratorPlant, Count: 2, Max: 2, PowerFactor: 0.95, SizeCost: 1000, SiteCost: 100},
		{Name: "bank", Build: grid.CapacitorPlant, Buses: []int{14, 30}, Count: 1, Max: 1.2, Step: 0.3, SizeCost: 50},
	}
	return problem
}

// sweptLoss is that of a point's design, by the tests' own power flow.
func sweptLoss(t *testing.T, state *opf.State) float64 {
	t.Helper()
	net := state.Design.Case.Clone()
	r := newRadial(net, openIn(state.Network))
	if r == nil {
		t.Fatalf("the layout is not radial: %q", state.Design.Actions())
	}
	for _, site := range state.Design.Sites {
		if site.Build == grid.CapacitorPlant {
			r.mvar[site.Bus-1] += site.Size
		} else {
			r.mw[site.Bus-1] += site.Size
			net.Buses[site.Bus-1].Qd -= site.Size * math.Tan(math.Acos(0.95))
		}
	}
	loss, _ := r.loss()
	return loss
}

func TestEveryAlgorithmBuildsAndSwitches(t *testing.T) {
	for _, algorithm := range opf.Algorithms() {
		if algorithm == opf.IPM || algorithm == opf.Hybrid || algorithm == opf.Auto {
			continue
		}
		result := testkit.Must(opf.Solve(t.Context(), both(opf.Loss, opf.Investment), opf.Settings{Algorithm: algorithm, Population: 40, Iterations: 60, Seed: 1}))
		// A floor on measured quality: the case as it stands loses 203 kW.
		if least := result.Points[0].Objectives[0]; !result.Feasible() || least > 0.05 {
			t.Errorf("%s: the least loss is %g MW", algorithm, least)
		}
		for i, inspection := range testkit.Must(result.InspectAll(t.Context(), 1)) {
			testkit.Near(t, string(algorithm)+"'s loss", result.Points[i].Objectives[0], sweptLoss(t, inspection.State), 1e-7)
		}
	}
}

// The least loss in the literature is 50.72 kW. About one seed in eight ends 4% above it.
func TestBuildingAndSwitchingTogether(t *testing.T) {
	least := math.Inf(1)
	for seed := uint64(1); seed <= 3 && least > 50.725; seed++ {
		least = min(least, 1000*solve(t, siting(switching(load("case33bw")).Network, 3, opf.Loss), seed).Points[0].Objectives[0])
	}
	testkit.Near(t, "the loss in kW", least, 50.72, 0.005)
}

func TestAPointExportsAsACase(t *testing.T) {
	problem := both(opf.Loss)
	problem.Caps = []opf.Cap{opf.Switching.AtMost(2), opf.Investment.AtMost(1500)}
	result := solve(t, problem, 1)
	inspection := testkit.Must(result.Inspect(0))
	if design := inspection.State.Design; len(design.Opened) != 1 || len(design.Closed) != 1 || len(design.Sites) < 2 {
		t.Errorf("the design is %q", design.Actions())
	}
	path := filepath.Join(t.TempDir(), "built.m")
	testkit.Check(t, matpower.WriteFile(path, inspection.Network()))
	flow := testkit.Must(powerflow.Solve(load(path), powerflow.Options{}))
	testkit.Near(t, "the exported loss", flow.State.Loss(), sweptLoss(t, inspection.State), 1e-7)
	testkit.Near(t, "the result's loss", result.Points[0].Objectives[0], flow.State.Loss(), 1e-7)
}

func TestWorkersChangeNothing(t *testing.T) {
	for _, problem := range []*opf.Problem{switching(threeSources(), opf.Loss, opf.Switching), siting(load("case33bw"), 2, opf.Loss, opf.Sites)} {
		one := testkit.Must(opf.Solve(t.Context(), problem, opf.Settings{Seed: 2, Workers: 1}))
		three := testkit.Must(opf.Solve(t.Context(), problem, opf.Settings{Seed: 2, Workers: 3}))
		if !reflect.DeepEqual(one.Front(), three.Front()) || one.Evaluations != three.Evaluations {
			t.Errorf("%v from %d power flows, and %v from %d", one.Front(), one.Evaluations, three.Front(), three.Evaluations)
		}
	}
}

// The lanes alter one shared network, and a function of the user's needs the design's own.
func TestTheLanesAgreeWithABuiltNetwork(t *testing.T) {
	compared := 0
	for seed := range uint64(12) {
		net, r := testgrid.Rich(seed), rand.New(rand.NewPCG(seed, 1))
		if seed%2 == 0 {
			net = testgrid.Feeder(seed, 3)
			for k := range 3 {
				net.Branches[len(net.Branches)-1-k].OutOfService = true
			}
		}
		net.SwitchAll()
		net.Shunts = nil
		for k := range net.Switches {
			net.Branches[k].B += 0.01
			net.Switches[k].End = []string{"", "from", "to"}[k%3]
		}
		net.Candidates = []grid.Candidate{
			{Build: grid.GeneratorPlant, Count: 2, Min: 0.5, Max: 3, PowerFactor: -0.9, Price: 12},
			{Build: grid.CapacitorPlant, Max: 2, Step: 0.5},
		}
		problem := &opf.Problem{Network: net, Objectives: []opf.Objective{opf.Cost, opf.Loss, opf.VoltageDeviation}}
		evaluator := testkit.Must(opf.NewEvaluator(problem, 1))
		rows := make([][]float64, 10)
		for i := range rows {
			for _, c := range testkit.Must(problem.Controls()) {
				rows[i] = append(rows[i], c.Min+r.Float64()*(c.Max-c.Min))
			}
		}
		for i, repaired := range testkit.Must(evaluator.Repair(t.Context(), rows)) {
			rows[i] = repaired.Controls
		}
		withOwn := problem.Clone()
		withOwn.Objectives = append(withOwn.Objectives, opf.Objective{Name: "own", Func: (*opf.State).Loss})
		built := testkit.Must(testkit.Must(opf.NewEvaluator(withOwn, 1)).Evaluate(t.Context(), rows))
		for i, point := range testkit.Must(evaluator.Evaluate(t.Context(), rows)) {
			if math.IsInf(point.Violation, 1) && math.IsInf(built[i].Violation, 1) {
				continue
			}
			compared++
			testkit.Near(t, net.Name+"'s violation", point.Violation, built[i].Violation, 1e-5)
			for m, o := range problem.Objectives {
				testkit.Near(t, net.Name+"'s "+o.Name, point.Objectives[m], built[i].Objectives[m], 1e-5*(1+math.Abs(point.Objectives[m])))
			}
		}
	}
	if compared < 80 {
		t.Errorf("only %d points have a power flow", compared)
	}
}

func TestALayoutThatIsNotRadialIsInfeasible(t *testing.T) {
	problem := switching(load("case33bw"), opf.Loss)
	evaluator, names := testkit.Must(opf.NewEvaluator(problem, 1)), testkit.Must(problem.ControlNames())
	for name, flaw := range map[string]string{"closed_33": "loops", "closed_17": "without supply"} {
		var row []float64
		for _, c := range testkit.Must(problem.Controls()) {
			row = append(row, c.Value)
		}
		row[slices.Index(names, name)] = 1 - row[slices.Index(names, name)]
		if testkit.Must(evaluator.Evaluate(t.Context(), [][]float64{row}))[0].Feasible() {
			t.Errorf("a change of %s alone is feasible", name)
		}
		testkit.Contains(t, testkit.Must(evaluator.Inspect(row)).Limits[0].String(), flaw)
	}
}

func TestAMeshedGridMayKeepItsLoops(t *testing.T) {
	net := load("case33bw")
	for row := range net.Branches {
		net.Branches[row].OutOfService = false
	}
	meshed := testkit.Must(powerflow.Solve(net, powerflow.Options{})).State.Loss()
	result := solve(t, switching(net, opf.Loss), 1)
	testkit.Contains(t, result.Warnings[0], "need not be radial")
	if loss := result.Points[0].Objectives[0]; loss > meshed+1e-9 {
		t.Errorf("the loss is %g MW, and %g with all closed", loss, meshed)
	}
}

func TestTheUsersOwnObjectiveIsMaximised(t *testing.T) {
	lowest := opf.Objective{Name: "lowest", Maximise: true, Func: func(s *opf.State) float64 {
		vm, _ := s.VoltageRange()
		return vm
	}}
	net := load("case33bw")
	for row := range 37 {
		if row >= 32 || slices.Contains([]int{7, 9, 14, 28, 32}, row+1) {
			net.Switches = append(net.Switches, grid.Switch{Branch: row + 1})
		}
	}
	result := solve(t, &opf.Problem{Network: net, Objectives: []opf.Objective{lowest}}, 1)
	// The layout and the voltage are the literature's best.
	testkit.Near(t, "the lowest voltage", result.Points[0].Objectives[0], 0.9413, 1e-4)
	testkit.Contains(t, where(result, 0), "7 9 14 28 32")
}

func TestRefusals(t *testing.T) {
	candidate := func(c grid.Candidate) *opf.Problem {
		net := load("case33bw")
		net.Candidates = []grid.Candidate{c}
		return &opf.Problem{Network: net, Objectives: []opf.Objective{opf.Loss}}
	}
	for want, problem := range map[string]*opf.Problem{
		"storage needs a profile":     candidate(grid.Candidate{Build: grid.StoragePlant, Max: 1, Hours: 2}),
		"unknown bus 99":              candidate(grid.Candidate{Build: grid.GeneratorPlant, Max: 1, Buses: []int{99}}),
		"min (2) is above max":        candidate(grid.Candidate{Build: grid.GeneratorPlant, Min: 2, Max: 1}),
		"cannot go with switches":     switching(load("ieee30"), opf.Cost, opf.OutageLoading),
		"hosting":                     switching(load("case33bw"), opf.Hosting),
		"switching":                   siting(load("case33bw"), 1, opf.Switching),
		"generator, capacitor or sto": candidate(grid.Candidate{Build: "line", Max: 1}),
	} {
		testkit.Fails(t, problem.Validate(), want)
	}
}
