package powerflow_test

import (
	"math"
	"strings"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/testgrid"
	"github.com/gridfront/gridfront/opf/matpower"
	"github.com/gridfront/gridfront/opf/powerflow"
)

func solveEdited(statements string) *powerflow.Solution {
	net := testkit.Must(matpower.Parse("grid.m", []byte(testkit.Text("four_bus.m")+"define_constants;\n"+statements)))
	return testkit.Must(powerflow.Solve(net, powerflow.Options{}))
}

func TestTwoBusesMatchTheClosedForm(t *testing.T) {
	// Over a pure reactance to a load without reactive power, V = cos d and P = sin 2d / 2x.
	net := &grid.Network{
		BaseMVA:    100,
		Buses:      []grid.Bus{{Number: 1, Type: grid.Reference, Vm: 1}, {Number: 2, Type: grid.PQ, Pd: 100, Vm: 1}},
		Generators: []grid.Generator{{Bus: 1, Vg: 1}},
		Branches:   []grid.Branch{{From: 1, To: 2, X: 0.25, Shift: 10}},
	}
	load := testkit.Must(powerflow.Solve(net, powerflow.Options{})).State.Buses[1]
	testkit.Near(t, "Vm", load.Vm, math.Cos(math.Pi/12), 1e-8)
	testkit.Near(t, "Va", load.Va, -15-10, 1e-6)

	net.ScaleLoad(2.01) // beyond the nose of the curve
	if s := testkit.Must(powerflow.Solve(net, powerflow.Options{})); s.Converged || s.State != nil || s.Cause == "" {
		t.Errorf("an impossible load gave %+v", s)
	}
}

func TestPowerBalancesOnRandomNetworks(t *testing.T) {
	for seed := range uint64(200) {
		for _, net := range []*grid.Network{testgrid.Random(seed), testgrid.Rich(seed)} {
			solution := testkit.Must(powerflow.Solve(net, powerflow.Options{QLimits: seed%2 == 0}))
			testgrid.Balances(t, solution.State)
		}
	}
}

func TestEquivalentCasesGiveTheSameVoltages(t *testing.T) {
	for name, pair := range map[string][2]string{
		"two units on a bus":       {"", "mpc.gen(2, PG) = 25; mpc.gen(3, :) = mpc.gen(2, :); mpc.gencost = [];"},
		"a unit on a PQ bus":       {"mpc.bus(3, [PD QD]) = [50 17];", "mpc.gen(3, :) = [30 10 3 9 -9 1.09 100 1 20 0]; mpc.gencost = [];"},
		"a unit out of service":    {"mpc.bus(2, BUS_TYPE) = PQ; mpc.gen(2, PG) = 0;", "mpc.gen(2, GEN_STATUS) = 0;"},
		"a branch out of service":  {"mpc.branch = mpc.branch([1 3 4], :);", "mpc.branch(2, BR_STATUS) = 0;"},
		"an isolated bus":          {"", "mpc.bus(5, :) = [7 4 99 9 0 0 1 1 0 1 1 1.1 0.9]; mpc.branch(5, :) = [7 30 0 0.1 0 0 0 0 0 0 1 0 0];"},
		"ratio 0 with a shift":     {"mpc.branch(2, [TAP SHIFT]) = [1 5];", "mpc.branch(2, SHIFT) = 5;"},
		"a DC line":                {"mpc.bus([3 4], [PD QD]) = [70 19; 31 8];", "mpc.dcline = [30 45 1 10 9 1 2];"},
		"a reference without unit": {"mpc.gen(1, GEN_STATUS) = 0; mpc.bus([1 2], BUS_TYPE) = [PQ; REF];", "mpc.gen(1, GEN_STATUS) = 0;"},
		"a second island": {"", `mpc.bus([5 6], :) = [7 3 0 0 0 0 1 1 0 1 1 1.1 0.9; 8 1 30 5 0 0 1 1 0 1 1 1.1 0.9];
			mpc.gen(3, :) = [7 0 0 9 -9 1 100 1 90 0]; mpc.branch(5, :) = [7 8 0.01 0.1 0 0 0 0 0 0 1 0 0]; mpc.gencost = [];`},
	} {
		t.Run(name, func(t *testing.T) {
			want, got := solveEdited(pair[0]).State, solveEdited(pair[1]).State
			testgrid.Balances(t, got)
			for row, bus := range want.Buses {
				testkit.Near(t, "Vm", got.Buses[row].Vm, bus.Vm, 1e-8)
				testkit.Near(t, "Va", got.Buses[row].Va, bus.Va, 1e-6)
			}
		})
	}
}

func TestSaysWhatBecameOfTheTopology(t *testing.T) {
	testkit.Contains(t, strings.Join(solveEdited("mpc.gen(1, GEN_STATUS) = 0;").Warnings, ""), "bus 20 becomes the reference")
	testkit.Contains(t, solveEdited("mpc.branch(4, BR_STATUS) = 0;").Cause, "bus 45", "40 MW", "no supply")
}
