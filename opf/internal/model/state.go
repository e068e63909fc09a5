package model

import (
	"slices"

	"github.com/gridfront/gridfront/opf/grid"
)

// NewState returns a state with the live elements at the network's set points.
// A solver adds the voltages, the generators' powers and the flows.
func (m *Model) NewState() grid.State {
	net := m.Network
	state := grid.State{
		Network:    net,
		Buses:      make([]grid.BusState, len(net.Buses)),
		Generators: make([]grid.GeneratorState, len(net.Generators)),
		Branches:   make([]grid.BranchState, len(net.Branches)),
		DCLines:    m.dcLineStates(),
		Stores:     m.storeStates(),
	}
	for _, bus := range m.Buses {
		state.Buses[bus.Row] = grid.BusState{Live: true, Bs: net.Buses[bus.Row].Bs}
	}
	for _, b := range m.Branches {
		state.Branches[b.Row] = grid.BranchState{Live: true, Ratio: b.Ratio, Shift: net.Branches[b.Row].Shift}
	}
	return state
}

// CloneState returns a copy of a state that shares only its network and its prices.
func CloneState(state *grid.State) *grid.State {
	c := *state
	c.Buses = slices.Clone(c.Buses)
	c.Generators = slices.Clone(c.Generators)
	c.Branches = slices.Clone(c.Branches)
	c.DCLines = slices.Clone(c.DCLines)
	c.Stores = slices.Clone(c.Stores)
	return &c
}

// Record writes a value in per unit into a state. The set point keeps its last bit.
func (i *Injection) Record(state *grid.State, value float64) {
	base := state.Network.BaseMVA
	if value == i.given/base {
		i.record(state, i.given)
	} else {
		i.record(state, value*base)
	}
}

// RecordControls writes the values of the controls into a state, to the last bit.
func (m *Model) RecordControls(state *grid.State, values []float64) {
	for i, x := range values {
		switch c := &m.Controls[i]; c.Kind {
		case Power:
			state.Generators[m.Generators[c.Index].Row].Pg = x
		case Voltage:
			// The power flow has it already.
		case Tap:
			state.Branches[m.Branches[c.Index].Row].Ratio = x
		case Shift:
			state.Branches[m.Branches[c.Index].Row].Shift = x
		case Shunt:
			state.Buses[m.Buses[c.Index].Row].Bs = x
		case Transfer, Reactive:
			m.Injections[c.Index].record(state, x)
		}
	}
}

// SolvedNetwork returns a copy of a state's network with the state as its set points,
// and with the bus types that an optimisation gives it.
func SolvedNetwork(state *grid.State) *grid.Network {
	net := state.Network.Clone()
	m := AtSetPoints(state.Network)
	vm := func(number int) float64 { return state.Buses[m.Buses[m.busOf[number]].Row].Vm }
	for _, bus := range m.Buses {
		solved, b := state.Buses[bus.Row], &net.Buses[bus.Row]
		b.Type = bus.Type
		b.Vm, b.Va = solved.Vm, solved.Va
		b.Bs = solved.Bs
	}
	for row := range net.Buses {
		if b := &net.Buses[row]; !state.Buses[row].Live && b.Pd == 0 && b.Qd == 0 {
			b.Type = grid.Isolated // other tools cannot solve a dead island
		}
	}
	for row, solved := range state.Generators {
		if g := &net.Generators[row]; solved.Live {
			g.Pg, g.Qg = solved.Pg, solved.Qg
			g.Vg = vm(g.Bus)
		}
	}
	for _, tap := range net.Taps {
		if solved := state.Branches[tap.Branch-1]; solved.Live {
			net.Branches[tap.Branch-1].Ratio = solved.Ratio
		}
	}
	for _, shifter := range net.Shifts {
		if solved := state.Branches[shifter.Branch-1]; solved.Live {
			net.Branches[shifter.Branch-1].Shift = solved.Shift
		}
	}
	for row, solved := range state.Stores {
		if solved.Live {
			net.Stores[row].P, net.Stores[row].Q = solved.P, solved.Q
		}
	}
	setDCLines(net, state, vm)
	return net
}
