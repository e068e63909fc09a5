package casefile

import (
	"strings"

	"github.com/gridfront/gridfront/internal/gridtables"
	"github.com/gridfront/gridfront/opf/grid"
)

// This file reads the tables that format 2 adds to MATPOWER's. Later fields need no table here: see readExtensions.

func (b *builder) readBusTables() {
	rowOf := make(map[int]int, len(b.net.Buses))
	for i, bus := range b.net.Buses {
		rowOf[bus.Number] = i
	}
	bus := func(r row) *grid.Bus {
		i, known := rowOf[r.integer(1, "the bus")]
		if !known {
			r.fail("unknown bus %g", r.number(1))
			return &grid.Bus{}
		}
		return &b.net.Buses[i]
	}
	for _, r := range b.ownRows("bus_zip", 5, 5, "bus, and the shares Zp, Ip, Zq, Iq") {
		bus(r).ZIP = grid.ZIP{Zp: r.number(2), Ip: r.number(3), Zq: r.number(4), Iq: r.number(5)}
	}
	for _, r := range b.ownRows("bus_position", 3, 3, "bus, x, y") {
		bus(r).Position = &grid.Position{X: r.number(2), Y: r.number(3)}
	}
	// An export adds these to mpc.bus, in place of what MATPOWER does not model.
	for _, r := range b.ownRows("bus_stand_in", 5, 5, "bus, Pd, Qd, Gs, Bs") {
		at := bus(r)
		at.Pd -= r.number(2)
		at.Qd -= r.number(3)
		at.Gs -= r.number(4)
		at.Bs -= r.number(5)
	}
}

func (b *builder) readBranchTables() {
	for _, r := range b.ownRows("branch_end_shunts", 5, 5, "branch row, g and b at the from bus, g and b at the to bus") {
		branch := element(r, b.net.Branches, "branch")
		branch.GFrom, branch.BFrom, branch.GTo, branch.BTo = r.number(2), r.number(3), r.number(4), r.number(5)
	}
	for _, r := range b.ownRows("branch_rates_current", 1, 1, "branch row") {
		element(r, b.net.Branches, "branch").RatesCurrent = true
	}
	// pandapower keeps these columns beside the branch table.
	b.branchColumn("branch_g", func(branch *grid.Branch, g float64) { branch.G = g })
	b.branchColumn("branch_r_asym", func(branch *grid.Branch, r float64) { branch.RAsym = r })
	b.branchColumn("branch_x_asym", func(branch *grid.Branch, x float64) { branch.XAsym = x })
	b.branchColumn("branch_g_asym", func(branch *grid.Branch, g float64) { branch.GTo += float64(g / 2) })
	b.branchColumn("branch_b_asym", func(branch *grid.Branch, b float64) { branch.BTo += float64(b / 2) })
}

func (b *builder) branchColumn(field string, set func(*grid.Branch, float64)) {
	switch v := b.field(field); {
	case v == nil:
	case len(v.Numbers) != len(b.net.Branches) || min(v.Rows, v.Cols) > 1:
		b.fail(field, -1, "needs one number for each of the %d branches", len(b.net.Branches))
	default:
		for i, x := range v.Numbers {
			set(&b.net.Branches[i], x)
		}
	}
}

func (b *builder) readPowerFactors() {
	for i, g := range b.net.Generators {
		b.net.Generators[i].FixedPowerFactor = gridtables.IsLoad(g) && !b.format1
	}
	for _, r := range b.ownRows("gen_fixed_power_factor", 2, 2, "generator row, 0 or 1") {
		r.generator().FixedPowerFactor = r.number(2) != 0
	}
}

func (b *builder) readValves() {
	for _, r := range b.ownRows("valve", 3, 3, "generator row, d, e") {
		r.generator().Valve = &grid.Valve{D: r.number(2), E: r.number(3)}
	}
}

