package opf

import (
	"slices"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf/grid"
)

// The day is just large enough for scouts, and for every loop of a step to be shared.
// So the race detector sees all of those here.
func TestADayIsTheSameWithAnyWorkers(t *testing.T) {
	p := open(testkit.PublicCase(t, "pglib_opf_case118_ieee"), Cost)
	load := []float64{0.7, 0.65, 0.7, 0.8, 0.9, 1, 0.95, 0.85, 0.8, 0.75}
	p.Profile = &grid.Profile{Hours: slices.Repeat([]float64{1}, len(load)), Series: []grid.Series{{Quantity: grid.LoadFactor, Values: load}}}
	for i := range p.Network.Generators {
		g := &p.Network.Generators[i]
		g.Ramp = &grid.Ramp{Up: g.Pmax / 5, Down: g.Pmax / 5}
	}
	alone := testkit.Must(Solve(t.Context(), p, Settings{Workers: 1}))
	for _, workers := range []int{2, 5} {
		shared := testkit.Must(Solve(t.Context(), p, Settings{Workers: workers}))
		if !shared.Feasible() || !slices.Equal(shared.Points[0].Controls, alone.Points[0].Controls) {
			t.Errorf("%d workers find another schedule than one, or none", workers)
		}
	}
}
