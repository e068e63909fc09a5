package newton

import (
	"math"

	"github.com/gridfront/gridfront/opf/internal/lanes"
	"github.com/gridfront/gridfront/opf/internal/lanes/slot"
)

// Gauge reads the figures that sum up each lane of a batch. Those of a lane that is not solved mean nothing.
type Gauge struct {
	batch *Batch
	// conductances lists the buses with a Gs.
	conductances []int
	squares      lanes.Program
	// Each of these leaves two vectors, in their order from results on.
	extremes [3]lanes.Program
	results  int
}

const (
	lowestVm = iota
	highestVm
	highestLoading
)

// NewGaugedBatch returns a batch that has room for a gauge, and the gauge. Counts tells the
// buses whose voltages it reads.
func (p *Plan) NewGaugedBatch(counts func(bus int) bool) (*Batch, *Gauge) {
	var rated, buses []int
	for k, branch := range p.model.Branches {
		if !math.IsInf(branch.Rating, 1) {
			rated = append(rated, k)
		}
	}
	g := &Gauge{squares: p.squaresProgram(p.size, rated), results: p.size + len(rated)}
	for i, bus := range p.model.Buses {
		if bus.Gs != 0 {
			g.conductances = append(g.conductances, i)
		}
		if counts(i) {
			buses = append(buses, i)
		}
	}
	write := func(extreme int, labels []int, value func(place, label int) (at int, factor float64)) {
		w := p.program(lanes.Greatest, g.results+2*extreme)
		w.Count(len(labels))
		for place, label := range labels {
			at, factor := value(place, label)
			w.Address(at)
			w.Wide(factor, float64(label))
		}
		g.extremes[extreme] = w
	}
	write(lowestVm, buses, func(_, i int) (int, float64) { return p.busAt(p.position[i]) + slot.Vm, -1 })
	write(highestVm, buses, func(_, i int) (int, float64) { return p.busAt(p.position[i]) + slot.Vm, 1 })
	write(highestLoading, rated, func(place, k int) (int, float64) {
		rating := p.model.Branches[k].Rating
		return p.size + place, 1 / (rating * rating)
	})
	g.batch = p.newBatch(g.results + 2*len(g.extremes))
	return g.batch, g
}

// Read takes the extremes of all lanes.
func (g *Gauge) Read() {
	g.squares.Run(g.batch.memory)
	for k := range g.extremes {
		g.extremes[k].Run(g.batch.memory)
	}
}

func (g *Gauge) extreme(which, lane int) (value float64, label int) {
	at := g.results + 2*which
	return *g.batch.cell(lane, at), int(*g.batch.cell(lane, at+1)) //repeatable:exempt it is a small whole number
}

// LowestVm returns a lane's lowest voltage, and its bus.
func (g *Gauge) LowestVm(lane int) (vm float64, bus int) {
	vm, bus = g.extreme(lowestVm, lane)
	return -vm, bus
}

// HighestVm returns a lane's highest voltage, and its bus.
func (g *Gauge) HighestVm(lane int) (vm float64, bus int) { return g.extreme(highestVm, lane) }

// Loading returns a lane's highest flow over its rating, and the branch. They are 0 and -1 if none is rated.
func (g *Gauge) Loading(lane int) (share float64, branch int) {
	square, branch := g.extreme(highestLoading, lane)
	return math.Sqrt(max(square, 0)), branch
}

// Loss returns the active power that a lane's branches take.
func (g *Gauge) Loss(lane int) float64 {
	b := g.batch
	loss := b.Absorbed(lane)
	for _, i := range g.conductances {
		vm := b.Vm(lane, i)
		loss -= float64(b.plan.model.Buses[i].Gs * (vm * vm))
	}
	return loss
}
