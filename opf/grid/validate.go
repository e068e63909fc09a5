package grid

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
)

// Error is a fault in one row of a network's data.
type Error struct {
	// Table is "bus", "generator", "cost", "reactive cost", "valve", "emission", "ramp", "commitment",
	// "branch", "DC line", "store", "tap control", "shift control" or "shunt control". A
	// generator's curves go by the generator's row.
	Table string
	Row   int // from 1
	Cause string
	// Place is the file and line, if they are known.
	Place string
}

func (e *Error) Error() string {
	text := e.Cause
	if e.Row > 0 {
		text = fmt.Sprintf("%s row %d: %s", e.Table, e.Row, text)
	}
	if e.Place != "" {
		text = e.Place + ": " + text
	}
	return text
}

// Validate returns the first fault in the data, or nil. A fault in a row is an
// *Error. An element out of service needs only numbers where they belong, not ones that make sense.
func (n *Network) Validate() error { return n.validate(true) }

// ValidateFlow is Validate for the data that a plain power flow uses. It passes
// over limits, ratings, curves and controls.
func (n *Network) ValidateFlow() error { return n.validate(false) }

func (n *Network) validate(all bool) error {
	switch {
	case n == nil:
		return errors.New("there is no network")
	case !(n.BaseMVA > 0) || math.IsInf(n.BaseMVA, 0):
		return fmt.Errorf("baseMVA is %g, but must be a positive number", n.BaseMVA)
	case len(n.Buses) == 0:
		return errors.New("the network has no buses")
	}
	if err := n.Rules.check(); err != nil {
		return err
	}
	v := validator{all: all, buses: make(map[int]int, len(n.Buses))}
	for i, b := range n.Buses {
		v.at("bus", i).bus(b)
	}
	for i, g := range n.Generators {
		v.at("generator", i).generator(g, n.Buses)
		if !all || g.OutOfService {
			continue
		}
		v.at("cost", i).cost(g.Cost)
		v.at("reactive cost", i).cost(g.ReactiveCost)
		if g.Valve != nil {
			v.at("valve", i).finite("d e", g.Valve.D, g.Valve.E)
		}
		v.at("emission", i).emission(g.Emission)
		v.at("ramp", i).ramp(g)
		v.at("commitment", i).commitment(g)
	}
	for i, b := range n.Branches {
		v.at("branch", i).branch(b, n.Buses)
	}
	for i, line := range n.DCLines {
		v.at("DC line", i).dcLine(line)
	}
	for i, store := range n.Stores {
		v.at("store", i).store(store)
	}
	if all {
		v.controls(n)
		v.planning(n)
	}
	switch flaw := n.Flaw; {
	case v.first != nil && flaw != nil && *flaw == Error{v.first.Table, v.first.Row, v.first.Cause, flaw.Place}:
		return flaw
	case v.first != nil:
		return v.first
	case all && flaw != nil && flaw.Row == 0 &&
		(flaw.Table != "cost" || !slices.ContainsFunc(n.Generators, func(g Generator) bool { return g.Cost != nil })):
		return flaw
	}
	return nil
}

// validator keeps the first fault, so that the checks read as a plain list.
type validator struct {
	all   bool        // or only what a power flow uses
	buses map[int]int // row by number
	table string
	row   int
	first *Error
}

func (v *validator) at(table string, index int) *validator {
	v.table, v.row = table, index+1
	return v
}

func (v *validator) fail(format string, args ...any) {
	if v.first == nil {
		v.first = &Error{Table: v.table, Row: v.row, Cause: fmt.Sprintf(format, args...)}
	}
}

// finite takes the values' names in one string, separated by spaces.
func (v *validator) finite(names string, values ...float64) {
	for i, x := range values {
		if math.IsNaN(x) || math.IsInf(x, 0) {
			v.fail("%s is %g, but must be a finite number", strings.Fields(names)[i], x)
		}
	}
}

func (v *validator) limits(name string, lower, upper float64, inUse bool) {
	switch {
	case !v.all:
	case math.IsNaN(lower) || math.IsInf(lower, 1):
		v.fail("%smin is %g", name, lower)
	case math.IsNaN(upper) || math.IsInf(upper, -1):
		v.fail("%smax is %g", name, upper)
	case inUse && lower > upper:
		v.fail("%[1]smin (%[2]g) is above %[1]smax (%[3]g)", name, lower, upper)
	}
}

