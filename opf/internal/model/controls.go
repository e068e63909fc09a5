package model

import (
	"fmt"
	"math"
)

// ControlKind tells what a control sets, and so what its Index points into.
type ControlKind int

// The kinds of control, in the order in which a model lists them.
const (
	Power   ControlKind = iota // MW of Units[Index]
	Voltage                    // p.u. at Buses[Index]
	Tap                        // ratio of Branches[Index]
	Shunt                      // MVAr at 1 p.u. at Buses[Index], in place of its Bs
)

// Control is one decision variable, in the user's units rather than per unit.
type Control struct {
	Kind     ControlKind
	Index    int
	Name     string // the column name
	Min, Max float64
	Step     float64 // 0 is continuous
	Value    float64 // as the network has it; may lie outside the range
}

// Snap returns the allowed value nearest to x: in the range, and on a step.
func (c *Control) Snap(x float64) float64 {
	x = min(max(x, c.Min), c.Max)
	if c.Step == 0 {
		return x
	}
	// The slack keeps the top step of ranges such as (1.1 - 0.9) / 0.0125.
	last := math.Floor((c.Max-c.Min)/c.Step + 1e-9)
	return min(c.Min+min(math.Round((x-c.Min)/c.Step), last)*c.Step, c.Max)
}

func (m *Model) listControls() error {
	m.listUnitControls()
	m.listDeviceControls()
	for _, c := range m.Controls {
		if math.IsInf(c.Min, 0) || math.IsInf(c.Max, 0) {
			return fmt.Errorf("control %s ranges from %g to %g: an optimisation needs finite limits", c.Name, c.Min, c.Max)
		}
	}
	return nil
}

func (m *Model) listUnitControls() {
	// Units out of service count too, so that an outage renames no column.
	place := make([]int, len(m.Network.Generators))
	seen := make(map[int]int)
	for row, g := range m.Network.Generators {
		seen[g.Bus]++
		place[row] = seen[g.Bus]
	}
	reach, unbounded := 0.0, 0
	for _, bus := range m.Buses {
		reach += 2 * math.Abs(bus.Pd) * m.Network.BaseMVA
	}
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
		if math.IsInf(c.Min, 0) {
			c.Min = min(c.Max, 0) - reach
		}
		if math.IsInf(c.Max, 0) {
			c.Max = max(c.Min, 0) + reach
		}
		if c.Min != g.Pmin || c.Max != g.Pmax {
			unbounded++
		}
		m.Controls = append(m.Controls, c)
	}
	if unbounded > 0 {
		m.warn("%d of the generators have an infinite power limit: as controls, they reach as far as twice the load, %.6g MW", unbounded, reach)
	}
	for i, bus := range m.Buses {
		if len(bus.Units) > 0 {
			name := fmt.Sprintf("vg_%d_pu", m.BusNumber(i))
			m.Controls = append(m.Controls, Control{Kind: Voltage, Index: i, Name: name, Min: bus.Vmin, Max: bus.Vmax, Value: bus.Vm})
		}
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
	if c.Kind == Power || c.Kind == Shunt {
		return m.Network.BaseMVA
	}
	return 1
}
