package arrowio_test

import (
	"testing"

	"github.com/gridfront/gridfront/arrowio"
	"github.com/gridfront/gridfront/internal/testkit"
)

func TestTheReleasedTableOfPeriodsOpens(t *testing.T) {
	flows := testkit.Must(arrowio.ReadFlows(testkit.Path("testdata", "released", "0.3.0", "periods.arrow")))
	// The case has 120 MW of load, and a generator that is set to 50 MW.
	factors := []float64{0.6, 1, 0.8}
	if len(flows.Rows) != len(factors) || len(flows.Failed()) > 0 {
		t.Fatalf("the periods are %v", flows.Rows)
	}
	for k, row := range flows.Rows {
		testkit.Near(t, "the load", row.Load, 120*factors[k], 1e-9)
		testkit.Near(t, "the slack's power", row.Slack, row.Load+row.Loss-50, 1e-5)
	}
}
