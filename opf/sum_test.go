package opf_test

import (
	"math"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/gridfront/gridfront/arrowio"
	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf"
)

// stored returns a result as it comes back from a file.
func stored(t *testing.T, r *opf.Result) *opf.Result {
	t.Helper()
	path := filepath.Join(t.TempDir(), "front.arrow")
	testkit.Check(t, arrowio.WriteFile(path, r))
	return testkit.Must(arrowio.ReadIntact(path))
}

func replays(t *testing.T, r *opf.Result) {
	t.Helper()
	read := stored(t, r)
	if !reflect.DeepEqual(read.Problem.Objectives, r.Problem.Objectives) || !reflect.DeepEqual(read.Problem.Hold, r.Problem.Hold) {
		t.Errorf("read %+v, want %+v", read.Problem, r.Problem)
	}
	if replayed := testkit.Must(opf.Rerun(t.Context(), read)); !replayed.Same {
		t.Error(replayed.Message)
	}
}

func TestASumHasOneOptimumWithEveryAlgorithm(t *testing.T) {
	problem := testkit.Must(opf.Open("ieee30_v105", opf.Sum(opf.Cost.Times(1), opf.Loss.Times(40), opf.Emission.Times(0))))
	for algorithm, tolerance := range map[opf.Algorithm]float64{opf.Auto: 2e-4, opf.Hybrid: 2e-4, opf.MONBA: 1} {
		r := testkit.Must(opf.Solve(t.Context(), problem, opf.Settings{Algorithm: algorithm, Seed: 1}))
		terms := testkit.Must(r.Terms()).Points[0].Objectives
		if len(r.Points) != 1 || len(terms) != 3 {
			t.Fatalf("%s found %d points, with the terms %v", algorithm, len(r.Points), terms)
		}
		// The optimum is for exact limits. Evolution may use the 1e-6 p.u. by which they can be passed.
		if above := r.Points[0].Objectives[0] - 1040.1101; above > tolerance || above < -1e-3 {
			t.Errorf("%s ends %g above the optimum", algorithm, above)
		}
		testkit.Near(t, "cost + 40 × loss", terms[0]+40*terms[1], r.Points[0].Objectives[0], 1e-9)
		replays(t, r)
	}
}

func TestASumIsAsRoughAsItsTerms(t *testing.T) {
	problem := testkit.Must(opf.Open("ieee30", opf.Sum(opf.ValveCost.Times(2), opf.Emission.Times(0))))
	r := testkit.Must(opf.Solve(t.Context(), problem, opf.Settings{Algorithm: opf.Auto, Seed: 1}))
	// Twice the least cost of the second trial.
	if testkit.Near(t, "the sum", r.Points[0].Objectives[0], 2*830.3992, 1e-3); r.Settings.Algorithm != opf.Hybrid {
		t.Errorf("auto chose %s", r.Settings.Algorithm)
	}
}

func TestBadSumsAreNamed(t *testing.T) {
	own := opf.Objective{Name: "mine", Func: func(*opf.State) float64 { return 0 }}
	for want, terms := range map[string][]opf.Term{
		"positive weight":     nil,
		"weight of loss is":   {opf.Loss.Times(-1)},
		"weight of cost is":   {opf.Cost.Times(math.NaN())},
		"lists cost twice":    {opf.Cost.Times(1), opf.Cost.Times(2)},
		"mine is none":        {own.Times(1)},
		"needs emission data": {opf.Cost.Times(1), opf.Emission.Times(0)},
	} {
		testkit.Fails(t, testkit.Must(opf.Open("ieee118", opf.Sum(terms...))).Validate(), want)
	}
}

func TestHeldControlsStayAtTheCasesValues(t *testing.T) {
	problem := testkit.Must(opf.Open("ieee30", opf.Loss))
	for i, mw := range []float64{80, 50, 20, 20, 20} {
		problem.Network.Generators[i+1].Pg = mw
	}
	problem.Hold = []string{"pg", "tap"}
	for _, algorithm := range []opf.Algorithm{opf.IPM, opf.MONBA} {
		r := testkit.Must(opf.Solve(t.Context(), problem, opf.Settings{Algorithm: algorithm, Iterations: 40, Seed: 1}))
		state := testkit.Must(r.Inspect(0)).State
		if names := strings.Join(testkit.Must(r.Problem.ControlNames()), " "); !r.Feasible() || strings.Contains(names, "pg") || strings.Contains(names, "tap") {
			t.Errorf("%s: feasible is %v, with the controls %s", algorithm, r.Feasible(), names)
		}
		testkit.Near(t, "the unit at bus 8", state.Generators[3].Pg, 20, 1e-12)
		testkit.Near(t, "the tap of branch 15", state.Branches[14].Ratio, 0.932, 0)
		replays(t, r)
	}
	problem.Hold = []string{"pg", "vg", "tap", "qc"}
	testkit.Fails(t, problem.Validate(), "every control")
	problem.Hold = []string{"taps"}
	testkit.Fails(t, problem.Validate(), `"taps"`, "pg, vg, tap, qc")
}

func TestAFunctionMayKeepANameThatWasBuiltInLater(t *testing.T) {
	own := opf.Objective{Name: "l_index", Func: func(s *opf.State) float64 { return 7 + s.Loss() }}
	r := testkit.Must(opf.Solve(t.Context(), testkit.Must(opf.Open("ieee30", opf.Cost, own)), opf.Settings{Iterations: 5}))
	if r.Points[0].Objectives[1] < 7 {
		t.Errorf("the objectives are %v", r.Points[0].Objectives)
	}
	_, err := opf.Rerun(t.Context(), stored(t, r))
	testkit.Fails(t, err, "own functions (l_index)")
}