func (v *validator) knownBuses(numbers ...int) {
	for _, number := range numbers {
		if _, known := v.buses[number]; !known {
			v.fail("unknown bus %d", number)
		}
	}
}

func (v *validator) bus(b Bus) {
	if row, taken := v.buses[b.Number]; taken {
		v.fail("duplicate bus %d: row %d has that number too", b.Number, row)
	}
	v.buses[b.Number] = v.row
	if b.Number < 0 {
		v.fail("the bus number %d is negative", b.Number)
	}
	if b.Type < PQ || b.Type > Isolated {
		v.fail("the type is %d, but must be 1 (PQ), 2 (PV), 3 (reference) or 4 (isolated)", b.Type)
	}
	v.finite("Pd Qd Gs Bs Vm Va", b.Pd, b.Qd, b.Gs, b.Bs, b.Vm, b.Va)
	v.finite("Zp Ip Zq Iq", b.ZIP.Zp, b.ZIP.Ip, b.ZIP.Zq, b.ZIP.Iq)
	if b.Position != nil && v.all {
		v.finite("x y", b.Position.X, b.Position.Y)
	}
	v.limits("V", b.Vmin, b.Vmax, b.Type != Isolated)
}

func (v *validator) generator(g Generator, buses []Bus) {
	v.knownBuses(g.Bus)
	if v.first != nil || g.OutOfService && !v.all {
		return
	}
	v.finite("Pg Qg Vg", g.Pg, g.Qg, g.Vg)
	v.limits("P", g.Pmin, g.Pmax, !g.OutOfService)
	v.limits("Q", g.Qmin, g.Qmax, !g.OutOfService)
	if g.OutOfService {
		return
	}
	if !(g.SlackWeight >= 0) || math.IsInf(g.SlackWeight, 0) {
		v.fail("the slack weight is %g, but must be a finite number, and not negative", g.SlackWeight)
	}
	isReactive := g.Control == ReactiveControl
	switch {
	case !isReactive && g.Control != "" && g.Control != VoltageControl:
		v.fail("control is %.40q, but must be %q or %q", g.Control, VoltageControl, ReactiveControl)
	case isReactive && g.FixedPowerFactor:
		v.fail("a dispatchable load has a fixed power factor, and so cannot control its reactive power")
	}
	if role := buses[v.buses[g.Bus]-1].Type; g.Vg <= 0 && !isReactive && (role == PV || role == Reference || v.all && !g.FixedPowerFactor) {
		v.fail("Vg is %g, but must be positive", g.Vg)
	}
	if g.Renewable != nil && v.all {
		if err := g.Renewable.check(g.Pmin, g.Pmax); err != nil {
			v.fail("%v", err)
		}
	}
	if g.FixedPowerFactor && v.all {
		v.finite("Pmin Qmin Qmax", g.Pmin, g.Qmin, g.Qmax)
		if g.Pmin >= 0 || g.Qmin != 0 && g.Qmax != 0 {
			v.fail("a dispatchable load needs a negative Pmin, and either Qmin or Qmax at 0, to give its power factor")
		}
	}
}

func (v *validator) dcLine(d DCLine) {
	if v.knownBuses(d.From, d.To); d.OutOfService && !v.all {
		return
	}
	v.finite("Pf Pt Qf Qt loss0 loss1", d.Pf, d.Pt, d.Qf, d.Qt, d.Loss0, d.Loss1)
	if d.HoldsVoltage && !d.OutOfService {
		v.finite("Vf Vt", d.Vf, d.Vt)
		if d.Vf <= 0 || d.Vt <= 0 {
			v.fail("Vf and Vt are %g and %g, but a line that holds its voltages needs positive ones", d.Vf, d.Vt)
		}
		v.limits("Qf", d.QminF, d.QmaxF, true)
		v.limits("Qt", d.QminT, d.QmaxT, true)
	}
	if d.Dispatched && !d.OutOfService && v.all {
		v.limits("P", d.Pmin, d.Pmax, true)
		v.cost(d.Cost)
	}
}

