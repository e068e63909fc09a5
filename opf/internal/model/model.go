// Package model turns a network into the indexed, per-unit form that the power
// flow, the evaluator and the interior-point solver share. What is live, which
// bus holds its voltage and which unit is the slack is decided here, once.
package model

import (
	"math"
	"math/cmplx"

	"github.com/gridfront/gridfront/opf/grid"
)

// Tolerance is the largest excess over a limit that counts as none, in per unit
// or radians.
const Tolerance = 1e-6

// Model is the energised part of a network. Powers are per unit and angles are
// radians. A Row field is an index, from 0, into the network's own slice.
type Model struct {
	Network  *grid.Network
	Buses    []Bus
	Units    []Unit
	Branches []Branch
	// Islands lists the buses of each connected part.
	Islands [][]int
	// Controls is empty in a model made for a plain power flow.
	Controls []Control
	// Unsupplied lists the islands that have load but no live unit.
	Unsupplied []Island
	Warnings   []string
}

// Bus is an energised bus.
type Bus struct {
	Row int
	// Type is PQ, PV or Reference, as solved. A reference bus keeps its Va.
	Type       grid.BusType
	Pd, Qd     float64 // net of DC-line injections
	Gs, Bs     float64
	Vm, Va     float64 // Vm is the set point where the bus holds its voltage
	Vmin, Vmax float64
	// Units are the live units here. At a reference bus the first is the slack.
	Units []int
	// Qmin and Qmax are the sums over Units.
	Qmin, Qmax float64
}

// Unit is a live generator.
type Unit struct {
	Row, Bus   int
	Slack      bool
	Pg, Qg     float64
	Pmin, Pmax float64
	// The unit gives QOffset + QShare*Q of the Q that its bus generates.
	QOffset, QShare float64
}

// Branch is a live branch.
type Branch struct {
	Row, From, To      int
	Series             complex128 // 1 / (R + jX)
	Shunt              complex128 // at each end
	Ratio, Shift       float64
	Rating             float64 // +Inf without a limit
	AngleMin, AngleMax float64 // ±Inf without a limit
}

// Island is a connected set of buses without supply.
type Island struct {
	Buses    []int // bus numbers
	MW, MVAr float64
}

// Admittances returns the branch's two-port admittances at a tap ratio.
func (b *Branch) Admittances(ratio float64) (yff, yft, ytf, ytt complex128) {
	tap := cmplx.Rect(ratio, b.Shift)
	ytt = b.Series + b.Shunt
	return ytt / complex(ratio*ratio, 0), -b.Series / cmplx.Conj(tap), -b.Series / tap, ytt
}

// ForFlow builds the model of a plain power flow: bus types count as given,
// and a unit on a PQ bus is a fixed injection. The network must be valid.
func ForFlow(net *grid.Network) *Model {
	return build(net, false)
}

// ForOptimisation builds the model in which every bus with a live unit holds
// its voltage, and lists the controls. The network must be valid.
func ForOptimisation(net *grid.Network) (*Model, error) {
	m := build(net, true)
	return m, m.listControls()
}

func build(net *grid.Network, unitsHoldVoltage bool) *Model {
	m := &Model{Network: net}
	index := m.addBuses()
	m.addUnits(index)
	m.addBranches(index)
	m.addDCLines(index)
	m.assignTypes(unitsHoldVoltage)
	return m
}

const radiansPerDegree = math.Pi / 180

func (m *Model) addUnits(index map[int]int) {
	base := m.Network.BaseMVA
	for row, g := range m.Network.Generators {
		at, energised := index[g.Bus]
		if g.OutOfService || !energised {
			continue
		}
		bus := &m.Buses[at]
		bus.Units = append(bus.Units, len(m.Units))
		bus.Qmin += g.Qmin / base
		bus.Qmax += g.Qmax / base
		m.Units = append(m.Units, Unit{
			Row: row, Bus: at, Pg: g.Pg / base, Qg: g.Qg / base, Pmin: g.Pmin / base, Pmax: g.Pmax / base,
		})
	}
	for i := range m.Buses {
		m.shareReactivePower(m.Buses[i].Units)
	}
}

// shareReactivePower follows MATPOWER: the units of a bus all stand at the same
// fraction of their range. Where some ranges are unbounded, those units take
// all the variation, so that no bounded unit leaves its range.
func (m *Model) shareReactivePower(units []int) {
	var anchors, weights float64
	unbounded := false
	for _, u := range units {
		g := m.Network.Generators[m.Units[u].Row]
		unbounded = unbounded || math.IsInf(g.Qmax-g.Qmin, 0)
	}
	for _, u := range units {
		unit, g := &m.Units[u], m.Network.Generators[m.Units[u].Row]
		unit.QOffset, unit.QShare = g.Qmin, g.Qmax-g.Qmin
		if unbounded {
			unit.QOffset, unit.QShare = min(max(0, g.Qmin), g.Qmax), 0
			if math.IsInf(g.Qmax-g.Qmin, 0) {
				unit.QShare = 1
			}
		}
		anchors += unit.QOffset
		weights += unit.QShare
	}
	for _, u := range units {
		unit := &m.Units[u]
		if weights > 0 {
			unit.QShare /= weights
		} else {
			unit.QShare = 1 / float64(len(units))
		}
		unit.QOffset = (unit.QOffset - unit.QShare*anchors) / m.Network.BaseMVA
	}
}

func (m *Model) addBranches(index map[int]int) {
	for row, b := range m.Network.Branches {
		from, fromLive := index[b.From]
		to, toLive := index[b.To]
		if b.OutOfService || !fromLive || !toLive {
			continue
		}
		rating := math.Inf(1)
		if b.Rating > 0 {
			rating = b.Rating / m.Network.BaseMVA
		}
		lower, upper := b.AngleLimits()
		m.Branches = append(m.Branches, Branch{
			Row: row, From: from, To: to, Series: 1 / complex(b.R, b.X), Shunt: complex(b.G/2, b.B/2),
			Ratio: b.TapRatio(), Shift: b.Shift * radiansPerDegree, Rating: rating,
			AngleMin: lower * radiansPerDegree, AngleMax: upper * radiansPerDegree,
		})
	}
}

func (m *Model) addDCLines(index map[int]int) {
	base := m.Network.BaseMVA
	for row, line := range m.Network.DCLines {
		from, fromLive := index[line.From]
		to, toLive := index[line.To]
		switch {
		case line.OutOfService:
		case !fromLive || !toLive:
			m.warn("DC line %d ends at a bus without supply and is left out", row+1)
		default:
			m.Buses[from].Pd += line.Pf / base
			m.Buses[from].Qd -= line.Qf / base
			m.Buses[to].Pd -= line.Pt / base
			m.Buses[to].Qd -= line.Qt / base
		}
	}
}

// BusRoles returns the energised buses with the types that an optimisation gives them.
func BusRoles(net *grid.Network) []Bus { return build(net, true).Buses }
