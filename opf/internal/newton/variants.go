package newton

import (
	"slices"

	"github.com/gridfront/gridfront/opf/internal/lanes"
	"github.com/gridfront/gridfront/opf/internal/lanes/slot"
	"github.com/gridfront/gridfront/opf/internal/model"
)

// Variants is a batch whose lanes all start from one solved base case, each
// with changes of its own. A branch that is out leaves zeros in the pattern, so
// one analysis serves them all.
//
// Only the Jacobian reads a Ybus of each lane's own. The mismatch, which is found far more
// often, reads the one that all share: see findPowers.
type Variants struct {
	*Batch
	base    *Start
	inverse *sparseInverse // of the base case's Jacobian, if it Compensates
	// changed has what the entries of Ybus were, in the order of their changes.
	changed       []change
	freed         []busInLane
	compensations [lanes.MaxWidth]compensation
}

type change struct {
	lane, entry int
	y           complex128
}

type busInLane struct{ lane, bus int }

// variantsPlan is what the plan of Variants has beyond any other.
type variantsPlan struct {
	// controlledAt has the place at which the mismatch reads each controlled entry of Ybus.
	controlledAt []int
	// squareAt has the place of each branch's flow, or 0 unless it is among the rated.
	rated, squareAt []int
	squares         lanes.Program
	ranked          int // the place of what a Ranking finds
	// compensation is nil where that does not pay.
	compensation *compensationPlan
}

// planVariants adds to the memory of newPlan, so that a base case can be copied as it is.
func (n *network) planVariants(kernel lanes.Kernel, compensates bool) *Plan {
	p := n.layOut(kernel)
	p.mismatch = p.mismatchProgram()
	p.controlledAt = p.own
	p.own = make([]int, len(n.ybus))
	for entry := range p.own {
		p.own[entry] = p.take(2)
	}
	p.writeStepPrograms()
	p.planFlows()
	if compensates {
		p.compensation = p.planCompensation()
	}
	p.forVariants = func() *Plan { return p }
	return p
}

// NewVariants returns variants of a model without controls. They can find their base case by
// SolveNormal, which spares the memory and the programs of a second batch.
func NewVariants(m *model.Model, kernel lanes.Kernel) (*Variants, error) {
	n, kernel, err := analyseFor(m, kernel)
	if err != nil {
		return nil, err
	}
	p := n.planVariants(kernel, n.compensationPays())
	p.stability = p.stabilityProgram()
	return p.newVariants(), nil
}

// NewVariants returns variants of the batch's network, which need a base case before use.
func (b *Batch) NewVariants() *Variants { return b.plan.forVariants().newVariants() }

func (p *Plan) newVariants() *Variants {
	const entriesOfBranch = 4
	v := &Variants{Batch: p.NewBatch(), changed: make([]change, 0, entriesOfBranch*p.Width())}
	v.removals = make([]removal, 0, p.Width())
	for entry, y := range p.ybus {
		v.fill(p.own[entry], real(y))
		v.fill(p.own[entry]+1, imag(y))
	}
	return v
}

// SetBaseCase takes a solved lane of a batch of the same network, which may be v's own. Its
// buses get the model's types, whatever an Adjuster has made of them.
func (v *Variants) SetBaseCase(from *Batch, lane int) {
	p := v.plan
	if v.base == nil {
		v.base = p.emptyStart()
	}
	for k := range v.base.values {
		v.base.values[k] = *from.cell(lane, p.buses+k)
	}
	v.base.write(p)
	v.ShareBaseCase(v)
	if v.Compensates() {
		v.base.loading.Run(v.memory)
		p.factorise.Run(v.memory)
		v.base.shared = new(p.substituteProgram(v.Batch))
		v.inverse = v.invert()
	}
}

// ShareBaseCase takes that of other variants, which may be at work. Neither may set another afterwards.
func (v *Variants) ShareBaseCase(other *Variants) {
	p := v.plan
	v.base = other.base
	v.Rewind()
	for _, entry := range p.controlled {
		for part := range 2 {
			copy(v.vector(p.own[entry]+part), v.vector(p.controlledAt[entry]+part))
		}
	}
}

// BaseVm returns a bus's voltage magnitude in the base case.
func (v *Variants) BaseVm(bus int) float64 { return v.baseBus(bus)[slot.Vm] }

// BaseFlow returns the power that enters a branch's From end in the base case.
func (v *Variants) BaseFlow(branch int) complex128 {
	t := v.twoPort(0, branch)
	return power(v.baseVoltage(t.buses[0]), t.own[0], v.baseVoltage(t.buses[1]), t.mutual[0])
}

func (v *Variants) baseBus(bus int) []float64 {
	return v.base.values[slot.PerBus*v.plan.position[bus]:]
}

func (v *Variants) baseVoltage(bus int) complex128 {
	fields := v.baseBus(bus)
	return complex(fields[slot.E], fields[slot.F])
}

// Rewind puts all lanes back at the base case. Their powers follow with the next Solve.
func (v *Variants) Rewind() {
	for _, c := range slices.Backward(v.changed) {
		v.setAdmittance(c.lane, c.entry, c.y)
	}
	v.changed = v.changed[:0]
	v.removals = v.removals[:0]
	v.freed = v.freed[:0]
	v.Reset(v.base)
}

// RemoveBranch takes a branch out of a lane.
func (v *Variants) RemoveBranch(lane, branch int) {
	p, r := v.plan, v.addRemoval(lane, branch)
	subtract := func(from, to int, y complex128) {
		entry := p.entry(from, to)
		before := v.admittance(lane, entry)
		v.changed = append(v.changed, change{lane, entry, before})
		v.setAdmittance(lane, entry, before-y)
	}
	for end, bus := range r.buses {
		subtract(bus, bus, r.own[end])
		subtract(bus, r.buses[1-end], r.mutual[end])
	}
}

// admittance returns an entry of Ybus as a lane's Jacobian has it.
func (v *Variants) admittance(lane, entry int) complex128 {
	at := v.plan.own[entry]
	return complex(*v.cell(lane, at), *v.cell(lane, at+1))
}

func (v *Variants) setAdmittance(lane, entry int, y complex128) {
	at := v.plan.own[entry]
	*v.cell(lane, at), *v.cell(lane, at+1) = real(y), imag(y)
}

// FreeVm is HoldReactive before a lane is first solved.
func (v *Variants) FreeVm(lane, bus int, q float64) {
	v.HoldReactive(lane, bus, q)
	v.freed = append(v.freed, busInLane{lane, bus})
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
