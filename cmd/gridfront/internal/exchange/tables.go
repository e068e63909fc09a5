package exchange

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"path/filepath"
	"reflect"
	"slices"
	"strings"

	"github.com/gridfront/gridfront/internal/frame"
	"github.com/gridfront/gridfront/opf"
	"github.com/gridfront/gridfront/opf/grid"
)

// tablesKey marks an Arrow file that holds the tables of a gridfront.Case, and holds their Head.
const tablesKey = "gridfront.tables"

// Head is the part of a case that is in none of its tables.
type Head struct {
	Network    grid.Network `json:"network"`
	Objectives []string     `json:"objectives"`
	Iterations int          `json:"iterations"`
}

// tableNames are the lists of a network that cross as tables.
var tableNames = []string{"buses", "generators", "branches", "dc_lines", "taps", "shunts"}

func tableOf(net *grid.Network, name string) reflect.Value {
	v := reflect.ValueOf(net).Elem()
	for i := range v.NumField() {
		if word(v.Type(), i) == name {
			return v.Field(i)
		}
	}
	panic("no table " + name)
}

// rare columns are left out while no row uses them.
var rare = strings.Fields(`id zip_zp zip_ip zip_zq zip_iq fixed_power_factor g_pu rating_b_mva rating_c_mva rates_current
	r_asym_pu x_asym_pu g_from_pu b_from_pu g_to_pu b_to_pu`)

// needed are the columns that have no default.
var needed = map[string][]string{
	"buses":      {"bus", "type", "pd_mw", "qd_mvar", "vmin_pu", "vmax_pu"},
	"generators": {"bus", "vg_pu", "pmin_mw", "pmax_mw", "qmin_mvar", "qmax_mvar"},
	"branches":   {"from_bus", "to_bus", "r_pu", "x_pu"},
	"dc_lines":   {"from_bus", "to_bus", "pf_mw"},
	"taps":       {"branch", "min", "max"},
	"shunts":     {"bus", "min", "max"},
}

// WriteTables writes a case into a folder, an Arrow file for each table.
func WriteTables(problem *opf.Problem, folder string) (Head, error) {
	head := Head{Network: *problem.Network, Iterations: problem.Iterations}
	for _, o := range problem.Objectives {
		if slices.Contains(opf.ObjectiveNames(), o.Name) {
			head.Objectives = append(head.Objectives, o.Name)
		}
	}
	for _, name := range tableNames {
		table := tableOf(&head.Network, name)
		if err := frameOf(table).WriteFile(filepath.Join(folder, name+".arrow")); err != nil {
			return head, err
		}
		table.SetZero()
	}
	return head, nil
}

func frameOf(table reflect.Value) *frame.Frame {
	f, rows := &frame.Frame{Rows: table.Len()}, make([]reflect.Value, table.Len())
	for i := range rows {
		rows[i] = table.Index(i)
	}
	for _, c := range columnsOf(rows, table.Type().Elem(), column{}) {
		if !slices.Contains(rare, c.name) || slices.ContainsFunc(rows, func(row reflect.Value) bool { return !c.cell(row).IsZero() }) {
			addColumn(f, c, rows, table.Type().Elem())
		}
	}
	return f
}

func addColumn(f *frame.Frame, c column, rows []reflect.Value, row reflect.Type) {
	switch _, kind, _ := findColumn(c.name, row, column{}); {
	case kind == reflect.String:
		frame.Add(f, c.name, func(i int) string {
			if cell := c.cell(rows[i]); cell.IsValid() {
				return cell.String()
			}
			return ""
		})
	case kind == reflect.Bool && !c.optional:
		frame.Add(f, c.name, func(i int) bool { return c.number(rows[i]) != 0 })
	case kind == reflect.Int && !c.optional:
		frame.Add(f, c.name, func(i int) int64 { return c.cell(rows[i]).Int() })
	default:
		frame.Add(f, c.name, func(i int) float64 { return c.number(rows[i]) })
	}
}

