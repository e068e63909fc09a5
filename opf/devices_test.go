package opf

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/testgrid"
	"github.com/gridfront/gridfront/opf/powerflow"
)

// withDevices is a random grid with phase shifters and generators that control their reactive power.
func withDevices(seed uint64, objectives ...Objective) *Problem {
	return &Problem{Network: testgrid.WithDevices(testgrid.Random(seed), seed), Objectives: objectives}
}

func controlsByName(p *Problem, values []float64) map[string]float64 {
	named := make(map[string]float64)
	for i, name := range testkit.Must(p.ControlNames()) {
		named[name] = values[i]
	}
	return named
}

func TestAReactiveGeneratorIsANegativeLoadInAPowerFlow(t *testing.T) {
	for seed := range uint64(20) {
		net, options := withDevices(seed).Network, powerflow.Options{QLimits: seed%2 == 1}
		net.Generators[len(net.Generators)-1].Qg = 12 // beyond its limit
		plain := net.Clone()
		for row, g := range net.Generators {
			if g.Control == grid.ReactiveControl {
				if options.QLimits {
					g.Qg = min(g.Qg, g.Qmax)
				}
				bus := testkit.Must(plain.Bus(g.Bus))
				bus.Pd -= g.Pg
				bus.Qd -= g.Qg
				plain.Generators[row].OutOfService = true
			}
		}
		got, want := testkit.Must(powerflow.Solve(net, options)).State, testkit.Must(powerflow.Solve(plain, options)).State
		testgrid.Balances(t, got)
		for row := range net.Buses {
			testkit.Near(t, "a voltage", got.Buses[row].Vm, want.Buses[row].Vm, 1e-8)
		}
		testkit.Near(t, "the slack's MW", got.Generators[0].Pg, want.Generators[0].Pg, 1e-5)
		testkit.Near(t, "the slack's MVAr", got.Generators[0].Qg, want.Generators[0].Qg, 1e-5)
	}
}

func TestAnEvaluationObeysTheDevicesControls(t *testing.T) {
	onEachKernel(t, func(t *testing.T) {
		for seed := range uint64(6) {
			p := withDevices(seed, Cost, Loss, LIndex)
			for k := range 4 {
				b := &p.Network.Branches[k]
				b.Rating, b.RatesCurrent, b.BFrom, b.AngleMin, b.AngleMax = 5, seed%2 == 0, 0.02, -1, 1
			}
			rows := randomControls(p, 11)
			for i, point := range testkit.Must(Evaluate(t.Context(), p, rows)).Points {
				inspection, named := testkit.Must(p.Inspect(rows[i])), controlsByName(p, rows[i])
				state := inspection.State
				testgrid.Balances(t, state)
				testkit.Near(t, "the shift", state.Branches[3].Shift, named["shift_4_deg"], 0)
				last := len(state.Generators) - 2
				testkit.Near(t, "the MVAr", state.Generators[last].Qg, named[fmt.Sprintf("qg_%d_mvar", p.Network.Generators[last].Bus)], 0)
				testkit.Near(t, "the cost", point.Objectives[0], objectivesOf(state)[0], 1e-5)
				testkit.Near(t, "the loss", point.Objectives[1], state.Loss(), 1e-5)
				testkit.Near(t, "the violation", point.Violation, violationOf(state), 1e-5)

				// The exported point has its shifts as fixed data.
				fixed := &Problem{Network: inspection.Network(), Objectives: []Objective{LIndex}}
				fixed.Network.Shifts = nil
				again := testkit.Must(Evaluate(t.Context(), fixed, [][]float64{rows[i][:len(rows[i])-2]})).Points[0]
				testkit.Near(t, "the L-index", point.Objectives[2], again.Objectives[0], 1e-7)
				flow := testkit.Must(powerflow.Solve(fixed.Network, powerflow.Options{})).State
				testkit.Near(t, "the exported loss", flow.Loss(), state.Loss(), 1e-5)
			}
		}
	})
}

// parallelLines has a cheap generator behind two lossless lines, of which the second is
// rated 30 MVA. Without a shift they carry the same, so the dear generator must run.
func parallelLines() *Problem {
	linear := func(price float64) *grid.Cost { return &grid.Cost{Coefficients: []float64{0, price}} }
	return &Problem{Objectives: []Objective{Cost}, Network: &grid.Network{
		Name: "parallel", BaseMVA: 100,
		Buses: []grid.Bus{{Number: 1, Type: grid.Reference, Vm: 1, Vmin: 1, Vmax: 1}, {Number: 2, Type: grid.PV, Pd: 150, Vm: 1, Vmin: 1, Vmax: 1}},
		Generators: []grid.Generator{
			{Bus: 1, Vg: 1, Pmax: 200, Qmin: -99, Qmax: 99, Cost: linear(10)}, {Bus: 2, Vg: 1, Pmax: 200, Qmin: -99, Qmax: 99, Cost: linear(50)},
		},
		Branches: []grid.Branch{{From: 1, To: 2, X: 0.1}, {From: 1, To: 2, X: 0.1, Rating: 30}},
		Shifts:   []grid.ShiftControl{{Branch: 2, Min: -3, Max: 3}},
	}}
}

