package grid

import (
	"slices"
	"strings"
)

// DCLine takes Pf MW from bus From, and delivers them to bus To less its loss.
// Unless HoldsVoltage or Dispatched is set, it is a pair of fixed injections.
type DCLine struct {
	From, To     int
	OutOfService bool
	// Pt is what reaches bus To, and counts only without loss terms: see Loss. Qf
	// and Qt are the MVAr injected at the two ends.
	Pf, Pt, Qf, Qt float64
	// Extra holds MATPOWER's columns from the 8th on where the fields below do
	// not. It is not modelled, but an export keeps it.
	Extra []float64
	Name  string
	// The line loses Loss0 + Loss1*Pf MW.
	Loss0, Loss1 float64

	// HoldsVoltage makes each end hold its bus's voltage within reactive limits,
	// as a unit does. In an optimisation those voltages are controls.
	HoldsVoltage               bool
	Vf, Vt                     float64 // set points, p.u.
	QminF, QmaxF, QminT, QmaxT float64

	// Dispatched makes Pf a control of an optimisation, and adds its Cost, which
	// may be nil, to the units'.
	Dispatched bool
	Pmin, Pmax float64
	Cost       *Cost
}

// Loss returns the line's loss as fixed + share*Pf MW. A line without loss terms
// loses Pf - Pt, whatever it carries.
func (d *DCLine) Loss() (fixed, share float64) {
	if d.Loss0 == 0 && d.Loss1 == 0 {
		return d.Pf - d.Pt, 0
	}
	return d.Loss0, d.Loss1
}

// Received returns the MW that reach bus To when pf MW leave bus From.
func (d *DCLine) Received(pf float64) float64 {
	fixed, share := d.Loss()
	return pf - (fixed + float64(share*pf))
}

// ControlDCLines makes every DC line hold its voltages and be dispatched, as
// MATPOWER's toggle_dcline does. It drops a reader's warning that advises this.
func (n *Network) ControlDCLines() {
	n.Warnings = slices.DeleteFunc(slices.Clone(n.Warnings), func(w string) bool { return strings.Contains(w, "ControlDCLines") })
	for i := range n.DCLines {
		n.DCLines[i].HoldsVoltage, n.DCLines[i].Dispatched = true, true
	}
}