func (b *builder) readEmission() {
	rows := b.ownRows("emission", 4, 6, "generator row, alpha, beta, gamma and perhaps eta, lambda")
	units := b.field("emission_unit")
	if len(rows) > 0 && (units == nil || len(units.Texts) != 1 && len(units.Texts) != len(rows)) {
		b.fail("emission", -1, "needs the unit of P: add mpc.emission_unit = 'mw'; or 'pu'")
		return
	}
	for i, r := range rows {
		r.generator().Emission = &grid.Emission{
			Alpha: r.number(2), Beta: r.number(3), Gamma: r.number(4), Eta: r.number(5), Lambda: r.number(6),
			Unit: powerUnit(units.Texts[i%len(units.Texts)]),
		}
	}
}

func (b *builder) readPlants() {
	for _, r := range b.ownRows("wind_plant", 9, 9, "generator row, rating, reserve, penalty, scale, shape, cut_in, rated_speed, cut_out") {
		r.generator().Renewable = windPlant(r.cells[1:])
	}
	for _, r := range b.ownRows("solar_plant", 8, 8, "generator row, rating, reserve, penalty, mu, sigma, standard, knee") {
		r.generator().Renewable = solarPlant(r.cells[1:])
	}
}

func windPlant(x []float64) *grid.Renewable {
	return &grid.Renewable{
		Source: grid.Wind, Rating: x[0], Reserve: x[1], Penalty: x[2], Scale: x[3], Shape: x[4], CutIn: x[5], RatedSpeed: x[6], CutOut: x[7],
	}
}

func solarPlant(x []float64) *grid.Renewable {
	return &grid.Renewable{Source: grid.Solar, Rating: x[0], Reserve: x[1], Penalty: x[2], Mu: x[3], Sigma: x[4], Standard: x[5], Knee: x[6]}
}

func (b *builder) readControls() {
	for _, r := range b.ownRows("tap_control", 3, 4, "branch row, min, max and perhaps step") {
		b.net.Taps = append(b.net.Taps, grid.TapControl{
			Branch: r.integer(1, "the branch"), Min: r.number(2), Max: r.number(3), Step: r.number(4),
		})
	}
	for _, r := range b.ownRows("shunt_control", 3, 4, "bus, min, max and perhaps step") {
		b.net.Shunts = append(b.net.Shunts, grid.ShuntControl{
			Bus: r.integer(1, "the bus"), Min: r.number(2), Max: r.number(3), Step: r.number(4),
		})
	}
}

// ownRows insists on one of two widths: another means that columns have slipped.
func (b *builder) ownRows(field string, short, full int, columns string) []row {
	rows := b.rows(field, 1, false)
	if len(rows) > 0 && len(rows[0].cells) != short && len(rows[0].cells) != full {
		b.fail(field, -1, "has %d columns, but needs: %s", len(rows[0].cells), columns)
		return nil
	}
	return rows
}

// element returns the item of a list that the row's first column names, once in its table.
func element[T any](r row, list []T, what string) *T {
	number := r.integer(1, "the "+what+" row")
	if number < 1 || number > len(list) {
		r.fail("unknown %s %d: the rows go from 1 to %d", what, number, len(list))
		return new(T)
	}
	if r.curveRows[r.name] == nil {
		r.curveRows[r.name] = make(map[int]int)
	}
	if _, taken := r.curveRows[r.name][number]; taken {
		r.fail("%s %d is listed twice", what, number)
	}
	r.curveRows[r.name][number] = r.index
	return &list[number-1]
}

func (r row) generator() *grid.Generator { return element(r, r.net.Generators, "generator") }

var unitPunctuation = strings.NewReplacer(".", "", " ", "", "-", "", "_", "")

// powerUnit accepts the usual spellings. Validation reports any other.
func powerUnit(text string) grid.PowerUnit {
	switch unitPunctuation.Replace(strings.ToLower(text)) {
	case "mw":
		return grid.MW
	case "pu", "perunit":
		return grid.PerUnit
	}
	return grid.PowerUnit(text)
}
