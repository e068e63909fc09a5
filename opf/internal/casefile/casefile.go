// Package casefile gives MATPOWER's tables their meaning: it turns the fields
// of a case, from a file or from Python, into a validated network, and adds the
// user's own data to one.
package casefile

import (
	"errors"
	"fmt"
	"math"

	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/matlab"
)

// Network builds a network from a case's fields ("bus", "gen", …). Errors and
// warnings start with source.
func Network(source, name string, fields map[string]*matlab.Value) (*grid.Network, error) {
	b := &builder{source: source, fields: fields, used: make(map[string]bool), net: &grid.Network{Name: name}}
	b.readHeader()
	b.readBuses()
	b.readGenerators()
	b.readBranches()
	b.readConductances()
	b.readCosts()
	b.readDCLines()
	b.readNames()
	b.readOwnTables()
	if b.err != nil {
		return nil, b.err
	}
	if err := b.net.Validate(); err != nil {
		return nil, b.place(err)
	}
	b.warnOfOmissions()
	return b.net, nil
}

// builder keeps the first error, after which it hands out no more rows.
type builder struct {
	source   string
	fields   map[string]*matlab.Value
	used     map[string]bool
	version1 bool
	net      *grid.Network
	// curveRows maps a generator's row to its row in "valve" or "emission".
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
	"emission": "emission", "branch": "branch", "DC line": "dcline",
	"tap control": "tap_control", "shunt control": "shunt_control",
}

// place puts the file's line before a validation error.
func (b *builder) place(err error) error {
	var fault *grid.Error
	if !errors.As(err, &fault) {
		return fmt.Errorf("%s: %w", b.source, err)
	}
	row := fault.Row - 1
	if rows, sparse := b.curveRows[fault.Table]; sparse {
		row = rows[fault.Row]
	} else if fault.Table == "reactive cost" {
		row += len(b.net.Generators)
	}
	return fmt.Errorf("%s: %w", b.at(fieldOfTable[fault.Table], row), err)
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
	return int(x)
}

func (r row) outOfService(column int) bool {
	if math.IsNaN(r.number(column)) {
		r.fail("the status is NaN")
	}
	return r.number(column) <= 0
}
