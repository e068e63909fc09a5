package newton

import (
	"github.com/gridfront/gridfront/opf/internal/lanes/slot"
)

// This file serves lanes that are periods of one network, and so differ in their injections.

// Origin returns a start at the model's own voltages and set points, with the factors of the
// Jacobian there. Before it is taken, adjust may change the injections of lane 0.
func (b *Batch) Origin(adjust func()) *Start {
	p := b.plan
	b.loadSetPoints()
	adjust()
	b.findMismatch()
	origin := b.Snapshot()
	for k := range origin.values {
		origin.values[k] = *b.cell(0, p.buses+k)
	}
	origin.write(p)
	return origin
}

// AddActive adds powers, each times a scale, to a bus's set injection before a Solve.
func (b *Batch) AddActive(bus int, powers []float64, scale float64) {
	addScaled(b.field(bus, slot.PSet), powers, scale)
}

// AddReactive is AddActive for reactive power.
func (b *Batch) AddReactive(bus int, powers []float64, scale float64) {
	addScaled(b.field(bus, slot.QSet), powers, scale)
}

// AddReactivePower is AddPower for reactive power.
func (b *Batch) AddReactivePower(lane, bus int, q float64) {
	*b.bus(lane, bus, slot.QSet) += q
	b.stale = true
}

// SetQ returns the reactive power that a bus is set to inject, whether or not it holds that.
func (b *Batch) SetQ(lane, bus int) float64 { return *b.bus(lane, bus, slot.QSet) }
