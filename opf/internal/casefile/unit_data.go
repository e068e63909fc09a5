package casefile

import (
	"slices"
	"strings"

	"github.com/gridfront/gridfront/opf/grid"
)

var (
	curveColumns = []string{"alpha", "beta", "gamma", "eta", "lambda"}
	costColumns  = []string{"c0", "c1", "c2"}
	windColumns  = []string{"scale", "shape", "cut_in", "rated_speed", "cut_out"}
	solarColumns = []string{"mu", "sigma", "standard", "knee"}
)

// chooseUnitData reports whether the table holds data of units, and checks its columns if so.
func (d *dataReader) chooseUnitData() bool {
	if d.has(curveColumns...) {
		d.need("emission needs alpha, beta and gamma", "alpha", "beta", "gamma")
		d.need("it states the unit of P in the emission curve, mw or pu", "p_unit")
	}
	if d.has("eta", "lambda") {
		d.need("the exponential term needs both eta and lambda", "eta", "lambda")
	}
	if d.has("d", "e") {
		d.need("valve points need d and e", "d", "e")
	}
	for plant, columns := range [][]string{windColumns, solarColumns} {
		if d.has(columns...) {
			columns = append([]string{"reserve", "penalty"}, columns...)
			d.need("a "+[]string{"wind", "solar"}[plant]+" plant needs "+strings.Join(columns, ", "), columns...)
		}
	}
	// Beside the range of a control, a price, a factor or a column named control is a note.
	if !d.has(slices.Concat(curveColumns, windColumns, solarColumns, periodColumns, []string{"d", "e", "slack_weight"})...) &&
		(!d.has("factor", "c0", "c1", "c2", "control") || d.has("min", "max")) {
		return false
	}
	if !d.has("generator") {
		d.need("a unit is named by bus, or by generator (its row)", "bus")
	}
	return true
}

func (d *dataReader) addUnit() {
	if strings.EqualFold(d.text("generator")+d.text("bus"), "others") {
		d.others = append(d.others, d.row)
	} else if row := d.generatorRow(); d.err == nil {
		d.listed[row] = true
		d.setUnit(row, true)
	}
}

// addOthers gives the data in a row named "others" to each unit that lacks it and has no row.
func (d *dataReader) addOthers() {
	if len(d.others) > 1 {
		d.row = d.others[1]
		d.fail("the others are listed twice: see %s", d.table.Place(d.others[0]))
	}
	for row := 1; row <= len(d.net.Generators) && d.others != nil && d.err == nil; row++ {
		if d.row = d.others[0]; !d.listed[row] {
			d.setUnit(row, false)
		}
	}
}

// setUnit gives a unit each kind of data that the table's row has. Unless told to
// replace, it gives only what the unit lacks.
func (d *dataReader) setUnit(row int, replace bool) {
	g := &d.net.Generators[row-1]
	sets := func(table string, lacks bool, columns ...string) bool {
		if !d.given(columns...) || !replace && !lacks {
			return false
		}
		d.claim(table, row)
		if flaw := d.net.Flaw; flaw != nil && flaw.Row == 0 && flaw.Table == table && table != "generator" {
			d.net.Flaw = nil // this stands in for the case's unreadable table
		}
		return true
	}
	if sets("generator", false, slices.Concat(windColumns, solarColumns)...) {
		g.Renewable, g.Valve, g.Emission = d.plant(g), nil, &grid.Emission{Unit: grid.MW}
	}
	if sets("generator", g.SlackWeight == 0, "slack_weight") {
		g.SlackWeight = d.number("slack_weight")
	}
	if sets("generator", g.Control == "", "control") {
		d.setControl(g)
	}
	if sets("valve", g.Valve == nil, "d", "e") {
		g.Valve = &grid.Valve{D: d.number("d"), E: d.number("e")}
	}
	if sets("emission", g.Emission == nil, slices.Concat([]string{"factor"}, curveColumns, pointColumns)...) {
		g.Emission = d.emission()
	}
	// An empty cell is no limit, and so lifts one that the generator had.
	if sets("ramp", g.Ramp == nil, append([]string{"initial_mw"}, rampColumns...)...) || replace {
		d.setRamp(g)
	}
	if sets("commitment", g.Commitment == nil, commitmentColumns...) {
		d.setCommitment(g)
	}
	if sets("cost", g.Cost == nil, costColumns...) {
		g.Cost = &grid.Cost{Coefficients: make([]float64, len(costColumns))}
		for power, name := range costColumns {
			if d.has(name) {
				g.Cost.Coefficients[power] = d.number(name)
			}
		}
	}
}

func (d *dataReader) emission() *grid.Emission {
	if d.given(pointColumns...) {
		return d.emissionByPoints()
	}
	if d.given("factor") {
		if d.given(curveColumns...) {
			d.fail("emission is either a factor or a curve, but this row has both")
		}
		return &grid.Emission{Beta: d.number("factor"), Unit: grid.MW}
	}
	e := &grid.Emission{Alpha: d.number("alpha"), Beta: d.number("beta"), Gamma: d.number("gamma"), Unit: powerUnit(d.text("p_unit"))}
	if d.given("eta", "lambda") {
		e.Eta, e.Lambda = d.number("eta"), d.number("lambda")
	}
	return e
}

func (d *dataReader) plant(g *grid.Generator) *grid.Renewable {
	columns, build := solarColumns, solarPlant
	if d.given(windColumns...) {
		if columns, build = windColumns, windPlant; d.given(solarColumns...) {
			d.fail("a plant is either wind or solar, but this row has the data of both")
		}
	}
	values := []float64{g.Pmax, d.number("reserve"), d.number("penalty")}
	if d.given("rating") {
		values[0] = d.number("rating")
	}
	for _, name := range columns {
		values = append(values, d.number(name))
	}
	return build(values)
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
	rows := d.unitsAt[bus]
	if len(rows) > 0 && d.net.Generators[rows[0]-1].ID != "" && d.given("id") {
		id := strings.Trim(d.text("id"), "' ")
		rows = slices.DeleteFunc(slices.Clone(rows), func(row int) bool { return !strings.EqualFold(d.net.Generators[row-1].ID, id) })
		if len(rows) == 0 {
			d.fail("there is no generator with the id %.40q at bus %d", id, bus)
		}
	}
	switch len(rows) {
	case 0:
		d.fail("there is no generator at bus %d", bus)
	case 1:
		return rows[0]
	default:
		d.fail("bus %d has the generators in rows %v: say which in a column named generator", bus, rows)
	}
	return 0
}
