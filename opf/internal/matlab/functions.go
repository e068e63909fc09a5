package matlab

import (
	"cmp"
	"math"
	"slices"

	"github.com/gridfront/gridfront/internal/repeatable"
)

// call is one call of a function.
type call struct {
	*machine
	name string
	args []*value
	// wanted counts the results that the statement takes; more has those after the first.
	wanted int
	more   []*value
}

// functions is all that a case file can call, with elementwiseFunctions.
var functions map[string]func(*call) *value

func init() { // loadcase leads back to this table
	functions = map[string]func(*call) *value{
		"zeros": filled(numeric, 0), "ones": filled(numeric, 1), "true": filled(logical, 1), "false": filled(logical, 0),
		"Inf": filled(numeric, math.Inf(1)), "inf": filled(numeric, math.Inf(1)), "NaN": filled(numeric, math.NaN()),
		"nan": filled(numeric, math.NaN()), "pi": filled(numeric, math.Pi), "eps": named(0x1p-52), "nargin": named(0),
		"eye": eye, "repmat": repmat, "reshape": reshape, "sparse": sparse, "cell": cells, "size": size, "find": find,
		"numel": func(c *call) *value { return scalar(float64(c.only().count())) },
		"length": func(c *call) *value {
			return scalar(float64(max(c.only().rows, c.only().cols) * min(c.only().count(), 1)))
		},
		"isempty": func(c *call) *value { return boolean(c.only().count() == 0) },
		"horzcat": func(c *call) *value { return c.join(c.args) },
		"vertcat": func(c *call) *value { return c.stack(c.args) },
		"sum":     reduction(numeric, total),
		"mean":    reduction(numeric, func(x []float64) float64 { return total(x) / float64(len(x)) }),
		"any":     reduction(logical, func(x []float64) float64 { return one(slices.ContainsFunc(x, isTrue)) }),
		"all":     reduction(logical, func(x []float64) float64 { return one(!slices.Contains(x, 0)) }),
		"max":     extreme(1), "min": extreme(-1), "mod": mod, "ismember": isMember, "unique": unique, "sort": sort, "sortrows": sortRows,
		"setdiff": setDifference, "cumsum": runningSum, "linspace": evenlySpaced, "exist": exists, "isequal": isEqual,
		"struct": newStruct, "isfield": isField, "rmfield": removeField,
		"strcmp": compareTexts, "num2str": numberText, "sprintf": sprintf, "cellstr": cellTexts,
		"loadcase": loadcase, "toggle_dcline": toggleDCLine, "idx_dcline": dcLineColumns,
	}
}

// builtIn returns the function of a name, or nil.
func builtIn(name string) func(*call) *value {
	if f, found := elementwiseFunctions[name]; found {
		return func(c *call) *value { return c.apply(f, c.only()) }
	}
	return functions[name]
}

// call returns at least one result of a function, or the case in the file of that name.
func (m *machine) call(r *reference, wanted int) []*value {
	c := &call{machine: m, name: r.name, wanted: wanted}
	if function := builtIn(r.name); function != nil {
		c.args = r.arguments(m)
		first := function(c)
		return append([]*value{first}, c.more...)
	}
	if len(r.path) > 0 && (r.path[0].bracket != "(" || len(r.path[0].arguments) > 0) {
		m.fail("%q is neither a variable nor a supported function", shorten(r.name))
	}
	mpc := m.load(r.name + ".m")
	if mpc == nil {
		m.fail("%q is neither a variable nor a supported function: if it is a case, put %[1]s.m in the same folder", shorten(r.name))
	}
	if wanted == 1 {
		return []*value{mpc}
	}
	var results []*value // of a function in version 1
	for _, field := range version1 {
		results = append(results, cmp.Or(mpc.fields()[field], &value{}))
	}
	return results
}

func (c *call) count(least, most int) {
	if len(c.args) < least || len(c.args) > most {
		c.fail("%s with %d arguments is not supported", c.name, len(c.args))
	}
}

func (c *call) only() *value {
	c.count(1, 1)
	return c.args[0]
}

func (c *call) text(argument int) string { return c.machine.text(c.args[argument]) }

// wholes returns the numbers of some arguments, with 0 for a negative one.
func (c *call) wholes(args ...*value) (list []int) {
	for _, v := range args {
		c.spend(len(c.numbers(v)))
		for _, x := range v.numbers {
			if x != math.Trunc(x) {
				c.fail("%s needs whole numbers, not %g", c.name, x)
			}
			list = append(list, repeatable.Int(max(0, min(x, math.MaxInt32))))
		}
	}
	return list
}

// shape reads a size: nothing, n, (rows, columns) or [rows columns].
func (c *call) shape(args []*value) (rows, cols int) {
	switch sizes := c.wholes(args...); {
	case len(args) == 0:
		return 1, 1
	case len(sizes) == 1 || len(sizes) == 2:
		return sizes[0], sizes[len(sizes)-1]
	}
	panic(failure(c.line, "%s takes a size of rows and columns", c.name))
}

