package matlab

import (
	"math"

	"github.com/gridfront/gridfront/internal/repeatable"
)

// elementwise is a function of each number, and the kind of its result.
type elementwise struct {
	of   func(float64) float64
	kind kind
}

const degree = math.Pi / 180

var elementwiseFunctions = map[string]elementwise{
	"sqrt": {of: math.Sqrt}, "abs": {of: math.Abs}, "exp": {of: repeatable.Exp}, "log": {of: repeatable.Log}, "log10": {of: repeatable.Log10},
	"sin": {of: repeatable.Sin}, "cos": {of: repeatable.Cos}, "tan": {of: repeatable.Tan},
	"asin":  {of: func(x float64) float64 { return repeatable.Atan2(x, math.Sqrt((1-x)*(1+x))) }},
	"acos":  {of: arcCosine},
	"atan":  {of: func(x float64) float64 { return repeatable.Atan2(x, 1) }},
	"sind":  {of: func(x float64) float64 { return repeatable.Sin(x * degree) }},
	"cosd":  {of: func(x float64) float64 { return repeatable.Cos(x * degree) }},
	"tand":  {of: func(x float64) float64 { return repeatable.Tan(x * degree) }},
	"acosd": {of: func(x float64) float64 { return arcCosine(x) / degree }},
	"round": {of: math.Round}, "floor": {of: math.Floor}, "ceil": {of: math.Ceil}, "fix": {of: math.Trunc},
	"double": signs["+"], "full": signs["+"],
	"sign":    {of: func(x float64) float64 { return one(x > 0) - one(x < 0) }},
	"deg2rad": {of: func(x float64) float64 { return x * degree }},
	"rad2deg": {of: func(x float64) float64 { return x / degree }},
	"logical": {of: func(x float64) float64 { return one(x != 0) }, kind: logical},
	"isinf":   {of: func(x float64) float64 { return one(math.IsInf(x, 0)) }, kind: logical},
	"isnan":   {of: func(x float64) float64 { return one(math.IsNaN(x)) }, kind: logical},
}

func arcCosine(x float64) float64 { return repeatable.Atan2(math.Sqrt((1-x)*(1+x)), x) }

var operators = map[string]func(a, b float64) float64{
	"+":  func(a, b float64) float64 { return a + b },
	"-":  func(a, b float64) float64 { return a - b },
	".*": func(a, b float64) float64 { return a * b },
	"./": func(a, b float64) float64 { return a / b },
	".^": power,
	"==": func(a, b float64) float64 { return one(a == b) },
	"~=": func(a, b float64) float64 { return one(a != b) },
	"<":  func(a, b float64) float64 { return one(a < b) },
	"<=": func(a, b float64) float64 { return one(a <= b) },
	">":  func(a, b float64) float64 { return one(a > b) },
	">=": func(a, b float64) float64 { return one(a >= b) },
	"&":  func(a, b float64) float64 { return one(a != 0 && b != 0) },
	"|":  func(a, b float64) float64 { return one(a != 0 || b != 0) },
}

// power multiplies where it can, so that 10^3 is 1000 and a base may be negative.
func power(base, exponent float64) float64 {
	switch {
	case exponent == 0.5:
		return math.Sqrt(base)
	case exponent != math.Trunc(exponent) || math.Abs(exponent) > 1024:
		return repeatable.Pow(base, exponent)
	case exponent < 0:
		return 1 / power(base, -exponent)
	}
	result := 1.0
	for n := repeatable.Int(exponent); n > 0; n, base = n/2, base*base {
		if n%2 == 1 {
			result *= base
		}
	}
	return result
}

func (m *machine) apply(f elementwise, v *value) *value {
	numbers := m.numbers(v)
	result := m.newValue(f.kind, v.rows, v.cols)
	result.rowLines = v.rowLines
	for i, x := range numbers {
		if result.numbers[i] = f.of(x); math.IsNaN(result.numbers[i]) && !math.IsNaN(x*0) {
			m.fail("this function of %g is a complex number, which is not supported", x)
		}
	}
	return result
}

