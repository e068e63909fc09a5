package main

import (
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
)

func TestTheUserIsToldWhetherAPointIsExact(t *testing.T) {
	inNewFolder(t)
	succeed(t, "solve ieee30 --algorithm ipm --population 4 --out front.arrow")
	direct := decoded(t, succeed(t, "solve ieee30 --objectives cost --cap loss=5 --algorithm ipm --json"))["compromise"].(map[string]any)

	exact := decoded(t, succeed(t, "state front.arrow --cap loss=5 --exact --json"))
	testkit.Near(t, "the cost", exact["cost_usd_h"].(float64), direct["cost_usd_h"].(float64), 0.01)
	if exact["exact"] != true || exact["point"] != nil || exact["unpriced"] != "" {
		t.Errorf("the exact point is %v", exact)
	}
	stdout, stderr := call(t.Context(), t, done, "state front.arrow --cap loss=5 --json")
	testkit.Contains(t, stderr, "only the best stored one", "--exact")
	if stored := decoded(t, stdout); stored["exact"] != false || stored["cost_usd_h"].(float64) < exact["cost_usd_h"].(float64)+1 {
		t.Errorf("the stored point is %v", stored)
	}
	if _, stderr = call(t.Context(), t, done, "state front.arrow --cap loss=5 --exact=false"); stderr != "" {
		t.Errorf("a user who asks for the stored point is told: %s", stderr)
	}

	testkit.Contains(t, succeed(t, "export front.arrow --cap loss=5 --exact --out exact.m"), "exact, and not in the file")
	testkit.Near(t, "the exported loss", decoded(t, succeed(t, "flow exact.m --json"))["loss_mw"].(float64), 5, 1e-4)
	testkit.Contains(t, written(t, "report front.arrow --view prices --cap loss=5 --exact", "prices.svg"), "exact point")
	testkit.Contains(t, succeed(t, "outages front.arrow --cap loss=5 --exact"), "at the exact point")

	_, stderr = call(t.Context(), t, badInput, "state front.arrow --exact")
	testkit.Contains(t, stderr, "needs --cap or --least")
	_, stderr = call(t.Context(), t, unsolved, "state front.arrow --cap loss=1 --exact")
	testkit.Contains(t, stderr, "found none")
}
