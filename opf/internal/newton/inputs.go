package newton

import (
	"github.com/gridfront/gridfront/opf/internal/lanes/slot"
	"github.com/gridfront/gridfront/opf/internal/model"
)

// The methods here that take a slice set the first lanes, one for each value.

// AddPower adds active power to a bus's set injection.
func (b *Batch) AddPower(lane, bus int, p float64) {
	*b.bus(lane, bus, slot.PSet) += float64(p)
	b.stale = true
}

// AddOutput adds to the active power of a generator that is no slack, and to the
// reactive power that is tied to it.
func (b *Batch) AddOutput(lane int, generator *model.Generator, p float64) {
	b.AddPower(lane, generator.Bus, p)
	if generator.QPerP != 0 {
		*b.cell(lane, b.plan.reactiveAt(generator.Bus)) += float64(generator.QPerP * p)
	}
}

// AddOutputs is AddOutput before a Solve, with each power times a scale.
func (b *Batch) AddOutputs(generator *model.Generator, powers []float64, scale float64) {
	addScaled(b.field(generator.Bus, slot.PSet), powers, scale)
	if generator.QPerP != 0 {
		addScaled(b.vector(b.plan.reactiveAt(generator.Bus)), powers, scale*generator.QPerP)
	}
}

// reactiveAt returns the vector for the reactive power that a bus gets from other devices
// than its sources. Beside sources it counts with the load, so that Q is theirs alone.
func (p *Plan) reactiveAt(bus int) int {
	if load := p.load[p.position[bus]]; load != 0 {
		return load + slot.Tied
	}
	return p.busAt(p.position[bus]) + slot.QSet
}

// Injection returns the value of one of the model's injections. A Reset gives it its set point.
func (b *Batch) Injection(lane, injection int) float64 {
	return *b.cell(lane, b.plan.injections+injection)
}

// SetInjection changes that value.
func (b *Batch) SetInjection(lane, injection int, value float64) {
	before := b.cell(lane, b.plan.injections+injection)
	change := value - *before
	*before = value
	for _, feed := range b.plan.model.Injections[injection].Feeds {
		b.AddPower(lane, feed.Bus, float64(feed.P*change))
		*b.cell(lane, b.plan.reactiveAt(feed.Bus)) += float64(feed.Q * change)
	}
}

// addDevices puts the injections and the phase shifters into a start, at their set points.
func (s *Start) addDevices(p *Plan) {
	value := func(vector int) *float64 { return &s.values[vector-p.buses] }
	for k, injection := range p.model.Injections {
		*value(p.injections + k) = injection.Value
		for _, feed := range injection.Feeds {
			*value(p.busAt(p.position[feed.Bus]) + slot.PSet) += float64(feed.P * injection.Value)
			*value(p.reactiveAt(feed.Bus)) += float64(feed.Q * injection.Value)
		}
	}
	for _, shifter := range p.shifters {
		*value(shifter.at + shiftCos) = 1
	}
}

func (b *Batch) field(bus, field int) []float64 {
	return b.memory[b.places[bus].fields+field*b.width:][:b.width]
}

func addScaled(sums, values []float64, scale float64) {
	sums = sums[:len(values)]
	for lane, x := range values {
		sums[lane] += float64(x * scale)
	}
}

// loadSetPoints resets the batch, with lane 0 at the model's set points.
func (b *Batch) loadSetPoints() {
	const lane = 0
	m := b.plan.model
	b.Reset(b.plan.NewStart())
	for u := range m.Generators {
		if generator := &m.Generators[u]; !generator.Slack {
			b.AddOutput(lane, generator, generator.Pg)
		}
	}
}

// SetVms sets a bus's voltage magnitude and keeps its angle, once after each Reset.
func (b *Batch) SetVms(bus int, magnitudes []float64) {
	n := len(magnitudes)
	e, f, vm := b.field(bus, slot.E)[:n], b.field(bus, slot.F)[:n], b.field(bus, slot.Vm)[:n]
	cos, sin := e[0]/vm[0], f[0]/vm[0]
	for lane, x := range magnitudes {
		e[lane], f[lane] = x*cos, x*sin
		vm[lane] = x
	}
}
