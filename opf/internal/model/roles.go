package model

import (
	"math"
	"slices"

	"github.com/gridfront/gridfront/opf/grid"
)

// assignTypes follows MATPOWER: a bus without a generator that can hold its voltage is PQ,
// an island left without a reference takes its first PV bus, and a converter makes its bus PV.
func (m *Model) assignTypes(converters []converter) {
	converterVm := make(map[int]float64) // by bus
	for _, c := range converters {
		converterVm[c.bus] = c.vm
	}
	for i := range m.Buses {
		bus := &m.Buses[i]
		_, hasConverter := converterVm[i]
		m.tieLoads(bus, hasConverter)
		if !m.hasRegulator(bus) {
			bus.Type = grid.PQ
		}
	}
	for _, island := range m.Islands {
		m.ensureReference(island)
	}
	for i := range m.Buses {
		bus := &m.Buses[i]
		// Where the sources of a bus disagree, MATPOWER takes the last set point.
		for _, u := range bus.Generators {
			if !m.Generators[u].Tied && (bus.Type != grid.PQ || m.optimised) {
				bus.holdVoltage(m.GeneratorData(u).Vg)
			}
		}
		if vm, found := converterVm[i]; found {
			bus.holdVoltage(vm)
		}
		if bus.Type == grid.Reference {
			m.Generators[bus.Generators[0]].Slack = true
		}
	}
}

func (b *Bus) holdVoltage(vm float64) {
	b.Type = max(b.Type, grid.PV)
	b.Vm = vm
}

// hasRegulator reports whether a bus has a generator that can hold its voltage.
func (m *Model) hasRegulator(bus *Bus) bool {
	return len(bus.Generators) > 0 && !m.Generators[bus.Generators[0]].Tied
}

func (m *Model) ensureReference(island []int) {
	for _, wanted := range []grid.BusType{grid.Reference, grid.PV, grid.PQ} {
		k := slices.IndexFunc(island, func(i int) bool { return m.Buses[i].Type == wanted && m.hasRegulator(&m.Buses[i]) })
		if k < 0 {
			continue
		}
		if wanted != grid.Reference {
			m.Buses[island[k]].Type = grid.Reference
			m.warn("bus %d becomes the reference: its island has no reference bus with a live unit", m.BusNumber(island[k]))
		}
		return
	}
}

// tieLoads puts a bus's dispatchable loads at their power factor, and all its Tied
// generators last. In a plain power flow a load that has a bus to itself stays as the
// case has it, as in MATPOWER.
func (m *Model) tieLoads(bus *Bus, hasConverter bool) {
	isLoad := func(u int) bool {
		g := m.GeneratorData(u)
		return g.FixedPowerFactor && !m.Generators[u].Tied && !math.IsNaN(g.ReactiveRatio()*0)
	}
	hasOther := slices.ContainsFunc(bus.Generators, func(u int) bool { return !isLoad(u) && !m.Generators[u].Tied })
	ties := m.optimised || hasOther && (bus.Type != grid.PQ || hasConverter)
	for _, u := range bus.Generators {
		generator, g := &m.Generators[u], m.GeneratorData(u)
		const mvarTolerance = 1e-4 // the rounding of a case file
		switch {
		case !isLoad(u):
		case ties:
			generator.Tied = true
			generator.IsLoad = true
			generator.QPerP = g.ReactiveRatio()
			generator.Qg = generator.QPerP * generator.Pg
		case bus.Type != grid.PQ || math.Abs(g.Qg-float64(g.Pg*g.ReactiveRatio())) > mvarTolerance:
			m.warn("generator %d is a dispatchable load, but its bus type or its Qg keeps it off its power factor, as in MATPOWER's power flow", generator.Row+1)
		}
	}
	rank := func(u int) int {
		if m.Generators[u].Tied {
			return 1
		}
		return 0
	}
	slices.SortStableFunc(bus.Generators, func(a, b int) int { return rank(a) - rank(b) })
}
