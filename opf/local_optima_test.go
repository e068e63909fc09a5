package opf

import (
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
)

// The right values are Ipopt's best of many starts.
func TestASingleOptimumHasSeveralStarts(t *testing.T) {
	for file, want := range map[string]float64{"wb3.m": 417.245, "local_cost_ring.m": 9805.62} {
		problem := open(testkit.Path("testdata", "solver", file), Cost)
		problem.Hold = []string{"tap"}
		result := solve(t, problem, Settings{Algorithm: IPM})
		testkit.Near(t, file, result.Front()[0][0], want, 1e-5*want)
		if unpriced := testkit.Must(result.Inspect(0)).Unpriced; unpriced != "" {
			t.Errorf("%s: %s", file, unpriced)
		}
		alone := solve(t, problem, Settings{Algorithm: IPM, Workers: 1})
		testkit.Near(t, "on one core", alone.Front()[0][0], result.Front()[0][0], 0)
	}
}

// Some solves of this front end without multipliers. The ends are those that monba finds.
func TestASecureFrontOutlastsSolvesThatFail(t *testing.T) {
	problem := open(testkit.Path("testdata", "solver", "panic_feeder.m"), Cost, OutageLoading)
	front := solve(t, problem, Settings{Algorithm: IPM}).Front()
	if least, most := front[0][0], front[len(front)-1][0]; len(front) < 50 || least > 223.66 || most < 225.27 {
		t.Errorf("%d points cost from %g to %g", len(front), least, most)
	}
}
