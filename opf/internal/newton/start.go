package newton

import (
	"github.com/gridfront/gridfront/internal/repeatable"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/lanes"
	"github.com/gridfront/gridfront/opf/internal/lanes/slot"
)

// Start is a set of voltages, bus types and injections for all lanes.
type Start struct {
	values        []float64 // of the wide vectors from the first bus's on
	types         []grid.BusType
	fill, loading lanes.Program
	setting       setting
	// shared, if set, substitutes with the Jacobian's factors at this start.
	shared *lanes.Program
}

func (p *Plan) emptyStart() *Start {
	s := &Start{values: make([]float64, p.free-p.buses), types: make([]grid.BusType, len(p.position))}
	s.fill = p.program(lanes.Fill)
	s.loading = p.loadsProgram()
	for i := range p.model.Buses {
		s.types[p.position[i]] = p.model.Buses[i].Type
	}
	return s
}

// NewStart takes the voltages, types, loads and injections that the model has now.
// Generators are left out, but for the reactive power of sources on PQ buses.
func (p *Plan) NewStart() *Start {
	m, s := p.model, p.emptyStart()
	for i := range m.Buses {
		bus, fields := &m.Buses[i], s.values[slot.PerBus*p.position[i]:]
		vm, q := bus.Vm, -bus.Qd
		if vm <= 0 {
			vm = 1
		}
		for _, source := range bus.Sources {
			q += *m.SetPointQ(source)
		}
		sin, cos := repeatable.Sincos(bus.Va)
		fields[slot.E] = vm * cos
		fields[slot.F] = vm * sin
		fields[slot.Vm] = vm
		fields[slot.PSet] = -bus.Pd
		fields[slot.QSet] = q
	}
	for _, entry := range p.controlled {
		at := p.own[entry] - p.buses
		s.values[at], s.values[at+1] = real(p.ybus[entry]), imag(p.ybus[entry])
	}
	s.addDevices(p)
	s.setting = p.newSetting(s)
	s.write(p)
	return s
}

func (s *Start) write(p *Plan) {
	w := &s.fill
	w.Clear()
	w.Grow(2*len(s.values) + 4*len(s.types))
	w.Address(p.buses)
	w.Count(len(s.values))
	w.Wide(s.values...)
	w.Count(2 * len(s.types))
	for _, kind := range s.types {
		w.Mask(kind != grid.Reference)
		w.Mask(kind == grid.PQ)
	}
}

// Snapshot returns the batch's start with the voltages that lane 0 has reached,
// and with the factors of the Jacobian there.
func (b *Batch) Snapshot() *Start {
	p := b.plan
	p.factorise.Run(b.memory)
	shared := p.substituteProgram(b)
	s := p.emptyStart()
	copy(s.values, b.start.values)
	s.shared = &shared
	for i := range p.position {
		for _, field := range []int{slot.E, slot.F, slot.Vm} {
			s.values[slot.PerBus*i+field] = *b.cell(0, p.busAt(i)+field)
		}
	}
	s.setting = p.newSetting(s)
	s.write(p)
	return s
}
