package opf

import (
	"math"
	"slices"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf/evolve"
)

func feasibleShare(points []Point) float64 {
	return float64(len(slices.DeleteFunc(slices.Clone(points), func(p Point) bool { return !p.Feasible() }))) / float64(len(points))
}

func TestRepairMendsPointsAtRandom(t *testing.T) {
	for name, least := range map[string]float64{
		"ieee30_v105": 0.4, testkit.PublicCase(t, "pglib_opf_case39_epri"): 0.9, testkit.PublicCase(t, "pglib_opf_case118_ieee"): 0.28,
	} {
		problem := open(name)
		e, rows := testkit.Must(NewEvaluator(problem, 2)), randomControls(problem, 100)
		before, after := testkit.Must(e.Evaluate(t.Context(), rows)), testkit.Must(e.Repair(t.Context(), rows))
		if feasibleShare(before) > 0.05 || feasibleShare(after) < least {
			t.Errorf("%s: the feasible share goes from %g to %g", problem.Network.Name, feasibleShare(before), feasibleShare(after))
		}
		if !slices.EqualFunc(rows, randomControls(problem, 100), slices.Equal) {
			t.Error("the rows were changed")
		}
		for i := range 20 {
			if alone := testkit.Must(e.Repair(t.Context(), rows[i:i+1])); bits(alone) != bits(after[i:i+1]) {
				t.Errorf("%s: row %d is repaired otherwise in a batch", problem.Network.Name, i)
			}
		}
	}
}

func TestRepairLeavesAnOptimumWhereItIs(t *testing.T) {
	problem := open(testkit.PublicCase(t, "pglib_opf_case118_ieee"), Cost)
	best := solve(t, problem, Settings{Algorithm: IPM}).Points[0]
	again := testkit.Must(testkit.Must(NewEvaluator(problem, 1)).Repair(t.Context(), [][]float64{best.Controls}))[0]
	if testkit.Near(t, "the cost", again.Objectives[0], best.Objectives[0], 1e-5*best.Objectives[0]); !again.Feasible() {
		t.Errorf("the violation is %g", again.Violation)
	}
}

func TestSnapAndRepairKeepToRangesAndSteps(t *testing.T) {
	problem := open("ieee30")
	problem.Network.Taps[0].Step = 0.05
	controls, e := testkit.Must(problem.Controls()), testkit.Must(NewEvaluator(problem, 1))
	tap, rows := slices.IndexFunc(controls, func(c Control) bool { return c.Step != 0 }), randomControls(problem, 1)
	rows[0][0], rows[0][tap] = 1e6, 0.97
	snapped, repaired := testkit.Must(e.Snap(rows))[0], testkit.Must(e.Repair(t.Context(), rows))[0].Controls
	testkit.Near(t, "the power", snapped[0], 80, 0)
	testkit.Near(t, "the snapped tap", snapped[tap], 0.95, 1e-12)
	testkit.Near(t, "the repaired tap", repaired[tap], 0.95, 1e-12)
	rows[0][1] = math.NaN()
	_, err := e.Repair(t.Context(), rows)
	testkit.Fails(t, err, "row 1: pg_5_mw is NaN")
}

func TestMONBAFindsFeasiblePointsWhereThoseAtRandomDiverge(t *testing.T) {
	testkit.ManyRuns(t)
	for _, name := range []string{"162_ieee_dtc", "179_goc", "240_pserc", "300_ieee"} {
		if result := solve(t, open(testkit.PublicCase(t, "pglib_opf_case"+name)), Settings{Seed: 1, Iterations: 15}); !result.Feasible() {
			t.Errorf("%s: %s", name, result.Diagnosis)
		}
	}
}

func TestMONBAConvergesOnOneObjective(t *testing.T) {
	// The optima were found independently, by sequential quadratic programming.
	for want, problem := range map[float64]*Problem{
		800.4111: open("ieee30_v105", Cost), 1040.1101: open("ieee30_v105", Sum(Cost.Times(1), Loss.Times(40))), 41666.009: open("ieee57_v106", Cost),
	} {
		testkit.Near(t, problem.Network.Name, solve(t, problem, Settings{Seed: 1}).Points[0].Objectives[0], want, 2.5e-4*want)
	}
}

// jitter moves one control of each member a little.
type jitter struct {
	name string
	evolve.Setup
	by float64
}

func (j jitter) Name() string                              { return j.name }
func (j jitter) Start(setup evolve.Setup) evolve.Breeder   { j.Setup = setup; return j }
func (j jitter) Plan([]*evolve.Member, *evolve.Random) int { return j.Population }
func (j jitter) Admit(int, *evolve.Member) bool            { return true }

func (j jitter) Make(_ int, child *evolve.Member, r *evolve.Random) {
	d := r.Below(len(j.Lower))
	child.Controls[d] += j.by * r.Signed() * (j.Upper[d] - j.Lower[d])
}

func TestAMethodOfTheUsersOwn(t *testing.T) {
	reports := 0
	result := solve(t, open("paper1"), Settings{Method: jitter{name: "jitter", by: 0.3}, Iterations: 100, History: true, Progress: func(Progress) { reports++ }})
	checkFront(t, result)
	if s := result.Settings; s.Algorithm != "jitter" || s.Method != nil || reports != 101 || len(result.History) != 101 || hypervolumeRatio(result) < 0.975 {
		t.Errorf("%s has %d reports, %d snapshots and a ratio of %.3f", s.Algorithm, reports, len(result.History), hypervolumeRatio(result))
	}
	_, err := Rerun(t.Context(), result)
	testkit.Fails(t, err, "own algorithm (jitter)")
	for cause, method := range map[string]jitter{"ipm is that of a built-in": {name: "ipm"}, "not 24 numbers": {name: "jitter", by: math.NaN()}} {
		_, err = Solve(t.Context(), open("paper1"), Settings{Method: method})
		testkit.Fails(t, err, cause)
	}
}
