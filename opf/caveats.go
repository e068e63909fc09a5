package opf

import (
	"fmt"
	"math"
	"slices"

	"github.com/gridfront/gridfront/internal/caveat"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/model"
)

// caveats lists what the model of a result's problem leaves out of the case, or changes.
func (r *Result) caveats(m *model.Model) []string {
	net := r.Problem.Network
	var assumed []string
	for _, b := range m.Branches {
		lower, upper := b.AngleArc()
		// An arc of more than 180° is left out of the relaxation, wherever it ends.
		if math.IsInf(b.AngleMax-b.AngleMin, 0) && upper-lower <= math.Pi-2*model.Tolerance {
			assumed = append(assumed, fmt.Sprintf("an angle limit on one side only is taken to end at 180°: first at branch %d", b.Row+1))
			break
		}
	}
	unsupplied := unsuppliedBuses(m)
	if i := slices.IndexFunc(net.Generators, func(g grid.Generator) bool { return !g.OutOfService && g.Pmax > 0 && unsupplied[g.Bus] }); i >= 0 {
		assumed = append(assumed, fmt.Sprintf("generator %d holds no voltage, and is taken as unable to supply its island", i+1))
	}
	if len(net.Stores) > 0 {
		assumed = append(assumed, "without a profile, stores stay at their set points")
	}
	return caveat.Among(r.Warnings, net.Warnings, m.Warnings, assumed)
}

// unsuppliedBuses has, by number, the buses of the islands with load and no supply.
func unsuppliedBuses(m *model.Model) map[int]bool {
	buses := make(map[int]bool)
	for _, island := range m.Unsupplied {
		for _, number := range island.Buses {
			buses[number] = true
		}
	}
	return buses
}

// energisedByConverters returns the network with a generator without power at each
// converter in an unsupplied island. The model drops an island that has no slack, but a
// converter that holds its voltage can supply it, so no proof may rest on its absence.
func energisedByConverters(m *model.Model, net *grid.Network) *grid.Network {
	unsupplied, energised := unsuppliedBuses(m), *net
	energised.Generators = slices.Clone(net.Generators)
	for _, line := range net.DCLines {
		for _, bus := range []int{line.From, line.To} {
			if line.HoldsVoltage && !line.OutOfService && unsupplied[bus] {
				idle := grid.Generator{Bus: bus, Vg: 1, Cost: &grid.Cost{Coefficients: []float64{0}}, Emission: &grid.Emission{Unit: grid.MW}}
				energised.Generators = append(energised.Generators, idle)
			}
		}
	}
	return &energised
}
