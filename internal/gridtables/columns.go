package gridtables

import (
	"fmt"
	"math"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/gridfront/gridfront/internal/repeatable"
)

// Column leads from a row to one of its cells. A field within a field is named by
// both, as valve_d is, and the items of a list are numbered, as in cost_c2.
type Column struct {
	Name string
	// Kind is that of a cell: a string, a bool, an int or a float64.
	Kind reflect.Kind
	// Optional is set below a pointer or a list, where a row may have no cell.
	Optional bool
	// Needed is set if the column has no default.
	Needed bool
	// path has the indices of the fields and items on the way.
	path []int
	// newPath is the start of path, up to the first field that format 2 lacks. It is nil if there is none.
	newPath []int
}

// IsExtension reports whether format 2 has no place for the column.
func (c Column) IsExtension() bool { return c.newPath != nil }

func (c Column) item(index int) Column {
	c.Name += strconv.Itoa(index)
	c.path = append(slices.Clip(c.path), index)
	return c
}

func (c Column) field(owner reflect.Type, index int) Column {
	name, needed := nameOf(owner, index)
	c.Name = strings.Trim(c.Name+"_"+name, "_")
	c.Needed = needed && !c.Optional
	c.path = append(slices.Clip(c.path), index)
	if c.newPath == nil && !inFormat2(owner, index) {
		c.newPath = c.path
	}
	return c
}

// columnsOf lists the columns that some values of one type fill.
func columnsOf(values []reflect.Value, t reflect.Type, at Column) (columns []Column) {
	present := func(part func(reflect.Value) reflect.Value) (parts []reflect.Value) {
		for _, v := range values {
			if p := part(v); p.IsValid() {
				parts = append(parts, p)
			}
		}
		return parts
	}
	switch t.Kind() {
	case reflect.Pointer:
		at.Optional = true
		if targets := present(reflect.Value.Elem); len(targets) > 0 {
			return columnsOf(targets, t.Elem(), at)
		}
	case reflect.Slice:
		at.Optional = true
		for i := 0; ; i++ {
			items := present(func(v reflect.Value) reflect.Value { return step(v, i) })
			if len(items) == 0 {
				break
			}
			columns = append(columns, columnsOf(items, t.Elem(), at.item(i))...)
		}
	case reflect.Struct:
		for i := range t.NumField() {
			if !isTable(t, i) {
				fields := present(func(v reflect.Value) reflect.Value { return v.Field(i) })
				columns = append(columns, columnsOf(fields, t.Field(i).Type, at.field(t, i))...)
			}
		}
	default:
		at.Kind = t.Kind()
		return []Column{at}
	}
	return columns
}

// itemNumber has few digits, so that a column's name cannot ask for a huge list.
var itemNumber = regexp.MustCompile(`^(0|[1-9]\d{0,3})`)

// findColumn is the way back from a name, which starts with that of at.
func findColumn(name string, t reflect.Type, at Column) (Column, bool) {
	rest, within := strings.CutPrefix(name, at.Name)
	if !within {
		return Column{}, false
	}
	switch t.Kind() {
	case reflect.Pointer:
		at.Optional = true
		return findColumn(name, t.Elem(), at)
	case reflect.Slice:
		at.Optional = true
		if i, err := strconv.Atoi(itemNumber.FindString(rest)); err == nil {
			return findColumn(name, t.Elem(), at.item(i))
		}
	case reflect.Struct:
		for i := range t.NumField() {
			if c, found := findColumn(name, t.Field(i).Type, at.field(t, i)); found && !isTable(t, i) {
				return c, true
			}
		}
	default:
		at.Kind = t.Kind()
		return at, rest == ""
	}
	return Column{}, false
}

// step returns a field or an item, or the invalid value if there is none.
func step(v reflect.Value, index int) reflect.Value {
	v = reflect.Indirect(v)
	switch {
	case v.Kind() == reflect.Struct:
		return v.Field(index)
	case v.Kind() == reflect.Slice && index < v.Len():
		return v.Index(index)
	}
	return reflect.Value{}
}

func follow(row reflect.Value, path []int) reflect.Value {
	for _, index := range path {
		row = step(row, index)
	}
	return row
}

// cell returns the invalid value if the row has none.
func (c Column) cell(row reflect.Value) reflect.Value { return reflect.Indirect(follow(row, c.path)) }

// makeCell is cell, but adds what the row lacks.
func (c Column) makeCell(row reflect.Value) reflect.Value {
	for _, index := range c.path {
		row = reflect.Indirect(row)
		for row.Kind() == reflect.Slice && row.Len() <= index {
			row.Set(reflect.Append(row, reflect.Zero(row.Type().Elem())))
		}
		row = step(row, index)
		if row.Kind() == reflect.Pointer && row.IsNil() {
			row.Set(reflect.New(row.Type().Elem()))
			setDefaults(row.Elem())
		}
	}
	return reflect.Indirect(row)
}

// setDefaults gives the numbers of a blank struct the values that their tags name.
func setDefaults(v reflect.Value) {
	for i := 0; v.Kind() == reflect.Struct && i < v.NumField(); i++ {
		x, err := strconv.ParseFloat(v.Type().Field(i).Tag.Get("default"), 64)
		if err == nil {
			v.Field(i).SetFloat(x)
		}
	}
}

// Text returns a cell of a column of strings, or "" if the row has none.
func (t Table) Text(c Column, row int) string {
	if cell := c.cell(t.row(row)); cell.IsValid() {
		return cell.String()
	}
	return ""
}

// Number returns a cell of any other column, or NaN if the row has none.
func (t Table) Number(c Column, row int) float64 {
	switch cell := c.cell(t.row(row)); {
	case !cell.IsValid():
		return math.NaN()
	case c.Kind == reflect.Bool && cell.Bool() == (c.Name == live):
		return 0
	case c.Kind == reflect.Bool:
		return 1
	case cell.CanInt():
		return float64(cell.Int())
	case c.Name == rating && cell.Float() == 0:
		return math.Inf(1)
	default:
		return cell.Float()
	}
}

// SetText sets a cell, unless the text is empty.
func (t Table) SetText(c Column, row int, text string) error {
	switch {
	case text == "":
	case c.Kind != reflect.String:
		return fmt.Errorf("%s is %.40q, which is no number", c.Name, text)
	default:
		c.makeCell(t.row(row)).SetString(text)
	}
	return nil
}

// SetNumber sets a cell. NaN leaves out an optional one.
func (t Table) SetNumber(c Column, row int, x float64) error {
	if c.Optional && math.IsNaN(x) {
		return nil
	}
	switch cell := c.makeCell(t.row(row)); {
	case c.Kind == reflect.Bool && (x == 0 || x == 1):
		cell.SetBool((x == 0) == (c.Name == live))
	case c.Kind == reflect.Bool:
		return fmt.Errorf("%s is %g, but must be True or False", c.Name, x)
	case c.Kind == reflect.String:
		cell.SetString(fmt.Sprint(x))
	case cell.CanInt() && (x != math.Trunc(x) || math.Abs(x) > 1<<53):
		return fmt.Errorf("%s is %g, but must be a whole number", c.Name, x)
	case cell.CanInt():
		cell.SetInt(int64(repeatable.Int(x)))
	case c.Name == rating && math.IsInf(x, 1):
		cell.SetZero()
	default:
		cell.SetFloat(x)
	}
	return nil
}
