package casefile

import (
	"strings"

	"github.com/gridfront/gridfront/opf/grid"
)

// readOwnTables reads the tables that gridfront adds to MATPOWER's format.
func (b *builder) readOwnTables() {
	b.curveRows = map[string]map[int]int{"valve": {}, "emission": {}}
	for _, r := range b.ownRows("valve", 3, 3, "generator row, d, e") {
		r.generator().Valve = &grid.Valve{D: r.number(2), E: r.number(3)}
	}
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

// generator returns the generator that the row's first column names.
func (r row) generator() *grid.Generator {
	number := r.integer(1, "the generator row")
	g, err := r.net.Generator(number)
	if err != nil {
		r.fail("%v", err)
		return &grid.Generator{}
	}
	if _, taken := r.curveRows[r.name][number]; taken {
		r.fail("generator %d is listed twice", number)
	}
	r.curveRows[r.name][number] = r.index
	return g
}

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
