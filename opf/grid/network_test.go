package grid_test

import (
	"math"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/testgrid"
)

func TestACloneSharesNothing(t *testing.T) {
	net := testgrid.Rich(1)
	net.Buses[0].Position, net.Generators[0].Renewable = &grid.Position{X: 1}, &grid.Renewable{Rating: 1}
	c := net.Clone()
	c.Buses[0].Position.X, c.Generators[0].Renewable.Rating, c.DCLines[1].Cost.Coefficients[0] = 7, 7, 7
	testkit.Near(t, "the originals' sum", net.Buses[0].Position.X+net.Generators[0].Renewable.Rating+net.DCLines[1].Cost.Coefficients[0], 3, 0)
}

func TestFaultsAreNamedAndAFlowMindsOnlyItsOwn(t *testing.T) {
	last := func(n *grid.Network) *grid.Generator { return &n.Generators[len(n.Generators)-1] }
	for want, c := range map[string]struct {
		spoil  func(*grid.Network)
		inFlow bool
	}{
		"bus row 1: Ip is NaN":         {func(n *grid.Network) { n.Buses[0].ZIP.Ip = math.NaN() }, true},
		"branch row 1: zero impedance": {func(n *grid.Network) { b := &n.Branches[0]; b.RAsym, b.XAsym = -b.R, -b.X }, true},
		"DC line row 2: Vf and Vt":     {func(n *grid.Network) { n.DCLines[1].Vt = 0 }, true},
		"DC line row 2: Pmin (99)":     {func(n *grid.Network) { n.DCLines[1].Pmin = 99 }, false},
		"either Qmin or Qmax at 0":     {func(n *grid.Network) { last(n).Qmax = 1 }, false},
		"must be wind or solar":        {func(n *grid.Network) { n.Generators[0].Renewable = &grid.Renewable{} }, false},
	} {
		net := testgrid.Rich(1)
		testkit.Check(t, net.Validate())
		c.spoil(net)
		testkit.Fails(t, net.Validate(), want)
		if err := net.ValidateFlow(); (err != nil) != c.inFlow {
			t.Errorf("%s: a flow finds %v", want, err)
		}
	}
}
