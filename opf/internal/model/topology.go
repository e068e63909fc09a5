package model

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/gridfront/gridfront/opf/grid"
)

// endlessVoltage is the voltage limit, in per unit, from which there is none.
const endlessVoltage = 99

// addBuses keeps the buses of every island that has a live unit. It returns
// the model bus of each bus number.
func (m *Model) addBuses() (index map[int]int) {
	net := m.Network
	hasUnit := make(map[int]bool)
	for _, g := range net.Generators {
		hasUnit[g.Bus] = hasUnit[g.Bus] || !g.OutOfService && (!g.FixedPowerFactor || !m.optimised)
	}
	islandOfRow := make(map[int]int, len(net.Buses))
	for _, rows := range connectedRows(net) {
		if !slices.ContainsFunc(rows, func(row int) bool { return hasUnit[net.Buses[row].Number] }) {
			m.addDeadIsland(rows)
			continue
		}
		for _, row := range rows {
			islandOfRow[row] = len(m.Islands)
		}
		m.Islands = append(m.Islands, nil)
	}
	index = make(map[int]int, len(islandOfRow))
	base := net.BaseMVA
	for row, b := range net.Buses {
		island, energised := islandOfRow[row]
		if !energised {
			continue
		}
		index[b.Number] = len(m.Buses)
		m.Islands[island] = append(m.Islands[island], len(m.Buses))
		p, q, zip := b.Pd/base, b.Qd/base, b.ZIP
		bus := Bus{
			Row: row, Type: b.Type, Pd: p * (1 - zip.Ip - zip.Zp), Qd: q * (1 - zip.Iq - zip.Zq),
			Ip: p * zip.Ip, Iq: q * zip.Iq, Zp: p * zip.Zp, Zq: q * zip.Zq, Gs: b.Gs / base, Bs: b.Bs / base,
			Vm: b.Vm, Va: b.Va * radiansPerDegree, Vmin: b.Vmin, Vmax: b.Vmax,
		}
		if !(bus.Vmax < endlessVoltage) {
			bus.Vmax = math.Inf(1)
		}
		if !(bus.Vmin > -endlessVoltage) {
			bus.Vmin = math.Inf(-1)
		}
		m.Buses = append(m.Buses, bus)
	}
	return index
}

// connectedRows groups the rows of the buses that are not marked isolated.
func connectedRows(net *grid.Network) [][]int {
	rowOf := make(map[int]int, len(net.Buses))
	for row, b := range net.Buses {
		if b.Type != grid.Isolated {
			rowOf[b.Number] = row
		}
	}
	neighbours := make([][]int, len(net.Buses))
	for _, b := range net.Branches {
		from, fromLive := rowOf[b.From]
		to, toLive := rowOf[b.To]
		if !b.OutOfService && fromLive && toLive {
			neighbours[from] = append(neighbours[from], to)
			neighbours[to] = append(neighbours[to], from)
		}
	}
	var groups [][]int
	seen := make([]bool, len(net.Buses))
	for root, b := range net.Buses {
		if seen[root] || b.Type == grid.Isolated {
			continue
		}
		seen[root] = true
		rows := []int{root}
		for next := 0; next < len(rows); next++ {
			for _, row := range neighbours[rows[next]] {
				if !seen[row] {
					seen[row] = true
					rows = append(rows, row)
				}
			}
		}
		slices.Sort(rows)
		groups = append(groups, rows)
	}
	return groups
}

func (m *Model) addDeadIsland(rows []int) {
	var island Island
	loaded := false
	for _, row := range rows {
		b := m.Network.Buses[row]
		island.Buses = append(island.Buses, b.Number)
		island.MW += b.Pd
		island.MVAr += b.Qd
		loaded = loaded || b.Pd != 0 || b.Qd != 0
	}
	if loaded {
		m.Unsupplied = append(m.Unsupplied, island)
	} else {
		m.warn("the island of %s has neither load nor a live unit and is left out", island.busList())
	}
}

// String says what is wrong with the island, for a message to the user.
func (i Island) String() string {
	return fmt.Sprintf("the island of %s has %.6g MW and %.6g MVAr of load but no supply: no unit is in service there",
		i.busList(), i.MW, i.MVAr)
}

func (i Island) busList() string {
	const shown = 8
	list := strings.ReplaceAll(strings.Trim(fmt.Sprint(i.Buses[:min(len(i.Buses), shown)]), "[]"), " ", ", ")
	switch {
	case len(i.Buses) == 1:
		return "bus " + list
	case len(i.Buses) > shown:
		return fmt.Sprintf("buses %s and %d more", list, len(i.Buses)-shown)
	}
	return "buses " + list
}

