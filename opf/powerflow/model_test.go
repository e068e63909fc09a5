package powerflow_test

import (
	"math"
	"strings"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/powerflow"
)

// feeder is two cables of 20 kV, in p.u. of 1 MVA.
func feeder() *grid.Network {
	cable := func(from int, km float64) grid.Branch {
		return grid.Branch{From: from, To: from + 1, R: 0.2 * km / 400, X: 0.13 * km / 400}
	}
	return &grid.Network{
		BaseMVA: 1, Generators: []grid.Generator{{Bus: 1, Vg: 1.04}}, Branches: []grid.Branch{cable(1, 6), cable(2, 5)},
		Buses: []grid.Bus{
			{Number: 1, Type: grid.Reference, Vm: 1}, {Number: 2, Type: grid.PQ, Pd: 3, Qd: 1, Vm: 1}, {Number: 3, Type: grid.PQ, Pd: 5, Qd: 2, Vm: 1},
		},
	}
}

func solved(net *grid.Network) *powerflow.Solution {
	return testkit.Must(powerflow.Solve(net, powerflow.Options{}))
}

// The figures are those of runpp in pandapower 3.5.6.
func TestMatchesPandapower(t *testing.T) {
	for loss, edit := range map[float64]func(*grid.Network){
		0.292285: func(*grid.Network) {},
		0.290783: func(n *grid.Network) { n.Buses[1].ZIP, n.Buses[2].ZIP = grid.ZIP{Zp: 1, Zq: 1}, grid.ZIP{Zp: 1, Zq: 1} },
		0.686747: func(n *grid.Network) {
			n.Branches = append(n.Branches, grid.Branch{From: 1, To: 3, R: 0.005, X: 0.008, RAsym: 0.002, XAsym: 0.002})
		},
		0.085849: func(n *grid.Network) {
			n.DCLines = []grid.DCLine{{From: 1, To: 3, Pf: 3, Loss0: 0.02, Loss1: 0.02, HoldsVoltage: true, Vf: 1.04, Vt: 1.02}}
		},
	} {
		net := feeder()
		edit(net)
		testkit.Near(t, "the loss", solved(net).State.Loss(), loss, 1e-6)
	}
}

// The figures are those of runpf in MATPOWER 8.1.
func TestSharesInfiniteReactiveLimitsAsMATPOWERDoes(t *testing.T) {
	state := solveEdited("mpc.gen(2, 4:6) = [Inf -Inf 1.04]; mpc.gen(3, :) = [20 10 0 20 -20 1.04 100 1 120 0]; mpc.gencost = [];").State
	for row, want := range []float64{-34.237, 52.969, 10.262} {
		testkit.Near(t, "Qg", state.Generators[row].Qg, want, 1e-3)
	}
}

func TestSharesReactivePowerAtLeastCost(t *testing.T) {
	square := func(a float64) *grid.Cost { return &grid.Cost{Coefficients: []float64{0, 0, a}} }
	kinked := &grid.Cost{Breakpoints: []grid.Breakpoint{{Power: -9, Cost: 9}, {}, {Power: 1, Cost: 1}, {Power: 9, Cost: 900}}}
	for name, c := range map[string]struct {
		first, second *grid.Cost
		qmax          float64
		want          func(total float64) float64 // of the first
	}{
		"equal slopes":       {square(1), square(3), 9, func(q float64) float64 { return 0.75 * q }},
		"without a limit":    {square(1), square(3), math.Inf(1), func(q float64) float64 { return 0.75 * q }},
		"up to a limit":      {nil, square(1), 2, func(float64) float64 { return 2 }},
		"at a corner":        {kinked, square(1), 9, func(float64) float64 { return 1 }},
		"of a higher degree": {&grid.Cost{Coefficients: []float64{0, 0, 0, 0, 1}}, &grid.Cost{Coefficients: []float64{0, 4}}, 9, func(float64) float64 { return 1 }},
	} {
		net := feeder()
		net.Generators = []grid.Generator{
			{Bus: 1, Vg: 1.04, Qmin: -9, Qmax: c.qmax, ReactiveCost: c.first}, {Bus: 1, Vg: 1.04, Qmin: -9, Qmax: 9, ReactiveCost: c.second},
		}
		state := solved(net).State
		_, total := state.Generation()
		testkit.Near(t, name+": the sum", total, 3+0.292285*0.13/0.2, 1e-6)
		testkit.Near(t, name, state.Generators[0].Qg, c.want(total), 1e-7)
	}
}

func TestPassesOverDataThatItDoesNotUse(t *testing.T) {
	net := feeder()
	g, nan := &net.Generators[0], math.NaN()
	g.Qmin, g.Qmax, g.Pmin, g.Pmax, g.Cost = 9, -9, nan, nan, &grid.Cost{Breakpoints: []grid.Breakpoint{{}, {}}}
	net.Buses[1].BaseKV, net.Buses[1].Vmin, net.Branches[0].Rating, net.Branches[0].AngleMin = nan, 2, -1, nan
	net.Taps = []grid.TapControl{{Branch: 99}}
	testkit.Near(t, "the loss", solved(net).State.Loss(), 0.292285, 1e-6)
	_, err := powerflow.Solve(net, powerflow.Options{QLimits: true})
	testkit.Fails(t, err, "generator row 1", "Qmin is 9 and Qmax is -9")
	testkit.Fails(t, net.Validate(), "bus row 2", "Vmin (2) is above")
}

func TestAConverterAtItsReactiveLimitGivesUpItsVoltage(t *testing.T) {
	net := feeder()
	net.Generators[0].Qmin, net.Generators[0].Qmax = -99, 99
	net.DCLines = []grid.DCLine{{From: 1, To: 3, Pf: 3, Pt: 3, HoldsVoltage: true, Vf: 1.04, Vt: 1.04, QmaxT: 1.5}}
	held := testkit.Must(powerflow.Solve(net, powerflow.Options{QLimits: true})).State
	testkit.Near(t, "Qt", held.DCLines[0].Qt, 1.5, 1e-12)
	net.DCLines[0] = grid.DCLine{From: 1, To: 3, Pf: 3, Pt: 3, Qt: 1.5}
	testkit.Near(t, "Vm", held.Buses[2].Vm, solved(net).State.Buses[2].Vm, 1e-8)
}

func TestSaysWhenADispatchableLoadIsOffItsPowerFactor(t *testing.T) {
	net := feeder()
	net.Generators = append(net.Generators, grid.Generator{Bus: 3, FixedPowerFactor: true, Pmin: -2, Qmin: -1, Pg: -1})
	testkit.Contains(t, strings.Join(solved(net).Warnings, ""), "generator 2 is a dispatchable load")
}

func TestLoadsThatFollowTheVoltageCostNoFurtherSteps(t *testing.T) {
	for _, zip := range []grid.ZIP{{}, {Ip: 1, Iq: 1}, {Zp: 1, Zq: 1}} {
		net := feeder()
		net.ScaleLoad(4)
		net.Buses[1].ZIP, net.Buses[2].ZIP = zip, zip
		if steps := solved(net).Iterations; steps > 4 {
			t.Errorf("%+v takes %d steps, so the Jacobian is not exact", zip, steps)
		}
	}
}
