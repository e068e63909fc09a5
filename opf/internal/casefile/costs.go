package casefile

import (
	"slices"

	"github.com/gridfront/gridfront/opf/grid"
)

// MATPOWER's cost models.
const (
	PiecewiseLinear = 1
	Polynomial      = 2
)

// readCosts gives every unit its costs or, after a fault, none.
func (b *builder) readCosts() {
	rows, units := b.rows("gencost", 4, false), b.net.Generators
	if len(rows) != 0 && len(rows) != len(units) && len(rows) != 2*len(units) {
		b.fail("gencost", -1, "has %d rows, but needs one for each of the %d generators, or two with reactive costs", len(rows), len(units))
	}
	costs := make([]*grid.Cost, max(len(rows), 2*len(units)))
	for i := 0; i < len(rows) && b.err == nil; i++ {
		if costs[i] = rows[i].cost(); units[i%len(units)].OutOfService {
			b.err = nil // MATPOWER never looks at this row
		} else if costs[i] == nil && i < len(units) && !b.format1 {
			costs[i] = &grid.Cost{Coefficients: []float64{0}} // a unit with no cost terms is free
		}
	}
	for _, r := range b.ownRows("gen_without_cost", 1, 1, "generator row") {
		if r.generator(); b.err == nil {
			costs[r.integer(1, "the generator row")-1] = nil
		}
	}
	for i := 0; i < len(units) && b.err == nil; i++ {
		units[i].Cost, units[i].ReactiveCost = costs[i], costs[len(units)+i]
	}
}

// cost reads the row's first n values: rows are padded to one length. Without
// any, there is no cost.
func (r row) cost() *grid.Cost {
	kind, n, values := r.integer(1, "the model"), r.integer(4, "n"), r.cells[4:]
	cost := &grid.Cost{Startup: r.number(2), Shutdown: r.number(3)}
	switch {
	case kind != PiecewiseLinear && kind != Polynomial:
		r.fail("the model is %d, but must be 1 (piecewise linear) or 2 (polynomial)", kind)
	case n < 0 || n > len(values) || kind == PiecewiseLinear && (n < 2 || 2*n > len(values)):
		r.fail("n is %d, which does not fit model %d with %d values", n, kind, len(values))
	case n == 0:
	case kind == Polynomial:
		cost.Coefficients = slices.Clone(values[:n])
		slices.Reverse(cost.Coefficients)
		return cost
	default:
		for k := range n {
			cost.Breakpoints = append(cost.Breakpoints, grid.Breakpoint{Power: values[2*k], Cost: values[2*k+1]})
		}
		return cost
	}
	return nil
}
