package newton

import (
	"github.com/gridfront/gridfront/opf/internal/lanes/slot"
	"github.com/gridfront/gridfront/opf/internal/model"
)

// The methods here that take a slice set the first lanes, one for each value.

// AddPower adds active power to a bus's set injection.
func (b *Batch) AddPower(lane, bus int, p float64) {
	*b.bus(lane, bus, slot.PSet) += p
	b.stale = true
}

// AddOutput adds to the active power of a unit that is no slack, and to the
// reactive power that is tied to it.
func (b *Batch) AddOutput(lane int, unit *model.Unit, p float64) {
	if b.AddPower(lane, unit.Bus, p); unit.Tied {
		b.tied(unit)[lane] += float64(unit.QPerP * p)
	}
}

// AddOutputs is AddOutput before a Solve, with each power times a scale.
func (b *Batch) AddOutputs(unit *model.Unit, powers []float64, scale float64) {
	addScaled(b.field(unit.Bus, slot.PSet), powers, scale)
	if unit.Tied {
		addScaled(b.tied(unit), powers, scale*unit.QPerP)
	}
}

func (b *Batch) tied(unit *model.Unit) []float64 {
	return b.vector(b.plan.load[b.plan.position[unit.Bus]] + slot.Tied)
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

// AddTransfer connects a dispatched DC line, once after each Reset.
func (b *Batch) AddTransfer(lane int, line *model.DCLine, pf float64) {
	b.AddPower(lane, line.From, -pf)
	b.AddPower(lane, line.To, line.Received(pf))
}

// loadSetPoints resets the batch, with lane 0 at the model's set points.
func (b *Batch) loadSetPoints() {
	const lane = 0
	m := b.plan.model
	b.Reset(b.plan.NewStart())
	for u := range m.Units {
		if unit := &m.Units[u]; !unit.Slack {
			b.AddOutput(lane, unit, unit.Pg)
		}
	}
	for k := range m.DCLines {
		if line := &m.DCLines[k]; line.Dispatched {
			b.AddTransfer(lane, line, line.Pf)
		}
	}
}

// SetVms sets a bus's voltage magnitude and keeps its angle, once after each Reset.
func (b *Batch) SetVms(bus int, magnitudes []float64) {
	n := len(magnitudes)
	e, f, vm := b.field(bus, slot.E)[:n], b.field(bus, slot.F)[:n], b.field(bus, slot.Vm)[:n]
	cos, sin := e[0]/vm[0], f[0]/vm[0]
	for lane, x := range magnitudes {
		e[lane], f[lane], vm[lane] = x*cos, x*sin, x
	}
}

// AddTap connects a controlled branch at some ratios, once after each Reset.
func (b *Batch) AddTap(tap *Tap, ratios []float64) {
	inverses := b.vector(tap.inverseRatio)[:len(ratios)]
	g, s := b.vector(tap.ff), b.vector(tap.ff+1)
	for lane, ratio := range ratios {
		inverse := 1 / ratio
		inverses[lane] = inverse
		g[lane] += float64(real(tap.yff) * (inverse * inverse))
		s[lane] += float64(imag(tap.yff) * (inverse * inverse))
	}
	addScaled(b.vector(tap.ft), inverses, real(tap.yft))
	addScaled(b.vector(tap.ft+1), inverses, imag(tap.yft))
	addScaled(b.vector(tap.tf), inverses, real(tap.ytf))
	addScaled(b.vector(tap.tf+1), inverses, imag(tap.ytf))
}

// AddShunt connects controlled susceptances, each times a scale, once after each Reset.
func (b *Batch) AddShunt(bus int, susceptances []float64, scale float64) {
	addScaled(b.vector(b.plan.own[b.plan.entry(bus, bus)]+1), susceptances, scale)
}
