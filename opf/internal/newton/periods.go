package newton

import (
	"math"

	"github.com/gridfront/gridfront/opf/internal/lanes"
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

// Extreme is the least or the greatest value of each lane, and the bus or the branch that has it.
type Extreme struct {
	Value [lanes.MaxWidth]float64
	Index [lanes.MaxWidth]int
}

// Gauge reads the figures that sum up each lane of a batch.
type Gauge struct {
	// LowestVm, HighestVm and Loading are as of the last Read. Loading is the square of a flow
	// over its rating, and has the index -1 if no branch has one.
	LowestVm, HighestVm, Loading Extreme
	// Loss is the active power that the branches take.
	Loss [lanes.MaxWidth]float64

	batch *Batch
	// rated lists the branches with a rating, and conductances the buses with a Gs.
	rated, conductances []int
	inverseSquares      []float64 // of the ratings
	squares             lanes.Program
}

// NewGaugedBatch returns a batch that has room for a gauge, and the gauge.
func (p *Plan) NewGaugedBatch() (*Batch, *Gauge) {
	g := &Gauge{}
	for k, branch := range p.model.Branches {
		if !math.IsInf(branch.Rating, 1) {
			g.rated = append(g.rated, k)
			g.inverseSquares = append(g.inverseSquares, 1/(branch.Rating*branch.Rating))
		}
	}
	for i, bus := range p.model.Buses {
		if bus.Gs != 0 {
			g.conductances = append(g.conductances, i)
		}
	}
	g.batch = p.newBatch(p.size + len(g.rated))
	g.squares = p.squaresProgram(p.size, g.rated)
	return g.batch, g
}

// Read takes the figures of all lanes. Those of a lane that is not solved mean nothing.
func (g *Gauge) Read() {
	b := g.batch
	for lane := range b.width {
		g.LowestVm.Value[lane] = math.Inf(1)
		g.HighestVm.Value[lane] = math.Inf(-1)
		g.Loading.Value[lane] = -1
		g.Loading.Index[lane] = -1
		g.Loss[lane] = b.Absorbed(lane)
	}
	g.readVoltages()
	g.readLoading()
	for _, i := range g.conductances {
		for lane, vm := range b.Magnitudes(i) {
			g.Loss[lane] -= float64(b.plan.model.Buses[i].Gs * (vm * vm))
		}
	}
}

func (g *Gauge) readVoltages() {
	lowest, highest := &g.LowestVm, &g.HighestVm
	for i := range g.batch.places {
		magnitudes := g.batch.Magnitudes(i)
		for lane, vm := range magnitudes[:min(len(magnitudes), lanes.MaxWidth)] {
			if vm < lowest.Value[lane] {
				lowest.Value[lane] = vm
				lowest.Index[lane] = i
			}
			if vm > highest.Value[lane] {
				highest.Value[lane] = vm
				highest.Index[lane] = i
			}
		}
	}
}

func (g *Gauge) readLoading() {
	b, worst := g.batch, &g.Loading
	g.squares.Run(b.memory)
	for k, scale := range g.inverseSquares {
		squares := b.vector(b.plan.size + k)
		for lane, square := range squares[:min(len(squares), lanes.MaxWidth)] {
			if share := square * scale; share > worst.Value[lane] {
				worst.Value[lane] = share
				worst.Index[lane] = g.rated[k]
			}
		}
	}
}
