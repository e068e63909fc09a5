package newton

import "github.com/gridfront/gridfront/opf/internal/lanes"

// A batch takes as long as its slowest lane, and that often takes twice as many steps as most.
// So the last few lanes can pause, and go on later beside those of other batches. They
// take just the steps that they would have taken, and reach the same bits.

// Paused is a power flow that is about to factorise. It has no distributed slack.
type Paused struct {
	values []float64 // as a Start has them
	free   []int8    // by position, and then by unknown
	steps  int       // taken so far
}

// fewLanes is how many lanes are cheaper to move than to go on with in a batch that is
// otherwise idle. From a fifth to a half of them, the gain is much the same.
func (b *Batch) fewLanes() int { return b.width / 3 }

// alternatesFrom reports whether the steps from one on are N, NcN, NcNcN and so forth. Lanes
// that pause at any two such steps can go on together.
func (m Method) alternatesFrom(step int) bool {
	rest := m.Steps[step:]
	for k := range len(rest) {
		if rest[k] != [2]byte{newtonStep, chordStep}[k%2] {
			return false
		}
	}
	return len(rest)%2 == 1
}

// SolveMost is Solve, but lets the last few lanes pause. Save those before the batch changes.
func (b *Batch) SolveMost(active Lanes, method Method, adjuster Adjuster) (converged, paused Lanes) {
	return b.iterate(active, method, adjuster, course{few: b.fewLanes()})
}

// Save keeps a lane that has paused. It reuses the flow's room.
func (b *Batch) Save(lane int, flow *Paused) {
	p := b.plan
	if flow.values == nil {
		flow.values = make([]float64, p.free-p.buses)
		flow.free = make([]int8, 2*len(p.position))
	}
	values, cells, width := flow.values, b.memory[p.buses*b.width+lane:], b.width
	for k := range values {
		values[k] = cells[k*width]
	}
	p.kernel.Masks(b.memory, p.free, lane, flow.free)
	flow.steps = b.Iterations[lane]
}

// Resume solves paused flows in the first lanes. The method and the batch's start must be those
// that they had. They may pause again, unless they are the last.
func (b *Batch) Resume(flows []Paused, method Method, adjuster Adjuster, last bool) (converged, paused Lanes) {
	b.restore(flows)
	active, earliest := FirstLanes(len(flows)), flows[0].steps
	for lane := range flows {
		earliest = min(earliest, flows[lane].steps)
	}
	c := course{first: earliest + 1}
	for lane := range flows {
		c.lead[lane] = flows[lane].steps - earliest
	}
	if !last {
		c.few = b.fewLanes()
	}
	b.findMismatch()
	b.findStep(newtonStep, active)
	b.takeStep(active, method)
	return b.iterate(active, method, adjuster, c)
}

// restore leaves the other lanes at the voltages of the last flow.
func (b *Batch) restore(flows []Paused) {
	p := b.plan
	var rows [lanes.MaxWidth][]float64
	for lane := range flows {
		rows[lane] = flows[lane].values
		p.kernel.SetMasks(b.memory, p.free, lane, flows[lane].free)
	}
	b.setVectors(p.buses, p.free-p.buses, rows[:len(flows)])
}
