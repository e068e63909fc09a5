// Package gridtables shows a network as tables, whose columns it takes from the
// network's types. So a new field reaches a case file, a stored result and Python
// with no code of its own.
//
// Each slice of structs in grid.Network is a table. A field is a string, a bool, an
// int or a float64, or a struct, a pointer or a slice of those. Its column is named in
// snake case, unless a tag such as `column:"energy_mwh"` names it. With
// `column:"energy_mwh,needed"` it has no default, and with `default:"1"` a number's is not 0.
// The fields of a struct with `column:",inline"` go by their own names alone. Columns named bus, from_bus, to_bus,
// or bus0, bus1 and so on, hold bus numbers.
package gridtables

import (
	"reflect"
	"regexp"
	"slices"

	"github.com/gridfront/gridfront/opf/grid"
)

// Table reads and changes a list of a network in place.
type Table struct {
	Name string
	// IsExtension is set if format 2 has no place for the whole table.
	IsExtension bool
	// rows is a slice, or the network itself for the head.
	rows reflect.Value
}

var networkType = reflect.TypeFor[grid.Network]()

func isTable(owner reflect.Type, field int) bool {
	t := owner.Field(field).Type
	return owner == networkType && t.Kind() == reflect.Slice && t.Elem().Kind() == reflect.Struct
}

// Of returns the tables of a network, the empty ones too.
func Of(net *grid.Network) (tables []Table) {
	for i := range networkType.NumField() {
		if isTable(networkType, i) {
			name, _ := nameOf(networkType, i)
			tables = append(tables, Table{name, !inFormat2(networkType, i), reflect.ValueOf(net).Elem().Field(i)})
		}
	}
	return tables
}

// WithHead is Of, and a table of one row, "network", with the fields that are in no other.
func WithHead(net *grid.Network) []Table {
	return append(Of(net), Table{"network", false, reflect.ValueOf(net).Elem()})
}

func (t Table) isHead() bool { return t.rows.Kind() == reflect.Struct }

// Len returns the number of rows.
func (t Table) Len() int {
	if t.isHead() {
		return 1
	}
	return t.rows.Len()
}

// Reset replaces the rows of a table other than the head by blank ones.
func (t Table) Reset(rows int) {
	t.rows.SetZero()
	t.rows.Grow(rows)
	t.rows.SetLen(rows)
	for i := 0; t.IsExtension && i < rows; i++ {
		setDefaults(t.rows.Index(i))
	}
}

func (t Table) row(index int) reflect.Value {
	if t.isHead() {
		return t.rows
	}
	return t.rows.Index(index)
}

func (t Table) rowType() reflect.Type {
	if t.isHead() {
		return networkType
	}
	return t.rows.Type().Elem()
}

// root is the column that all others are below.
func (t Table) root() Column {
	if t.IsExtension {
		return Column{newPath: []int{}}
	}
	return Column{}
}

// Columns lists the columns that every row has, and the optional ones that some row fills.
func (t Table) Columns() []Column {
	rows := make([]reflect.Value, t.Len())
	for i := range rows {
		rows[i] = t.row(i)
	}
	return columnsOf(rows, t.rowType(), t.root())
}

// Find returns the column of a name, whether or not a row fills it.
func (t Table) Find(name string) (c Column, found bool) {
	return findColumn(name, t.rowType(), t.root())
}

// Uses reports whether any row departs from the default in a column. For an
// extension, it is enough that the new field which the column is part of does.
func (t Table) Uses(c Column) bool {
	path := c.path
	if c.IsExtension() {
		path = c.newPath
	}
	for row := range t.Len() {
		if v := follow(t.row(row), path); v.IsValid() && !v.IsZero() {
			return true
		}
	}
	return false
}

// Extensions lists the columns with data that format 2 has no place for.
func (t Table) Extensions() []Column {
	if t.Len() == 0 {
		return nil
	}
	if t.IsExtension {
		return t.Columns()
	}
	return slices.DeleteFunc(t.Columns(), func(c Column) bool { return !c.IsExtension() || !t.Uses(c) })
}

// FitsFormat2 reports whether release 0.2.0 knows all of a network's data.
func FitsFormat2(net *grid.Network) bool {
	return !slices.ContainsFunc(WithHead(net), func(t Table) bool { return len(t.Extensions()) > 0 })
}

var busColumn = regexp.MustCompile(`(^|_)bus\d*$`)

// RenumberBuses adds an offset to every bus number, wherever the network holds one.
func RenumberBuses(net *grid.Network, offset int) {
	for _, t := range WithHead(net) {
		for _, c := range t.Columns() {
			if c.Kind != reflect.Int || !busColumn.MatchString(c.Name) {
				continue
			}
			for row := range t.Len() {
				if cell := c.cell(t.row(row)); cell.IsValid() {
					cell.SetInt(cell.Int() + int64(offset))
				}
			}
		}
	}
}