// assignTypes follows MATPOWER: a bus without a live unit is PQ, an island left
// without a reference takes its first PV bus, and a DC line that holds voltages
// makes its buses PV.
func (m *Model) assignTypes() {
	converters := make(map[int]float64) // set point by bus
	for _, line := range m.DCLines {
		if data := &m.Network.DCLines[line.Row]; line.HoldsVoltage {
			converters[line.From], converters[line.To] = data.Vf, data.Vt
		}
	}
	for _, island := range m.Islands {
		first := make(map[grid.BusType]int)
		for _, i := range slices.Backward(island) {
			_, converter := converters[i]
			if bus := &m.Buses[i]; m.tieLoads(bus, converter) == 0 {
				bus.Type = grid.PQ
			} else {
				first[bus.Type] = i
			}
		}
		if _, found := first[grid.Reference]; !found {
			i, found := first[grid.PV]
			if !found {
				i = first[grid.PQ]
			}
			m.Buses[i].Type = grid.Reference
			m.warn("bus %d becomes the reference: its island has no reference bus with a live unit", m.BusNumber(i))
		}
	}
	for i := range m.Buses {
		bus := &m.Buses[i]
		// Where the sources of a bus disagree, MATPOWER takes the last set point.
		for _, u := range bus.Units {
			if !m.Units[u].Tied && (bus.Type != grid.PQ || m.optimised) {
				bus.Type, bus.Vm = max(bus.Type, grid.PV), m.Generator(u).Vg
			}
		}
		if vm, found := converters[i]; found {
			bus.Type, bus.Vm = max(bus.Type, grid.PV), vm
		}
		if bus.Type == grid.Reference {
			m.Units[bus.Units[0]].Slack = true
		}
	}
}

// tieLoads puts a bus's dispatchable loads at their power factor and last among
// its units, and returns how many others there are. In a plain power flow a load
// that has a bus to itself stays as the case has it, as in MATPOWER.
func (m *Model) tieLoads(bus *Bus, converter bool) (others int) {
	isLoad := func(u int) bool {
		return m.Generator(u).FixedPowerFactor && !math.IsNaN(m.Generator(u).ReactiveRatio()*0)
	}
	if !slices.ContainsFunc(bus.Units, isLoad) {
		return len(bus.Units)
	}
	free := slices.DeleteFunc(slices.Clone(bus.Units), isLoad)
	loads := slices.DeleteFunc(bus.Units, func(u int) bool { return !isLoad(u) })
	bus.Units = slices.Concat(free, loads)
	if !m.optimised && (len(free) == 0 || bus.Type == grid.PQ && !converter) {
		for _, u := range loads {
			if g := m.Generator(u); bus.Type != grid.PQ || math.Abs(g.Qg-float64(g.Pg*g.ReactiveRatio())) > 1e-4 {
				m.warn("generator %d is a dispatchable load, but its bus type or its Qg keeps it off its power factor, as in MATPOWER's power flow", m.Units[u].Row+1)
			}
		}
		return len(bus.Units)
	}
	for _, u := range loads {
		unit := &m.Units[u]
		unit.Tied, unit.QPerP = true, m.Generator(u).ReactiveRatio()
		unit.Qg = unit.QPerP * unit.Pg
	}
	return len(free)
}

// BusNumber returns the number by which the user knows a model bus.
func (m *Model) BusNumber(bus int) int { return m.Network.Buses[m.Buses[bus].Row].Number }

// Generator returns the network's data for a model unit.
func (m *Model) Generator(unit int) *grid.Generator { return &m.Network.Generators[m.Units[unit].Row] }

func (m *Model) warn(format string, args ...any) {
	m.Warnings = append(m.Warnings, fmt.Sprintf(format, args...))
}

// Link is a bus and the neighbour through which a walk reached it.
type Link struct{ Bus, Parent int }

// Walk lists all buses, each after its parent. It starts at the reference buses,
// whose parent is -1.
func (m *Model) Walk() []Link {
	neighbours := m.Graph()
	links, seen := make([]Link, 0, len(m.Buses)), make([]bool, len(m.Buses))
	for i, bus := range m.Buses {
		if bus.Type == grid.Reference {
			links, seen[i] = append(links, Link{i, -1}), true
		}
	}
	for next := 0; next < len(links); next++ {
		for _, i := range neighbours[links[next].Bus] {
			if !seen[i] {
				links, seen[i] = append(links, Link{int(i), links[next].Bus}), true
			}
		}
	}
	return links
}

// LackOfSupply says why not all load can be served, or returns "".
func (m *Model) LackOfSupply() string {
	switch {
	case len(m.Unsupplied) > 1:
		return fmt.Sprintf("%v (one of %d such islands)", m.Unsupplied[0], len(m.Unsupplied))
	case len(m.Unsupplied) == 1:
		return m.Unsupplied[0].String()
	case len(m.Buses) == 0:
		return "no unit is in service"
	}
	return ""
}

// LackOfVoltage names a bus whose upper limit no voltage can meet, or returns "".
func (m *Model) LackOfVoltage() string {
	var dead []int
	for i, bus := range m.Buses {
		if bus.Vmax <= 0 {
			dead = append(dead, i)
		}
	}
	if len(dead) == 0 {
		return ""
	}
	text := fmt.Sprintf("bus %d has a Vmax of %g, which no voltage can meet", m.BusNumber(dead[0]), m.Buses[dead[0]].Vmax)
	if len(dead) > 1 {
		text += fmt.Sprintf(" (and %d more like it)", len(dead)-1)
	}
	return text
}
