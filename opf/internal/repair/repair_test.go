package repair

import (
	"math"
	"slices"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/lanes"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/newton"
	"github.com/gridfront/gridfront/opf/internal/testgrid"
)

// repaired returns a network's set points after a repair, and their state.
func repaired(t *testing.T, net *grid.Network, windows []Window, light bool) (controls []float64, state *grid.State) {
	t.Helper()
	m := testkit.Must(model.ForOptimisation(net))
	plan := testkit.Must(newton.NewPlan(m, lanes.Portable(1)))
	batch := plan.NewBatch()
	for _, c := range m.Controls {
		controls = append(controls, c.Value)
	}
	r := New(m, batch)
	r.Begin(0, controls, windows, light)
	batch.Reset(plan.NewStart())
	batch.SetControls([][]float64{controls})
	if batch.Solve(newton.FirstLanes(1), Method, r) == 0 {
		t.Fatal("the power flow does not converge")
	}
	r.Finish(newton.FirstLanes(1))
	reader := newton.NewStateReader(m)
	reader.Read(batch, 0, controls)
	testgrid.Balances(t, &reader.State)
	return controls, &reader.State
}

// justWithin wants a value at or below a limit, by no more than a margin.
func justWithin(t *testing.T, what string, value, limit, margin float64) {
	t.Helper()
	if value > limit+model.Tolerance || value < limit-margin {
		t.Errorf("%s is %g, want just within %g", what, value, limit)
	}
}

func TestAFeasiblePointStaysAsItIs(t *testing.T) {
	if controls, _ := repaired(t, testgrid.Line(), nil, false); !slices.Equal(controls, []float64{0, 1, 1}) {
		t.Errorf("the controls are %v", controls)
	}
}

func TestTheOtherGeneratorsRelieveTheSlack(t *testing.T) {
	net := testgrid.Line()
	net.Generators[0].Pmax = 70
	_, state := repaired(t, net, nil, false)
	// This is mended before the power flow, which leaves room for a typical loss.
	justWithin(t, "the slack's MW", state.Generators[0].Pg, 70, 100*model.TypicalLoss+0.5)

	_, state = repaired(t, testgrid.Line(), []Window{{0, 60}, {0, 300}}, false)
	justWithin(t, "the slack's MW in its window", state.Generators[0].Pg, 60, 0.5)
}

func TestARedispatchRelievesABranch(t *testing.T) {
	for _, branch := range []grid.Branch{{From: 1, To: 2, X: 0.1, Rating: 60}, {From: 2, To: 1, X: 0.1, Rating: 60}} {
		net := testgrid.Line()
		net.Branches[0] = branch
		_, state := repaired(t, net, nil, false)
		justWithin(t, "the flow", state.Branches[0].MVA(), 60, 0.5)
	}
}

func TestABusAtAReactiveLimitGivesUpItsVoltage(t *testing.T) {
	net := testgrid.Line()
	net.Generators[1].Qmax = 0
	controls, _ := repaired(t, net, nil, false)
	// At a load of unity power factor, V⁴ - V² + (X P)² = 0.
	testkit.Near(t, "the set point", controls[2], math.Sqrt((1+math.Sqrt(1-4*0.01))/2), 1e-7)
}

func TestOnlyAFullRepairLiftsALoadsVoltage(t *testing.T) {
	net := testgrid.Line()
	net.Generators = net.Generators[:1]
	net.Buses[1].Vmin = 1.02
	_, state := repaired(t, net, nil, false)
	justWithin(t, "minus the voltage", -state.Buses[1].Vm, -1.02, 0.004)
	controls, _ := repaired(t, net, nil, true)
	testkit.Near(t, "the set point of a light repair", controls[0], 1, 0)
}

// In a ring of three equal branches, two thirds of a transfer take the direct way.
func TestSensitivitiesOfARing(t *testing.T) {
	net := testgrid.Line()
	net.Buses = append(net.Buses, grid.Bus{Number: 3, Type: grid.PQ, Vmin: 0.9, Vmax: 1.1})
	net.Branches = append(net.Branches, grid.Branch{From: 1, To: 3, X: 0.1}, grid.Branch{From: 3, To: 2, X: 0.1})
	s := newSensitivities(testkit.Must(model.ForOptimisation(net)))
	transfer := []float64{1, -1}
	testkit.Near(t, "the direct share", dot(s.flow(0), transfer), 2.0/3, 1e-6)
	testkit.Near(t, "the share around", dot(s.flow(2), transfer), 1.0/3, 1e-6)
	testkit.Near(t, "the share of a neighbour's voltage", dot(s.voltage(2), []float64{1, 0, 0}), 0.5, 1e-6)
}
