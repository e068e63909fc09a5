package psse

import (
	"math"
	"strings"

	"github.com/gridfront/gridfront/opf/grid"
)

// readAdjustments reads the tap changers of the versions in which a transformer is a branch with a ratio.
func (c *converter) readAdjustments() {
	type circuit struct {
		low, high int
		id        string
	}
	name := func(from, to int, id string) circuit {
		return circuit{min(from, to), max(from, to), strings.ToUpper(id)}
	}
	if c.sections["transformer adjustment"] == nil {
		return
	}
	rows := make(map[circuit]int)
	for i, b := range c.net.Branches {
		rows[name(b.From, b.To, b.ID)] = i + 1
	}
	c.each("transformer adjustment", func(r record) {
		row := rows[name(c.bus(r, "I").Number, c.bus(r, "J").Number, r.id("CKT"))]
		if row == 0 {
			r.fail("no branch has these buses and the circuit %q", r.id("CKT"))
			return
		}
		c.adjust(r, row)
	})
}

func (c *converter) adjust(r record, row int) {
	b := &c.net.Branches[row-1]
	tap := grid.TapControl{Branch: row, Min: r.number("RMI", 0.51), Max: r.number("RMA", 1.5), Step: math.Abs(r.number("STEP", 0.00625))}
	shiftsPhase := b.Shift != 0 || tap.Min <= 0
	z := c.correctedAt(complex(b.R, b.X), r, b.TapRatio(), b.Shift, shiftsPhase)
	b.R = real(z)
	b.X = imag(z)
	switch {
	case b.OutOfService || r.integer("CNTRL", 1) == 0 || tap.Min == tap.Max:
	case shiftsPhase:
		c.remark(r, unmodelledControl)
	case r.integer("CONT", 0) != 0:
		c.addTap(tap, b.TapRatio(), r)
	}
}
