package relax

import (
	"math"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/evaluate"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/objective"
	"github.com/gridfront/gridfront/opf/internal/testgrid"
)

func proveLeastCost(t *testing.T, net *grid.Network, tight bool) *Found {
	t.Helper()
	spec := evaluate.Spec{Model: testkit.Must(model.ForOptimisation(net)), Objectives: []evaluate.Quantity{{Builtin: objective.Cost}}}
	found := testkit.Must(testkit.Must(New(spec, []string{"cost"}, tight)).NewProver()).Prove(t.Context(), []float64{0}, []float64{1})
	if found == nil {
		t.Fatal("nothing is proven")
	}
	return found
}

// On one lossless line the relaxation is exact. The cheap generator gives what the line
// can carry, which with both voltages at 1.1 p.u. is 1210 sin d MW at the angle d.
func TestTheBoundOfALineIsJustUnderItsOptimum(t *testing.T) {
	const degree = math.Pi / 180
	limitAngle := func(n *grid.Network) { n.Branches[0].AngleMin, n.Branches[0].AngleMax = -2, 2 }
	for name, c := range map[string]struct {
		edit    func(n *grid.Network)
		cheapMW float64
	}{
		"no limit":       {func(*grid.Network) {}, 100},
		"Pmax":           {func(n *grid.Network) { n.Generators[0].Pmax = 70 }, 70},
		"an angle limit": {limitAngle, 1210 * math.Sin(2*degree)},
		"a phase shifter": {func(n *grid.Network) {
			limitAngle(n)
			n.Branches[0].AngleMin = 2
			n.Shifts = []grid.ShiftControl{{Branch: 1, Min: -1, Max: -1}}
		}, 1210 * math.Sin(3*degree)},
		"a DC line": {func(n *grid.Network) {
			limitAngle(n)
			n.DCLines = []grid.DCLine{{From: 1, To: 2, Dispatched: true, Pmax: 15}}
		}, 1210*math.Sin(2*degree) + 15},
	} {
		for _, tight := range []bool{false, true} {
			net := testgrid.Line()
			c.edit(net)
			// A fixed shifter's arc is widened by 0.001 rad, which is worth 1.2 MW.
			loose := 1 + 50*float64(len(net.Shifts))
			optimum, least := 10*c.cheapMW+50*(100-c.cheapMW), proveLeastCost(t, net, tight).Least
			if least > optimum || least < optimum-loose {
				t.Errorf("%s: the bound is %g, for an optimum of %g", name, least, optimum)
			}
		}
	}
}

func TestTooLittleCapacityIsProvenInfeasible(t *testing.T) {
	net := testgrid.Line()
	net.Generators[0].Pmax, net.Generators[1].Pmax = 40, 50
	if found := proveLeastCost(t, net, false); found.Weights[0] != 0 || !(found.Least > 0) {
		t.Errorf("the proof has the weight %g and the value %g", found.Weights[0], found.Least)
	}
}

func TestEachPartOfTheModelIsInTheBound(t *testing.T) {
	fixVoltages := func(n *grid.Network) {
		for i := range n.Buses {
			n.Buses[i].Vmin, n.Buses[i].Vmax = 1, 1
		}
	}
	for name, c := range map[string]struct {
		edit           func(n *grid.Network)
		optimum, loose float64
	}{
		// The evaluator lets the cheap generator exceed its limit by 1e-4 MW.
		"the tolerance": {func(n *grid.Network) { n.Generators[0].Pmax = 70 }, 10*70.0001 + 50*29.9999, 0.01},
		// A conductance at the sending end takes 10 MW of its 60 MVA. The line's 1.25 MVAr cost another 0.013 MW.
		"a rating at the To end": {func(n *grid.Network) {
			fixVoltages(n)
			n.Branches[0] = grid.Branch{From: 2, To: 1, X: 0.1, GTo: 0.1, Rating: 60}
		}, 10*59.987 + 50*(100-49.987), 0.1},
		// Only the capacitor can give the 50 MVAr, or nothing is feasible.
		"a shunt": {func(n *grid.Network) {
			fixVoltages(n)
			n.Buses[1].Qd, n.Buses[1].Bs = 50, 50
			n.Generators[1].Qmax = 10
		}, 1000, 0.1},
		// Over its range the concave cost's chord has the slope 20, above the other's 10.
		"a concave cost": {func(n *grid.Network) { n.Generators[1].Cost.Coefficients = []float64{0, 50, -0.1} }, 1000, 0.1},
	} {
		net := testgrid.Line()
		c.edit(net)
		found := proveLeastCost(t, net, false)
		if found.Weights[0] != 1 || found.Least > c.optimum || found.Least < c.optimum-c.loose {
			t.Errorf("%s: the bound is %.9g with the weight %g, for an optimum of %.9g", name, found.Least, found.Weights[0], c.optimum)
		}
	}
}