// costAtShift is worked out by hand. At 1 p.u., a line carries sin(d)/X, and 2 sin(d/2)/X in MVA.
func costAtShift(degrees float64) float64 {
	rated := 2 * math.Asin(0.3*0.1/2)
	cheap := 1000 * (math.Sin(rated) + math.Sin(rated+degrees*math.Pi/180))
	return 10*cheap + 50*(150-cheap)
}

func TestAPhaseShifterRelievesALineAndIsPriced(t *testing.T) {
	result := solve(t, parallelLines(), Settings{Algorithm: IPM})
	testkit.Near(t, "the cost", result.Front()[0][0], costAtShift(3), 0.01)
	limits := priced(t, result, 0).Limits
	shift := limits[slices.IndexFunc(limits, func(l Limit) bool { return l.Quantity == "phase shift" })]
	testkit.Near(t, "the shift", shift.Value, 3, 1e-4)
	testkit.Near(t, "the price of a degree", shift.Price, (costAtShift(2.999)-costAtShift(3.001))/0.002, 0.05)
	if bound := certified(t, result).Certificate.Bound(result.Front()[0]); !(bound <= costAtShift(3) && bound > 0.99*costAtShift(3)) {
		t.Errorf("the bound is %g, for an optimum of %g", bound, costAtShift(3))
	}

	held := parallelLines()
	held.Hold = []string{"shift"}
	held.Network.Branches[1].Shift = 1
	testkit.Near(t, "the cost with the shift held", solve(t, held, Settings{Algorithm: IPM}).Front()[0][0], costAtShift(1), 0.01)
}

func TestASteppedPhaseShifterStaysOnItsSteps(t *testing.T) {
	p := parallelLines()
	p.Network.Shifts[0].Step = 1.1 // the top step is at 2.5
	_, err := Solve(t.Context(), p, Settings{Algorithm: IPM})
	testkit.Fails(t, err, "stepped controls (shift_2_deg)")
	for algorithm, tolerance := range map[Algorithm]float64{Auto: 0.01, MONBA: 5} {
		best := solve(t, p, quick(algorithm)).Points[0]
		testkit.Near(t, "the shift", controlsByName(p, best.Controls)["shift_2_deg"], 2.5, 1e-12)
		testkit.Near(t, "the cost", best.Objectives[0], costAtShift(2.5), tolerance)
	}
}

func TestAReactiveLimitHasThePriceOfEasingIt(t *testing.T) {
	p := open("ieee30", Loss)
	p.Network.Generators = append(p.Network.Generators, grid.Generator{Bus: 30, Qmin: -1, Qmax: 1, Control: grid.ReactiveControl})
	p.Network.Shunts = nil
	loss := func(qmax float64) float64 {
		eased := p.Clone()
		eased.Network.Generators[6].Qmax = qmax
		return solve(t, eased, Settings{Algorithm: IPM}).Front()[0][0]
	}
	result := solve(t, p, Settings{Algorithm: IPM})
	if names := testkit.Must(p.ControlNames()); slices.Contains(names, "vg_30_pu") || names[len(names)-1] != "qg_30_mvar" {
		t.Errorf("the controls are %v", names)
	}
	want, inspection := (loss(0.9)-loss(1.1))/0.2, priced(t, result, 0)
	testkit.Near(t, "the price of Qmax", inspection.State.Prices.Generators[6].Qmax, want, 0.02*want)
	i := slices.IndexFunc(inspection.Limits, func(l Limit) bool { return l.Element == "generator 7 (bus 30)" && l.Quantity == "reactive power" })
	testkit.Near(t, "the price in the list", inspection.Limits[i].Price, want, 0.02*want)
}

func TestEveryAlgorithmMovesTheDevices(t *testing.T) {
	for _, algorithm := range algorithms {
		p := withDevices(3, Cost, Loss)
		result := solve(t, p, quick(algorithm))
		checkFront(t, result)
		moved := controlsByName(p, result.Points[0].Controls)
		for _, c := range testkit.Must(p.Controls()) {
			if c.Optional && moved[c.Name] == c.Value {
				t.Errorf("%s leaves %s at the case's value", algorithm, c.Name)
			}
		}
	}
}

func TestTheDevicesKeepTheirSetPointsAfterAnOutage(t *testing.T) {
	testkit.ManyRuns(t)
	for seed := range uint64(3) {
		p := withDevices(seed, Cost, OutageLoading)
		for k := range p.Network.Branches {
			p.Network.Branches[k].Rating = 150
		}
		result := solve(t, p, Settings{Algorithm: IPM, Population: 3})
		checkFront(t, result)
		if result.Unconverged > 0 {
			t.Errorf("seed %d: %d solves did not converge", seed, result.Unconverged)
		}
		for i, point := range result.Points {
			loading, _, _ := worstOf(t, result, i)
			testkit.Near(t, "the worst loading", point.Objectives[1], loading, 1e-4)
		}
		held := p.Clone()
		held.Hold = []string{"shift", "qg"}
		held.Objectives = []Objective{OutageLoading}
		if least, without := result.Front()[len(result.Points)-1][1], solve(t, held, Settings{Algorithm: IPM}).Front()[0][0]; least > without+1e-3 {
			t.Errorf("seed %d: the least worst loading is %g with the devices, and %g without", seed, least, without)
		}
	}
}
