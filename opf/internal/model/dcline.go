package model

import (
	"fmt"

	"github.com/gridfront/gridfront/opf/grid"
)

// dcLineEnds returns the buses of a line, and whether it is live.
func (m *Model) dcLineEnds(line *grid.DCLine) (from, to int, live bool) {
	from, fromLive := m.busOf[line.From]
	to, toLive := m.busOf[line.To]
	return from, to, fromLive && toLive && !line.OutOfService
}

// addDCLines compiles each line's active power to an Injection if it is dispatched,
// and its ends to sources if it holds their voltages. The rest is fixed.
func (m *Model) addDCLines() (converters []converter) {
	for row := range m.Network.DCLines {
		line := &m.Network.DCLines[row]
		from, to, live := m.dcLineEnds(line)
		if !live {
			if !line.OutOfService {
				m.warn("DC line %d ends at a bus without supply and is left out", row+1)
			}
			continue
		}
		if line.Dispatched && m.optimised {
			m.dispatchDCLine(row, from, to)
		} else {
			m.injectFixed(from, -line.Pf, 0)
			m.injectFixed(to, line.Received(line.Pf), 0)
		}
		if !line.HoldsVoltage {
			m.injectFixed(from, 0, line.Qf)
			m.injectFixed(to, 0, line.Qt)
			continue
		}
		element := Element{OfDCLine, row}
		converters = append(converters,
			converter{element, from, line.Vf, line.Qf, line.QminF, line.QmaxF, func(s *grid.State) *float64 { return &s.DCLines[row].Qf }},
			converter{element, to, line.Vt, line.Qt, line.QminT, line.QmaxT, func(s *grid.State) *float64 { return &s.DCLines[row].Qt }})
	}
	return converters
}

func (m *Model) dispatchDCLine(row, from, to int) {
	line := &m.Network.DCLines[row]
	fixedLoss, share := line.Loss()
	m.injectFixed(to, -fixedLoss, 0)
	m.inject(Injection{
		Element: Element{OfDCLine, row}, Generator: -1, Cost: line.Cost,
		Feeds: []Feed{{Bus: from, P: -1}, {Bus: to, P: 1 - share}},
		record: func(s *grid.State, mw float64) {
			s.DCLines[row].Pf = mw
			s.DCLines[row].Pt = line.Received(mw)
		},
	}, line.Pf, line.Pmin, line.Pmax)
}

func (m *Model) listDCLineControls(reach float64) {
	for k := range m.Injections {
		injection := &m.Injections[k]
		if injection.Element.Kind != OfDCLine {
			continue
		}
		row := injection.Element.Row
		line := &m.Network.DCLines[row]
		c := Control{Kind: Transfer, Index: k, Name: fmt.Sprintf("dc_%d_mw", row+1), Min: line.Pmin, Max: line.Pmax, Value: line.Pf, Optional: true}
		if m.addPowerControl(c, &injection.Min, &injection.Max, reach) {
			m.warn("DC line %d has an infinite power limit: as a control, it reaches as far as twice the load, %.6g MW", row+1, reach)
		}
	}
}

// dcLineStates returns the lines at their set points.
func (m *Model) dcLineStates() []grid.DCLineState {
	states := make([]grid.DCLineState, len(m.Network.DCLines))
	for row := range states {
		line := &m.Network.DCLines[row]
		if _, _, live := m.dcLineEnds(line); live {
			states[row] = grid.DCLineState{Live: true, Pf: line.Pf, Pt: line.Received(line.Pf), Qf: line.Qf, Qt: line.Qt}
		}
	}
	return states
}

// setDCLines gives a network's lines the set points of a state. Vm takes a bus number.
func setDCLines(net *grid.Network, state *grid.State, vm func(bus int) float64) {
	for row, solved := range state.DCLines {
		if !solved.Live {
			continue
		}
		line := &net.DCLines[row]
		line.Pf, line.Pt = solved.Pf, solved.Pt
		line.Qf, line.Qt = solved.Qf, solved.Qt
		if line.HoldsVoltage {
			line.Vf, line.Vt = vm(line.From), vm(line.To)
		}
	}
}
