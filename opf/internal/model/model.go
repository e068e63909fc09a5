// Package model compiles a network into the indexed, per-unit form that the power
// flow, the evaluator, the interior-point solver and the relaxation share. What is
// live, which bus holds its voltage and which generator is the slack is decided here, once.
//
// Those solvers know buses, branches and generators. Every other device compiles to
// a few general parts, in a file of its own:
//   - a fixed injection, which becomes part of a bus's load;
//   - an Injection, whose size may vary;
//   - a Source, which takes part in holding a voltage;
//   - a Control, which sets an injection or an admittance.
//
// Each Control and each limit on the state is a Limit.
package model

import (
	"fmt"
	"math"
	"slices"

	"github.com/gridfront/gridfront/internal/repeatable"
	"github.com/gridfront/gridfront/opf/grid"
)

// Tolerance is the largest excess over a limit that counts as none, in per unit
// or radians.
const Tolerance = 1e-6

const radiansPerDegree = math.Pi / 180

// Model is the energised part of a network. Powers are per unit and angles are
// radians. A Row field is an index, from 0, into the network's own slice.
type Model struct {
	Network    *grid.Network
	Buses      []Bus
	Generators []Generator
	Branches   []Branch
	Injections []Injection
	// Islands lists the buses of each connected part.
	Islands [][]int
	// Controls is empty in a model made for a plain power flow.
	Controls []Control
	// Outages are those that the problem asks a point to withstand.
	Outages []grid.Outage
	// Unsupplied lists the islands that have load, but no generator that holds a voltage.
	Unsupplied []Island
	Warnings   []string
	// Curtailable lists the generators whose Pmax is what wind or sun make available, and
	// Shedding those that stand for load that is not served.
	Curtailable, Shedding []int

	// Altered is set by a caller that changes admittances and injections from lane to lane.
	Altered bool

	optimised bool
	unlimited float64     // MW, MVAr or MVA from which a limit is none
	busOf     map[int]int // by bus number
}

// Bus is an energised bus. It draws Pd + Ip Vm + Zp Vm² and Qd + Iq Vm + Zq Vm²,
// beside its shunt.
type Bus struct {
	Row int
	// Type is PQ, PV or Reference, as solved. A reference bus keeps its Va. Any
	// bus but a PQ one has Sources, and generates what reactive power it needs.
	Type           grid.BusType
	Pd, Qd         float64 // net of the fixed injections
	Ip, Iq, Zp, Zq float64
	Gs, Bs         float64
	Vm, Va         float64 // Vm is the set point where the bus holds its voltage
	Vmin, Vmax     float64 // both Vm where voltages are held
	// Generators are the live generators here, those that are Tied last. At a reference bus the first is the slack.
	Generators []int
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

// Generator is a live generator.
type Generator struct {
	Row, Bus   int
	Slack      bool
	Pg, Qg     float64
	Pmin, Pmax float64 // ±Inf without a limit, unless Pg is a control; both Pg where powers are held
	// A Tied generator is no Source and no slack. It injects QPerP times its active
	// power as reactive power, and beside that the Injections that name it.
	Tied  bool
	QPerP float64
	// IsLoad is set for a dispatchable load, which does not make up for a lost generator.
	IsLoad bool
	// ReactiveCost, by MVAr, is nil if there is none, or if an Injection bears it.
	ReactiveCost *grid.Cost

	source int // its place among its bus's Sources
}

// Injection is power that a device feeds into one or two buses, in proportion to one value.
type Injection struct {
	Element Element
	// Generator is the generator whose reactive power this is, or -1. Its outage ends the injection.
	Generator int
	Feeds     []Feed
	Value     float64
	Min, Max  float64 // ±Inf without a limit, unless it is a control; both Value where it is held
	// Cost, by the value in MW or MVAr, may be nil.
	Cost *grid.Cost

	given float64 // the network's set point, in MW or MVAr
	// record writes a value, in MW or MVAr, into a state.
	record func(state *grid.State, value float64)
}

// ActiveInto returns the active power that one per unit of the injection gives to some buses together.
func (i *Injection) ActiveInto(buses []int) (p float64) {
	for _, feed := range i.Feeds {
		if feed.P != 0 && slices.Contains(buses, feed.Bus) {
			p += feed.P
		}
	}
	return p
}

// Feed is the active and the reactive power that one per unit of an injection gives to a bus.
type Feed struct {
	Bus  int
	P, Q float64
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

// Admittances returns the branch's two-port admittances at a tap ratio.
func (b *Branch) Admittances(ratio float64) (yff, yft, ytf, ytt complex128) {
	inverse := 1 / ratio
	yff = repeatable.Scale(b.Series+b.Shunt, inverse*inverse) + b.ShuntFrom
	yft = repeatable.Scale(b.Series, -inverse)
	ytf = repeatable.Scale(b.SeriesTo, -inverse)
	ytt = b.SeriesTo + b.Shunt + b.ShuntTo
	if b.Shift != 0 {
		turn := repeatable.Rect(1, b.Shift)
		yft = repeatable.Mul(yft, turn)
		ytf = repeatable.Mul(ytf, repeatable.Conj(turn))
	}
	return yff, yft, ytf, ytt
}

// TypicalLoss is the share of its load that a transmission grid loses, about.
const TypicalLoss = 0.02

// NominalLoad returns the active power that some buses draw at 1 p.u., with their shunts.
func (m *Model) NominalLoad(buses []int) (load float64) {
	for _, i := range buses {
		bus := &m.Buses[i]
		load += bus.Pd + bus.Ip + bus.Zp + bus.Gs
	}
	return load
}

// BusNumber returns the number by which the user knows a model bus.
func (m *Model) BusNumber(bus int) int { return m.Network.Buses[m.Buses[bus].Row].Number }

// GeneratorData returns the network's data for a model's generator.
func (m *Model) GeneratorData(generator int) *grid.Generator {
	return &m.Network.Generators[m.Generators[generator].Row]
}

func (m *Model) warn(format string, args ...any) {
	m.Warnings = append(m.Warnings, fmt.Sprintf(format, args...))
}
