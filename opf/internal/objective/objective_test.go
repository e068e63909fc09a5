package objective_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/evaluate"
	"github.com/gridfront/gridfront/opf/internal/lanes"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/objective"
	"github.com/gridfront/gridfront/opf/internal/testgrid"
)

// solve measures an objective at a network's set points.
func solve(net *grid.Network, o *objective.Builtin) (*model.Model, evaluate.Solved) {
	m := testkit.Must(model.ForOptimisation(net))
	var controls []float64
	for _, c := range m.Controls {
		controls = append(controls, c.Value)
	}
	plan := testkit.Must(evaluate.NewPlan(evaluate.Spec{Model: m, Objectives: []evaluate.Quantity{{Builtin: o}}}, lanes.Portable(1)))
	return m, plan.NewWorker().Inspect(controls)
}

func TestObjectivesOfALineThatIsWorkedOutByHand(t *testing.T) {
	// A resistance of 0.05 p.u. feeds a load of 1 p.u., so V (1 - V) = 0.05.
	vm := (1 + math.Sqrt(1-4*0.05)) / 2
	mw := 100 / vm
	net := testgrid.Line()
	net.Branches[0].R, net.Branches[0].X = 0.05, 0
	net.Generators = net.Generators[:1]
	net.Generators[0].Valve = &grid.Valve{D: 7, E: 0.04}
	net.Generators[0].Emission = &grid.Emission{Alpha: 2, Beta: 3, Gamma: 4, Eta: 0.1, Lambda: 0.5, Unit: grid.PerUnit}
	for o, want := range map[*objective.Builtin]float64{
		objective.Cost:             10 * mw,
		objective.ValveCost:        10*mw + 7*math.Abs(math.Sin(0.04*mw)),
		objective.Emission:         2/vm/vm + 3/vm + 4 + 0.1*math.Exp(0.5/vm),
		objective.Loss:             mw - 100,
		objective.VoltageDeviation: 1 - vm,
		objective.LIndex:           1/vm - 1,
		objective.Sum([]objective.Part{{Builtin: objective.Cost, Weight: 2}, {Builtin: objective.Loss, Weight: 40}}): 20*mw + 40*(mw-100),
	} {
		_, solved := solve(net, o)
		testkit.Near(t, o.Name, solved.Objectives[0], want, 1e-6*want)
	}
}

// The solvers minimise the form, and the evaluator reports the measure.
func TestEachFormHasItsMeasuresValue(t *testing.T) {
	sum := objective.Sum([]objective.Part{{Builtin: objective.ValveCost, Weight: 3}, {Builtin: objective.VoltageDeviation, Weight: 50}})
	for seed := range uint64(10) {
		for _, o := range []*objective.Builtin{objective.Cost, objective.ValveCost, objective.Emission, objective.Loss, objective.VoltageDeviation, sum} {
			m, solved := solve(testgrid.WithDevices(testgrid.Rich(seed), seed), o)
			form := o.Form(m)
			value := form.Constant
			for _, term := range form.Terms {
				value += valueOf(term, variableOf(m, solved.State, term))
			}
			testkit.Near(t, fmt.Sprintf("seed %d: %s", seed, o.Name), value, solved.Objectives[0], 1e-4)
		}
	}
}

func variableOf(m *model.Model, state *grid.State, term objective.Term) (x float64) {
	base := m.Network.BaseMVA
	switch term.Kind {
	case objective.Power:
		return state.Generators[m.Generators[term.Index].Row].Pg / base
	case objective.Source:
		return state.Generators[m.Generators[term.Index].Row].Qg / base
	case objective.Reactive:
		return *m.SolvedQ(state, m.Buses[term.Index].Sources[0]) / base
	case objective.Magnitude:
		return state.Buses[m.Buses[term.Index].Row].Vm
	case objective.Injection:
		return m.Injections[term.Index].Value
	case objective.Stability, objective.Worst:
	}
	return math.NaN()
}

func valueOf(term objective.Term, x float64) (value float64) {
	if term.Lines != nil {
		value = math.Inf(-1)
		for _, line := range term.Lines {
			value = max(value, line.Intercept+line.Slope*x)
		}
		return value
	}
	u := term.Offset + term.Scale*x
	for _, c := range slices.Backward(term.Coefficients) {
		value = value*u + c
	}
	if term.Curve != nil {
		curve, _, _ := term.Curve(u)
		value += curve
	}
	return value
}

func TestAnObjectiveNamesWhatItLacksAndWhatIsNotSmooth(t *testing.T) {
	net := testgrid.Line()
	net.Generators[0].Emission = &grid.Emission{Unit: grid.MW}
	bent := &grid.Cost{Breakpoints: []grid.Breakpoint{{}, {Power: 10, Cost: 50}, {Power: 20, Cost: 60}}}
	net.DCLines = []grid.DCLine{{From: 1, To: 2, Dispatched: true, Pmax: 20, Cost: bent}}
	m := testkit.Must(model.ForOptimisation(net))
	testkit.Fails(t, objective.Emission.Check(m), "generator 2 (bus 2) of line lacks")
	testkit.Fails(t, objective.ValveCost.Check(m), "valve-point data")
	testkit.Contains(t, objective.Cost.Obstacle(m), "not convex (DC line 1)")
}
