package outage

import (
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf/grid"
)

func TestTheShortfallIsWhatNoGeneratorHasRoomFor(t *testing.T) {
	// The slack gives 60 MW and has 20 to spare when the other's 30 are lost.
	net := small([]float64{0, 90}, [2]int{1, 2})
	net.Generators[0].Pmax = 80
	addGenerator(net, 2, 30, 40)
	_, outcomes := screen(t, net, false, grid.Outage{Generators: []int{2}})
	testkit.Near(t, "the shortfall", 100*outcomes[0].Shortfall, 10, 1e-6)
}

func TestADispatchableLoadThatIsCutOffCountsAsLoad(t *testing.T) {
	net := small([]float64{0, 30, 20}, [2]int{1, 2}, [2]int{2, 3})
	net.Generators = append(net.Generators, grid.Generator{Bus: 3, Pg: -5, Qg: -1, Pmin: -10, Qmin: -2, Vg: 1, FixedPowerFactor: true})
	_, outcomes := screen(t, net, false, branches(2))
	testkit.Near(t, "the load", 100*outcomes[0].CutLoad, 25, 1e-6)
}

func TestADispatchedDCLineStopsWithItsEnd(t *testing.T) {
	// The line brings 25 of the 60 MW at bus 3, from a bus that the outage cuts off.
	net := small([]float64{0, 0, 60}, [2]int{1, 2}, [2]int{1, 3})
	net.DCLines = []grid.DCLine{{From: 2, To: 3, Pf: 25, Pt: 25, Dispatched: true, Pmax: 50}}
	_, outcomes := screen(t, net, false, branches(1))
	testkit.Near(t, "the loading", 100*outcomes[0].Worst[Loading].Value, 60, 0.01)
}