// number is NaN where the row has no cell.
func (c column) number(row reflect.Value) float64 {
	switch cell := c.cell(row); {
	case !cell.IsValid():
		return math.NaN()
	case cell.Kind() == reflect.Bool && cell.Bool() == (c.name == "live"):
		return 0
	case cell.Kind() == reflect.Bool:
		return 1
	case cell.CanInt():
		return float64(cell.Int())
	case c.name == "rating_mva" && cell.Float() == 0:
		return math.Inf(1)
	default:
		return cell.Float()
	}
}

func (c column) setNumber(row reflect.Value, x float64) error {
	switch cell := c.makeCell(row); {
	case cell.Kind() == reflect.Bool && (x == 0 || x == 1):
		cell.SetBool((x == 0) == (c.name == "live"))
	case cell.Kind() == reflect.Bool:
		return fmt.Errorf("%s is %g, but must be True or False", c.name, x)
	case cell.Kind() == reflect.String:
		cell.SetString(fmt.Sprint(x))
	case cell.CanInt() && (x != math.Trunc(x) || math.Abs(x) > 1<<53):
		return fmt.Errorf("%s is %g, but must be a whole number", c.name, x)
	case cell.CanInt():
		cell.SetInt(int64(x))
	case c.name == "rating_mva" && math.IsInf(x, 1):
	default:
		cell.SetFloat(x)
	}
	return nil
}

// readTables reads fields named such as "buses.pd_mw". The field "buses" has the
// rows' labels in pandas.
func readTables(headText string, fields fields) (*opf.Problem, error) {
	var head Head
	if err := json.Unmarshal([]byte(headText), &head); err != nil {
		return nil, err
	}
	net := &head.Network
	for _, name := range tableNames {
		if err := fields.fill(net, name); err != nil {
			return nil, err
		}
	}
	objectives, err := opf.ParseObjectives(cmp.Or(strings.Join(head.Objectives, ","), "cost,loss"))
	return &opf.Problem{Network: net, Objectives: objectives, Iterations: head.Iterations}, err
}

func (f fields) fill(net *grid.Network, name string) error {
	table, labels := tableOf(net, name), f.texts[name]
	if len(labels) == 0 {
		return nil
	}
	table.Set(reflect.MakeSlice(table.Type(), len(labels), len(labels)))
	fault := func(row int, err error) error { return fmt.Errorf("case.%s.loc[%s]: %w", name, labels[row], err) }
	for _, field := range slices.Concat(slices.Sorted(maps.Keys(f.numbers)), slices.Sorted(maps.Keys(f.texts))) {
		columnName, here := strings.CutPrefix(field, name+".")
		if !here {
			continue
		}
		c, kind, known := findColumn(columnName, table.Type().Elem(), column{})
		if !known {
			net.Warnings = append(net.Warnings, fmt.Sprintf("case.%s: the column %.40q is not used", name, columnName))
			continue
		}
		for row := range labels {
			switch x, text := f.number(field, row), f.text(field, row); {
			case !math.IsNaN(x):
				if err := c.setNumber(table.Index(row), x); err != nil {
					return fault(row, err)
				}
			case text != "" && kind != reflect.String:
				return fault(row, fmt.Errorf("%s is %.40q, which is no number", c.name, text))
			case text != "":
				c.makeCell(table.Index(row)).SetString(text)
			}
		}
	}
	for row := range labels {
		empty := slices.DeleteFunc(slices.Clone(needed[name]), func(c string) bool { return !math.IsNaN(f.number(name+"."+c, row)) })
		if len(empty) > 0 {
			return fault(row, fmt.Errorf("there is no value for %s", strings.Join(empty, ", ")))
		}
	}
	return nil
}

func (f fields) number(field string, row int) float64 {
	if values := f.numbers[field]; len(values) == 1 && row < len(values[0]) {
		return values[0][row]
	}
	return math.NaN()
}

func (f fields) text(field string, row int) string {
	if values := f.texts[field]; row < len(values) {
		return values[row]
	}
	return ""
}
