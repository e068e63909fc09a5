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
	Power    ControlKind = iota // MW of Units[Index]
	Voltage                     // p.u. at Buses[Index]
	Tap                         // ratio of Branches[Index]
	Shunt                       // MVAr at 1 p.u. at Buses[Index], in place of its Bs
	Transfer                    // MW that leave the From end of DCLines[Index]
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
}

// Snap returns the allowed value nearest to x: in the range, and on a step.
func (c *Control) Snap(x float64) float64 {
	x = min(max(x, c.Min), c.Max)
	if c.Step == 0 {
		return x
	}
	// The slack keeps the top step of ranges such as (1.1 - 0.9) / 0.0125.
	last := math.Floor((c.Max-c.Min)/c.Step + 1e-9)
	return min(c.Min+float64(min(math.Round((x-c.Min)/c.Step), last)*c.Step), c.Max)
}

func (m *Model) listControls() {
	reach := 0.0
	for _, bus := range m.Buses {
		reach += float64(2 * math.Abs(bus.Pd+bus.Ip+bus.Zp) * m.Network.BaseMVA)
	}
	for _, unit := range m.Units {
		if unit.Pmin < 0 && !math.IsInf(unit.Pmin, 0) { // what a unit can draw is load too
			reach -= float64(2 * unit.Pmin * m.Network.BaseMVA)
		}
	}
	m.listUnitControls(reach)
	m.listVoltageControls()
	m.listDeviceControls()
	for k := range m.DCLines {
		line := &m.DCLines[k]
		if data := &m.Network.DCLines[line.Row]; line.Dispatched {
			c := Control{
				Kind: Transfer, Index: k, Name: fmt.Sprintf("dc_%d_mw", line.Row+1),
				Min: data.Pmin, Max: data.Pmax, Value: data.Pf, Optional: true,
			}
			if m.bound(&c, &line.Pmin, &line.Pmax, reach) {
				m.warn("DC line %d has an infinite power limit: as a control, it reaches as far as twice the load, %.6g MW", line.Row+1, reach)
			}
			m.Controls = append(m.Controls, c)
		}
	}
}

// bound gives a control a finite range where a limit is infinite, and reports whether
// it did. The limits follow, or an optimum could lie where the control does not reach.
func (m *Model) bound(c *Control, lower, upper *float64, reach float64) bool {
	endless := math.IsInf(*upper-*lower, 0)
	if math.IsInf(*lower, 0) {
		c.Min = min(c.Max, 0) - reach
		*lower = c.Min / m.Network.BaseMVA
	}
	if math.IsInf(*upper, 0) {
		c.Max = max(c.Min, 0) + reach
		*upper = c.Max / m.Network.BaseMVA
	}
	return endless
}

func (m *Model) listUnitControls(reach float64) {
	// Units out of service count too, so that an outage renames no column.
	place := make([]int, len(m.Network.Generators))
	seen := make(map[int]int)
	for row, g := range m.Network.Generators {
		seen[g.Bus]++
		place[row] = seen[g.Bus]
	}
	unbounded := 0
	for u, unit := range m.Units {
		if unit.Slack {
			continue
		}
		g := m.Generator(u)
		name := fmt.Sprintf("pg_%d_mw", g.Bus)
		if place[unit.Row] > 1 {
			name = fmt.Sprintf("pg_%d_%d_mw", g.Bus, place[unit.Row])
		}
		c := Control{Kind: Power, Index: u, Name: name, Min: g.Pmin, Max: g.Pmax, Value: g.Pg}
		if m.bound(&c, &m.Units[u].Pmin, &m.Units[u].Pmax, reach) {
			unbounded++
		}
		m.Controls = append(m.Controls, c)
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
			Min: bus.Vmin, Max: bus.Vmax, Value: bus.Vm, Optional: bus.Sources[0].Unit < 0,
		})
	}
	if unbounded > 0 {
		m.warn("%d of the buses that hold a voltage have no limit on it: as controls, they reach from %g to %d p.u.", unbounded, lowest, highest)
	}
}

// hold takes kinds of control off the list, and closes their limits on their values.
func (m *Model) hold(kinds []ControlKind) {
	var outside []string
	m.Controls = slices.DeleteFunc(m.Controls, func(c Control) bool {
		if !slices.Contains(kinds, c.Kind) && (c.Kind != Transfer || !slices.Contains(kinds, Power)) {
			return false
		}
		switch value := c.Value / m.Base(&c); c.Kind {
		case Power:
			m.Units[c.Index].Pmin, m.Units[c.Index].Pmax = value, value
		case Voltage:
			m.Buses[c.Index].Vmin, m.Buses[c.Index].Vmax = value, value
		case Transfer:
			m.DCLines[c.Index].Pmin, m.DCLines[c.Index].Pmax = value, value
		}
		if max(c.Min-c.Value, c.Value-c.Max)/m.Base(&c) > Tolerance {
			outside = append(outside, fmt.Sprintf("%s at %g for %g to %g", c.Name, c.Value, c.Min, c.Max))
		}
		return true
	})
	if len(outside) > 0 {
		m.warn("%d of the held controls lie outside their ranges, which is not counted as violation: first %s", len(outside), outside[0])
	}
}

func (m *Model) listDeviceControls() {
	branchOfRow := make(map[int]int, len(m.Branches))
	for k, b := range m.Branches {
		branchOfRow[b.Row+1] = k
	}
	for _, tap := range m.Network.Taps {
		if k, live := branchOfRow[tap.Branch]; live {
			m.Controls = append(m.Controls, Control{
				Kind: Tap, Index: k, Name: fmt.Sprintf("tap_%d", tap.Branch),
				Min: tap.Min, Max: tap.Max, Step: tap.Step, Value: m.Branches[k].Ratio,
			})
		}
	}
	busOfNumber := make(map[int]int, len(m.Buses))
	for i := range m.Buses {
		busOfNumber[m.BusNumber(i)] = i
	}
	for _, shunt := range m.Network.Shunts {
		if i, live := busOfNumber[shunt.Bus]; live {
			m.Controls = append(m.Controls, Control{
				Kind: Shunt, Index: i, Name: fmt.Sprintf("qc_%d_mvar", shunt.Bus),
				Min: shunt.Min, Max: shunt.Max, Step: shunt.Step, Value: m.Network.Buses[m.Buses[i].Row].Bs,
			})
		}
	}
}

// Base returns what one per unit is in a control's own unit.
func (m *Model) Base(c *Control) float64 {
	if c.Kind == Power || c.Kind == Shunt || c.Kind == Transfer {
		return m.Network.BaseMVA
	}
	return 1
}
