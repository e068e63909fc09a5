package powerflow_test

import (
	"math"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf/matpower"
	"github.com/gridfront/gridfront/opf/powerflow"
)

func TestMatchesMATPOWER(t *testing.T) {
	// The packages lack the file of this one row.
	matchReference(t, "power_flow.csv", powerflow.Options{}, "case11kundur")
}

func TestMatchesMATPOWERWithReactiveLimits(t *testing.T) {
	matchReference(t, "power_flow_q_limits.csv", powerflow.Options{QLimits: true}, "")
}

func matchReference(t *testing.T, file string, options powerflow.Options, absent string) {
	for _, row := range testkit.Reference(t, file) {
		if row.Case == absent {
			continue
		}
		t.Run(row.Case, func(t *testing.T) {
			t.Parallel()
			net := testkit.Must(matpower.ReadFile(testkit.PublicCase(t, row.Case)))
			solution := testkit.Must(powerflow.Solve(net, options))
			if !solution.Converged {
				t.Fatal(solution.Cause)
			}
			got := map[string]float64{"buses": float64(len(net.Buses)), "loss_mw": solution.State.Loss()}
			got["gen_mw"], got["gen_mvar"] = solution.State.Generation()
			got["vm_min"], got["vm_max"] = solution.State.VoltageRange()
			for name, want := range row.Values {
				testkit.Near(t, name, got[name], want, 1e-6*math.Abs(want))
			}
		})
	}
}