func (v *validator) cost(c *Cost) {
	if c == nil {
		return
	}
	for _, coefficient := range c.Coefficients {
		v.finite("coefficient", coefficient)
	}
	if len(c.Breakpoints) == 1 {
		v.fail("a piecewise-linear cost needs at least two points")
	}
	if len(c.Breakpoints) > 0 && len(c.Coefficients) > 0 {
		v.fail("a cost has either coefficients or breakpoints, not both")
	}
	for k, point := range c.Breakpoints {
		v.finite("power cost", point.Power, point.Cost)
		if k > 0 && point.Power <= c.Breakpoints[k-1].Power {
			v.fail("the points' powers must rise, but %g follows %g", point.Power, c.Breakpoints[k-1].Power)
		}
	}
}

func (v *validator) emission(e *Emission) {
	if e == nil {
		return
	}
	v.finite("alpha beta gamma eta lambda", e.Alpha, e.Beta, e.Gamma, e.Eta, e.Lambda)
	if e.Unit != MW && e.Unit != PerUnit && e.Points == nil {
		v.fail("the unit of P is %q, but must be %q or %q", e.Unit, MW, PerUnit)
	}
	if e.Points != nil && (len(*e.Points) < 2 || *e != Emission{Unit: e.Unit, Points: e.Points} || e.Unit == PerUnit) {
		v.fail("emission by points needs at least two of them, in MW, and no other terms")
	}
	v.cost(e.Points.Curve())
}

func (v *validator) branch(b Branch, buses []Bus) {
	if v.knownBuses(b.From, b.To); b.OutOfService && !v.all {
		return
	}
	v.finite("r x b g ratio shift", b.R, b.X, b.B, b.G, b.Ratio, b.Shift)
	v.finite("rAsym xAsym gFrom bFrom gTo bTo", b.RAsym, b.XAsym, b.GFrom, b.BFrom, b.GTo, b.BTo)
	lower, upper := b.AngleLimits()
	v.limits("ang", lower, upper, !b.OutOfService)
	switch {
	case !(b.Rating >= 0) && v.all:
		v.fail("the rating is %g, but must be positive, or 0 for no limit", b.Rating)
	case b.OutOfService || v.first != nil || buses[v.buses[b.From]-1].Type == Isolated || buses[v.buses[b.To]-1].Type == Isolated:
	case b.R == 0 && b.X == 0, b.R+b.RAsym == 0 && b.X+b.XAsym == 0:
		v.fail("zero impedance between buses %d and %d: r and x are both 0", b.From, b.To)
	case b.From == b.To:
		v.fail("both ends are at bus %d", b.From)
	case b.Ratio < 0:
		v.fail("the ratio is %g, but must be positive, or 0 for a line", b.Ratio)
	}
}

func (v *validator) controls(n *Network) {
	taken := make(map[int]bool)
	control := func(element string, id int, lower, upper, step float64) {
		if taken[id] {
			v.fail("%s %d is listed twice", element, id)
		}
		taken[id] = true
		v.finite("min max step", lower, upper, step)
		v.limits("", lower, upper, true)
		if step < 0 {
			v.fail("the step is %g, but must be positive, or 0 for none", step)
		}
	}
	branchControl := func(branch int, lower, upper, step float64) {
		control("branch", branch, lower, upper, step)
		if branch < 1 || branch > len(n.Branches) {
			v.fail("unknown branch %d: the rows go from 1 to %d", branch, len(n.Branches))
		}
	}
	for i, shift := range n.Shifts {
		v.at("shift control", i)
		branchControl(shift.Branch, shift.Min, shift.Max, shift.Step)
		if shift.Max-shift.Min > 360 {
			v.fail("the shift goes from %g to %g degrees, which is more than a whole turn", shift.Min, shift.Max)
		}
	}
	clear(taken)
	for i, tap := range n.Taps {
		v.at("tap control", i)
		branchControl(tap.Branch, tap.Min, tap.Max, tap.Step)
		if tap.Min <= 0 {
			v.fail("min is %g, but a ratio must be positive", tap.Min)
		}
	}
	clear(taken)
	for i, shunt := range n.Shunts {
		v.at("shunt control", i).knownBuses(shunt.Bus)
		control("bus", shunt.Bus, shunt.Min, shunt.Max, shunt.Step)
	}
}
