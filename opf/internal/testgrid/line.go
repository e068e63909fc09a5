package testgrid

import (
	"math"

	"github.com/gridfront/gridfront/opf/grid"
)

// Line returns a grid whose power flow can be worked out by hand: a lossless line of
// 0.1 p.u. from the slack at bus 1 to bus 2, which has 100 MW of load and a generator.
// Both buses hold 1 p.u., and no limit binds.
func Line() *grid.Network {
	generator := func(bus int, price float64) grid.Generator {
		return grid.Generator{Bus: bus, Vg: 1, Pmax: 300, Qmin: -100, Qmax: 100, Cost: &grid.Cost{Coefficients: []float64{0, price}}}
	}
	return &grid.Network{
		Name: "line", BaseMVA: 100,
		Buses: []grid.Bus{
			{Number: 1, Type: grid.Reference, Vm: 1, Vmin: 0.9, Vmax: 1.1},
			{Number: 2, Type: grid.PV, Pd: 100, Vm: 1, Vmin: 0.9, Vmax: 1.1},
		},
		Generators: []grid.Generator{generator(1, 10), generator(2, 50)},
		Branches:   []grid.Branch{{From: 1, To: 2, X: 0.1}},
	}
}

// LineFlow returns the angle in radians across Line when it carries some MW, and the MVAr
// that each end then feeds into it.
func LineFlow(mw float64) (angle, mvar float64) {
	angle = math.Asin(mw / 1000)
	return angle, 1000 * (1 - math.Cos(angle))
}
