package newton

import (
	"github.com/gridfront/gridfront/opf/internal/lanes/slot"
)

// Surveyor is an Adjuster that first looks at all the lanes that are due. Going
// bus by bus, as the memory does, is much faster than going lane by lane.
type Surveyor interface {
	Adjuster
	Survey(due []int)
}

// Reactives returns what Q does, for each lane.
func (b *Batch) Reactives(bus int) []float64 {
	return b.memory[b.places[bus].powers+slot.Q*b.width:][:b.width]
}

// FlowMeter makes room for the flows in a new batch. The function returns, by
// branch and then by lane, the square of what the branch's rating bounds at its
// worse end.
func (b *Batch) FlowMeter() func() []float64 {
	p, squares := b.plan, b.plan.squaresProgram()
	b.memory = p.newBatch(p.size + len(p.model.Branches)).memory
	return func() []float64 {
		squares.Run(b.memory)
		return b.memory[p.size*b.width:]
	}
}
