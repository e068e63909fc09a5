package planning

import (
	"math"

	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/model"
)

// cycle is what a new store does over all periods, in MWh for each MW of its size.
type cycle struct {
	gained, drained float64
	// swing is the distance from its lowest level to its highest.
	swing float64
}

func (p *Plan) cycleOf(s *site, row []float64) (c cycle) {
	store, level, lowest, highest := s.store(0, 1), 0.0, 0.0, 0.0
	for t := range p.whole.Periods() {
		rise := store.EnergyAfter(0, row[s.useAt+t], p.whole.Hours(t))
		c.gained += max(rise, 0)
		c.drained += max(-rise, 0)
		level += rise
		lowest = min(lowest, level)
		highest = max(highest, level)
	}
	c.swing = highest - lowest
	return c
}

// storageExcess is how far the new stores overflow, or end at another level than they began at, in per unit.
func (p *Plan) storageExcess(tr *trial) (sum float64) {
	for i, size := range tr.sizes {
		s := &p.sites[i]
		if s.Build != grid.StoragePlant || size == 0 {
			continue
		}
		c := p.cycleOf(s, tr.row)
		for _, hours := range [2]float64{math.Abs(c.gained - c.drained), c.swing - s.Hours} {
			if excess := hours * size / p.data.Network.BaseMVA; excess > model.Tolerance {
				sum += excess
			}
		}
	}
	return sum
}

// fitCycle lessens a store's charging or its discharging until it ends where it began,
// and then both until it does not overflow.
func (p *Plan) fitCycle(s *site, row []float64) {
	uses, c := row[s.useAt:][:p.whole.Periods()], p.cycleOf(s, row)
	for t, use := range uses {
		if use < 0 && c.gained > c.drained {
			uses[t] *= c.drained / c.gained
		} else if use > 0 && c.drained > c.gained {
			uses[t] *= c.gained / c.drained
		}
	}
	if swing := p.cycleOf(s, row).swing; swing > s.Hours {
		for t := range uses {
			uses[t] *= s.Hours / swing
		}
	}
}
