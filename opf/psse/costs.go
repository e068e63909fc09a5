package psse

import (
	"math"
	"strings"

	"github.com/gridfront/gridfront/opf/grid"
)

// The kinds of cost curve, as a dispatch table's CTYP has them.
const polynomial, piecewiseLinear, piecewiseQuadratic = 1, 2, 3

// ropFile has what a PSS/E OPF file says of costs. Each unit names a dispatch
// table, and each of those a curve.
type ropFile struct {
	units  []record
	tables map[int]record
	curves map[[2]int][]record // by kind and number
	remarks
}

func readROP(s *scanner) *ropFile {
	f := &ropFile{tables: make(map[int]record), curves: make(map[[2]int][]record)}
	skip := func(names ...string) {
		for _, name := range names {
			s.section(name, nil, func(r record) { f.remark(r, "the "+name+" data is not modelled, and left out") })
		}
	}
	curve := func(kind int) func(record) {
		return func(r record) {
			lines := []record{r}
			for count := r.integer("NPAIRS", 0); len(lines) <= count && s.err == nil; {
				lines = append(lines, s.continuation(fields("X Y")))
			}
			f.curves[[2]int{kind, r.integer("TBL", required)}] = lines
		}
	}
	s.commasOnly = true
	s.next(nil) // the modification code
	skip("bus voltage constraint", "adjustable bus shunt", "bus load", "adjustable bus load")
	s.section("generator dispatch", fields("BUS GENID DISP DSPTBL"), func(r record) { f.units = append(f.units, r) })
	s.section("dispatch table", fields("TBL PMAX PMIN FUELCOST CTYP STAT CTBL"), func(r record) { f.tables[r.integer("TBL", required)] = r })
	skip("generation reserve", "reactive capability", "adjustable branch reactance")
	s.section("piecewise linear cost", fields("TBL LABEL NPAIRS"), curve(piecewiseLinear))
	s.section("piecewise quadratic cost", fields("TBL LABEL COST NPAIRS"), curve(piecewiseQuadratic))
	s.section("polynomial cost", fields("TBL LABEL COST COSTLIN COSTQUAD COSTEXP EXPN"), curve(polynomial))
	skip("period reserve", "branch flow constraint", "interface flow", "linear constraint", "DC line constraint")
	if f.units == nil {
		s.failAt(s.line, "the file has no generator dispatch data")
	}
	return f
}

// addCosts gives units their costs from a .rop file or, after an error, none.
func addCosts(net *grid.Network, source string, data []byte) error {
	s, err := newScanner(source, data)
	if err != nil {
		return err
	}
	type name struct {
		bus int
		id  string
	}
	units, costs := make(map[name]*grid.Generator), make(map[*grid.Generator]*grid.Cost)
	for i, g := range net.Generators {
		units[name{g.Bus, strings.ToUpper(g.ID)}] = &net.Generators[i]
	}
	f := readROP(s)
	for _, r := range f.units {
		g := units[name{r.integer("BUS", required), strings.ToUpper(r.id("GENID"))}]
		table, found := f.tables[r.integer("DSPTBL", 0)]
		switch {
		case g == nil:
			f.remark(r, "the RAW file has no such unit, so this cost is not used")
		case g.OutOfService && !found || r.integer("DSPTBL", 0) == 0:
		case !found:
			r.fail("the dispatch table %s is missing", r.text("DSPTBL"))
		case r.number("DISP", 1) != 1 && r.number("DISP", 1) != 0:
			r.fail("DISP is %s, but units that share a dispatch table's power are not modelled", r.text("DISP"))
		case !table.inService():
			f.remark(table, "this dispatch table is switched off, so its unit gets no cost")
		default:
			costs[g] = f.cost(table)
			if r.number("DISP", 1) == 0 {
				f.remark(r, "DISP is 0, which is read as 1: the generator is dispatched on its table's whole curve")
			}
			if !g.OutOfService && max(g.Pmax-table.limit("PMAX", math.Inf(1)), table.limit("PMIN", math.Inf(-1))-g.Pmin) > 0.01 {
				f.remark(table, "this dispatch table's range is narrower than the unit's in the RAW file, which is the one that counts")
			}
		}
	}
	if s.err != nil {
		return s.err
	}
	for g, cost := range costs {
		g.Cost = cost
	}
	net.Warnings = append(net.Warnings, f.warnings(source)...)
	return nil
}

func (f *ropFile) cost(table record) *grid.Cost {
	kind, price := table.code("CTYP", polynomial, 1, 3), table.number("FUELCOST", 1)
	lines := f.curves[[2]int{kind, table.integer("CTBL", required)}]
	if lines == nil {
		table.fail("the cost curve %s of type %d is missing", table.text("CTBL"), kind)
		return nil
	}
	r := lines[0]
	var points []grid.Breakpoint
	for _, line := range lines[1:] {
		point := grid.Breakpoint{Power: line.number("X", required), Cost: price * line.number("Y", required)}
		if last := len(points) - 1; last < 0 || point.Power > points[last].Power {
			points = append(points, point)
		} else if point != points[last] {
			line.fail("the points' powers must rise, but %g follows %g", point.Power, points[last].Power)
		}
	}
	switch constant := float64(price * r.number("COST", 0)); {
	case kind == polynomial && r.number("COSTEXP", 0) == 0:
		return &grid.Cost{Coefficients: []float64{constant, price * r.number("COSTLIN", 0), price * r.number("COSTQUAD", 0)}}
	case kind == piecewiseLinear && len(points) > 1:
		return &grid.Cost{Breakpoints: points}
	case kind == piecewiseLinear && len(points) == 1: // a unit with one output
		return &grid.Cost{Coefficients: []float64{points[0].Cost}}
	case kind == piecewiseLinear:
		r.fail("this cost curve has no points")
	default:
		r.fail("exponential and piecewise quadratic costs are not modelled: give the costs in a table")
	}
	return nil
}
