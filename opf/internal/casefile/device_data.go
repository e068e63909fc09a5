package casefile

import (
	"strings"

	"github.com/gridfront/gridfront/opf/grid"
)

func (d *dataReader) chooseShifts() bool {
	if !d.has("shift_min", "shift_max") {
		return false
	}
	d.need("a phase shifter needs branch (its row), shift_min and shift_max", "branch", "shift_min", "shift_max")
	return true
}

// addShift takes a row that may hold a tap's range too, or only that.
func (d *dataReader) addShift() {
	isTap := d.given("min", "max")
	if isTap {
		d.need("a tap needs min and max", "min", "max")
		d.addTap()
	}
	if isTap && !d.given("shift_min", "shift_max") {
		return
	}
	shift := grid.ShiftControl{Branch: d.integer("branch"), Min: d.number("shift_min"), Max: d.number("shift_max")}
	if d.given("step") {
		shift.Step = d.number("step")
	}
	if isTap && shift.Step != 0 {
		d.fail("the step could be the tap's or the phase shift's: give each a row of its own")
	}
	d.claim("shift control", put(&d.net.Shifts, shift, func(s grid.ShiftControl) bool { return s.Branch == shift.Branch }))
}

func (d *dataReader) setControl(g *grid.Generator) {
	switch control := grid.GeneratorControl(strings.ToLower(d.text("control"))); control {
	case grid.VoltageControl:
		g.Control = "" // which means the same, and which older releases can read
	case grid.ReactiveControl:
		g.Control = control
		g.FixedPowerFactor = false
	default:
		d.fail("control is %.40q, but must be voltage or reactive", d.text("control"))
	}
}
