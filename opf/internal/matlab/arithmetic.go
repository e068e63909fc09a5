package matlab

import (
	"math"
	"slices"
)

type function struct {
	of      func(float64) float64
	logical bool
}

var functions = map[string]function{
	"sqrt": {of: math.Sqrt}, "abs": {of: math.Abs}, "exp": {of: math.Exp}, "log": {of: math.Log},
	"sin": {of: math.Sin}, "cos": {of: math.Cos}, "tan": {of: math.Tan},
	"asin": {of: math.Asin}, "acos": {of: math.Acos}, "atan": {of: math.Atan},
	"round": {of: math.Round}, "floor": {of: math.Floor}, "ceil": {of: math.Ceil},
	"isinf": {of: func(x float64) float64 { return one(math.IsInf(x, 0)) }, logical: true},
	"isnan": {of: func(x float64) float64 { return one(math.IsNaN(x)) }, logical: true},
}

var operators = map[string]func(a, b float64) float64{
	"+":  func(a, b float64) float64 { return a + b },
	"-":  func(a, b float64) float64 { return a - b },
	".*": func(a, b float64) float64 { return a * b },
	"./": func(a, b float64) float64 { return a / b },
	".^": math.Pow,
	"==": func(a, b float64) float64 { return one(a == b) },
	"~=": func(a, b float64) float64 { return one(a != b) },
	"<":  func(a, b float64) float64 { return one(a < b) },
	"<=": func(a, b float64) float64 { return one(a <= b) },
	">":  func(a, b float64) float64 { return one(a > b) },
	">=": func(a, b float64) float64 { return one(a >= b) },
	"&":  func(a, b float64) float64 { return one(a != 0 && b != 0) },
	"|":  func(a, b float64) float64 { return one(a != 0 || b != 0) },
}

func one(condition bool) float64 {
	if condition {
		return 1
	}
	return 0
}

func (p *parser) numbers(v *Value) []float64 {
	if v.IsText() {
		p.fail("text cannot be used as a number")
	}
	return v.Numbers
}

func (p *parser) apply(v *Value, f function) *Value {
	if p.idle {
		return v
	}
	result := p.newMatrix(v.Rows, v.Cols)
	result.logical, result.RowLines = f.logical, v.RowLines
	for i, x := range p.numbers(v) {
		result.Numbers[i] = f.of(x)
	}
	return result
}

func (p *parser) combine(operator string, a, b *Value) *Value {
	if p.idle {
		return a
	}
	aScalar, bScalar := len(p.numbers(a)) == 1, len(p.numbers(b)) == 1
	switch {
	case operator == "*" && (aScalar || bScalar), operator == "/" && bScalar, operator == "^" && aScalar && bScalar:
		operator = "." + operator
	case (operator == "&&" || operator == "||") && aScalar && bScalar:
		operator = operator[1:]
	}
	compute, supported := operators[operator]
	if !supported || !aScalar && !bScalar && (a.Rows != b.Rows || a.Cols != b.Cols) {
		p.fail("%q between a %s and a %s matrix is not supported", operator, a.size(), b.size())
	}
	shape := a
	if aScalar {
		shape = b
	}
	result := p.newMatrix(shape.Rows, shape.Cols)
	result.RowLines = shape.RowLines
	result.logical = operator != ".^" && levels[operator] < rangeLevel
	for i := range result.Numbers {
		result.Numbers[i] = compute(a.Numbers[i%len(a.Numbers)], b.Numbers[i%len(b.Numbers)])
	}
	return result
}

func (p *parser) sequence(first, step, last *Value) *Value {
	if p.idle {
		return first
	}
	if len(p.numbers(first)) != 1 || len(p.numbers(step)) != 1 || len(p.numbers(last)) != 1 {
		p.fail("a range needs single numbers")
	}
	count := math.Floor((last.Numbers[0]-first.Numbers[0])/step.Numbers[0]+1e-10) + 1
	if math.IsNaN(count) || step.Numbers[0] == 0 {
		p.fail("this range has no end")
	}
	result := p.newMatrix(1, int(min(max(count, 0), math.MaxInt32)))
	for i := range result.Numbers {
		result.Numbers[i] = first.Numbers[0] + float64(i)*step.Numbers[0]
	}
	return result
}

func (p *parser) transpose(v *Value) *Value {
	if p.idle {
		return v
	}
	if v.IsText() && min(v.Rows, v.Cols) <= 1 {
		return &Value{Rows: v.Cols, Cols: v.Rows, Texts: v.Texts}
	}
	result := p.newMatrix(v.Cols, v.Rows)
	result.logical = v.logical
	for i, x := range p.numbers(v) {
		result.Numbers[i%v.Cols*v.Rows+i/v.Cols] = x
	}
	return result
}

func (p *parser) find(v *Value) *Value {
	if p.idle {
		return v
	}
	result := &Value{Cols: 1}
	for i, x := range p.transpose(v).Numbers {
		if x != 0 {
			result.Numbers = append(result.Numbers, float64(i+1))
		}
	}
	result.Rows = len(result.Numbers)
	if v.Rows == 1 {
		result.Rows, result.Cols = 1, result.Rows
	}
	return result
}

func (p *parser) truth(v *Value) bool {
	if p.idle {
		return false
	}
	p.spend(len(p.numbers(v)))
	if slices.ContainsFunc(v.Numbers, math.IsNaN) {
		p.fail("the condition is NaN")
	}
	return len(v.Numbers) > 0 && !slices.Contains(v.Numbers, 0)
}
