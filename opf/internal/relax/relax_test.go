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
