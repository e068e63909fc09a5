package casefile

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/gridfront/gridfront/internal/table"
	"github.com/gridfront/gridfront/opf/grid"
)

// spellings has the names under which each column of a data table is accepted.
var spellings = [][]string{
	{"bus", "bus_i", "bus_number"}, {"generator", "gen", "generator_row", "gen_row"}, {"branch", "branch_row"},
	{"alpha", "α"}, {"beta", "β"}, {"gamma", "γ"}, {"eta", "η"}, {"lambda", "λ"}, {"p_unit", "emission_unit", "unit"},
	{"d", "valve_d"}, {"e", "valve_e"}, {"min", "min_mvar"}, {"max", "max_mvar"}, {"step", "step_mvar"},
}

// DataColumns lists the column names that AddData understands.
func DataColumns() []string {
	return append([]string{"bus", "alpha", "d", "min"}, slices.Concat(spellings...)...)
}

// AddData adds a table of generator curves, tap controls or shunt controls to a
// valid network; the columns tell which. A row replaces what the network has
// for its element. After an error the network is as it was.
func AddData(net *grid.Network, t *table.Table) error {
	if err := net.Validate(); err != nil {
		return err
	}
	d := &dataReader{table: t, net: net.Clone(), columns: make(map[string]int), read: make(map[int]bool), rows: make(map[element]int)}
	for _, names := range spellings {
		column, err := t.Column(names...)
		if err != nil {
			return err
		}
		d.columns[names[0]] = column
	}
	addRow := d.chooseKind()
	if len(t.Rows) == 0 && d.err == nil {
		return fmt.Errorf("%s: the table has no rows", t.Source)
	}
	for ; d.err == nil && d.row < len(t.Rows); d.row++ {
		addRow()
	}
	if d.err != nil {
		return d.err
	}
	var fault *grid.Error
	if errors.As(d.net.Validate(), &fault) {
		return fmt.Errorf("%s: %s", t.Place(d.rows[element{fault.Table, fault.Row}]), fault.Cause)
	}
	for column, name := range t.Names {
		if !d.read[column] && name != "" && name != "name" {
			d.net.Warnings = append(d.net.Warnings, fmt.Sprintf("%s: column %.40q is not used", t.Source, name))
		}
	}
	*net = *d.net
	return nil
}

// element is a row of the network, named as in a grid.Error.
type element struct {
	table string
	row   int
}

// dataReader keeps the first error.
type dataReader struct {
	table   *table.Table
	net     *grid.Network
	columns map[string]int
	read    map[int]bool
	row     int
	rows    map[element]int // the table's row that set an element
	unitsAt map[int][]int   // generator rows by bus
	err     error
}

func (d *dataReader) has(names ...string) bool {
	return slices.ContainsFunc(names, func(name string) bool { return d.columns[name] >= 0 })
}

func (d *dataReader) need(what string, names ...string) {
	for _, name := range names {
		if !d.has(name) && d.err == nil {
			d.err = fmt.Errorf("%s: the column %s is missing: %s", d.table.Source, name, what)
		}
	}
}

func (d *dataReader) chooseKind() (addRow func()) {
	emission, valve := d.has("alpha", "beta", "gamma", "eta", "lambda"), d.has("d", "e")
	if emission {
		d.need("emission needs alpha, beta and gamma", "alpha", "beta", "gamma")
		d.need("it states the unit of P in the emission curve, mw or pu", "p_unit")
	}
	if d.has("eta", "lambda") {
		d.need("the exponential term needs both eta and lambda", "eta", "lambda")
	}
	if valve {
		d.need("valve points need d and e", "d", "e")
	}
	if emission || valve {
		if !d.has("generator") {
			d.need("a unit is named by bus, or by generator (its row)", "bus")
		}
		return d.addCurves
	}
	d.need("a table holds emission (alpha, beta, gamma), valve points (d, e) or controls (min, max)", "min", "max")
	if d.has("branch") {
		return d.addTap
	}
	d.need("a shunt is named by bus, and a tap by branch (its row)", "bus")
	return d.addShunt
}

