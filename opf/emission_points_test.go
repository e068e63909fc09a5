package opf

import (
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf/grid"
)

// twoPlants has no losses, so its least emission fills the flattest segments first.
func twoPlants(first grid.EmissionPoints) *Problem {
	plant := func(points grid.EmissionPoints) grid.Generator {
		return grid.Generator{Bus: 1, Vg: 1, Pmax: 100, Qmin: -50, Qmax: 50, Emission: &grid.Emission{Unit: grid.MW, Points: &points}}
	}
	return &Problem{Objectives: []Objective{Emission}, Network: &grid.Network{
		BaseMVA:    100,
		Buses:      []grid.Bus{{Number: 1, Type: grid.Reference, Vm: 1, Vmin: 0.9, Vmax: 1.1}, {Number: 2, Type: grid.PQ, Pd: 90, Vm: 1, Vmin: 0.9, Vmax: 1.1}},
		Branches:   []grid.Branch{{From: 1, To: 2, X: 0.05}},
		Generators: []grid.Generator{plant(first), plant(grid.EmissionPoints{{Power: 0, Emission: 0}, {Power: 100, Emission: 50}})},
	}}
}

func TestEmissionByPointsIsMinimisedAndCertified(t *testing.T) {
	const least = 1 + 0.2*40 + 0.5*50
	problem := twoPlants(grid.EmissionPoints{{Power: 0, Emission: 1}, {Power: 40, Emission: 9}, {Power: 100, Emission: 69}})
	result := testkit.Must(Solve(t.Context(), problem, Settings{Algorithm: IPM}))
	testkit.Near(t, "the least emission", result.Points[0].Objectives[0], least, 1e-4)
	proven := testkit.Must(Certify(t.Context(), result, CertifySettings{})).Certificate
	if bound := proven.Bound(result.Points[0].Objectives); bound > least || bound < least-0.01 {
		t.Errorf("the certified bound is %g, and the least emission %g", bound, least)
	}
	concave := twoPlants(grid.EmissionPoints{{Power: 0, Emission: 1}, {Power: 40, Emission: 41}, {Power: 100, Emission: 53}})
	_, err := Solve(t.Context(), concave, Settings{Algorithm: IPM})
	testkit.Fails(t, err, "emission by points that is not convex (generator 1)")
}
