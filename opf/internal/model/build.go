package model

import (
	"math"
	"slices"

	"github.com/gridfront/gridfront/internal/repeatable"
	"github.com/gridfront/gridfront/opf/grid"
)

// ForFlow builds the model of a plain power flow: bus types count as given,
// and a generator on a PQ bus is a fixed injection. The network must be valid for a flow.
func ForFlow(net *grid.Network) *Model { return build(net, false) }

// AtSetPoints builds the model of an optimisation without any controls: every bus
// with a source holds its voltage, and all is as the network sets it. The network
// must be valid for a flow.
func AtSetPoints(net *grid.Network) *Model { return build(net, true) }

// ForOptimisation is AtSetPoints with the controls listed. The network must be valid.
//
// The kinds in hold are no controls, and stay at the network's values. Holding
// Power holds Transfer too. The slack is never held.
func ForOptimisation(net *grid.Network, hold ...ControlKind) (*Model, error) {
	m := build(net, true)
	m.listControls()
	m.hold(hold)
	return m, nil
}

func build(net *grid.Network, optimised bool) *Model {
	m := &Model{Network: net, optimised: optimised, unlimited: unlimitedPower(net)}
	m.addBuses()
	m.addGenerators()
	m.addBranches()
	converters := m.addDCLines()
	m.addStores()
	m.addReactiveGenerators()
	m.assignTypes(converters)
	m.addSources(converters)
	return m
}

// unlimitedPower returns the MW from which a limit stands for none. No one element has
// 100 GW, unless the case is in smaller units than it says.
func unlimitedPower(net *grid.Network) float64 {
	load := 0.0
	for _, b := range net.Buses {
		load += math.Abs(b.Pd) + math.Abs(b.Qd)
	}
	return max(99_999, 10*load)
}

// perUnitRange returns a range of power in per unit, with infinite ends for huge ones.
func (m *Model) perUnitRange(lower, upper float64) (float64, float64) {
	if !(lower > -m.unlimited) {
		lower = math.Inf(-1)
	}
	if !(upper < m.unlimited) {
		upper = math.Inf(1)
	}
	return lower / m.Network.BaseMVA, upper / m.Network.BaseMVA
}

// injectFixed takes MW and MVAr that no solver changes off a bus's load.
func (m *Model) injectFixed(bus int, mw, mvar float64) {
	m.Buses[bus].Pd -= mw / m.Network.BaseMVA
	m.Buses[bus].Qd -= mvar / m.Network.BaseMVA
}

// inject adds an injection, with its set point and its limits in MW or MVAr.
func (m *Model) inject(injection Injection, value, lower, upper float64) {
	injection.given = value
	injection.Value = value / m.Network.BaseMVA
	injection.Min, injection.Max = m.perUnitRange(lower, upper)
	m.Injections = append(m.Injections, injection)
}

func (m *Model) addGenerators() {
	base := m.Network.BaseMVA
	m.Generators = make([]Generator, 0, len(m.Network.Generators))
	for row := range m.Network.Generators {
		g := &m.Network.Generators[row]
		at, energised := m.busOf[g.Bus]
		if g.OutOfService || !energised {
			continue
		}
		generator := Generator{Row: row, Bus: at, Pg: g.Pg / base, Qg: g.Qg / base, ReactiveCost: g.ReactiveCost}
		generator.Pmin, generator.Pmax = m.perUnitRange(g.Pmin, g.Pmax)
		m.Buses[at].Generators = append(m.Buses[at].Generators, len(m.Generators))
		m.Generators = append(m.Generators, generator)
	}
}

func (m *Model) addBranches() {
	m.Branches = make([]Branch, 0, len(m.Network.Branches))
	for row := range m.Network.Branches {
		b := &m.Network.Branches[row]
		from, fromLive := m.busOf[b.From]
		to, toLive := m.busOf[b.To]
		if b.OutOfService || !fromLive || !toLive {
			continue
		}
		branch := CompileBranch(b)
		branch.Row, branch.From, branch.To = row, from, to
		if b.Rating > 0 {
			_, branch.Rating = m.perUnitRange(0, b.Rating)
		}
		m.Branches = append(m.Branches, branch)
	}
}

// CompileBranch returns a branch without its place and its rating.
func CompileBranch(b *grid.Branch) Branch {
	lower, upper := b.AngleLimits()
	return Branch{
		Series: repeatable.Div(1, complex(b.R, b.X)), SeriesTo: repeatable.Div(1, complex(b.R+b.RAsym, b.X+b.XAsym)),
		Shunt: complex(b.G/2, b.B/2), ShuntFrom: complex(b.GFrom, b.BFrom), ShuntTo: complex(b.GTo, b.BTo),
		Ratio: b.TapRatio(), Shift: b.Shift * radiansPerDegree, Rating: math.Inf(1), RatesCurrent: b.RatesCurrent,
		AngleMin: lower * radiansPerDegree, AngleMax: upper * radiansPerDegree,
	}
}

// branchAt returns the model's branch for a row of the network, from 1.
func (m *Model) branchAt(row int) (branch int, live bool) {
	return slices.BinarySearchFunc(m.Branches, row-1, func(b Branch, row int) int { return b.Row - row })
}