func (d *dataReader) fail(format string, args ...any) {
	if d.err == nil {
		d.err = fmt.Errorf("%s: %s", d.table.Place(d.row), fmt.Sprintf(format, args...))
	}
}

func (d *dataReader) text(name string) string {
	d.read[d.columns[name]] = true
	return d.table.Text(d.row, d.columns[name])
}

// given reports whether the row has anything in one of the columns.
func (d *dataReader) given(names ...string) (found bool) {
	for _, name := range names {
		found = d.text(name) != "" || found
	}
	return found
}

func (d *dataReader) number(name string) float64 {
	d.read[d.columns[name]] = true
	x, err := d.table.Number(d.row, d.columns[name])
	if d.err == nil {
		d.err = err
	}
	return x
}

func (d *dataReader) integer(name string) int {
	x := d.number(name)
	if x != math.Trunc(x) || math.Abs(x) > 1<<53 {
		d.fail("column %s: %g is not a whole number", name, x)
	}
	return int(x)
}

func (d *dataReader) claim(table string, row int) {
	if earlier, taken := d.rows[element{table, row}]; taken {
		d.fail("this element is listed twice: see %s", d.table.Place(earlier))
	}
	d.rows[element{table, row}] = d.row
}

func (d *dataReader) addCurves() {
	row := d.generatorRow()
	if d.err != nil {
		return
	}
	g := &d.net.Generators[row-1]
	if d.given("d", "e") {
		d.claim("valve", row)
		g.Valve = &grid.Valve{D: d.number("d"), E: d.number("e")}
	}
	if d.given("alpha", "beta", "gamma", "eta", "lambda") {
		d.claim("emission", row)
		g.Emission = &grid.Emission{
			Alpha: d.number("alpha"), Beta: d.number("beta"), Gamma: d.number("gamma"), Unit: powerUnit(d.text("p_unit")),
		}
		if d.given("eta", "lambda") {
			g.Emission.Eta, g.Emission.Lambda = d.number("eta"), d.number("lambda")
		}
	}
}

func (d *dataReader) generatorRow() int {
	if !d.has("bus") || d.given("generator") {
		row := d.integer("generator")
		if g, err := d.net.Generator(row); err != nil {
			d.fail("%v", err)
		} else if d.given("bus") && d.integer("bus") != g.Bus {
			d.fail("generator %d is at bus %d, not at bus %s", row, g.Bus, d.text("bus"))
		}
		return row
	}
	if d.unitsAt == nil {
		d.unitsAt = make(map[int][]int)
		for i, g := range d.net.Generators {
			d.unitsAt[g.Bus] = append(d.unitsAt[g.Bus], i+1)
		}
	}
	bus := d.integer("bus")
	switch rows := d.unitsAt[bus]; len(rows) {
	case 0:
		d.fail("there is no generator at bus %d", bus)
	case 1:
		return rows[0]
	default:
		d.fail("bus %d has the generators in rows %v: say which in a column named generator", bus, rows)
	}
	return 0
}

func (d *dataReader) controlRange() (lower, upper, step float64) {
	if d.given("step") {
		step = d.number("step")
	}
	return d.number("min"), d.number("max"), step
}

func (d *dataReader) addTap() {
	tap := grid.TapControl{Branch: d.integer("branch")}
	tap.Min, tap.Max, tap.Step = d.controlRange()
	d.claim("tap control", put(&d.net.Taps, tap, func(t grid.TapControl) bool { return t.Branch == tap.Branch }))
}

func (d *dataReader) addShunt() {
	shunt := grid.ShuntControl{Bus: d.integer("bus")}
	shunt.Min, shunt.Max, shunt.Step = d.controlRange()
	d.claim("shunt control", put(&d.net.Shunts, shunt, func(s grid.ShuntControl) bool { return s.Bus == shunt.Bus }))
}

// put replaces the matching item or appends, and returns its row, from 1.
func put[T any](list *[]T, item T, matches func(T) bool) int {
	if i := slices.IndexFunc(*list, matches); i >= 0 {
		(*list)[i] = item
		return i + 1
	}
	*list = append(*list, item)
	return len(*list)
}
