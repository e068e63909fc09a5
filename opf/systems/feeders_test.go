package systems_test

import (
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf/matpower"
	"github.com/gridfront/gridfront/opf/powerflow"
	"github.com/gridfront/gridfront/opf/systems"
)

func TestTheFeedersAreMATPOWERs(t *testing.T) {
	for _, name := range []string{"case33bw", "case69"} {
		own := testkit.Must(systems.Network(name))
		testkit.Check(t, own.Validate())
		public := testkit.Must(matpower.ReadFile(testkit.PublicCase(t, name)))
		got := testkit.Must(powerflow.Solve(own, powerflow.Options{}))
		want := testkit.Must(powerflow.Solve(public, powerflow.Options{}))
		for i, bus := range want.State.Buses {
			testkit.Near(t, name+" voltage", got.State.Buses[i].Vm, bus.Vm, 1e-10)
		}
		for k, b := range public.Branches {
			if ours := own.Branches[k]; ours.From != b.From || ours.To != b.To || ours.OutOfService != b.OutOfService {
				t.Errorf("%s: branch %d is %v, and in MATPOWER %v", name, k+1, ours, b)
			}
			testkit.Near(t, name+" resistance", own.Branches[k].R, b.R, 1e-14)
			testkit.Near(t, name+" reactance", own.Branches[k].X, b.X, 1e-14)
		}
	}
}
