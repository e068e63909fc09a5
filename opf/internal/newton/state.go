package newton

import (
	"math"

	"github.com/gridfront/gridfront/internal/repeatable"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/model"
)

// StateReader turns a solved lane into a grid.State, which it reuses.
type StateReader struct {
	State   grid.State
	model   *model.Model
	radians []float64
}

// NewStateReader returns a reader whose state has the model's set points.
func NewStateReader(m *model.Model) *StateReader {
	net := m.Network
	r := &StateReader{model: m, radians: make([]float64, len(m.Buses)), State: grid.State{
		Network: net, Buses: make([]grid.BusState, len(net.Buses)),
		Generators: make([]grid.GeneratorState, len(net.Generators)), Branches: make([]grid.BranchState, len(net.Branches)),
		DCLines: make([]grid.DCLineState, len(net.DCLines)),
	}}
	for _, bus := range m.Buses {
		r.State.Buses[bus.Row] = grid.BusState{Live: true, Bs: net.Buses[bus.Row].Bs}
	}
	for _, b := range m.Branches {
		r.State.Branches[b.Row] = grid.BranchState{Live: true, Ratio: b.Ratio}
	}
	return r
}

// Read fills the state from a lane that was solved with the given values of the
// model's controls.
func (r *StateReader) Read(b *Batch, lane int, controls []float64) {
	m, s, base := r.model, &r.State, r.model.Network.BaseMVA
	b.Angles(lane, r.radians)
	for i, bus := range m.Buses {
		s.Buses[bus.Row].Vm, s.Buses[bus.Row].Va = b.Vm(lane, i), r.radians[i]*(180/math.Pi)
	}
	for u, unit := range m.Units {
		mw := m.Generator(u).Pg
		if unit.Slack {
			mw = b.SlackPower(lane, unit.Bus) * base
		} else if mw/base != unit.Pg { // a slack that has handed on its role
			mw = unit.Pg * base
		}
		s.Generators[unit.Row] = grid.GeneratorState{Live: true, Pg: mw}
	}
	for _, line := range m.DCLines {
		data := &m.Network.DCLines[line.Row]
		s.DCLines[line.Row] = grid.DCLineState{Live: true, Pf: data.Pf, Pt: data.Received(data.Pf), Qf: data.Qf, Qt: data.Qt}
	}
	r.readControls(controls)
	b.Outputs(lane, func(p *Participant, power float64) { s.Generators[m.Units[p.Generator].Row].Pg = power * base })
	r.readReactive(b, lane)
	for k := range m.Branches {
		branch := &m.Branches[k]
		flow := &s.Branches[branch.Row]
		yff, yft, ytf, ytt := branch.Admittances(flow.Ratio)
		from, to := b.Voltage(lane, branch.From), b.Voltage(lane, branch.To)
		sf, st := power(from, yff, to, yft), power(to, ytt, from, ytf)
		flow.Pf, flow.Qf, flow.Pt, flow.Qt = real(sf)*base, imag(sf)*base, real(st)*base, imag(st)*base
		if flow.RatedFlow = flow.MVA(); branch.RatesCurrent {
			flow.RatedFlow = base * max(repeatable.Abs(sf)/b.Vm(lane, branch.From), repeatable.Abs(st)/b.Vm(lane, branch.To))
		}
	}
}

// power returns what enters a branch at one end.
func power(here, own, there, across complex128) complex128 {
	return repeatable.Mul(here, repeatable.Conj(repeatable.Mul(own, here)+repeatable.Mul(across, there)))
}

func (r *StateReader) readControls(controls []float64) {
	m, s := r.model, &r.State
	for i, x := range controls {
		switch c := &m.Controls[i]; c.Kind {
		case model.Power:
			s.Generators[m.Units[c.Index].Row].Pg = x
		case model.Tap:
			s.Branches[m.Branches[c.Index].Row].Ratio = x
		case model.Shunt:
			s.Buses[m.Buses[c.Index].Row].Bs = x
		case model.Transfer:
			row := m.DCLines[c.Index].Row
			s.DCLines[row].Pf, s.DCLines[row].Pt = x, m.Network.DCLines[row].Received(x)
		}
	}
}

func (r *StateReader) readReactive(b *Batch, lane int) {
	m, s, base := r.model, &r.State, r.model.Network.BaseMVA
	for i := range m.Buses {
		bus := &m.Buses[i]
		for k, source := range bus.Sources {
			q := *m.SetPointQ(source)
			if bus.Type != grid.PQ {
				q = m.SourceQ(i, k, b.Q(lane, i)+bus.Qd)
			}
			*m.SolvedQ(s, source) = q * base
		}
	}
	for u := range m.Units {
		if unit := &m.Units[u]; unit.Tied {
			s.Generators[unit.Row].Qg = unit.QPerP * s.Generators[unit.Row].Pg
		}
	}
}
