package casefile

import (
	"slices"

	"github.com/gridfront/gridfront/opf/grid"
)

func (b *builder) readHeader() {
	if v := b.field("version"); v != nil {
		is := func(text string, number float64) bool {
			return slices.Equal(v.Texts, []string{text}) || slices.Equal(v.Numbers, []float64{number})
		}
		if b.version1 = is("1", 1); !b.version1 && !is("2", 2) {
			b.fail("version", -1, "must be '1' or '2'")
		}
	}
	if rows := b.rows("baseMVA", 1, true); len(rows) == 1 && len(rows[0].cells) == 1 {
		b.net.BaseMVA = rows[0].number(1)
	} else {
		b.fail("baseMVA", -1, "must be one number")
	}
}

func (b *builder) readBuses() {
	for _, r := range b.rows("bus", 13, true) {
		b.net.Buses = append(b.net.Buses, grid.Bus{
			Number: r.integer(1, "the bus number"), Type: grid.BusType(r.integer(2, "the type")),
			Pd: r.number(3), Qd: r.number(4), Gs: r.number(5), Bs: r.number(6), Area: r.integer(7, "the area"),
			Vm: r.number(8), Va: r.number(9), BaseKV: r.number(10), Zone: r.integer(11, "the zone"),
			Vmax: r.number(12), Vmin: r.number(13),
		})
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
		} else if len(r.cells) == 12 {
			r.fail("there is a column for angmin, but none for angmax")
		}
		b.net.Branches = append(b.net.Branches, branch)
	}
}

// readConductances reads the column that pandapower keeps beside the branch table.
func (b *builder) readConductances() {
	switch v := b.field("branch_g"); {
	case v == nil:
	case len(v.Numbers) != len(b.net.Branches) || min(v.Rows, v.Cols) > 1:
		b.fail("branch_g", -1, "needs one number for each of the %d branches", len(b.net.Branches))
	default:
		for i, g := range v.Numbers {
			b.net.Branches[i].G = g
		}
	}
}

func (b *builder) readCosts() {
	rows, units := b.rows("gencost", 4, false), len(b.net.Generators)
	if len(rows) != 0 && len(rows) != units && len(rows) != 2*units {
		b.fail("gencost", -1, "has %d rows, but needs one for each of the %d generators, or two with reactive costs", len(rows), units)
		return
	}
	for i, r := range rows {
		if i < units {
			b.net.Generators[i].Cost = r.cost()
		} else {
			b.net.Generators[i-units].ReactiveCost = r.cost()
		}
	}
}

// MATPOWER's cost models.
const (
	PiecewiseLinear = 1
	Polynomial      = 2
)

// cost reads the row's first n values: rows are padded to one length.
// A polynomial with n = 0 is a unit without cost data.
func (r row) cost() *grid.Cost {
	kind, n, values := r.integer(1, "the model"), r.integer(4, "n"), r.cells[4:]
	cost := &grid.Cost{Startup: r.number(2), Shutdown: r.number(3)}
	switch {
	case kind != PiecewiseLinear && kind != Polynomial:
		r.fail("the model is %d, but must be 1 (piecewise linear) or 2 (polynomial)", kind)
	case n < 0 || n > len(values) || kind == PiecewiseLinear && (n < 2 || 2*n > len(values)):
		r.fail("n is %d, which does not fit model %d with %d values", n, kind, len(values))
	case n == 0:
		return nil
	case kind == Polynomial:
		cost.Coefficients = slices.Clone(values[:n])
		slices.Reverse(cost.Coefficients)
	default:
		for k := range n {
			cost.Breakpoints = append(cost.Breakpoints, grid.Breakpoint{Power: values[2*k], Cost: values[2*k+1]})
		}
	}
	return cost
}

func (b *builder) readDCLines() {
	for _, r := range b.rows("dcline", 7, false) {
		b.net.DCLines = append(b.net.DCLines, grid.DCLine{
			From: r.integer(1, "the from bus"), To: r.integer(2, "the to bus"), OutOfService: r.outOfService(3),
			Pf: r.number(4), Pt: r.number(5), Qf: r.number(6), Qt: r.number(7), Extra: r.extra(8, 17),
		})
	}
}

func (b *builder) readNames() {
	if v := b.field("name"); v != nil && len(v.Texts) == 1 {
		b.net.Name = v.Texts[0]
	}
	for i, name := range b.names("bus_name", len(b.net.Buses)) {
		b.net.Buses[i].Name = name
	}
	for i, name := range b.names("gen_name", len(b.net.Generators)) {
		b.net.Generators[i].Name = name
	}
	for i, name := range b.names("branch_name", len(b.net.Branches)) {
		b.net.Branches[i].Name = name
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
