// Package model turns a network into the indexed, per-unit form that the power
// flow, the evaluator and the interior-point solver share. What is live, which
// bus holds its voltage and which unit is the slack is decided here, once.
package model

import (
	"math"

	"github.com/gridfront/gridfront/internal/repeatable"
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
	DCLines  []DCLine
	// Islands lists the buses of each connected part.
	Islands [][]int
	// Controls is empty in a model made for a plain power flow.
	Controls []Control
	// Outages are those that the problem asks a point to withstand.
	Outages []grid.Outage
	// Unsupplied lists the islands that have load but no live unit.
	Unsupplied []Island
	Warnings   []string

	optimised bool
	endless   float64 // MW, MVAr or MVA from which a limit is none
}

// Bus is an energised bus. It draws Pd + Ip Vm + Zp Vm² and Qd + Iq Vm + Zq Vm²,
// beside its shunt.
type Bus struct {
	Row int
	// Type is PQ, PV or Reference, as solved. A reference bus keeps its Va. Any
	// bus but a PQ one has Sources, and generates what reactive power it needs.
	Type           grid.BusType
	Pd, Qd         float64 // net of the fixed injections of DC lines
	Ip, Iq, Zp, Zq float64
	Gs, Bs         float64
	Vm, Va         float64 // Vm is the set point where the bus holds its voltage
	Vmin, Vmax     float64 // both Vm where voltages are held
	// Units are the live units here. At a reference bus the first is the slack.
	Units []int
	// Sources share the bus's reactive power: see SourceQ. They do so at the least
	// sum of their costs if LeastCost is set. Otherwise there is only one, or none
	// has a cost that varies.
	Sources   []Source
	LeastCost bool
	// Qmin and Qmax are the sums over Sources.
	Qmin, Qmax float64
}

// Varies reports whether the bus's load depends on its voltage.
func (b *Bus) Varies() bool { return b.Ip != 0 || b.Iq != 0 || b.Zp != 0 || b.Zq != 0 }

// Load returns what the bus draws at a voltage, without its shunt.
func (b *Bus) Load(vm float64) (p, q float64) {
	return b.Pd + float64(vm*(b.Ip+float64(vm*b.Zp))), b.Qd + float64(vm*(b.Iq+float64(vm*b.Zq)))
}

// Unit is a live generator.
type Unit struct {
	Row, Bus   int
	Slack      bool
	Pg, Qg     float64
	Pmin, Pmax float64 // ±Inf without a limit, unless Pg is a control; both Pg where powers are held
	// A Tied unit is a dispatchable load. It is no Source, and injects QPerP times
	// its active power as reactive power.
	Tied  bool
	QPerP float64
	// A bus's only source gives QOffset + QShare*Q of the Q that the bus generates.
	QOffset, QShare float64
	source          int
}

// Branch is a live branch.
type Branch struct {
	Row, From, To int
	// Series is 1 / (R + jX) as the From end sees it, and SeriesTo as the To end
	// does. They differ only on an asymmetric branch.
	Series, SeriesTo   complex128
	Shunt              complex128 // at each end, and behind the tap
	ShuntFrom, ShuntTo complex128 // further, right at the buses
	Ratio, Shift       float64
	Rating             float64 // +Inf without a limit
	RatesCurrent       bool    // the rating limits |S|/Vm at each end, and not |S|
	AngleMin, AngleMax float64 // ±Inf without a limit
}

// DCLine is a live DC line. It takes Pf from bus From, and gives Received(Pf) to bus To.
type DCLine struct {
	Row, From, To    int
	Pf, Loss0, Loss1 float64
	// The active power of a line that is not Dispatched is part of its buses' Pd.
	Dispatched bool
	Pmin, Pmax float64 // both Pf where powers are held
	// The ends of a line that HoldsVoltage are Sources. Otherwise Q, which they
	// inject, is part of the buses' Qd.
	HoldsVoltage bool
	Q            [2]float64
}

// Received returns what reaches bus To.
func (d *DCLine) Received(pf float64) float64 { return pf - (d.Loss0 + float64(d.Loss1*pf)) }

// Island is a connected set of buses without supply.
type Island struct {
	Buses    []int // bus numbers
	MW, MVAr float64
}

