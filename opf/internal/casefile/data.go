package casefile

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/gridfront/gridfront/internal/repeatable"
	"github.com/gridfront/gridfront/internal/table"
	"github.com/gridfront/gridfront/opf/grid"
)

// spellings has the names under which each column of a data table is accepted.
var spellings = append(periodSpellings(), [][]string{
	{"build"}, {"name"}, {"count"}, {"size_cost", "capital_cost"}, {"site_cost"}, {"power_factor"}, {"hours"},
	{"bus", "bus_i", "bus_number"}, {"generator", "gen", "generator_row", "gen_row"}, {"branch", "branch_row"},
	{"alpha", "α"}, {"beta", "β"}, {"gamma", "γ"}, {"eta", "η"}, {"lambda", "λ"}, {"p_unit", "emission_unit", "unit"},
	{"d", "valve_d"}, {"e", "valve_e"}, {"min", "min_mvar"}, {"max", "max_mvar"}, {"step", "step_mvar", "step_deg"},
	{"factor", "emission_factor", "t_mwh", "t_per_mwh", "factor_t_mwh", "emission_t_mwh", "emission_factor_t_mwh", "co2_t_mwh",
		"emissions_t_mwh", "emission_rate_t_mwh", "emission_intensity_t_mwh", "co2_emission_t_mwh", "co2_emissions_t_mwh", "co2_factor_t_mwh",
		"co2_intensity_t_mwh", "carbon_intensity_t_mwh"},
	{"c2", "cost_c2"}, {"c1", "cost_c1", "price", "price_usd_mwh", "c1_usd_mwh"}, {"c0", "cost_c0"}, {"id", "unit_id"},
	{"rating", "rating_mw"}, {"reserve", "reserve_usd_mwh"}, {"penalty", "penalty_usd_mwh"},
	{"scale"}, {"shape"}, {"cut_in"}, {"rated_speed"}, {"cut_out"}, {"mu", "μ"}, {"sigma", "σ"}, {"standard"}, {"knee"},
	{"slack_weight", "participation_factor", "participation", "apf"},
	{"control"}, {"shift_min", "shift_min_deg"}, {"shift_max", "shift_max_deg"},
	{"x", "longitude", "lon"}, {"y", "latitude", "lat"},
}...)

// DataColumns lists the column names that AddData understands.
func DataColumns() []string {
	return append([]string{"bus", "alpha", "d", "min"}, slices.Concat(spellings...)...)
}

// AddData adds a table of unit data, tap controls, shunt controls or bus positions to a
// network; the columns tell which. A row replaces what the network has
// for its element. After an error the network is as it was.
func AddData(net *grid.Network, t *table.Table) error {
	if err := net.ValidateFlow(); err != nil {
		return err
	}
	t = inUsualUnits(t)
	d := &dataReader{
		table: t, net: net.Clone(), columns: make(map[string]int), read: make(map[int]bool), rows: make(map[target]int), listed: make(map[int]bool),
	}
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
	if d.addOthers(); d.err != nil {
		return d.err
	}
	var fault *grid.Error
	if errors.As(d.net.Validate(), &fault) {
		// A fault in another element is the case's own, and waits for an optimisation.
		if row, set := d.rows[target{fault.Table, fault.Row}]; set {
			return fmt.Errorf("%s: %s", t.Place(row), fault.Cause)
		}
	}
	for column, name := range t.Names {
		if !d.read[column] && name != "" && name != "name" {
			d.net.Warnings = append(d.net.Warnings, table.Unused(t.Source, t.Spelt(column), DataColumns()))
		}
	}
	d.net.Warnings = append(d.net.Warnings, t.Warnings...)
	*net = *d.net
	return nil
}

// target is a row of the network, named as in a grid.Error.
type target struct {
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
	rows    map[target]int // the table's row that set an element
	unitsAt map[int][]int  // generator rows by bus
	busRows map[int]int
	listed  map[int]bool // the generator rows that the table names
	others  []int        // the table's rows for all units that it does not list
	err     error
}

func (d *dataReader) has(names ...string) bool {
	return slices.ContainsFunc(names, func(name string) bool { return d.columns[name] >= 0 })
}

func (d *dataReader) need(what string, names ...string) {
	for _, name := range names {
		if !d.has(name) && d.err == nil {
			d.err = fmt.Errorf("%s: the column %s is missing%s: %s", d.table.Source, name, table.Unknown(d.table.Names, DataColumns()), what)
		}
	}
}

func (d *dataReader) chooseKind() (addRow func()) {
	if d.has("build") {
		d.need("a candidate needs build, bus and max", "bus", "max")
		return d.addCandidate
	}
	if d.chooseStores() {
		return d.addStore
	}
	if d.chooseShifts() {
		return d.addShift
	}
	if d.chooseUnitData() {
		return d.addUnit
	}
	if d.has("x", "y") && !d.has("min", "max") {
		d.need("a position needs bus, x and y", "bus", "x", "y")
		return d.addPosition
	}
	d.need("a table holds emission (factor, or alpha, beta, gamma), costs (c2, c1, c0), valve points (d, e), "+
		"ramps, commitment, stores (energy_mwh), wind or solar plants, a generator's control, phase shifters (shift_min, shift_max), "+
		"positions (x, y) or controls (min, max)", "min", "max")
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
	return repeatable.Int(x)
}

func (d *dataReader) claim(table string, row int) {
	if earlier, taken := d.rows[target{table, row}]; taken && earlier != d.row {
		d.fail("this element is listed twice: see %s", d.table.Place(earlier))
	}
	d.rows[target{table, row}] = d.row
}

func (d *dataReader) addPosition() {
	if d.busRows == nil {
		d.busRows = make(map[int]int)
		for i, bus := range d.net.Buses {
			d.busRows[bus.Number] = i
		}
	}
	i, known := d.busRows[d.integer("bus")]
	if !known {
		d.fail("unknown bus %s", d.text("bus"))
	}
	d.claim("position", i+1)
	d.net.Buses[i].Position = &grid.Position{X: d.number("x"), Y: d.number("y")}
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
