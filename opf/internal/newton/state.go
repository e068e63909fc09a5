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
	return &StateReader{State: m.NewState(), model: m, radians: make([]float64, len(m.Buses))}
}

// Read fills the state from a lane that was solved with the given values of the
// model's controls.
func (r *StateReader) Read(b *Batch, lane int, controls []float64) {
	m, s, base := r.model, &r.State, r.model.Network.BaseMVA
	b.Angles(lane, r.radians)
	for i, bus := range m.Buses {
		s.Buses[bus.Row].Vm = b.Vm(lane, i)
		s.Buses[bus.Row].Va = r.radians[i] * (180 / math.Pi)
	}
	for u, generator := range m.Generators {
		mw := m.GeneratorData(u).Pg
		if generator.Slack {
			mw = b.SlackPower(lane, generator.Bus) * base
		} else if mw/base != generator.Pg { // a slack that has handed on its role
			mw = generator.Pg * base
		}
		s.Generators[generator.Row] = grid.GeneratorState{Live: true, Pg: mw}
	}
	for k := range m.Injections {
		m.Injections[k].Record(s, b.Injection(lane, k))
	}
	m.RecordControls(s, controls)
	b.Outputs(lane, func(p *Participant, power float64) { s.Generators[m.Generators[p.Generator].Row].Pg = power * base })
	r.readReactive(b, lane)
	for k := range m.Branches {
		branch := &m.Branches[k]
		flow := &s.Branches[branch.Row]
		yff, yft, ytf, ytt := b.Admittances(lane, k)
		from, to := b.Voltage(lane, branch.From), b.Voltage(lane, branch.To)
		sf, st := power(from, yff, to, yft), power(to, ytt, from, ytf)
		flow.Pf, flow.Qf, flow.Pt, flow.Qt = real(sf)*base, imag(sf)*base, real(st)*base, imag(st)*base
		flow.RatedFlow = flow.MVA()
		if branch.RatesCurrent {
			flow.RatedFlow = base * max(repeatable.Abs(sf)/b.Vm(lane, branch.From), repeatable.Abs(st)/b.Vm(lane, branch.To))
		}
	}
}

// power returns what enters a branch at one end.
func power(here, own, there, across complex128) complex128 {
	return repeatable.Mul(here, repeatable.Conj(repeatable.Mul(own, here)+repeatable.Mul(across, there)))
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
	for u := range m.Generators {
		if generator := &m.Generators[u]; generator.QPerP != 0 {
			s.Generators[generator.Row].Qg = generator.QPerP * s.Generators[generator.Row].Pg
		}
	}
}
