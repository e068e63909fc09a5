package grid

import (
	"cmp"
	"math"
)

// Network is a grid with the data that an optimal power flow needs.
type Network struct {
	Name       string
	BaseMVA    float64
	Buses      []Bus
	Generators []Generator
	Branches   []Branch
	DCLines    []DCLine
	Stores     []Store
	// Taps, Shunts and Shifts list the devices that an optimisation may move.
	Taps   []TapControl
	Shunts []ShuntControl
	Shifts []ShiftControl
	// Rules say how a power flow takes up an imbalance, and holds reactive limits.
	Rules Rules
	// Switches and Candidates list what an optimisation may open or close, and build.
	Switches   []Switch
	Candidates []Candidate
	// Warnings name what the source holds but the model leaves out.
	Warnings []string
	// Origin is what the program that made the network needs to find its own elements
	// in it, such as pandapower's indices. A stored result keeps it, and nothing else reads it.
	Origin string
	// Flaw is a fault that a reader passed over, as a power flow does not mind it.
	// Validate returns it, with its place in the file, for as long as it stands. A
	// Row of 0 stands for a table that could not be read; for costs, until a unit is given one.
	Flaw *Error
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
	// ZIP makes the load depend on the voltage. Pd and Qd are then the load at 1 p.u.
	ZIP ZIP
	// Position is where a diagram draws the bus, or nil.
	Position *Position
	// Internal marks a bus that the user's own grid lacks, such as a transformer's star point.
	// The branches that meet there are one element, and a screening passes over its voltage.
	Internal bool
}

// ZIP has the shares of a bus's active and reactive load that are of constant
// impedance (Z) and of constant current (I). The rest is of constant power.
type ZIP struct{ Zp, Ip, Zq, Iq float64 }

// Position is a place on a map in any unit, with X to the east and Y to the north.
type Position struct{ X, Y float64 }

// Load returns the MW and MVAr that the bus's load draws at a voltage.
func (b *Bus) Load(vm float64) (mw, mvar float64) {
	at := func(load, z, i float64) float64 {
		return float64(load * (1 + float64(i*(vm-1)) + float64(z*(float64(vm*vm)-1))))
	}
	return at(b.Pd, b.ZIP.Zp, b.ZIP.Ip), at(b.Qd, b.ZIP.Zq, b.ZIP.Iq)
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
	// Renewable is set for a wind or solar plant whose output is uncertain.
	Renewable *Renewable
	// FixedPowerFactor makes the unit a dispatchable load as MATPOWER has it: it
	// holds no voltage in an optimisation, and its Qg is ReactiveRatio times its Pg.
	FixedPowerFactor bool
	// Ramp, InitialMW and Commitment link one period to the next, and are nil where there
	// is no data. InitialMW is the output before the first period, from which it ramps.
	Ramp       *Ramp
	InitialMW  *float64
	Commitment *Commitment `column:",inline"`
	// ID tells the units of a bus apart in a PSS/E case, and is empty otherwise.
	ID string
	// Control is what the generator regulates beside its active power.
	Control GeneratorControl
	// SlackWeight is the participation factor: the generator's weight where those of its
	// island share an imbalance. See SlackRule.
	SlackWeight float64
}

// GeneratorControl is what a generator regulates.
type GeneratorControl string

const (
	// VoltageControl holds the bus's voltage at Vg, with the reactive power that this takes.
	// An empty GeneratorControl means the same.
	VoltageControl GeneratorControl = "voltage"
	// ReactiveControl injects Qg and holds no voltage, as a plant on a feeder does. In an
	// optimisation Qg is a control from Qmin to Qmax.
	ReactiveControl GeneratorControl = "reactive"
)

// ReactiveRatio returns Qg/Pg of a unit with a FixedPowerFactor. At its Pmin such
// a unit is at the one reactive limit that is not 0, or at its Pmax if Pmin is 0.
func (g *Generator) ReactiveRatio() float64 { return (g.Qmin + g.Qmax) / cmp.Or(g.Pmin, g.Pmax) }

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
	// RatesCurrent makes Rating a limit on the current at each end, as the MVA
	// that it carries at 1 p.u.
	RatesCurrent bool
	// RAsym and XAsym are added to R and X as the To end sees them.
	RAsym, XAsym float64
	// These are further shunts in p.u., right at the two buses: the tap does not
	// scale them. They count in the branch's flows, and go out of service with it.
	GFrom, BFrom, GTo, BTo float64
	// ID is the circuit's in a PSS/E case, and empty otherwise.
	ID string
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

// ShiftControl makes a branch's phase shift a control: the branch is a phase shifter.
type ShiftControl struct {
	Branch int     `column:"branch,needed"`    // row, from 1
	Min    float64 `column:"shift_min,needed"` // degrees
	Max    float64 `column:"shift_max,needed"`
	Step   float64 // 0 is continuous; otherwise the shift is Min + k*Step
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
