package model

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/sparse"
)

// unlimitedVoltage is the voltage limit, in per unit, from which there is none.
const unlimitedVoltage = 99

// addBuses keeps the buses of every island with a generator that can energise it.
func (m *Model) addBuses() {
	net := m.Network
	energises := make(map[int]bool, len(net.Generators)) // by bus number
	for row := range net.Generators {
		g := &net.Generators[row]
		isLoad := g.FixedPowerFactor && m.optimised
		if !g.OutOfService && !isLoad && g.Control != grid.ReactiveControl {
			energises[g.Bus] = true
		}
	}
	islandOfRow := slices.Repeat([]int{-1}, len(net.Buses))
	for _, rows := range connectedRows(net) {
		if !slices.ContainsFunc(rows, func(row int) bool { return energises[net.Buses[row].Number] }) {
			m.addDeadIsland(rows)
			continue
		}
		for _, row := range rows {
			islandOfRow[row] = len(m.Islands)
		}
		m.Islands = append(m.Islands, nil)
	}
	m.busOf = make(map[int]int, len(net.Buses))
	m.Buses = make([]Bus, 0, len(net.Buses))
	for row, island := range islandOfRow {
		if island >= 0 {
			m.busOf[net.Buses[row].Number] = len(m.Buses)
			m.Islands[island] = append(m.Islands[island], len(m.Buses))
			m.Buses = append(m.Buses, newBus(net, row))
		}
	}
}

func newBus(net *grid.Network, row int) Bus {
	b, base := &net.Buses[row], net.BaseMVA
	p, q, zip := b.Pd/base, b.Qd/base, b.ZIP
	bus := Bus{
		Row: row, Type: b.Type, Pd: p * (1 - zip.Ip - zip.Zp), Qd: q * (1 - zip.Iq - zip.Zq),
		Ip: p * zip.Ip, Iq: q * zip.Iq, Zp: p * zip.Zp, Zq: q * zip.Zq, Gs: b.Gs / base, Bs: b.Bs / base,
		Vm: b.Vm, Va: b.Va * radiansPerDegree, Vmin: b.Vmin, Vmax: b.Vmax,
	}
	if !(bus.Vmax < unlimitedVoltage) {
		bus.Vmax = math.Inf(1)
	}
	if !(bus.Vmin > -unlimitedVoltage) {
		bus.Vmin = math.Inf(-1)
	}
	return bus
}

// connectedRows groups the rows of the buses that are not marked isolated.
func connectedRows(net *grid.Network) [][]int {
	rowOf := make(map[int]int, len(net.Buses))
	for row, b := range net.Buses {
		if b.Type != grid.Isolated {
			rowOf[b.Number] = row
		}
	}
	// Each row leads by way of earlier ones to the first of its group.
	earlier := make([]int, len(net.Buses))
	for row := range earlier {
		earlier[row] = row
	}
	first := func(row int) int {
		for earlier[row] != row {
			earlier[row] = earlier[earlier[row]]
			row = earlier[row]
		}
		return row
	}
	for k := range net.Branches {
		b := &net.Branches[k]
		from, fromLive := rowOf[b.From]
		to, toLive := rowOf[b.To]
		if !b.OutOfService && fromLive && toLive {
			from, to = first(from), first(to)
			earlier[max(from, to)] = min(from, to)
		}
	}
	var groups [][]int
	groupOf := make([]int, len(net.Buses)) // by first row
	for row := range net.Buses {
		if net.Buses[row].Type == grid.Isolated {
			continue
		}
		if first(row) == row {
			groupOf[row] = len(groups)
			groups = append(groups, nil)
		}
		group := groupOf[first(row)]
		groups[group] = append(groups[group], row)
	}
	return groups
}

// RoomForBranches returns an empty list for each bus, with room for one item for each of its
// branches. They are one allocation.
func RoomForBranches[T any](m *Model) [][]T {
	counts := make([]int, len(m.Buses))
	for k := range m.Branches {
		counts[m.Branches[k].From]++
		counts[m.Branches[k].To]++
	}
	lists, room := make([][]T, len(m.Buses)), make([]T, 2*len(m.Branches))
	for i, count := range counts {
		lists[i] = room[:0:count]
		room = room[count:]
	}
	return lists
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
		m.warn("the island of %s has neither load nor a live unit that holds a voltage, and is left out", island.busList())
	}
}

// Island is a connected set of buses without supply.
type Island struct {
	Buses    []int // bus numbers
	MW, MVAr float64
}

// String says what is wrong with the island, for a message to the user.
func (i Island) String() string {
	return fmt.Sprintf("the island of %s has %.6g MW and %.6g MVAr of load but no supply: no unit is in service there that holds a voltage",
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

// Link is a bus and the neighbour through which a walk reached it.
type Link struct{ Bus, Parent int }

// Walk lists all buses, each after its parent. It starts at the reference buses,
// whose parent is -1. It takes the model's Graph.
func (m *Model) Walk(neighbours sparse.Graph) []Link {
	links := make([]Link, 0, len(m.Buses))
	seen := make([]bool, len(m.Buses))
	for i, bus := range m.Buses {
		if bus.Type == grid.Reference {
			links = append(links, Link{i, -1})
			seen[i] = true
		}
	}
	for next := 0; next < len(links); next++ {
		for _, i := range neighbours[links[next].Bus] {
			if !seen[i] {
				links = append(links, Link{int(i), links[next].Bus})
				seen[i] = true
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
		return "no unit is in service that holds a voltage"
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
