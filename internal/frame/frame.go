// Package frame is a table of plain Go columns, and its files: Arrow, CSV and
// .xlsx. It is the only package that imports Arrow or a spreadsheet library.
package frame

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/gridfront/gridfront/internal/table"
)

// Frame is a table with metadata.
type Frame struct {
	// Source names the frame in errors.
	Source   string
	Rows     int
	Columns  []Column
	Metadata map[string]string
}

// Column holds a []float64, []int64, []bool, []string, [][]float64 or table.Instants. Reading
// gives every kind of number as float64, with NaN for null, dates and times as
// text in ISO 8601, and nil Values for a type that is none of these.
type Column struct {
	Name   string
	Values any
	// whole marks numbers that were read from a column of integers.
	whole bool
	// exact has, by row, the cells that were read and that Values only approximates.
	exact map[int]any
	// decimalScale is set for a column that disguiseNarrowDecimals has changed.
	decimalScale *int32
}

// Scalar is what can be written to a column.
type Scalar interface {
	float64 | int64 | bool | string
}

// Value is what can be read from one.
type Value interface{ Scalar | []float64 }

// Add appends a column with a value for each of the frame's rows.
func Add[T Scalar](f *Frame, name string, value func(row int) T) {
	values := make([]T, f.Rows)
	for row := range values {
		values[row] = value(row)
	}
	f.Columns = append(f.Columns, Column{Name: name, Values: values})
}

// Has reports whether there is a column of that name.
func (f *Frame) Has(name string) bool {
	return slices.ContainsFunc(f.Columns, func(c Column) bool { return c.Name == name })
}

// Get returns a column that must be there, once, with the given type.
func Get[T Value](f *Frame, name string) ([]T, error) {
	var found []Column
	for _, c := range f.Columns {
		if c.Name == name {
			found = append(found, c)
		}
	}
	if len(found) == 0 {
		return nil, table.MissingColumns(f.Source, []string{name})
	}
	if len(found) > 1 {
		return nil, fmt.Errorf("%s: there are %d columns named %s", f.Source, len(found), name)
	}
	values, fits := found[0].Values.([]T)
	if !fits && f.Rows > 0 {
		return nil, fmt.Errorf("%s: column %s does not hold %T values", f.Source, name, *new(T))
	}
	return values, nil
}

// Numbers returns the named columns, row by row.
func (f *Frame) Numbers(names []string) ([][]float64, error) {
	if missing := slices.DeleteFunc(slices.Clone(names), f.Has); len(missing) > 0 {
		return nil, table.MissingColumns(f.Source, missing)
	}
	rows := make([][]float64, f.Rows)
	for _, name := range names {
		values, err := Get[float64](f, name)
		if err != nil {
			return nil, err
		}
		for r, x := range values {
			rows[r] = append(rows[r], x)
		}
	}
	return rows, nil
}

// FiniteNumbers is Numbers for columns in which every cell must be a number.
func (f *Frame) FiniteNumbers(names []string) ([][]float64, error) {
	rows, err := f.Numbers(names)
	for r, row := range rows {
		if c := slices.IndexFunc(row, func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }); c >= 0 {
			return nil, fmt.Errorf("%s: row %d: column %s is empty or not a finite number", f.Source, r+1, names[c])
		}
	}
	return rows, err
}

// Table returns the frame as text cells, with NaN as an empty cell.
func (f *Frame) Table() *table.Table {
	var names []string
	rows := make([][]string, f.Rows)
	for _, c := range f.Columns {
		if strings.HasPrefix(c.Name, "__index_level_") { // pandas' row labels
			continue
		}
		names = append(names, c.Name)
		for r := range rows {
			rows[r] = append(rows[r], cellText(c.cell(r)))
		}
	}
	return table.New(f.Source, names, rows)
}

// cell returns a finite float64, an int64, a bool, a string, a numeral, a moment, a
// span, or nil for what is missing. Infinity is the text that pandas writes and reads for it.
func (c Column) cell(row int) any {
	if cell, kept := c.exact[row]; kept {
		return cell
	}
	switch values := c.Values.(type) {
	case []string:
		return valid(values[row])
	case []int64:
		return values[row]
	case []bool:
		return values[row]
	case table.Instants:
		return moment{Time: values.Times[row], zoned: values.Zone != ""}
	case []float64:
		switch x := values[row]; {
		case math.IsNaN(x):
			return nil
		case math.IsInf(x, 1):
			return "inf"
		case math.IsInf(x, -1):
			return "-inf"
		case c.whole && math.Abs(x) <= maxExactInteger:
			return int64(x)
		default:
			return x
		}
	}
	return "(neither a number nor text)"
}

func cellText(cell any) string {
	if cell == nil {
		return ""
	}
	return fmt.Sprint(cell)
}
