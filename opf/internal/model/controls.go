package model

import (
	"fmt"
	"math"
	"slices"

	"github.com/gridfront/gridfront/opf/grid"
)

// ControlKind tells what a control sets, and so what its Index points into.
type ControlKind int

// The kinds of control, in the order in which a model lists them.
const (
	Power    ControlKind = iota // MW of Generators[Index]
	Voltage                     // p.u. at Buses[Index]
	Tap                         // ratio of Branches[Index]
	Shunt                       // MVAr at 1 p.u. at Buses[Index], in place of its Bs
	Transfer                    // MW of Injections[Index]
	Reactive                    // MVAr of Injections[Index]
	Shift                       // degrees of Branches[Index], in place of its Shift
)

// Control is one decision variable, in the user's units rather than per unit.
type Control struct {
	Kind     ControlKind
	Index    int
	Name     string // the column name
	Min, Max float64
	Step     float64 // 0 is continuous
	Value    float64 // as the network has it; may lie outside the range
	// Optional is set if a table of controls may leave this one out, to keep its Value.
	Optional bool
	// Nearest, if set, is Snap for a control whose allowed values are not evenly spaced.
	Nearest func(x float64) float64
}

// Snap returns the allowed value nearest to x: in the range, and on a step.
func (c *Control) Snap(x float64) float64 {
	x = min(max(x, c.Min), c.Max)
	if c.Nearest != nil {
		return c.Nearest(x)
	}
	if c.Step == 0 {
		return x
	}
	// This keeps the top step of ranges such as (1.1 - 0.9) / 0.0125.
	const rounding = 1e-9
	last := math.Floor((c.Max-c.Min)/c.Step + rounding)
	return min(c.Min+float64(min(math.Round((x-c.Min)/c.Step), last)*c.Step), c.Max)
}

// Base returns what one per unit, or one radian, is in a control's own unit.
func (m *Model) Base(c *Control) float64 {
	switch c.Kind {
	case Power, Shunt, Transfer, Reactive:
		return m.Network.BaseMVA
	case Voltage, Tap:
		return 1
	case Shift:
		return 1 / radiansPerDegree
	}
	panic(unknownKind(c.Kind))
}

// ControlsOf returns the control of a kind for each of so many elements, or -1.
func (m *Model) ControlsOf(kind ControlKind, elements int) []int {
	controls := slices.Repeat([]int{-1}, elements)
	for i := range m.Controls {
		if c := &m.Controls[i]; c.Kind == kind {
			controls[c.Index] = i
		}
	}
	return controls
}

func (m *Model) listControls() {
	reach, labels := m.reach(), m.Network.GeneratorLabels()
	m.listPowerControls(reach, labels)
	m.listVoltageControls()
	m.listTapControls()
	m.listShuntControls()
	m.listDCLineControls(reach)
	m.listReactiveControls(reach, labels)
	m.listShiftControls()
}

// reach returns how far a control of power goes where it has no limit: twice the load, in MW.
func (m *Model) reach() (mw float64) {
	for _, bus := range m.Buses {
		mw += float64(2 * math.Abs(bus.Pd+bus.Ip+bus.Zp) * m.Network.BaseMVA)
	}
	for _, generator := range m.Generators {
		if generator.Pmin < 0 && !math.IsInf(generator.Pmin, 0) { // what a generator can draw is load too
			mw -= float64(2 * generator.Pmin * m.Network.BaseMVA)
		}
	}
	return mw
}

// addPowerControl lists a control, given its element's limits in per unit. Where one is
// infinite, it makes both that and the control's range finite, and reports so. Otherwise
// an optimum could lie where the control does not reach.
func (m *Model) addPowerControl(c Control, lower, upper *float64, reach float64) (unbounded bool) {
	unbounded = math.IsInf(*upper-*lower, 0)
	if math.IsInf(*lower, 0) {
		c.Min = min(c.Max, 0) - reach
		*lower = c.Min / m.Network.BaseMVA
	}
	if math.IsInf(*upper, 0) {
		c.Max = max(c.Min, 0) + reach
		*upper = c.Max / m.Network.BaseMVA
	}
	m.Controls = append(m.Controls, c)
	return unbounded
}

