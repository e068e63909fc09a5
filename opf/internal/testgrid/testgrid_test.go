package testgrid

import (
	"math"
	"reflect"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf/grid"
)

func TestRandomGridsAreValidAndGoByTheirSeed(t *testing.T) {
	for name, build := range map[string]func(uint64) *grid.Network{
		"random": Random, "rich": Rich,
		"devices": func(seed uint64) *grid.Network { return WithDevices(Rich(seed), seed) },
		"feeder":  func(seed uint64) *grid.Network { return Feeder(seed, 1) },
	} {
		for seed := range uint64(20) {
			net := build(seed)
			testkit.Check(t, net.Validate())
			if !reflect.DeepEqual(net, build(seed)) || reflect.DeepEqual(net.Buses, build(seed+1).Buses) {
				t.Errorf("%s does not go by the seed %d", name, seed)
			}
		}
	}
}

type recorder struct {
	testing.TB
	failed bool
}

func (r *recorder) Errorf(string, ...any) { r.failed = true }

func TestBalancesTellsASolutionFromANearMiss(t *testing.T) {
	angle, mvar := LineFlow(60)
	for name, edit := range map[string]func(*grid.State){
		"":          func(*grid.State) {},
		"an output": func(s *grid.State) { s.Generators[1].Qg += 1e-4 },
		"a voltage": func(s *grid.State) { s.Buses[1].Vm += 1e-6 },
	} {
		state := &grid.State{
			Network:    Line(),
			Buses:      []grid.BusState{{Live: true, Vm: 1}, {Live: true, Vm: 1, Va: -angle * 180 / math.Pi}},
			Generators: []grid.GeneratorState{{Live: true, Pg: 60, Qg: mvar}, {Live: true, Pg: 40, Qg: mvar}},
			Branches:   []grid.BranchState{{Live: true, Ratio: 1, Pf: 60, Qf: mvar, Pt: -60, Qt: mvar}},
		}
		edit(state)
		r := &recorder{TB: t}
		Balances(r, state)
		if r.failed != (name != "") {
			t.Errorf("with the error %q, failed is %v", name, r.failed)
		}
	}
}
