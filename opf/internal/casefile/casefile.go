// Package casefile gives MATPOWER's tables their meaning: it turns the fields
// of a case, from a file or from Python, into a validated network, and adds the
// user's own data to one.
package casefile

import (
	"errors"
	"fmt"
	"math"

	"github.com/gridfront/gridfront/internal/repeatable"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/matlab"
)

// Network builds a network from a case's fields ("bus", "gen", …). Errors and
// warnings start with source. A fault that a power flow does not mind becomes the
// network's Flaw.
func Network(source, name string, fields map[string]*matlab.Value) (*grid.Network, error) {
	return (&builder{source: source, fields: fields}).build(name)
}

// Format1Network is Network with the meaning that results of format 1 rely on: a
// DC line delivers its PT, NCOST 0 is no data, and no unit has a fixed power factor.
func Format1Network(source, name string, fields map[string]*matlab.Value) (*grid.Network, error) {
	return (&builder{source: source, fields: fields, format1: true}).build(name)
}

func (b *builder) build(name string) (*grid.Network, error) {
	b.used, b.curveRows, b.net = make(map[string]bool), make(map[string]map[int]int), &grid.Network{Name: name}
	b.readHeader()
	b.readBuses()
	b.readGenerators()
	b.readBranches()
	b.readDCLines()
	b.readStorage()
	b.readNames()
	b.readBusTables()
	b.readBranchTables()
	b.readPowerFactors()
	b.forSolving("cost", b.readCosts)
	b.forSolving("DC line", b.readDCLineCosts)
	b.forSolving("valve", b.readValves)
	b.forSolving("emission", b.readEmission)
	b.forSolving("generator", b.readPlants)
	b.forSolving("tap control", b.readControls)
	b.readExtensions()
	if b.err != nil {
		return nil, b.err
	}
	if err := Admit(b.net, b.source, b.place); err != nil {
		return nil, err
	}
	b.warnOfOmissions()
	return b.net, nil
}

// Admit checks a network that was just read. It refuses what a power flow cannot
// use, and keeps another fault as the Flaw. Place gives a fault's file and line.
func Admit(net *grid.Network, source string, place func(*grid.Error) string) error {
	var fault *grid.Error
	if err := net.ValidateFlow(); errors.As(err, &fault) {
		fault.Place = place(fault)
		return fault
	} else if err != nil {
		return fmt.Errorf("%s: %w", source, err)
	}
	if net.Flaw == nil && errors.As(net.Validate(), &fault) {
		fault.Place, net.Flaw = place(fault), fault
	}
	if net.Flaw != nil {
		net.Warnings = append(net.Warnings, fmt.Sprintf("%v (a power flow does not use this, but an optimisation does)", net.Flaw))
	}
	return nil
}

// forSolving reads a table that no power flow uses, so that a fault in it is only a flaw.
func (b *builder) forSolving(table string, read func()) {
	if b.err != nil {
		return
	}
	if read(); b.err != nil && b.net.Flaw == nil {
		b.net.Flaw = &grid.Error{Table: table, Cause: b.err.Error()}
	} else if b.err != nil && b.net.Flaw.Table != table { // the user's own data may lift the first flaw
		b.warn("%v (so this table is not read in full)", b.err)
	}
	b.err = nil
}

// builder keeps the first error, after which it hands out no more rows.
type builder struct {
	source   string
	fields   map[string]*matlab.Value
	used     map[string]bool
	version1 bool
	format1  bool
	net      *grid.Network
	// curveRows maps a generator's row to its row in a table such as "valve".
	curveRows map[string]map[int]int
	err       error
}

func (b *builder) field(name string) *matlab.Value {
	b.used[name] = true
	return b.fields[name]
}

// at names the line of a field's row, from 0, or of the field if row is -1.
func (b *builder) at(field string, row int) string {
	v := b.fields[field]
	switch {
	case v == nil || v.Line == 0:
		return b.source
	case row >= 0 && row < len(v.RowLines):
		return fmt.Sprintf("%s:%d", b.source, v.RowLines[row])
	}
	return fmt.Sprintf("%s:%d", b.source, v.Line)
}

func (b *builder) fail(field string, row int, format string, args ...any) {
	if b.err != nil {
		return
	}
	what := "mpc." + field
	if row >= 0 {
		what += fmt.Sprintf(" row %d:", row+1)
	}
	b.err = fmt.Errorf("%s: %s %s", b.at(field, row), what, fmt.Sprintf(format, args...))
}

func (b *builder) warn(format string, args ...any) {
	b.net.Warnings = append(b.net.Warnings, fmt.Sprintf(format, args...))
}

var fieldOfTable = map[string]string{
	"bus": "bus", "generator": "gen", "cost": "gencost", "reactive cost": "gencost", "valve": "valve",
	"emission": "emission", "branch": "branch", "DC line": "dcline", "store": "storage",
	"tap control": "tap_control", "shunt control": "shunt_control", "shift control": ExtensionField("shifts", "branch"),
}

// place returns the file's line of a validation error.
func (b *builder) place(fault *grid.Error) string {
	row := fault.Row - 1
	if rows, sparse := b.curveRows[fault.Table]; sparse {
		row = rows[fault.Row]
	} else if fault.Table == "reactive cost" {
		row += len(b.net.Generators)
	}
	return b.at(fieldOfTable[fault.Table], row)
}

// row is one row of a field, with MATPOWER's columns counted from 1.
type row struct {
	*builder
	name  string
	index int
	cells []float64
}

// rows returns a field's rows, which must have at least the given columns.
func (b *builder) rows(field string, columns int, required bool) []row {
	v := b.field(field)
	switch {
	case v == nil && required:
		b.fail(field, -1, "is missing: this is no MATPOWER case, or it is truncated")
	case v == nil || v.Rows*v.Cols == 0:
		return nil
	case v.IsText():
		b.fail(field, -1, "must be a matrix of numbers")
	case v.Cols < columns:
		b.fail(field, -1, "has %d columns, but needs at least %d", v.Cols, columns)
	}
	if b.err != nil {
		return nil
	}
	rows := make([]row, v.Rows)
	for i := range rows {
		rows[i] = row{b, field, i, v.Numbers[i*v.Cols : (i+1)*v.Cols]}
	}
	return rows
}

func (r row) fail(format string, args ...any) { r.builder.fail(r.name, r.index, format, args...) }

// number reads an absent column as 0.
func (r row) number(column int) float64 {
	if column > len(r.cells) {
		return 0
	}
	return r.cells[column-1]
}

func (r row) integer(column int, what string) int {
	x := r.number(column)
	if x != math.Trunc(x) || math.Abs(x) > 1<<53 {
		r.fail("%s is %g, but must be a whole number", what, x)
		return 0
	}
	return repeatable.Int(x)
}

// label reads a number that only describes, and so may be anything. Nonsense is 0.
func (r row) label(column int) float64 {
	if x := r.number(column); math.Abs(x) < 1<<53 {
		return x
	}
	return 0
}

func (r row) outOfService(column int) bool {
	if math.IsNaN(r.number(column)) {
		r.fail("the status is NaN")
	}
	return r.number(column) <= 0
}
