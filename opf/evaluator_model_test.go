package opf

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/testgrid"
	"github.com/gridfront/gridfront/opf/matpower"
)

func fourBusesWith(statements string) *Problem {
	net := testkit.Must(matpower.Parse("grid.m", []byte(testkit.Text("four_bus.m")+statements)))
	return &Problem{Network: net, Objectives: []Objective{Cost}}
}

// The costs are those of runopf in MATPOWER 8.1, with toggle_dcline.
func TestEvolutionAndIPMReachMATPOWERsOptimum(t *testing.T) {
	for cost, statements := range map[float64]string{
		1391.2051: "mpc.gen(:, 9) = 1e9;",
		101.0002:  "mpc.gencost(2, :) = [2 0 0 0 0 0 0];",
		652.3821:  "mpc.gen(3, :) = [30 -20 -10 0 -10 1 100 1 0 -20]; mpc.gencost(3, :) = [2 0 0 3 0 50 0];",
		1390.5562: "mpc.dcline = [10 45 1 30 0 0 0 1.03 1 0 50 0 0 0 0 1 0.01];",
		1391.2108: `mpc.gen(3, :) = [20 0 0 60 -60 1.02 100 1 120 0];
			mpc.gencost = [2 0 0 3 0.01 10 0; 2 0 0 3 0.03 14 0; 2 0 0 3 0.03 14 0; 2 0 0 3 1 0 0; 2 0 0 3 0 0 0; 2 0 0 3 1 0 0];`,
	} {
		problem := fourBusesWith(statements)
		problem.Network.ControlDCLines()
		optimum := solve(t, problem, Settings{Algorithm: IPM})
		checkFront(t, optimum)
		testkit.Near(t, statements, optimum.Front()[0][0], cost, 1e-3)
		priced(t, optimum, 0)
		result := solve(t, problem, Settings{Algorithm: MONBA, Iterations: 80})
		testkit.Near(t, statements, result.Front()[0][0], cost, 1e-3)
		if slices.ContainsFunc(result.Warnings, func(w string) bool { return strings.Contains(w, "fixed injections") }) {
			t.Errorf("controlled lines have the warnings %q", result.Warnings)
		}
	}
}

func TestHeldControlsScoreAsTheirOwnValuesDo(t *testing.T) {
	for _, hold := range [][]string{{"pg"}, {"vg", "qc"}, {"pg", "vg", "tap"}} {
		var points []Point
		for _, hold := range [][]string{nil, hold} {
			problem := &Problem{Network: testgrid.Rich(3), Objectives: builtins, Hold: hold}
			problem.Network.Branches[1].Ratio = 1.02
			var own []float64
			for _, c := range testkit.Must(problem.Controls()) {
				own = append(own, c.Value)
			}
			points = append(points, testkit.Must(Evaluate(t.Context(), problem, [][]float64{own})).Points...)
		}
		for m, want := range points[0].Objectives {
			testkit.Near(t, builtins[m].Name, points[1].Objectives[m], want, 1e-7*math.Abs(want))
		}
	}
}

// In float32 the pivots beside so short a branch would have no right digit.
func TestAStiffGridIsSolvedToo(t *testing.T) {
	problem := fourBusesWith("")
	problem.Network.ScaleLoad(0.01)
	for k := range problem.Network.Branches {
		b := &problem.Network.Branches[k]
		*b = grid.Branch{From: b.From, To: b.To, R: 100 * b.R, X: 100 * b.X}
	}
	problem.Network.Branches[3].R, problem.Network.Branches[3].X, problem.Network.Buses[3].Bs = 0, 1e-7, 0
	testgrid.Balances(t, testkit.Must(problem.Inspect([]float64{0.5, 1.03, 1.02})).State)
}

func TestASolveWithoutAnyPowerFlowSaysWhy(t *testing.T) {
	for _, algorithm := range []Algorithm{MONBA, IPM} {
		settings := Settings{Algorithm: algorithm, Population: 8, Iterations: 2}
		testkit.Contains(t, solve(t, fourBusesWith("mpc.bus(3, 12:13) = 0;"), settings).Diagnosis, "bus 30 has a Vmax of 0")
		overloaded := fourBusesWith("mpc.bus(:, 3:4) = 8 * mpc.bus(:, 3:4); mpc.gen(:, 9) = 2000;")
		testkit.Contains(t, solve(t, overloaded, settings).Diagnosis, "up to 65.7% of the load", "weakest there are bus 45")
	}
}
