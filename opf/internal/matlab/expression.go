package matlab

import "math"

const (
	rangeLevel = 6
	sumLevel   = 7
)

// levels orders the binary operators, loosest first. Powers bind tighter than
// signs, so they are read apart.
var levels = map[string]int{
	"||": 1, "&&": 2, "|": 3, "&": 4, "==": 5, "~=": 5, "<": 5, "<=": 5, ">": 5, ">=": 5,
	":": rangeLevel, "+": sumLevel, "-": sumLevel, "*": 8, "/": 8, ".*": 8, "./": 8,
}

func (p *parser) expression() *Value { return p.binary(1) }

func (p *parser) binary(least int) *Value {
	left := p.signed(p.power)
	for p.token.kind == symbol {
		operator := p.token
		level := levels[operator.text]
		startsCell := p.inBrackets && level == sumLevel && operator.spaceBefore && !operator.spaceAfter
		if level < least || startsCell {
			break
		}
		p.advance()
		right := p.binary(level + 1)
		switch {
		case level != rangeLevel:
			left = p.combine(operator.text, left, right)
		case p.accept(":"):
			left = p.sequence(left, right, p.binary(level+1))
		default:
			left = p.sequence(left, scalar(1), right)
		}
	}
	return left
}

func (p *parser) signed(operand func() *Value) *Value {
	p.enter()
	defer p.leave()
	switch {
	case p.accept("+"):
		return p.apply(p.signed(operand), function{of: func(x float64) float64 { return x }})
	case p.accept("-"):
		return p.apply(p.signed(operand), function{of: func(x float64) float64 { return -x }})
	case p.accept("~"):
		return p.apply(p.signed(operand), function{of: func(x float64) float64 { return one(x == 0) }, logical: true})
	}
	return operand()
}

func (p *parser) power() *Value {
	value := p.primary()
	for {
		operator := p.token.text
		switch {
		case p.token.kind != symbol:
			return value
		case p.accept("^") || p.accept(".^"):
			value = p.combine(operator, value, p.signed(p.primary))
		case p.accept("'") || p.accept(".'"):
			value = p.transpose(value)
		default:
			return value
		}
	}
}

func (p *parser) primary() *Value {
	t := p.token
	switch {
	case t.kind == number:
		p.advance()
		return scalar(t.number)
	case t.kind == quoted:
		p.advance()
		return &Value{Rows: 1, Cols: 1, Texts: []string{t.text}}
	case t.isWord("end") && len(p.ends) > 0:
		p.advance()
		return scalar(float64(p.ends[len(p.ends)-1]))
	case t.kind == name:
		return p.reference()
	case t.is("("):
		return p.parenthesised()
	case t.is("["):
		return p.literal("]")
	case t.is("{"):
		return p.literal("}")
	}
	panic(failure(t.line, "expected a value but found %s", t))
}

func (p *parser) parenthesised() *Value {
	defer p.setInBrackets(false)()
	p.expect("(")
	value := p.expression()
	p.expect(")")
	return value
}

func (p *parser) setInBrackets(inside bool) (restore func()) {
	was := p.inBrackets
	p.inBrackets = inside
	return func() { p.inBrackets = was }
}

var constants = map[string]float64{
	"Inf": math.Inf(1), "inf": math.Inf(1), "NaN": math.NaN(), "nan": math.NaN(), "pi": math.Pi, "eps": 0x1p-52,
}

func (p *parser) reference() *Value {
	line := p.token.line
	id := p.dottedName()
	hasArguments := p.token.is("(") && (!p.inBrackets || !p.token.spaceBefore)
	if value, found := p.script.Variables[id]; found || p.idle && p.unset[id] {
		switch {
		case hasArguments:
			return p.fetch(value, p.indices(value))
		case p.idle:
			return scalar(0)
		}
		return value
	}
	if x, found := constants[id]; found {
		return scalar(x)
	}
	if id == "true" || id == "false" {
		value := scalar(one(id == "true"))
		value.logical = true
		return value
	}
	if f, found := functions[id]; found && hasArguments {
		return p.apply(p.parenthesised(), f)
	}
	if id == "find" && hasArguments {
		return p.find(p.parenthesised())
	}
	panic(failure(line, "%q is neither a variable nor a supported function", shorten(id)))
}
