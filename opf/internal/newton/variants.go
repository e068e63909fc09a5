package newton

import (
	"math"
	"slices"

	"github.com/gridfront/gridfront/internal/repeatable"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/lanes"
	"github.com/gridfront/gridfront/opf/internal/lanes/slot"
)

// Variants is a batch whose lanes all depart from one solved power flow, each
// with changes of its own. A branch that is out leaves zeros in the pattern, so
// one analysis serves them all.
type Variants struct {
	*Batch
	origin []float64 // the voltages and the buses
	// changed has what the entries of Ybus were, in the order of their changes.
	changed []entry
	squares []float64
}

type entry struct {
	cell  *float64
	value float64
}

// NewVariants returns variants of the batch's network, to Depart before use.
func (b *Batch) NewVariants() *Variants { return &Variants{Batch: b.plan.NewBatch()} }

// Width returns the number of lanes.
func (b *Batch) Width() int { return b.width }

// P returns the active power that a bus injects.
func (b *Batch) P(lane, bus int) float64 { return *b.bus(lane, bus, slot.P) }

// Depart makes a solved lane of a batch of the same plan the origin. Its buses
// get the model's types, whatever an Adjuster has made of them.
func (v *Variants) Depart(from *Batch, lane int) {
	p := v.plan
	v.undo()
	v.start = from.start
	spread := func(first, end int) {
		for at := first; at < end; at++ {
			v.fill(at, *from.cell(lane, at))
		}
	}
	spread(p.voltages, p.steps)
	for _, at := range p.controlled {
		spread(at, at+2)
	}
	spread(p.ratios, p.ratios+len(p.taps))
	for i := range p.model.Buses {
		at, kind := p.busAt(p.position[i]), p.model.Buses[i].Type
		v.fill(at+slot.AngleFree, lanes.Mask(kind != grid.Reference))
		v.fill(at+slot.VmFree, lanes.Mask(kind == grid.PQ))
	}
	v.origin = append(v.origin[:0], v.memory[p.voltages*v.width:p.steps*v.width]...)
}

// Rewind puts all lanes back at the origin.
func (v *Variants) Rewind() {
	v.undo()
	copy(v.memory[v.plan.voltages*v.width:], v.origin)
}

func (v *Variants) undo() {
	for _, e := range slices.Backward(v.changed) {
		*e.cell = e.value
	}
	v.changed = v.changed[:0]
}

// RemoveBranch takes a branch out of a lane.
func (v *Variants) RemoveBranch(lane, branch int) {
	p := v.plan
	b := &p.model.Branches[branch]
	ratio := b.Ratio
	if tap := p.taps[branch]; tap != nil {
		ratio = 1 / *v.cell(lane, tap.inverseRatio)
	}
	subtract := func(from, to int, y complex128) {
		at := p.ybusAt(from, to)
		for part, x := range [2]float64{real(y), imag(y)} {
			cell := v.cell(lane, at+part)
			v.changed = append(v.changed, entry{cell, *cell})
			*cell -= x
		}
	}
	yff, yft, ytf, ytt := b.Admittances(ratio)
	subtract(b.From, b.From, yff)
	subtract(b.From, b.To, yft)
	subtract(b.To, b.From, ytf)
	subtract(b.To, b.To, ytt)
}

// SetReference makes a bus hold its angle and balance its island, or makes it
// hold its set injection.
func (v *Variants) SetReference(lane, bus int, reference bool) {
	*v.bus(lane, bus, slot.AngleFree) = lanes.Mask(!reference)
}

// IsReference reports whether a bus holds its angle.
func (v *Variants) IsReference(lane, bus int) bool {
	return math.Float64bits(*v.bus(lane, bus, slot.AngleFree)) == 0
}

// HoldsVm reports whether a bus holds its voltage magnitude.
func (v *Variants) HoldsVm(lane, bus int) bool {
	return math.Float64bits(*v.bus(lane, bus, slot.VmFree)) == 0
}

// Magnitudes returns a bus's voltage magnitude in each lane.
func (v *Variants) Magnitudes(bus int) []float64 {
	return v.memory[v.places[bus].fields+slot.Vm*v.width:][:v.width]
}

// SquaredFlows returns, by branch and then by lane, the square of what the
// branch's rating bounds at its worse end.
func (v *Variants) SquaredFlows() []float64 {
	p := v.plan
	v.squares = v.squares[:0]
	for k := range p.model.Branches {
		b := &p.model.Branches[k]
		ratio := b.Ratio
		if tap := p.taps[k]; tap != nil {
			ratio = 1 / *v.cell(0, tap.inverseRatio)
		}
		yff, yft, ytf, ytt := b.Admittances(ratio)
		for lane := range v.width {
			from, to := v.Voltage(lane, b.From), v.Voltage(lane, b.To)
			end := func(own, other complex128, bus int) float64 {
				current, vm := repeatable.Mul(own, from)+repeatable.Mul(other, to), v.Vm(lane, bus)
				if b.RatesCurrent {
					vm = 1
				}
				return (float64(real(current)*real(current)) + float64(imag(current)*imag(current))) * vm * vm
			}
			v.squares = append(v.squares, max(end(yff, yft, b.From), end(ytf, ytt, b.To)))
		}
	}
	return v.squares
}
