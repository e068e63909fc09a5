package newton

import (
	"math"

	"github.com/gridfront/gridfront/opf/internal/lanes"
	"github.com/gridfront/gridfront/opf/internal/lanes/slot"
	"github.com/gridfront/gridfront/opf/internal/model"
)

// Batch holds one power flow in each lane. It is for one goroutine at a time.
// Buses are the model's, and powers are net injections in per unit.
type Batch struct {
	plan   *Plan
	width  int
	memory []float64
	places []place // by bus
	start  *Start
	// stale is set when a voltage has changed since the last mismatch.
	stale     bool
	estimator *model.Estimator // made when first needed
	// Iterations has the number of steps that each lane took when last solved.
	Iterations [lanes.MaxWidth]int
}

// place is where a bus's values start in memory.
type place struct{ fields, voltage, step int }

// NewBatch returns a batch, to be Reset before use.
func (p *Plan) NewBatch() *Batch {
	b := &Batch{plan: p, width: p.kernel.Width, memory: p.kernel.NewMemory(p.size)}
	for _, i := range p.position {
		b.places = append(b.places, place{p.busAt(i) * b.width, p.voltageAt(i) * b.width, (p.steps + 2*i) * b.width})
	}
	for at := p.ybusRow[0]; at < p.lowerRow[0]; at += 2 {
		b.restoreYbus(at)
	}
	b.fill(header+slot.One, 1)
	return b
}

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

func (b *Batch) restoreYbus(at int) {
	y := *b.plan.ybusEntry(at)
	b.fill(at, real(y))
	b.fill(at+1, imag(y))
}

// Reset puts all lanes at a start, without the controlled taps and shunts.
func (b *Batch) Reset(start *Start) {
	b.start = start
	copy(b.memory[b.plan.voltages*b.width:], start.memory)
	for _, at := range b.plan.controlled {
		b.restoreYbus(at)
	}
}

// AddPower adds active power to a bus's set injection.
func (b *Batch) AddPower(lane, bus int, p float64) { *b.bus(lane, bus, slot.PSet) += p }

// SetVm sets a bus's voltage magnitude and keeps its angle.
func (b *Batch) SetVm(lane, bus int, vm float64) {
	at, old := b.places[bus].voltage+lane, b.bus(lane, bus, slot.Vm)
	scale := vm / *old
	b.memory[at] *= scale
	b.memory[at+b.width] *= scale
	*old = vm
}

// AddTap connects a controlled branch at a ratio, once after each Reset.
func (b *Batch) AddTap(lane int, tap *Tap, ratio float64) {
	inverse := 1 / ratio
	*b.cell(lane, tap.inverseRatio) = inverse
	b.addAdmittance(lane, tap.ff, tap.yff, inverse*inverse)
	b.addAdmittance(lane, tap.ft, tap.yft, inverse)
	b.addAdmittance(lane, tap.tf, tap.ytf, inverse)
}

func (b *Batch) addAdmittance(lane, at int, y complex128, scale float64) {
	*b.cell(lane, at) += real(y) * scale
	*b.cell(lane, at+1) += imag(y) * scale
}

// AddShunt connects a controlled susceptance, once after each Reset.
func (b *Batch) AddShunt(lane, bus int, bs float64) {
	*b.cell(lane, b.plan.ybusRow[b.plan.position[bus]]+1) += bs
}

// HoldReactive makes a bus hold its reactive injection and give up its voltage.
func (b *Batch) HoldReactive(lane, bus int, q float64) {
	*b.bus(lane, bus, slot.QSet), *b.bus(lane, bus, slot.VmFree) = q, lanes.Mask(true)
	b.memory[b.places[bus].step+b.width+lane] = q - b.Q(lane, bus) // the one residual that changes
}

// HoldVm makes a bus hold a voltage magnitude.
func (b *Batch) HoldVm(lane, bus int, vm float64) {
	b.SetVm(lane, bus, vm)
	*b.bus(lane, bus, slot.VmFree), b.stale = lanes.Mask(false), true
}

// Vm returns a bus's voltage magnitude.
func (b *Batch) Vm(lane, bus int) float64 { return *b.bus(lane, bus, slot.Vm) }

// Q returns the reactive power that a bus injects.
func (b *Batch) Q(lane, bus int) float64 { return *b.bus(lane, bus, slot.Q) }

// SlackPower returns what a reference bus injects beyond its set injection.
func (b *Batch) SlackPower(lane, bus int) float64 {
	return *b.bus(lane, bus, slot.P) - *b.bus(lane, bus, slot.PSet)
}

// Voltage returns a bus's complex voltage.
func (b *Batch) Voltage(lane, bus int) complex128 {
	at := b.places[bus].voltage + lane
	return complex(b.memory[at], b.memory[at+b.width])
}

// Absorbed returns the active power that branches and shunts take together.
func (b *Batch) Absorbed(lane int) (sum float64) {
	stride := slot.PerBus * b.width
	at := (b.plan.buses+slot.P)*b.width + lane
	for range b.plan.position {
		sum += b.memory[at]
		at += stride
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

// Angles fills in every bus's angle. Each is taken from its neighbour's, so
// that angles run on beyond ±π as they do in MATPOWER's data.
func (b *Batch) Angles(lane int, radians []float64) {
	for _, link := range b.plan.walk {
		v, from := b.Voltage(lane, link.Bus), b.plan.model.Buses[link.Bus].Va
		if link.Parent >= 0 {
			from = radians[link.Parent]
		} else if math.Float64bits(*b.bus(lane, link.Bus, slot.AngleFree)) == 0 {
			radians[link.Bus] = from
			continue
		}
		angle := math.Atan2(imag(v), real(v))
		radians[link.Bus] = angle + 2*math.Pi*math.Round((from-angle)/(2*math.Pi))
	}
}
