package newton

import (
	"math"
	"slices"

	"github.com/gridfront/gridfront/internal/repeatable"
	"github.com/gridfront/gridfront/opf/internal/lanes"
	"github.com/gridfront/gridfront/opf/internal/lanes/slot"
	"github.com/gridfront/gridfront/opf/internal/model"
)

// Batch holds one power flow in each lane. It is for one goroutine at a time.
// Buses are the model's, and powers are net injections in per unit. What a
// load draws beyond its bus's Pd and Qd, and the reactive power of dispatchable
// loads, count with the network.
type Batch struct {
	plan   *Plan
	width  int
	memory []float64
	places []place // by bus
	start  *Start
	// stale is set when a voltage or a power has changed since the last mismatch.
	stale     bool
	touched   touched
	estimator *model.Estimator // made when first needed
	due       []int            // the lanes that an Adjuster is about to see
	// distributions are the distributed slacks of all lanes, and residuals is room for their steps.
	distributions []distribution
	residuals     []float64
	removals      []removal // only Variants have any
	// Iterations has the number of steps that each lane took when last solved.
	Iterations [lanes.MaxWidth]int
}

// place is where a bus's values start in memory.
type place struct{ fields, powers int }

// NewBatch returns a batch, to be Reset before use.
func (p *Plan) NewBatch() *Batch { return p.newBatch(p.size) }

func (p *Plan) newBatch(vectors int) *Batch {
	b := &Batch{plan: p, width: p.kernel.Width, memory: p.kernel.NewMemory(vectors), places: make([]place, len(p.position))}
	for bus, i := range p.position {
		b.places[bus] = place{p.busAt(i) * b.width, (p.powers + slot.PerPower*i) * b.width}
	}
	b.fill(header+slot.One, 1)
	return b
}

// Width returns the number of lanes.
func (b *Batch) Width() int { return b.width }

func (b *Batch) vector(at int) []float64 { return b.memory[at*b.width:][:b.width] }

func (b *Batch) fill(at int, x float64) {
	vector := b.vector(at)
	for lane := range vector {
		vector[lane] = x
	}
}

func (b *Batch) cell(lane, at int) *float64 { return &b.memory[at*b.width+lane] }

func (b *Batch) bus(lane, bus, field int) *float64 {
	return &b.memory[b.places[bus].fields+field*b.width+lane]
}

// The two unknowns of a bus, which are also its two equations.
const (
	angle = iota
	magnitude
)

func (b *Batch) isFree(lane, bus, unknown int) bool {
	p := b.plan
	return p.kernel.Narrow(b.memory, p.pairAt(p.free, p.position[bus]), unknown, lane) != 0
}

func (b *Batch) setFree(lane, bus, unknown int, free bool) {
	p := b.plan
	p.kernel.SetMask(b.memory, p.pairAt(p.free, p.position[bus]), unknown, lane, free)
}

func (b *Batch) setResidual(lane, bus, equation int, x float64) {
	p := b.plan
	p.kernel.SetNarrow(b.memory, p.pairAt(p.steps, p.position[bus]), equation, lane, x)
}

// Reset puts all lanes at a start, without the controlled taps and shunts.
func (b *Batch) Reset(start *Start) {
	b.start = start
	b.distributions = b.distributions[:0]
	start.fill.Run(b.memory)
}

// HoldReactive makes a bus hold its reactive injection and give up its voltage.
func (b *Batch) HoldReactive(lane, bus int, q float64) {
	*b.bus(lane, bus, slot.QSet) = q
	b.setFree(lane, bus, magnitude, true)
	b.setResidual(lane, bus, magnitude, q-b.Q(lane, bus)) // the one that changes
}

// HoldVm makes a bus hold a voltage magnitude.
func (b *Batch) HoldVm(lane, bus int, vm float64) {
	scale := vm / b.Vm(lane, bus)
	*b.bus(lane, bus, slot.E) *= scale
	*b.bus(lane, bus, slot.F) *= scale
	*b.bus(lane, bus, slot.Vm) = vm
	b.setFree(lane, bus, magnitude, false)
	b.stale = true
}

