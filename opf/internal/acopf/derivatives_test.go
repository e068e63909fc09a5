package acopf

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/mat"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/evaluate"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/nlp"
	"github.com/gridfront/gridfront/opf/internal/objective"
	"github.com/gridfront/gridfront/opf/internal/testgrid"
)

func TestDerivativesMatchFiniteDifferences(t *testing.T) {
	all := []evaluate.Quantity{
		{Builtin: objective.Cost}, {Builtin: objective.ValveCost}, {Builtin: objective.Loss}, {Builtin: objective.Emission}, {Builtin: objective.VoltageDeviation},
		{Builtin: objective.LIndex},
	}
	for seed := range uint64(12) {
		// Each objective alone, and then all together, with a cap on one.
		spec := evaluate.Spec{Objectives: all, Caps: []evaluate.Cap{{Quantity: all[seed%6], Max: 1}}}
		if seed < 6 {
			spec.Objectives = all[seed : seed+1]
		}
		spec.Model = testkit.Must(model.ForOptimisation(unusual(seed)))
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			s := NewSolver(OnePeriod(spec), 1)
			checkDerivatives(t, s.complete.problem(nil), s.objectives, s.typical(), rand.New(rand.NewPCG(seed, 1)))
		})
	}
}

// unusual is a random grid with the parts of the model that few cases have.
func unusual(seed uint64) *grid.Network {
	net := testgrid.Random(seed)
	for i := range net.Buses {
		net.Buses[i].ZIP = grid.ZIP{Zp: 0.2, Ip: 0.3, Zq: 0.5, Iq: 0.1}
	}
	for k := range net.Branches {
		b := &net.Branches[k]
		b.Rating, b.RatesCurrent, b.RAsym, b.XAsym = 100, (k+int(seed))%2 == 0, 0.003, -0.01
		b.GFrom, b.BFrom, b.GTo, b.BTo = 0.01, 0.02, 0.03, -0.04
	}
	load := net.Generators[0]
	load.Bus, load.FixedPowerFactor, load.Valve, load.Pmin, load.Pmax, load.Qmin, load.Qmax = net.Buses[1].Number, true, nil, -10, 0, -4, 0
	net.Generators = append(net.Generators, load)
	net.Generators[1].Renewable = &grid.Renewable{Source: grid.Solar, Rating: 200, Reserve: 3, Penalty: 1.5, Mu: 6, Sigma: 0.6, Standard: 800, Knee: 120}
	net.DCLines = []grid.DCLine{{
		From: net.Buses[2].Number, To: net.Buses[4].Number, Loss0: 1, Loss1: 0.02, Vf: 1, Vt: 1, QminF: -5, QmaxF: 5, QminT: -5, QmaxT: 5,
		Pmax: 20, Cost: &grid.Cost{Coefficients: []float64{0, 1, 0.1}},
	}}
	net.ControlDCLines()
	// One shifter has a tap too.
	net.Shifts = []grid.ShiftControl{{Branch: 1, Min: -10, Max: 20}, {Branch: 2, Min: -5, Max: 5}}
	net.Generators[2].Control = grid.ReactiveControl
	return net
}

// checkDerivatives does so at a point near x.
func checkDerivatives(t *testing.T, problem *nlp.Problem, objectives *nlp.Objectives, x []float64, r *rand.Rand) {
	goal := objectives.Feasibility()
	goal.LevelWeight = 2
	for m, slope := range objectives.Slopes {
		goal.Weights[m] = r.Float64() / slope
		goal.Scales[m] = r.Float64() / slope
	}
	f, p := problem.Scalar(goal)
	multipliers := make([]float64, 1+f.Rows) // the first is the objective's
	for i := range x {
		x[i] += 0.05 * r.NormFloat64()
	}
	for i := range multipliers {
		multipliers[i] = r.NormFloat64()
	}
	// The objective's gradient is row 0, above the Jacobian.
	first := func(x []float64) *mat.Dense {
		dense, values := mat.NewDense(1+f.Rows, f.Variables, nil), make([]float64, len(f.Jacobian))
		p.Derivatives(x, dense.RawRowView(0), values)
		for k, e := range f.Jacobian {
			dense.RawRowView(1 + int(e.Row))[e.Col] += values[k]
		}
		return dense
	}
	compare(t, "first", first(x), x, func(y, x []float64) { y[0] = p.Values(x, y[1:]) })

	second, values := mat.NewSymDense(f.Variables, nil), make([]float64, len(f.Hessian))
	p.Hessian(x, multipliers[0], multipliers[1:], values)
	for k, e := range f.Hessian {
		i, j := int(e.Row), int(e.Col)
		second.SetSym(i, j, second.At(i, j)+values[k])
	}
	compare(t, "second", second, x, func(y, x []float64) {
		mat.NewVecDense(len(y), y).MulVec(first(x).T(), mat.NewVecDense(len(multipliers), multipliers))
	})
}

func compare(t *testing.T, order string, got mat.Matrix, x []float64, function func(y, x []float64)) {
	rows, columns := got.Dims()
	want := mat.NewDense(rows, columns, nil)
	fd.Jacobian(want, function, x, &fd.JacobianSettings{Formula: fd.Central})
	for i := range rows {
		for j, w := range want.RawRowView(i) {
			testkit.Near(t, fmt.Sprintf("the %s derivative (%d, %d)", order, i, j), got.At(i, j), w, 1e-6*(1+math.Abs(w)))
		}
	}
}
