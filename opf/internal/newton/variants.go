package newton

import (
	"slices"

	"github.com/gridfront/gridfront/opf/internal/lanes"
	"github.com/gridfront/gridfront/opf/internal/lanes/slot"
)

// Variants is a batch whose lanes all start from one solved base case, each
// with changes of its own. A branch that is out leaves zeros in the pattern, so
// one analysis serves them all.
type Variants struct {
	*Batch
	// changed has what the entries of Ybus were, in the order of their changes.
	changed []change
	squares lanes.Program
}

type change struct {
	cell  *float64
	value float64
}

// NewVariants returns variants of the batch's network, which need SetBaseCase before use.
func (b *Batch) NewVariants() *Variants {
	p := b.plan.forVariants()
	branches := make([]int, len(p.model.Branches))
	for k := range branches {
		branches[k] = k
	}
	v := &Variants{Batch: p.newBatch(p.size + len(branches)), squares: p.squaresProgram(p.size, branches)}
	v.start = p.emptyStart()
	for entry, y := range p.ybus {
		v.fill(p.own[entry], real(y))
		v.fill(p.own[entry]+1, imag(y))
	}
	return v
}

// SetBaseCase takes a solved lane of a batch of the same plan. Its buses
// get the model's types, whatever an Adjuster has made of them.
func (v *Variants) SetBaseCase(from *Batch, lane int) {
	p, values := v.plan, v.start.values
	for k := range p.ratios - p.buses {
		values[k] = *from.cell(lane, from.plan.buses+k)
	}
	for k := range p.free - p.ratios {
		values[p.ratios-p.buses+k] = *from.cell(lane, from.plan.ratios+k)
	}
	v.start.write(p)
	v.Rewind()
	for _, entry := range p.controlled {
		for part := range 2 {
			v.fill(p.own[entry]+part, *from.cell(lane, from.plan.own[entry]+part))
		}
	}
	v.findMismatch()
}

// Rewind puts all lanes back at the base case. Their powers follow with the next Solve.
func (v *Variants) Rewind() {
	for _, c := range slices.Backward(v.changed) {
		*c.cell = c.value
	}
	v.changed = v.changed[:0]
	v.Reset(v.start)
}

// RemoveBranch takes a branch out of a lane.
func (v *Variants) RemoveBranch(lane, branch int) {
	p := v.plan
	b := &p.model.Branches[branch]
	subtract := func(from, to int, y complex128) {
		for part, x := range [2]float64{real(y), imag(y)} {
			cell := v.cell(lane, p.own[p.entry(from, to)]+part)
			v.changed = append(v.changed, change{cell, *cell})
			*cell -= x
		}
	}
	yff, yft, ytf, ytt := v.Admittances(lane, branch)
	subtract(b.From, b.From, yff)
	subtract(b.From, b.To, yft)
	subtract(b.To, b.From, ytf)
	subtract(b.To, b.To, ytt)
}

// RemoveBus takes away the unknowns and the equations of a bus that no branch joins to the rest.
func (v *Variants) RemoveBus(lane, bus int) {
	v.setFree(lane, bus, angle, false)
	v.setFree(lane, bus, magnitude, false)
}

// SetReference makes a bus hold its angle and balance its island, or makes it
// hold its set injection.
func (v *Variants) SetReference(lane, bus int, reference bool) {
	v.setFree(lane, bus, angle, !reference)
}

// IsReference reports whether a bus holds its angle.
func (v *Variants) IsReference(lane, bus int) bool { return !v.isFree(lane, bus, angle) }

// HoldsVm reports whether a bus holds its voltage magnitude.
func (v *Variants) HoldsVm(lane, bus int) bool { return !v.isFree(lane, bus, magnitude) }

// Magnitudes returns a bus's voltage magnitude in each lane.
func (b *Batch) Magnitudes(bus int) []float64 { return b.field(bus, slot.Vm) }

// SquaredFlows returns, by branch and then by lane, the square of what the
// branch's rating bounds at its worse end.
func (v *Variants) SquaredFlows() []float64 {
	v.squares.Run(v.memory)
	return v.memory[v.plan.size*v.width:]
}
