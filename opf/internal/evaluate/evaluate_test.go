package evaluate

import (
	"math"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/lanes"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/objective"
	"github.com/gridfront/gridfront/opf/internal/testgrid"
	"github.com/gridfront/gridfront/opf/pareto"
)

var cost = Quantity{Builtin: objective.Cost}

func planOf(net *grid.Network, kernel lanes.Kernel, caps ...Cap) *Plan {
	return testkit.Must(NewPlan(Spec{Model: testkit.Must(model.ForOptimisation(net)), Objectives: []Quantity{cost}, Caps: caps}, kernel))
}

func atSetPoints(p *Plan) (controls []float64) {
	for _, c := range p.Model.Controls {
		controls = append(controls, c.Value)
	}
	return controls
}

// Each edit breaks one side of one limit, by an excess that is worked out by hand.
func TestEachSideOfEachLimitCountsAsViolation(t *testing.T) {
	const degree = math.Pi / 180
	angle, mvar := testgrid.LineFlow(100)
	// At a load of unity power factor, V⁴ - V² + (X P)² = 0.
	loadVoltage := math.Sqrt((1 + math.Sqrt(1-4*0.01)) / 2)
	for name, c := range map[string]struct {
		edit func(n *grid.Network)
		want float64
	}{
		"none":     {func(*grid.Network) {}, 0},
		"AngleMax": {func(n *grid.Network) { n.Branches[0].AngleMin, n.Branches[0].AngleMax = -30, 4 }, angle - 4*degree},
		"AngleMin": {func(n *grid.Network) { n.Branches[0].AngleMin, n.Branches[0].AngleMax = 7, 30 }, 7*degree - angle},
		"AngleMin alone": {func(n *grid.Network) {
			n.Branches[0] = grid.Branch{From: 2, To: 1, X: 0.1, AngleMin: -4, AngleMax: 360}
		}, angle - 4*degree},
		"the rating":           {func(n *grid.Network) { n.Branches[0].Rating = 90 }, (math.Hypot(100, mvar) - 90) / 100},
		"the slack's Pmax":     {func(n *grid.Network) { n.Generators[0].Pmax = 80 }, 0.2},
		"the slack's Pmin":     {func(n *grid.Network) { n.Generators[0].Pmin = 130 }, 0.3},
		"a control's Pmin":     {func(n *grid.Network) { n.Generators[1].Pmin = 15 }, 0.15},
		"a set point's Vmax":   {func(n *grid.Network) { n.Buses[1].Vmax = 0.97 }, 0.03},
		"Qmax, beside a load":  {func(n *grid.Network) { n.Generators[1].Qmax, n.Buses[1].Qd = 12, 10 }, (mvar - 2) / 100},
		"Qmin":                 {func(n *grid.Network) { n.Generators[0].Qmin = 20 }, (20 - mvar) / 100},
		"a load's Vmin":        {func(n *grid.Network) { n.Generators, n.Buses[1].Vmin = n.Generators[:1], 0.999 }, 0.999 - loadVoltage},
		"a load's Vmax":        {func(n *grid.Network) { n.Generators, n.Buses[1].Vmax = n.Generators[:1], 0.95 }, loadVoltage - 0.95},
		"a tap's steps":        {func(n *grid.Network) { n.Taps = []grid.TapControl{{Branch: 1, Min: 0.99, Max: 1.1, Step: 0.04}} }, 0.01},
		"a shift's range":      {func(n *grid.Network) { n.Shifts = []grid.ShiftControl{{Branch: 1, Min: 2, Max: 5}} }, 2 * degree},
		"a dead island":        {func(n *grid.Network) { n.Buses = append(n.Buses, grid.Bus{Number: 3, Type: grid.PQ, Pd: 3, Qd: 4}) }, 0.05},
		"within the tolerance": {func(n *grid.Network) { n.Generators[0].Pmax = 100 - 5e-5 }, 0},
	} {
		for _, kernel := range lanes.Available() {
			net := testgrid.Line()
			c.edit(net)
			p := planOf(net, kernel)
			solved := p.NewWorker().Inspect(atSetPoints(p))
			testkit.Near(t, name+": the violation", solved.Violation, c.want, 2e-8)
			testkit.Near(t, name+": the cost", solved.Objectives[0], 1000, 1e-4)
		}
	}
}

func TestACapCountsByItsShare(t *testing.T) {
	p := planOf(testgrid.Line(), lanes.Portable(1), Cap{cost, 800})
	solved := p.NewWorker().Inspect(atSetPoints(p))
	testkit.Near(t, "the violation", solved.Violation, 0.25, 1e-7)
	testkit.Near(t, "the capped value", solved.Capped[0], 1000, 1e-4)
}

func TestAPointWithoutAPowerFlowRanksLastAndLeavesItsNeighboursAlone(t *testing.T) {
	// The line carries at most 1000 MW.
	p := planOf(testgrid.Line(), lanes.Available()[0])
	var points []pareto.Point
	for _, mw := range []float64{20, 2000, 40} {
		points = append(points, pareto.Point{Controls: []float64{mw, 1, 1}, Objectives: make([]float64, 1)})
	}
	p.NewWorker().Evaluate(points)
	if !math.IsInf(points[1].Violation, 1) || !math.IsNaN(points[1].Objectives[0]) {
		t.Errorf("the point without a power flow is %v", points[1])
	}
	testkit.Near(t, "the first cost", points[0].Objectives[0], 10*80+50*20, 1e-4)
	testkit.Near(t, "the last cost", points[2].Objectives[0], 10*60+50*40, 1e-4)
}

func TestASearchMovesControlsOntoTheirSteps(t *testing.T) {
	net := testgrid.Line()
	net.Shifts = []grid.ShiftControl{{Branch: 1, Min: -2, Max: 2, Step: 1.5}}
	points := []pareto.Point{{Controls: []float64{0, 1, 1, 1.9}, Objectives: make([]float64, 1)}}
	planOf(net, lanes.Portable(1)).NewSearchWorker(false).Evaluate(points)
	testkit.Near(t, "the shift", points[0].Controls[3], 1, 0)
	testkit.Near(t, "the violation", points[0].Violation, 0, 0)
}

func TestTheStartsCoverTheLoad(t *testing.T) {
	net := testgrid.Line()
	net.Generators[0].Pg, net.Generators[0].Pmax = 30, 70
	p := planOf(net, lanes.Portable(1))
	// The load and its typical loss are 102 MW.
	testkit.Near(t, "the typical MW", p.Typical()[0], 102-30, 1e-9)
	testkit.Near(t, "the MW by merit", p.MeritOrder()[0], 102-70, 1e-9)
}