func (m *Model) listPowerControls(reach float64, labels []string) {
	unbounded := 0
	for u := range m.Generators {
		generator, g := &m.Generators[u], m.GeneratorData(u)
		if generator.Slack {
			continue
		}
		c := Control{Kind: Power, Index: u, Name: "pg_" + labels[generator.Row] + "_mw", Min: g.Pmin, Max: g.Pmax, Value: g.Pg}
		if m.addPowerControl(c, &generator.Pmin, &generator.Pmax, reach) {
			unbounded++
		}
	}
	if unbounded > 0 {
		m.warn("%d of the generators have an infinite power limit: as controls, they reach as far as twice the load, %.6g MW", unbounded, reach)
	}
}

func (m *Model) listVoltageControls() {
	const lowest, highest = 0.5, 2 // p.u., where a bus has no limit
	unbounded := 0
	for i := range m.Buses {
		bus := &m.Buses[i]
		if bus.Type == grid.PQ {
			continue
		}
		if math.IsInf(bus.Vmax-bus.Vmin, 0) {
			unbounded++
		}
		if math.IsInf(bus.Vmin, 0) {
			bus.Vmin = min(lowest, bus.Vmax)
		}
		if math.IsInf(bus.Vmax, 0) {
			bus.Vmax = max(highest, bus.Vmin)
		}
		m.Controls = append(m.Controls, Control{
			Kind: Voltage, Index: i, Name: fmt.Sprintf("vg_%d_pu", m.BusNumber(i)),
			Min: bus.Vmin, Max: bus.Vmax, Value: bus.Vm, Optional: bus.Sources[0].Generator < 0,
		})
	}
	if unbounded > 0 {
		m.warn("%d of the buses that hold a voltage have no limit on it: as controls, they reach from %g to %d p.u.", unbounded, lowest, highest)
	}
}

func (m *Model) listTapControls() {
	for _, tap := range m.Network.Taps {
		if k, live := m.branchAt(tap.Branch); live {
			m.Controls = append(m.Controls, Control{
				Kind: Tap, Index: k, Name: fmt.Sprintf("tap_%d", tap.Branch),
				Min: tap.Min, Max: tap.Max, Step: tap.Step, Value: m.Branches[k].Ratio,
			})
		}
	}
}

func (m *Model) listShuntControls() {
	for _, shunt := range m.Network.Shunts {
		if i, live := m.busOf[shunt.Bus]; live {
			m.Controls = append(m.Controls, Control{
				Kind: Shunt, Index: i, Name: fmt.Sprintf("qc_%d_mvar", shunt.Bus),
				Min: shunt.Min, Max: shunt.Max, Step: shunt.Step, Value: m.Network.Buses[m.Buses[i].Row].Bs,
			})
		}
	}
}

func (m *Model) listShiftControls() {
	for _, shifter := range m.Network.Shifts {
		if k, live := m.branchAt(shifter.Branch); live {
			m.Controls = append(m.Controls, Control{
				Kind: Shift, Index: k, Name: fmt.Sprintf("shift_%d_deg", shifter.Branch),
				Min: shifter.Min, Max: shifter.Max, Step: shifter.Step, Value: m.Network.Branches[shifter.Branch-1].Shift, Optional: true,
			})
		}
	}
}

// hold takes kinds of control off the list.
func (m *Model) hold(kinds []ControlKind) {
	if slices.Contains(kinds, Power) {
		kinds = append(slices.Clip(kinds), Transfer)
	}
	var outside []string
	m.Controls = slices.DeleteFunc(m.Controls, func(c Control) bool {
		if !slices.Contains(kinds, c.Kind) {
			return false
		}
		m.closeLimits(&c)
		if max(c.Min-c.Value, c.Value-c.Max)/m.Base(&c) > Tolerance {
			outside = append(outside, fmt.Sprintf("%s at %g for %g to %g", c.Name, c.Value, c.Min, c.Max))
		}
		return true
	})
	if len(outside) > 0 {
		m.warn("%d of the held controls lie outside their ranges, which is not counted as violation: first %s", len(outside), outside[0])
	}
}

// closeLimits leaves what a control sets no value but the control's own.
func (m *Model) closeLimits(c *Control) {
	value := c.Value / m.Base(c)
	switch c.Kind {
	case Power:
		m.Generators[c.Index].Pmin, m.Generators[c.Index].Pmax = value, value
	case Voltage:
		m.Buses[c.Index].Vmin, m.Buses[c.Index].Vmax = value, value
	case Transfer, Reactive:
		m.Injections[c.Index].Min, m.Injections[c.Index].Max = value, value
	case Tap, Shunt, Shift:
		// An admittance varies only as long as it is a control.
	}
}