// Vm returns a bus's voltage magnitude.
func (b *Batch) Vm(lane, bus int) float64 { return *b.bus(lane, bus, slot.Vm) }

// Vms returns a bus's voltage magnitude in each lane.
func (b *Batch) Vms(bus int) []float64 { return b.field(bus, slot.Vm) }

// P returns the active power that a bus injects.
func (b *Batch) P(lane, bus int) float64 { return b.memory[b.places[bus].powers+slot.P*b.width+lane] }

// Q returns the reactive power that a bus injects: that of its sources, less its Qd.
func (b *Batch) Q(lane, bus int) float64 { return b.memory[b.places[bus].powers+slot.Q*b.width+lane] }

// SlackPower returns what a reference bus injects beyond its set injection.
func (b *Batch) SlackPower(lane, bus int) float64 {
	return b.P(lane, bus) - *b.bus(lane, bus, slot.PSet)
}

// Voltage returns a bus's complex voltage.
func (b *Batch) Voltage(lane, bus int) complex128 {
	at := b.places[bus].fields + lane
	return complex(b.memory[at+slot.E*b.width], b.memory[at+slot.F*b.width])
}

// Mismatch returns the largest residual, as it was before any change by an Adjuster.
func (b *Batch) Mismatch(lane int) float64 { return *b.cell(lane, header+slot.Norm) }

// Absorbed returns the active power that branches and shunts take together.
func (b *Batch) Absorbed(lane int) float64 {
	sum := *b.cell(lane, header+slot.Absorbed)
	for _, i := range b.plan.loads {
		bus := &b.plan.model.Buses[i]
		p, _ := bus.Load(b.Vm(lane, i))
		sum -= p - bus.Pd
	}
	return sum
}

// Excess returns, for each lane, the sum of the excesses above tolerance of
// load-bus voltages, generator-bus reactive powers and branch flows.
func (b *Batch) Excess(tolerance float64) []float64 {
	b.fill(header+slot.Tolerance, tolerance)
	b.plan.boundExcess.Run(b.memory)
	b.plan.flowExcess.Run(b.memory)
	return b.vector(header + slot.Excess)
}

// Collapsed is the voltage, in per unit, below which no grid runs. A solution with a
// lower one is most often the wrong one of a pair.
const Collapsed = 0.7

// Plausible returns the lanes that hold an operating state. The equations' other
// solutions have a collapsed voltage, or a branch beyond its stable angle.
func (b *Batch) Plausible() Lanes {
	b.plan.stability.Run(b.memory)
	return b.above(slot.AngleMargin, 0) & b.above(slot.LowestVm, Collapsed)
}

// WithinAngles returns the lanes in which no branch reaches a limit on its angle.
func (b *Batch) WithinAngles() Lanes {
	b.plan.angles.Run(b.memory)
	return b.above(slot.AngleMargin, 0)
}

func (b *Batch) above(field int, threshold float64) (which Lanes) {
	for lane, x := range b.vector(header + field) {
		if x > threshold {
			which |= 1 << lane
		}
	}
	return which
}

// below is written so that it compiles without a branch, which would often be mispredicted.
func (b *Batch) below(field int, threshold float64) (which Lanes) {
	for _, x := range slices.Backward(b.vector(header + field)) {
		var bit Lanes
		if x < threshold {
			bit = 1
		}
		which = which<<1 | bit
	}
	return which
}

// Angles fills in every bus's angle. Each is taken from its neighbour's, so
// that angles run on beyond ±π as they do in MATPOWER's data.
func (b *Batch) Angles(lane int, radians []float64) {
	for _, link := range b.plan.walk {
		v, from := b.Voltage(lane, link.Bus), b.plan.model.Buses[link.Bus].Va
		if link.Parent >= 0 {
			from = radians[link.Parent]
		} else if !b.isFree(lane, link.Bus, angle) {
			radians[link.Bus] = from
			continue
		}
		phase := repeatable.Phase(v)
		radians[link.Bus] = phase + float64(2*math.Pi*math.Round((from-phase)/(2*math.Pi)))
	}
}
