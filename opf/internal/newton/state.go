package newton

import (
	"math"
	"math/cmplx"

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
		bus := &m.Buses[unit.Bus]
		if unit.Slack {
			unit.Pg = b.SlackPower(lane, unit.Bus)
		}
		unit.Qg = m.UnitQ(u, unit.Pg, b.Q(lane, unit.Bus)+bus.Qd)
		s.Generators[unit.Row] = grid.GeneratorState{Live: true, Pg: unit.Pg * base, Qg: unit.Qg * base}
	}
	for i, x := range controls {
		switch c := &m.Controls[i]; c.Kind {
		case model.Power:
			s.Generators[m.Units[c.Index].Row].Pg = x
		case model.Tap:
			s.Branches[m.Branches[c.Index].Row].Ratio = x
		case model.Shunt:
			s.Buses[m.Buses[c.Index].Row].Bs = x
		}
	}
	for k := range m.Branches {
		branch := &m.Branches[k]
		flow := &s.Branches[branch.Row]
		yff, yft, ytf, ytt := branch.Admittances(flow.Ratio)
		from, to := b.Voltage(lane, branch.From), b.Voltage(lane, branch.To)
		sf, st := from*cmplx.Conj(yff*from+yft*to), to*cmplx.Conj(ytf*from+ytt*to)
		flow.Pf, flow.Qf, flow.Pt, flow.Qt = real(sf)*base, imag(sf)*base, real(st)*base, imag(st)*base
		if flow.RatedFlow = flow.MVA(); branch.RatesCurrent {
			flow.RatedFlow = base * max(repeatable.Abs(sf)/b.Vm(lane, branch.From), repeatable.Abs(st)/b.Vm(lane, branch.To))
		}
	}
}
