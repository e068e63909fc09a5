package grid

import (
	"math"
	"slices"
)

// Network is a grid with the data that an optimal power flow needs.
type Network struct {
	Name       string
	BaseMVA    float64
	Buses      []Bus
	Generators []Generator
	Branches   []Branch
	DCLines    []DCLine
	// Taps and Shunts list the devices that an optimisation may move.
	Taps   []TapControl
	Shunts []ShuntControl
	// Warnings name what the source holds but the model leaves out.
	Warnings []string
}

// BusType is a bus's role in a power flow, numbered as in MATPOWER.
type BusType int

// The bus types.
const (
	PQ BusType = iota + 1
	PV
	Reference
	Isolated
)

// Bus is a node of the network.
type Bus struct {
	Number     int
	Name       string
	Type       BusType
	Pd, Qd     float64 // load, MW and MVAr
	Gs, Bs     float64 // shunt: MW drawn and MVAr injected at 1 p.u.
	Vm, Va     float64 // p.u. and degrees
	Vmin, Vmax float64
	BaseKV     float64 // 0 if unknown
	Area, Zone int
}

// Generator is a generating unit.
type Generator struct {
	Bus          int
	Name         string
	OutOfService bool
	Pg, Qg       float64 // MW and MVAr
	Vg           float64 // voltage set point, p.u.
	Pmin, Pmax   float64
	Qmin, Qmax   float64
	BaseMVA      float64
	// Cost, ReactiveCost, Valve and Emission are nil where there is no data.
	Cost         *Cost
	ReactiveCost *Cost
	Valve        *Valve
	Emission     *Emission
	// Extra holds MATPOWER's columns 11 to 21 (capability curve, ramp rates,
	// participation). They are not modelled, but an export keeps them.
	Extra []float64
}

// Branch is a line or a transformer, as a pi model with the tap at its From end.
type Branch struct {
	From, To     int
	Name         string
	OutOfService bool
	R, X, B      float64 // p.u.; B is the total charging
	G            float64 // p.u.; total shunt conductance, such as a transformer's iron loss
	Rating       float64 // MVA; 0 is no limit
	RatingB      float64 // short-term and emergency ratings: kept, not checked
	RatingC      float64
	Ratio        float64 // 0 reads as 1
	Shift        float64 // degrees
	AngleMin     float64 // degrees; see AngleLimits
	AngleMax     float64
}

// DCLine is a pair of fixed injections: Pf MW leave bus From and Pt MW reach
// bus To, while Qf and Qt MVAr are injected at the two ends.
type DCLine struct {
	From, To       int
	OutOfService   bool
	Pf, Pt, Qf, Qt float64
	// Extra holds MATPOWER's columns from the 8th on, for an export.
	Extra []float64
}

// TapControl makes a branch's ratio a control.
type TapControl struct {
	Branch   int // row, from 1
	Min, Max float64
	Step     float64 // 0 is continuous; otherwise the ratio is Min + k*Step
}

// ShuntControl makes a bus's susceptance a control. It replaces the bus's Bs.
type ShuntControl struct {
	Bus      int
	Min, Max float64 // MVAr at 1 p.u.
	Step     float64 // 0 is continuous; otherwise the value is Min + k*Step
}

// TapRatio returns the ratio, with MATPOWER's 0 read as 1.
func (b Branch) TapRatio() float64 {
	if b.Ratio == 0 {
		return 1
	}
	return b.Ratio
}

// AngleLimits returns the limits on Va(From) - Va(To) in degrees, infinite
// where there is none. As in MATPOWER, a value at or beyond ±360 is no limit,
// and neither is a pair of zeros.
func (b Branch) AngleLimits() (lower, upper float64) {
	lower, upper = b.AngleMin, b.AngleMax
	unset := lower == 0 && upper == 0
	if unset || lower <= -360 {
		lower = math.Inf(-1)
	}
	if unset || upper >= 360 {
		upper = math.Inf(1)
	}
	return lower, upper
}

// Clone returns a copy that shares nothing with n.
func (n *Network) Clone() *Network {
	c := *n
	c.Buses = slices.Clone(n.Buses)
	c.Branches = slices.Clone(n.Branches)
	c.Taps = slices.Clone(n.Taps)
	c.Shunts = slices.Clone(n.Shunts)
	c.Warnings = slices.Clone(n.Warnings)
	c.DCLines = slices.Clone(n.DCLines)
	for i := range c.DCLines {
		c.DCLines[i].Extra = slices.Clone(c.DCLines[i].Extra)
	}
	c.Generators = slices.Clone(n.Generators)
	for i := range c.Generators {
		g := &c.Generators[i]
		g.Cost, g.ReactiveCost = g.Cost.clone(), g.ReactiveCost.clone()
		g.Valve, g.Emission = cloneValue(g.Valve), cloneValue(g.Emission)
		g.Extra = slices.Clone(g.Extra)
	}
	return &c
}

func cloneValue[T any](p *T) *T {
	if p == nil {
		return nil
	}
	c := *p
	return &c
}