// Admittances returns the branch's two-port admittances at a tap ratio.
func (b *Branch) Admittances(ratio float64) (yff, yft, ytf, ytt complex128) {
	inverse := 1 / ratio
	yft, ytf = repeatable.Scale(b.Series, -inverse), repeatable.Scale(b.SeriesTo, -inverse)
	if b.Shift != 0 {
		turn := repeatable.Rect(1, b.Shift)
		yft, ytf = repeatable.Mul(yft, turn), repeatable.Mul(ytf, repeatable.Conj(turn))
	}
	return repeatable.Scale(b.Series+b.Shunt, inverse*inverse) + b.ShuntFrom, yft, ytf, b.SeriesTo + b.Shunt + b.ShuntTo
}

// ForFlow builds the model of a plain power flow: bus types count as given,
// and a unit on a PQ bus is a fixed injection. The network must be valid for a flow.
func ForFlow(net *grid.Network) *Model {
	return build(net, false)
}

// ForOptimisation builds the model in which every bus with a source holds its
// voltage, and lists the controls. The network must be valid.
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
	// No one element has 100 GW, so such a limit stands for none, unless the case
	// is in smaller units than it says.
	m, load := &Model{Network: net, optimised: optimised}, 0.0
	for _, b := range net.Buses {
		load += math.Abs(b.Pd) + math.Abs(b.Qd)
	}
	m.endless = max(99_999, 10*load)
	index := m.addBuses()
	m.addUnits(index)
	m.addBranches(index)
	m.addDCLines(index)
	m.assignTypes()
	m.addSources()
	return m
}

const radiansPerDegree = math.Pi / 180

// limits returns a range of power in per unit, with infinite ends for huge ones.
func (m *Model) limits(lower, upper float64) (float64, float64) {
	if !(lower > -m.endless) {
		lower = math.Inf(-1)
	}
	if !(upper < m.endless) {
		upper = math.Inf(1)
	}
	return lower / m.Network.BaseMVA, upper / m.Network.BaseMVA
}

func (m *Model) addUnits(index map[int]int) {
	base := m.Network.BaseMVA
	for row, g := range m.Network.Generators {
		at, energised := index[g.Bus]
		if g.OutOfService || !energised {
			continue
		}
		unit := Unit{Row: row, Bus: at, Pg: g.Pg / base, Qg: g.Qg / base}
		unit.Pmin, unit.Pmax = m.limits(g.Pmin, g.Pmax)
		m.Buses[at].Units = append(m.Buses[at].Units, len(m.Units))
		m.Units = append(m.Units, unit)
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
			_, rating = m.limits(0, b.Rating)
		}
		lower, upper := b.AngleLimits()
		m.Branches = append(m.Branches, Branch{
			Row: row, From: from, To: to, RatesCurrent: b.RatesCurrent,
			Series: repeatable.Div(1, complex(b.R, b.X)), SeriesTo: repeatable.Div(1, complex(b.R+b.RAsym, b.X+b.XAsym)),
			Shunt: complex(b.G/2, b.B/2), ShuntFrom: complex(b.GFrom, b.BFrom), ShuntTo: complex(b.GTo, b.BTo),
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
			fixed, share := line.Loss()
			d := DCLine{
				Row: row, From: from, To: to, Pf: line.Pf / base, Loss0: fixed / base, Loss1: share,
				Dispatched: line.Dispatched && m.optimised, HoldsVoltage: line.HoldsVoltage, Q: [2]float64{line.Qf / base, line.Qt / base},
			}
			d.Pmin, d.Pmax = m.limits(line.Pmin, line.Pmax)
			if !d.Dispatched {
				m.Buses[from].Pd += d.Pf
				m.Buses[to].Pd -= d.Received(d.Pf)
			}
			if !d.HoldsVoltage {
				m.Buses[from].Qd -= d.Q[0]
				m.Buses[to].Qd -= d.Q[1]
			}
			m.DCLines = append(m.DCLines, d)
		}
	}
}

// BusRoles returns the energised buses with the types that an optimisation gives them.
func BusRoles(net *grid.Network) []Bus { return build(net, true).Buses }
