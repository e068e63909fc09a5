package newton

import (
	"math"
	"slices"

	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/lanes"
	"github.com/gridfront/gridfront/opf/internal/lanes/slot"
)

// Start is a set of voltages, bus types and injections for all lanes.
type Start struct {
	memory []float64
	// shared, if set, substitutes with the Jacobian's factors at this start.
	shared *lanes.Program
}

// NewStart takes the voltages, types and loads that the model has now. Units
// are left out, but for the reactive power of those on PQ buses.
func (p *Plan) NewStart() *Start {
	m := p.model
	b := &Batch{plan: p, width: p.kernel.Width, memory: make([]float64, p.steps*p.kernel.Width)}
	for i, bus := range m.Buses {
		position, vm := p.position[i], bus.Vm
		if vm <= 0 {
			vm = 1
		}
		q := -bus.Qd
		for _, u := range bus.Units {
			q += m.Units[u].Qg
		}
		sin, cos := math.Sincos(bus.Va)
		b.fill(p.voltageAt(position), vm*cos)
		b.fill(p.voltageAt(position)+1, vm*sin)
		at := p.busAt(position)
		b.fill(at+slot.Vm, vm)
		b.fill(at+slot.PSet, -bus.Pd)
		b.fill(at+slot.QSet, q)
		b.fill(at+slot.AngleFree, lanes.Mask(bus.Type != grid.Reference))
		b.fill(at+slot.VmFree, lanes.Mask(bus.Type == grid.PQ))
	}
	return &Start{memory: b.memory[p.voltages*b.width:]}
}

// Snapshot returns the batch's start with the voltages that lane 0 has reached,
// and with the factors of the Jacobian there.
func (b *Batch) Snapshot() *Start {
	p := b.plan
	p.factorise.Run(b.memory)
	shared := p.substituteProgram(lanes.SubstituteShared)
	keep := func(from, to int) {
		for at := from; at < to; at++ {
			shared.Scalars = append(shared.Scalars, *b.cell(0, at))
		}
	}
	keep(p.lowerRow[0], p.upperRow[0])
	for i := range slices.Backward(p.upper) {
		keep(p.upperRow[i], p.upperRow[i+1])
	}
	snapshot := &Batch{plan: p, width: b.width, memory: append(make([]float64, p.voltages*b.width), b.start.memory...)}
	for i := range p.position {
		for _, at := range []int{p.voltageAt(i), p.voltageAt(i) + 1, p.busAt(i) + slot.Vm} {
			snapshot.fill(at, *b.cell(0, at))
		}
	}
	return &Start{memory: snapshot.memory[p.voltages*b.width:], shared: &shared}
}