func (c *call) dimension(argument int) int {
	d := c.wholes(c.args[argument])
	if len(d) != 1 || d[0] != 1 && d[0] != 2 {
		c.fail("%s takes the dimension 1 or 2", c.name)
	}
	return d[0]
}

func named(x float64) func(*call) *value {
	return func(c *call) *value {
		c.count(0, 0)
		return scalar(x)
	}
}

func filled(k kind, x float64) func(*call) *value {
	return func(c *call) *value {
		rows, cols := c.shape(c.args)
		v := c.newValue(k, rows, cols)
		for i := range v.numbers {
			v.numbers[i] = x
		}
		return v
	}
}

func eye(c *call) *value {
	v := filled(numeric, 0)(c)
	for i := range min(v.rows, v.cols) {
		v.numbers[i*v.cols+i] = 1
	}
	return v
}

func evenlySpaced(c *call) *value {
	c.count(3, 3)
	first, last, n := c.numbers(c.args[0]), c.numbers(c.args[1]), c.wholes(c.args[2])
	if len(first) != 1 || len(last) != 1 || len(n) != 1 {
		c.fail("linspace needs single numbers")
	}
	v := c.newValue(numeric, 1, n[0])
	for i := range v.numbers {
		if v.numbers[i] = last[0]; i < v.cols-1 {
			v.numbers[i] = first[0] + float64(i)*(last[0]-first[0])/float64(v.cols-1)
		}
	}
	return v
}

// exists answers only for variables, such as an argument that a case gives a default.
func exists(c *call) *value {
	if c.count(2, 2); !c.args[1].isText("var") {
		c.fail("exist is supported only with 'var'")
	}
	return scalar(one(c.variables[c.text(0)] != nil))
}

func isEqual(c *call) *value {
	c.count(2, 2)
	a, b := c.args[0], c.args[1]
	if max(a.kind, b.kind) > chars {
		c.fail("isequal is supported for numbers and text")
	}
	return boolean(a.size() == b.size() && c.same(a, b))
}

func cells(c *call) *value {
	rows, cols := c.shape(c.args)
	v := c.newValue(cell, rows, cols)
	c.fillBlanks(v, 0)
	return v
}

func repmat(c *call) *value {
	c.count(2, 3)
	v := c.args[0]
	if v.quoted {
		v = wrap(cell, v)
	}
	down, across := c.shape(c.args[1:])
	return c.gather(v, down*v.rows, across*v.cols, func(r, col int) int { return r%v.rows*v.cols + col%v.cols })
}

func reshape(c *call) *value {
	c.count(2, 3)
	v, sizes := c.args[0], slices.Clone(c.args[1:])
	for d, size := range sizes {
		if other := sizes[len(sizes)-1-d]; size.count() == 0 && other.count() == 1 {
			sizes[d] = c.combine("/", scalar(float64(v.count())), other)
		}
	}
	rows, cols := c.shape(sizes)
	if rows*cols != v.count() {
		c.fail("a %s matrix cannot be reshaped to %d×%d", v.size(), rows, cols)
	}
	return c.gather(v, rows, cols, func(r, col int) int { return v.offset(col*rows + r) })
}

// maxSparse is the size up to which a sparse matrix is held as a full one.
const maxSparse = 1 << 18

func sparse(c *call) *value {
	if c.count(1, 6); len(c.args) == 1 {
		return c.args[0]
	}
	var rows, cols []int
	var entries []float64
	sizes := c.args
	if len(c.args) > 2 {
		rows, cols, entries = c.wholes(c.args[0]), c.wholes(c.args[1]), c.numbers(c.args[2])
		sizes = c.args[3:min(len(c.args), 5)]
	}
	height, width, n := slices.Max(append(rows, 0)), slices.Max(append(cols, 0)), max(len(rows), len(cols))
	if len(sizes) > 0 {
		height, width = c.shape(sizes)
	}
	if height*width > maxSparse {
		return &value{kind: opaque, rows: height, cols: width}
	}
	if slices.ContainsFunc([]int{len(rows), len(cols), len(entries)}, func(count int) bool { return count != n && count != 1 }) {
		c.fail("sparse needs as many rows as columns and values")
	}
	v := c.newValue(numeric, height, width)
	for k := range n {
		r, col := rows[k%len(rows)], cols[k%len(cols)]
		if r < 1 || r > height || col < 1 || col > width {
			c.fail("index (%d, %d) lies outside the %s matrix", r, col, v.size())
		}
		v.numbers[(r-1)*width+col-1] += entries[k%len(entries)]
	}
	return v
}

func size(c *call) *value {
	c.count(1, 2)
	sizes := []float64{float64(c.args[0].rows), float64(c.args[0].cols)}
	switch {
	case len(c.args) == 2:
		return scalar(sizes[c.dimension(1)-1])
	case c.wanted == 1:
		return vector(sizes, true)
	}
	c.more = []*value{scalar(sizes[1])}
	return scalar(sizes[0])
}
