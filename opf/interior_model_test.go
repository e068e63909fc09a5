package opf

import (
	"context"
	"slices"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/acopf"
)

// The cost is that of runopp in pandapower 3.5.6, for two 20 kV cables of 0.3 kA at 55%.
func TestIPMLimitsCurrents(t *testing.T) {
	cable := func(from int, km float64) grid.Branch {
		const ohms, mva = 400, 0.55 * 0.3 * 20 * 1.7320508075688772
		return grid.Branch{From: from, To: from + 1, R: 0.2 * km / ohms, X: 0.13 * km / ohms, Rating: mva, RatesCurrent: true}
	}
	net := &grid.Network{
		BaseMVA: 1, Branches: []grid.Branch{cable(1, 6), cable(2, 5)},
		Buses: []grid.Bus{
			{Number: 1, Type: grid.Reference, Vmin: 1.04, Vmax: 1.04},
			{Number: 2, Type: grid.PQ, Pd: 3, Qd: 1, Vmin: 0.9, Vmax: 1.05}, {Number: 3, Type: grid.PQ, Pd: 5, Qd: 2, Vmin: 0.9, Vmax: 1.05},
		},
		Generators: []grid.Generator{
			{Bus: 1, Vg: 1.04, Pmin: -30, Pmax: 30, Qmin: -30, Qmax: 30, Cost: &grid.Cost{Coefficients: []float64{0, 30}}},
			{Bus: 3, Vg: 1, Pmax: 6, Cost: &grid.Cost{Coefficients: []float64{0, 70}}},
		},
	}
	result := solve(t, &Problem{Network: net, Objectives: []Objective{Cost}}, Settings{Algorithm: IPM})
	testkit.Near(t, "the cost", result.Front()[0][0], 364.747, 2e-3)
	limits := priced(t, result, 0).Limits
	if i := slices.IndexFunc(limits, func(l Limit) bool { return l.Quantity == "current" }); !(limits[i].Price > 40) {
		t.Errorf("%v has the price %g", limits[i], limits[i].Price)
	}
}

// The formulation and the power flow share no equations, so each checks the other.
func TestIPMsFiguresAreThePowerFlows(t *testing.T) {
	problem := open("ieee30", Cost, Loss, VoltageDeviation, LIndex)
	net := problem.Network
	for i := range net.Buses {
		net.Buses[i].ZIP = grid.ZIP{Zp: 0.2, Ip: 0.3, Zq: 0.5, Iq: 0.1}
	}
	for k := range net.Branches {
		b := &net.Branches[k]
		b.RatesCurrent, b.RAsym, b.XAsym, b.GFrom, b.BFrom, b.GTo, b.BTo = k%2 == 0, 0.002, -0.003, 1e-4, 2e-3, 2e-4, -1e-3
	}
	net.Branches[0].Rating = 70
	net.Generators[1].ReactiveCost = &grid.Cost{Coefficients: []float64{0, 0, 0.01}}
	net.Generators = append(net.Generators,
		grid.Generator{Bus: 2, Vg: 1, Pmax: 5, Qmin: -3, Qmax: 3, Cost: &grid.Cost{}, ReactiveCost: &grid.Cost{Coefficients: []float64{0, 0.1, 0.02}}},
		grid.Generator{Bus: 7, Vg: 1, Pmin: -10, Qmin: -4, FixedPowerFactor: true, Cost: &grid.Cost{Coefficients: []float64{0, 4, 0.1}}})
	line := grid.DCLine{From: 1, To: 24, Pf: 3, Loss0: 0.1, Loss1: 0.02, Vf: 1, Vt: 1, QminF: -5, QmaxF: 5, QminT: -5, QmaxT: 5, Pmax: 20}
	line.Cost = &grid.Cost{Coefficients: []float64{0, 0.1}}
	net.DCLines = []grid.DCLine{line}
	net.ControlDCLines()
	line.From, line.To = 3, 19
	net.DCLines = append(net.DCLines, line) // which stays fixed
	for _, hold := range [][]string{nil, {"tap", "qc"}} {
		problem.Hold = hold
		front := acopf.NewSolver(acopf.OnePeriod(testkit.Must(problem.spec())), 1).Front(context.Background(), 5, func(*acopf.Front) {})
		for _, s := range front.Solutions {
			point := testkit.Must(Evaluate(t.Context(), problem, [][]float64{s.Controls})).Points[0]
			for m, o := range problem.Objectives {
				testkit.Near(t, o.Name, s.Objectives[m], point.Objectives[m], 1e-5)
			}
			testkit.Near(t, "the violation", point.Violation, 0, 0)
		}
		testkit.Near(t, "the points", float64(len(front.Solutions)), 5, 0)
	}
}