func (m *machine) combine(operator string, a, b *value) *value {
	if (operator == "==" || operator == "~=") && a.kind == chars && b.kind == chars {
		if a.quoted || b.quoted {
			return boolean(m.same(a, b) == (operator == "=="))
		}
		a, b = &value{rows: a.rows, cols: a.cols, numbers: a.numbers}, &value{rows: b.rows, cols: b.cols, numbers: b.numbers}
	}
	aScalar, bScalar := len(m.numbers(a)) == 1, len(m.numbers(b)) == 1
	switch {
	case operator == "*" && (aScalar || bScalar), operator == "/" && bScalar, operator == "^" && aScalar && bScalar:
		operator = "." + operator
	case operator == "*":
		return m.product(a, b)
	}
	compute, supported := operators[operator]
	if !supported {
		m.fail("%q between a %s and a %s matrix is not supported", operator, a.size(), b.size())
	}
	if operator == ".^" {
		compute = func(base, exponent float64) float64 {
			if base < 0 && exponent > math.Floor(exponent) {
				m.fail("this power of %g is a complex number, which is not supported", base)
			}
			return power(base, exponent)
		}
	}
	result := m.pairwise(operator, compute, a, b)
	if operator != ".^" && levels[operator] < rangeLevel {
		result.kind = logical
	}
	return result
}

// pairwise repeats a single row or column to the other side's size, as MATLAB does.
func (m *machine) pairwise(what string, compute func(a, b float64) float64, a, b *value) *value {
	x, y := m.numbers(a), m.numbers(b)
	size := func(first, second int) int {
		if first == 1 {
			return second
		}
		if second != 1 && second != first {
			m.fail("%q does not fit a %s and a %s matrix", what, a.size(), b.size())
		}
		return first
	}
	result := m.newValue(numeric, size(a.rows, b.rows), size(a.cols, b.cols))
	if result.rowLines = a.rowLines; len(a.rowLines) != result.rows && b.rows == result.rows {
		result.rowLines = b.rowLines
	}
	for at := range result.numbers {
		r, c := at/result.cols, at%result.cols
		result.numbers[at] = compute(x[r%a.rows*a.cols+c%a.cols], y[r%b.rows*b.cols+c%b.cols])
	}
	return result
}

func (m *machine) product(a, b *value) *value {
	if a.cols != b.rows {
		m.fail("\"*\" does not fit a %s and a %s matrix", a.size(), b.size())
	}
	result := m.newValue(numeric, a.rows, b.cols)
	for at := range result.numbers {
		m.spend(a.cols)
		for k := range a.cols {
			result.numbers[at] += float64(a.numbers[at/b.cols*a.cols+k] * b.numbers[k*b.cols+at%b.cols])
		}
	}
	return result
}

func (m *machine) sequence(first, step, last *value) *value {
	if len(m.numbers(first)) != 1 || len(m.numbers(step)) != 1 || len(m.numbers(last)) != 1 {
		m.fail("a range needs single numbers")
	}
	count := math.Floor((last.numbers[0]-first.numbers[0])/step.numbers[0]+1e-10) + 1
	if math.IsNaN(count) || step.numbers[0] == 0 {
		m.fail("this range has no end")
	}
	result := m.newValue(numeric, 1, repeatable.Int(min(max(count, 0), math.MaxInt32)))
	for i := range result.numbers {
		result.numbers[i] = first.numbers[0] + float64(float64(i)*step.numbers[0])
	}
	return result
}

func (m *machine) transpose(v *value) *value {
	return m.gather(v, v.cols, v.rows, func(r, c int) int { return c*v.cols + r })
}

func (m *machine) find(v *value) *value {
	m.spend(len(m.numbers(v)))
	var found []float64
	for k := range v.count() {
		if v.numbers[v.offset(k)] != 0 {
			found = append(found, float64(k+1))
		}
	}
	return vector(found, v.rows == 1)
}
