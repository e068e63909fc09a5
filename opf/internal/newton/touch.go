package newton

import (
	"github.com/gridfront/gridfront/opf/internal/lanes"
	"github.com/gridfront/gridfront/opf/internal/lanes/slot"
	"github.com/gridfront/gridfront/opf/internal/model"
)

// An Adjuster mostly changes a few set points in a few lanes. The methods here renew only the
// residuals that such a change touches, and give them the bits that a whole mismatch would.
// The adjuster must report the lane as changed, as its norm is not renewed. They are not for Variants.

// Redispatch is AddOutput for an Adjuster.
func (b *Batch) Redispatch(lane int, generator *model.Generator, p float64) {
	bus := generator.Bus
	if generator.QPerP != 0 || !b.isFree(lane, bus, angle) {
		b.AddOutput(lane, generator, p)
		return
	}
	set := b.bus(lane, bus, slot.PSet)
	*set += float64(p)
	b.setResidual(lane, bus, angle, *set-b.P(lane, bus)) // the one that changes
}

// touched lists the rows of the mismatch that voltages have changed in.
type touched struct {
	positions []int32
	// rows has the program for each position alone, once that has been needed.
	rows []*lanes.Program
}

// Regulate is HoldVm for an Adjuster.
func (b *Batch) Regulate(lane, bus int, vm float64) {
	const rowsForOne = 3 // a row alone costs as much as so many in a whole mismatch
	t, i, stale := &b.touched, b.plan.position[bus], b.stale
	b.HoldVm(lane, bus, vm)
	if stale {
		return
	}
	t.positions = append(append(t.positions, int32(i)), b.plan.neighbours[i]...)
	b.stale = rowsForOne*len(t.positions) > len(b.places)
}

// renewTouched brings the powers and residuals up to date, if only Regulate has changed voltages.
func (b *Batch) renewTouched() {
	p, t := b.plan, &b.touched
	if t.rows == nil {
		t.rows = make([]*lanes.Program, len(b.places))
	}
	b.start.loading.Run(b.memory)
	for _, i := range t.positions {
		if t.rows[i] == nil {
			// The row's sums are of no use. They go where the next step's sizes will replace them.
			t.rows[i] = new(p.rowsProgram(header+slot.AngleStep, int(i), int(i)+1))
		}
		t.rows[i].Run(b.memory)
	}
	b.turnVoltages()
}
