package exchange

import (
	"reflect"
	"regexp"
	"strconv"
	"strings"
)

// A network's tables get their columns from its types, so that no field can be
// lost on the way to Python and back. A field within a field is named by both, as
// valve_d is, and the items of a list are numbered, as in cost_c2.

// words has the names that are not simply the field's own in snake case. Where a
// state table has the quantity, the name is that table's.
var words = map[string]string{
	"Network.DCLines": "dc_lines",
	"Number":          "bus", "From": "from_bus", "To": "to_bus", "OutOfService": "live",
	"Pd": "pd_mw", "Qd": "qd_mvar", "Gs": "gs_mw", "Bs": "bs_mvar", "Vm": "vm_pu", "Va": "va_deg",
	"Vmin": "vmin_pu", "Vmax": "vmax_pu", "Pg": "pg_mw", "Qg": "qg_mvar", "Vg": "vg_pu",
	"Pmin": "pmin_mw", "Pmax": "pmax_mw", "Qmin": "qmin_mvar", "Qmax": "qmax_mvar",
	"R": "r_pu", "X": "x_pu", "B": "b_pu", "G": "g_pu", "RAsym": "r_asym_pu", "XAsym": "x_asym_pu",
	"GFrom": "g_from_pu", "BFrom": "b_from_pu", "GTo": "g_to_pu", "BTo": "b_to_pu",
	"Branch.Rating": "rating_mva", "RatingB": "rating_b_mva", "RatingC": "rating_c_mva",
	"Shift": "shift_deg", "AngleMin": "angle_min_deg", "AngleMax": "angle_max_deg",
	"Pf": "pf_mw", "Pt": "pt_mw", "Qf": "qf_mvar", "Qt": "qt_mvar", "Vf": "vf_pu", "Vt": "vt_pu",
	"QminF": "qf_min_mvar", "QmaxF": "qf_max_mvar", "QminT": "qt_min_mvar", "QmaxT": "qt_max_mvar",
	"Loss0": "loss_fixed_mw", "Loss1": "loss_share", "Position.X": "x",
	"Coefficients": "c", "Breakpoints": "point",
}

var wordStart = regexp.MustCompile(`([a-z])([A-Z])`)

func word(owner reflect.Type, field int) string {
	name := owner.Field(field).Name
	for _, key := range []string{owner.Name() + "." + name, name} {
		if w, found := words[key]; found {
			return w
		}
	}
	return strings.ToLower(wordStart.ReplaceAllString(name, "${1}_$2"))
}

// column leads from a row to one of its cells, by the indices of fields and items.
type column struct {
	name string
	path []int
	// optional is set below a pointer or a list, where a row may have no cell.
	optional bool
}

func (c column) below(name string, index int) column {
	return column{strings.TrimPrefix(c.name+name, "_"), append(c.path[:len(c.path):len(c.path)], index), c.optional}
}

// columnsOf lists the columns that some values of one type fill.
func columnsOf(values []reflect.Value, t reflect.Type, at column) (columns []column) {
	inner := func(get func(reflect.Value) reflect.Value) (found []reflect.Value) {
		for _, v := range values {
			if v = get(v); v.IsValid() {
				found = append(found, v)
			}
		}
		return found
	}
	switch t.Kind() {
	case reflect.Pointer:
		if present := inner(reflect.Value.Elem); len(present) > 0 {
			at.optional = true
			return columnsOf(present, t.Elem(), at)
		}
	case reflect.Slice:
		at.optional = true
		for i := 0; ; i++ {
			present := inner(func(v reflect.Value) reflect.Value { return step(v, i) })
			if len(present) == 0 {
				break
			}
			columns = append(columns, columnsOf(present, t.Elem(), at.below(strconv.Itoa(i), i))...)
		}
	case reflect.Struct:
		for i := range t.NumField() {
			fields := inner(func(v reflect.Value) reflect.Value { return v.Field(i) })
			columns = append(columns, columnsOf(fields, t.Field(i).Type, at.below("_"+word(t, i), i))...)
		}
	default:
		return []column{at}
	}
	return columns
}

// step returns a field or an item, or the invalid value if there is none.
func step(v reflect.Value, index int) reflect.Value {
	switch v = reflect.Indirect(v); {
	case v.Kind() == reflect.Struct:
		return v.Field(index)
	case v.Kind() == reflect.Slice && index < v.Len():
		return v.Index(index)
	}
	return reflect.Value{}
}

// cell returns the invalid value if the row has none.
func (c column) cell(row reflect.Value) reflect.Value {
	for _, index := range c.path {
		row = step(row, index)
	}
	return row
}

// makeCell is cell, but adds what the row lacks.
func (c column) makeCell(row reflect.Value) reflect.Value {
	for _, index := range c.path {
		if row.Kind() == reflect.Pointer && row.IsNil() {
			row.Set(reflect.New(row.Type().Elem()))
		}
		for row.Kind() == reflect.Slice && row.Len() <= index {
			row.Set(reflect.Append(row, reflect.Zero(row.Type().Elem())))
		}
		row = step(row, index)
	}
	return row
}

// itemNumber has few digits, so that a column's name cannot ask for a huge list.
var itemNumber = regexp.MustCompile(`^(0|[1-9]\d{0,3})`)

// findColumn is the way back from a name, which starts with that of at.
func findColumn(name string, t reflect.Type, at column) (column, reflect.Kind, bool) {
	rest, within := strings.CutPrefix(name, at.name)
	switch {
	case !within:
	case t.Kind() == reflect.Pointer:
		return findColumn(name, t.Elem(), at)
	case t.Kind() == reflect.Slice:
		if i, err := strconv.Atoi(itemNumber.FindString(rest)); err == nil {
			return findColumn(name, t.Elem(), at.below(strconv.Itoa(i), i))
		}
	case t.Kind() == reflect.Struct:
		for i := range t.NumField() {
			if c, kind, found := findColumn(name, t.Field(i).Type, at.below("_"+word(t, i), i)); found {
				return c, kind, true
			}
		}
	default:
		return at, t.Kind(), rest == ""
	}
	return column{}, reflect.Invalid, false
}
