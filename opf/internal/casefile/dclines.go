package casefile

import (
	"math"
	"slices"

	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/matlab"
)

func (b *builder) readDCLines() {
	for _, r := range b.rows("dcline", 7, false) {
		line := grid.DCLine{
			From: r.integer(1, "the from bus"), To: r.integer(2, "the to bus"), OutOfService: r.outOfService(3),
			Pf: r.number(4), Pt: r.number(5), Qf: r.number(6), Qt: r.number(7), Vf: r.number(8), Vt: r.number(9),
			Pmin: r.number(10), Pmax: r.number(11), QminF: r.number(12), QmaxF: r.number(13), QminT: r.number(14), QmaxT: r.number(15),
		}
		if len(r.cells) >= 17 {
			r.readLoss(&line)
		}
		b.net.DCLines = append(b.net.DCLines, line)
	}
	if on := b.field(matlab.DCLinesOn); on != nil && slices.Equal(on.Numbers, []float64{1}) {
		b.net.ControlDCLines()
	}
	for _, r := range b.ownRows("dcline_control", 3, 3, "DC line row, holds its voltages (0 or 1), is dispatched (0 or 1)") {
		line := element(r, b.net.DCLines, "DC line")
		line.HoldsVoltage, line.Dispatched = r.number(2) != 0, r.number(3) != 0
	}
}

// readLoss lets the receiving end follow from the loss terms, as MATPOWER does.
func (r row) readLoss(line *grid.DCLine) {
	derived := *line
	derived.Loss0, derived.Loss1, derived.Pt = r.number(16), r.number(17), line.Pf
	derived.Pt = derived.Received(line.Pf)
	if r.format1 && derived.Pt != line.Pt {
		return
	}
	if !line.OutOfService && math.Abs(derived.Pt-line.Pt) > 0.01 {
		r.warn("DC line %d delivers %.6g MW, as its loss terms say, and not its PT of %g", r.index+1, derived.Pt, line.Pt)
	}
	*line = derived
}

func (b *builder) readDCLineCosts() {
	rows := b.rows("dclinecost", 4, false)
	if len(rows) != 0 && len(rows) != len(b.net.DCLines) {
		b.fail("dclinecost", -1, "has %d rows, but needs one for each of the %d DC lines", len(rows), len(b.net.DCLines))
		return
	}
	for i, r := range rows {
		b.net.DCLines[i].Cost = r.cost()
	}
}
