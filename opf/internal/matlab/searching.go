package matlab

import (
	"cmp"
	"math"
	"math/bits"
	"slices"
)

func total(numbers []float64) (sum float64) {
	for _, x := range numbers {
		sum += x
	}
	return sum
}

func isTrue(x float64) bool { return x != 0 && !math.IsNaN(x) }

// reduce makes one number of each column or row. An argument may give the dimension.
func (c *call) reduce(k kind, dimensionAt int, of func([]float64) float64) *value {
	v := c.args[0]
	c.spend(len(c.numbers(v)))
	ofRows := v.rows == 1
	if len(c.args) > dimensionAt {
		ofRows = c.dimension(dimensionAt) == 2
	} else if v.rows == 0 && v.cols == 0 {
		v = &value{cols: 1}
	}
	if !ofRows {
		v = c.transpose(v)
	}
	result := c.newValue(k, v.rows, 1)
	for r := range v.rows {
		result.numbers[r] = of(v.numbers[r*v.cols:][:v.cols])
	}
	if !ofRows {
		result.rows, result.cols = 1, result.rows
	}
	return result
}

func reduction(k kind, of func([]float64) float64) func(*call) *value {
	return func(c *call) *value {
		c.count(1, 2)
		return c.reduce(k, 1, of)
	}
}

// extreme is max for the sign 1 and min for -1. Both pass over NaN.
func extreme(sign float64) func(*call) *value {
	best := func(x []float64) (at int) {
		for i := range x {
			if sign*x[i] > sign*x[at] || math.IsNaN(x[at]) && !math.IsNaN(x[i]) {
				at = i
			}
		}
		return at
	}
	pick := func(x []float64) float64 { return x[best(x)] }
	return func(c *call) *value {
		switch c.count(1, 3); {
		case len(c.args) == 2:
			return c.pairwise(c.name, func(a, b float64) float64 { return pick([]float64{a, b}) }, c.args[0], c.args[1])
		case c.args[0].count() == 0:
			return &value{}
		case c.wanted > 1:
			c.more = []*value{c.reduce(numeric, 2, func(x []float64) float64 { return float64(best(x) + 1) })}
		}
		return c.reduce(numeric, 2, pick)
	}
}

func mod(c *call) *value {
	c.count(2, 2)
	return c.pairwise(c.name, func(a, b float64) float64 {
		if b == 0 {
			return a
		}
		if whole := math.Round(a / b); b != math.Trunc(b) && math.Abs(a/b-whole) < 0x1p-52*math.Abs(whole) {
			return 0 // MATLAB forgives the rounding of a fraction
		}
		return a - float64(b*math.Floor(a/b))
	}, c.args[0], c.args[1])
}

func find(c *call) *value {
	c.count(1, 2)
	found := c.find(c.args[0])
	if most := c.wholes(c.args[1:]...); len(most) == 1 && most[0] < found.count() {
		found = vector(found.numbers[:most[0]], found.rows == 1)
	}
	if c.wanted == 1 {
		return found
	}
	height := float64(c.args[0].rows)
	c.more = []*value{c.apply(elementwise{of: func(k float64) float64 { return math.Ceil(k / height) }}, found)}
	return c.apply(elementwise{of: func(k float64) float64 { return math.Mod(k-1, height) + 1 }}, found)
}

func isMember(c *call) *value {
	c.count(2, 2)
	set, first := c.args[1], make(map[float64]float64)
	c.spend(stepWork * (len(c.numbers(set)) + c.args[0].count()))
	for k := set.count(); k > 0; k-- {
		first[set.numbers[set.offset(k-1)]] = float64(k)
	}
	places := c.apply(elementwise{of: func(x float64) float64 { return first[x] }}, c.args[0])
	c.more = []*value{places}
	return c.apply(elementwiseFunctions["logical"], places)
}

// ascending puts NaN last, as MATLAB does.
func ascending(a, b float64) int { return cmp.Compare(-b, -a) }

func (m *machine) spendOnSorting(v *value) { m.spend(len(m.numbers(v)) * bits.Len(uint(v.count()))) }

func unique(c *call) *value {
	v := c.only()
	c.spendOnSorting(v)
	return vector(slices.Compact(slices.SortedFunc(slices.Values(v.numbers), ascending)), v.rows == 1)
}

func setDifference(c *call) *value {
	c.count(2, 2)
	others := c.apply(signs["~"], isMember(c))
	c.args, c.more = []*value{c.fetch(c.args[0], indices{c.index(constant(others), 0)})}, nil
	return unique(c)
}

func runningSum(c *call) *value {
	if v := c.only(); min(v.rows, v.cols) > 1 {
		c.fail("cumsum is supported for a vector")
	}
	sum := 0.0
	return c.apply(elementwise{of: func(x float64) float64 { sum += x; return sum }}, c.only())
}

func sort(c *call) *value {
	v := c.only()
	if c.spendOnSorting(v); min(v.rows, v.cols) > 1 {
		c.fail("sort is supported for a vector: for a matrix, use sortrows")
	}
	order := c.everything(v.count()).positions
	slices.SortStableFunc(order, func(a, b int) int { return ascending(v.numbers[a], v.numbers[b]) })
	places := c.newValue(numeric, v.rows, v.cols)
	for i, from := range order {
		places.numbers[i] = float64(from + 1)
	}
	c.more = []*value{places}
	return c.gather(v, v.rows, v.cols, func(r, col int) int { return order[r+col] })
}

func sortRows(c *call) *value {
	c.count(1, 2)
	v := c.args[0]
	c.spendOnSorting(v)
	order, keys := c.everything(v.rows), v
	if len(c.args) == 2 {
		keys = c.fetch(v, indices{order, c.index(constant(c.args[1]), v.cols)})
		c.spendOnSorting(keys)
	}
	key := func(row int) []float64 { return keys.numbers[row*keys.cols:][:keys.cols] }
	slices.SortStableFunc(order.positions, func(a, b int) int { return slices.CompareFunc(key(a), key(b), ascending) })
	return c.fetch(v, indices{order, c.everything(v.cols)})
}
