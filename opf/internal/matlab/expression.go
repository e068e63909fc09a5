package matlab

type expression func(*machine) *value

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

// link is an operator with its right side. A chain of them is a list, not a
// tree, so that its length costs no stack.
type link func(m *machine, left *value) *value

func chain(first expression, links []link) expression {
	if links == nil {
		return first
	}
	return func(m *machine) *value {
		v := first(m)
		for _, next := range links {
			m.spend(stepWork)
			v = next(m, v)
		}
		return v
	}
}

func (p *parser) expression() expression { return p.binary(1) }

// startsCell reports whether the token is the sign of a new cell, as in [1 -2].
func (p *parser) startsCell() bool {
	t := p.token
	return p.inBrackets && (t.is("-") || t.is("+")) && t.spaceBefore && !t.spaceAfter
}

func (p *parser) binary(least int) expression {
	first := p.signed(p.power)
	var links []link
	for p.token.kind == symbol && levels[p.token.text] >= least && !p.startsCell() {
		operator := p.token.text
		p.advance()
		links = append(links, p.link(operator, p.binary(levels[operator]+1)))
	}
	return chain(first, links)
}

func (p *parser) link(operator string, right expression) link {
	switch {
	case operator == "&&" || operator == "||":
		return func(m *machine, left *value) *value {
			if holds := m.truth(left); holds == (operator == "||") {
				return boolean(holds)
			}
			return boolean(m.truth(right(m)))
		}
	case operator != ":":
		return func(m *machine, left *value) *value { return m.combine(operator, left, right(m)) }
	case p.accept(":"):
		last := p.binary(rangeLevel + 1)
		return func(m *machine, left *value) *value { return m.sequence(left, right(m), last(m)) }
	}
	return func(m *machine, left *value) *value { return m.sequence(left, scalar(1), right(m)) }
}

var signs = map[string]elementwise{
	"+": {of: func(x float64) float64 { return x }},
	"-": {of: func(x float64) float64 { return -x }},
	"~": {of: func(x float64) float64 { return one(x == 0) }, kind: logical},
}

func (p *parser) signed(operand func() expression) expression {
	p.enter()
	defer p.leave()
	sign, isSign := signs[p.token.text]
	if !isSign || p.token.kind != symbol {
		return operand()
	}
	p.advance()
	return chain(p.signed(operand), []link{func(m *machine, v *value) *value { return m.apply(sign, v) }})
}

func (p *parser) power() expression {
	first := p.primary()
	var links []link
	for ; ; p.node() {
		switch operator := p.token.text; {
		case p.accept("^") || p.accept(".^"):
			links = append(links, p.link(operator, p.signed(p.primary)))
		case p.accept("'") || p.accept(".'"):
			links = append(links, (*machine).transpose)
		default:
			return chain(first, links)
		}
	}
}

func constant(v *value) expression { return func(*machine) *value { return v } }

func (p *parser) primary() expression {
	t := p.token
	switch {
	case t.kind == number:
		p.advance()
		return constant(scalar(t.number))
	case t.kind == quoted:
		v := text(t.text)
		v.quoted = p.lexer.text[t.start] == '"'
		p.advance()
		return constant(v)
	case p.acceptWord("end"):
		return func(m *machine) *value {
			if len(m.ends) == 0 {
				m.fail("\"end\" stands outside an index")
			}
			return scalar(float64(m.ends[len(m.ends)-1]))
		}
	case t.kind == name:
		return p.reference().evaluate
	case p.accept("@"): // a function handle can be stored, but never called
		if p.token.is("(") {
			p.arguments(")")
			p.expression()
		} else {
			p.reference()
		}
		return constant(&value{kind: opaque, rows: 1, cols: 1})
	case t.is("("):
		return p.parenthesised()
	case t.is("["):
		return p.literal("]")
	case t.is("{"):
		return p.literal("}")
	}
	panic(failure(t.line, "expected a value but found %s", t))
}

func (p *parser) parenthesised() expression {
	defer p.setInBrackets(false)()
	p.expect("(")
	inner := p.expression()
	p.expect(")")
	return inner
}
