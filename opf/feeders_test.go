package opf

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/testgrid"
	"github.com/gridfront/gridfront/opf/powerflow"
)

// The costs are Ipopt's and MATPOWER's, and for lower_solution.m that of a scan of its two equations.
func TestAnOptimumIsFoundAgainFromItsControls(t *testing.T) {
	for file, want := range map[string]float64{"false_infeasible_feeder.m": 171.8937, "lower_solution.m": 861.32, "breaker.m": 2879.0115} {
		r := solve(t, open(flowCase(file), Cost), Settings{Algorithm: IPM})
		checkFront(t, r)
		testkit.Near(t, file, r.Points[0].Objectives[0], want, 1e-5*want)
		inspection := testkit.Must(r.Inspect(0))
		exported := testkit.Must(powerflow.Solve(inspection.Network(), powerflow.Options{}))
		testkit.Near(t, file+": the loss of the exported point", exported.State.Loss(), inspection.State.Loss(), 1e-5)
		if replayed := testkit.Must(Rerun(t.Context(), r)); !replayed.Same {
			t.Errorf("%s: %s", file, replayed.Message)
		}
	}
}

// The case's own set points are feasible, with 378.467 $/h at 183.24%.
func TestAFeederHasASecureFront(t *testing.T) {
	p := open(flowCase("false_infeasible_secure.m"), Cost)
	p.Caps = []Cap{OutageLoading.AtMost(183.24)}
	if r := solve(t, p, Settings{Algorithm: IPM}); !r.Feasible() || r.Points[0].Objectives[0] > 378.467 {
		t.Errorf("the result is %v: %s", r.Points, r.Diagnosis)
	}
}

func TestNoPointOfAFeedersFrontIsLostToAnotherSolution(t *testing.T) {
	for seed := range uint64(30) {
		p := &Problem{Network: testgrid.Feeder(seed, int(seed%3/2)), Objectives: []Objective{Cost, Loss}}
		if r := solve(t, p, Settings{Algorithm: IPM, Population: 4}); !r.Feasible() || r.Unconverged > 0 {
			t.Errorf("seed %d has %d points, and %d solves failed: %s", seed, len(r.Points), r.Unconverged, r.Diagnosis)
		}
	}
}

// stateFirst draws a feeder's voltages, on whichever side of a fold they fall. It then sets the
// loads and the set points that give them, and leaves each reactive power a narrow range.
func stateFirst(seed uint64) *grid.Network {
	net, r := testgrid.Feeder(seed, 0), rand.New(rand.NewPCG(seed, 3))
	voltages, injected := make([]complex128, len(net.Buses)), make([]complex128, len(net.Buses))
	voltages[0] = 1
	for k := range net.Branches {
		b := &net.Branches[k]
		from, to, z := b.From-1, b.To-1, complex(b.R, b.X)
		step := 1 / float64(len(net.Buses))
		voltages[to] = voltages[from] * cmplx.Rect(1+0.07*step*(2*r.Float64()-1), -2*cmplx.Phase(z)*math.Sqrt(step)*r.Float64())
		current := (voltages[from] - voltages[to]) / z
		injected[from] += voltages[from] * cmplx.Conj(current) * complex(net.BaseMVA, 0)
		injected[to] -= voltages[to] * cmplx.Conj(current) * complex(net.BaseMVA, 0)
		b.Rating = 0
	}
	for i := range net.Buses {
		net.Buses[i].Pd, net.Buses[i].Qd = -real(injected[i]), -imag(injected[i])
	}
	for row := range net.Generators {
		g := &net.Generators[row]
		g.Vg, g.Qmin, g.Qmax = cmplx.Abs(voltages[g.Bus-1]), -r.Float64(), r.Float64()
		net.Buses[g.Bus-1].Pd += g.Pg
	}
	return net
}

func TestAnEvaluationFindsTheSolutionThatKeepsTheLimits(t *testing.T) {
	const grids = 300
	var missed []uint64
	for seed := range uint64(grids) {
		p := &Problem{Network: stateFirst(seed), Objectives: []Objective{Loss}}
		var controls []float64
		for _, c := range testkit.Must(p.Controls()) {
			controls = append(controls, c.Value)
		}
		if !testkit.Must(Evaluate(t.Context(), p, [][]float64{controls})).Feasible() {
			missed = append(missed, seed)
		}
	}
	// This is a floor on measured quality: 8 are missed. These states lie across several folds, as optima seldom do.
	if len(missed) > grids/20 {
		t.Errorf("the seeds %v were missed", missed)
	}
}
