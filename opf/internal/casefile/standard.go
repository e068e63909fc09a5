package casefile

import (
	"fmt"
	"slices"

	"github.com/gridfront/gridfront/internal/repeatable"
	"github.com/gridfront/gridfront/opf/grid"
)

func (b *builder) readHeader() {
	if b.fields["bus"] == nil && (b.fields["busdata"] != nil || b.fields["linedata"] != nil) {
		b.err = fmt.Errorf("%s: busdata and linedata are the tables of Saadat's toolbox, which are not read: "+
			"copy them into a workbook with the sheets buses, generators and branches, which convert writes for any case", b.source)
	}
	if v := b.field("version"); v != nil {
		is := func(text string, number float64) bool {
			return slices.Equal(v.Texts, []string{text}) || slices.Equal(v.Numbers, []float64{number})
		}
		if b.version1 = is("1", 1); !b.version1 && !is("2", 2) {
			b.fail("version", -1, "must be '1' or '2'")
		}
	} else if gen := b.fields["gen"]; gen != nil {
		b.version1 = gen.Cols < 21 // as MATPOWER decides
	}
	if rows := b.rows("baseMVA", 1, true); len(rows) == 1 && len(rows[0].cells) == 1 {
		b.net.BaseMVA = rows[0].number(1)
	} else {
		b.fail("baseMVA", -1, "must be one number")
	}
}

func (b *builder) readBuses() {
	for _, r := range b.rows("bus", 13, true) {
		bus := grid.Bus{
			Number: r.integer(1, "the bus number"), Type: grid.BusType(r.integer(2, "the type")),
			Pd: r.number(3), Qd: r.number(4), Gs: r.number(5), Bs: r.number(6), Area: repeatable.Int(r.label(7)),
			Vm: r.number(8), Va: r.number(9), BaseKV: r.label(10), Zone: repeatable.Int(r.label(11)),
			Vmax: r.number(12), Vmin: r.number(13),
		}
		if bus.Type == grid.Isolated { // a solved case may have NaN here
			bus.Vm, bus.Va = r.label(8), r.label(9)
		}
		b.net.Buses = append(b.net.Buses, bus)
	}
}

func (b *builder) readGenerators() {
	for _, r := range b.rows("gen", 10, true) {
		g := grid.Generator{
			Bus: r.integer(1, "the bus"), Pg: r.number(2), Qg: r.number(3), Qmax: r.number(4), Qmin: r.number(5),
			Vg: r.number(6), BaseMVA: r.number(7), OutOfService: r.outOfService(8), Pmax: r.number(9), Pmin: r.number(10),
		}
		if !b.version1 {
			g.Extra = r.extra(11, 21)
		}
		b.net.Generators = append(b.net.Generators, g)
	}
}

// extra copies some columns, less the zeros at their end.
func (r row) extra(first, last int) []float64 {
	for last >= first && r.number(last) == 0 {
		last--
	}
	if last < first {
		return nil
	}
	return slices.Clone(r.cells[first-1 : last])
}

func (b *builder) readBranches() {
	var negative []int
	for _, r := range b.rows("branch", 11, true) {
		branch := grid.Branch{
			From: r.integer(1, "the from bus"), To: r.integer(2, "the to bus"),
			R: r.number(3), X: r.number(4), B: r.number(5),
			Rating: r.number(6), RatingB: r.number(7), RatingC: r.number(8),
			Ratio: r.number(9), Shift: r.number(10), OutOfService: r.outOfService(11), AngleMin: -360, AngleMax: 360,
		}
		// In version 1 these two columns hold a solution's flows.
		if len(r.cells) >= 13 && !b.version1 {
			branch.AngleMin, branch.AngleMax = r.number(12), r.number(13)
		} else if len(r.cells) == 12 && !b.version1 {
			b.forSolving("branch", func() { r.fail("there is a column for angmin, but none for angmax") })
		}
		if r.number(11) < 0 {
			negative = append(negative, r.index+1)
		}
		b.net.Branches = append(b.net.Branches, branch)
	}
	if negative != nil {
		b.warn("a negative status counts as out of service, where MATPOWER needs 0: %d of the branches, first in row %d", len(negative), negative[0])
	}
}

func (b *builder) readNames() {
	if v := b.field("name"); v != nil && len(v.Texts) == 1 {
		b.net.Name = v.Texts[0]
	}
	net := b.net
	readTexts(b, "bus_name", net.Buses, func(bus *grid.Bus) *string { return &bus.Name })
	readTexts(b, "gen_name", net.Generators, func(g *grid.Generator) *string { return &g.Name })
	readTexts(b, "branch_name", net.Branches, func(branch *grid.Branch) *string { return &branch.Name })
	readTexts(b, "dcline_name", net.DCLines, func(line *grid.DCLine) *string { return &line.Name })
	readTexts(b, "gen_psse_id", net.Generators, func(g *grid.Generator) *string { return &g.ID })
	readTexts(b, "branch_psse_id", net.Branches, func(branch *grid.Branch) *string { return &branch.ID })
}

func readTexts[T any](b *builder, field string, items []T, place func(*T) *string) {
	for i, text := range b.names(field, len(items)) {
		*place(&items[i]) = text
	}
}

// names takes a list of names, or the first column of a table of texts.
func (b *builder) names(field string, count int) (names []string) {
	switch v := b.field(field); {
	case v == nil:
	case len(v.Texts) == count:
		return v.Texts
	case len(v.Texts) > 0 && v.Rows == count:
		for row := range count {
			names = append(names, v.Texts[row*v.Cols])
		}
	default:
		b.warn("mpc.%s is left out: it does not hold one name for each of the %d rows", field, count)
	}
	return names
}
