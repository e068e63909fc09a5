package matlab

import (
	"math"
	"slices"
)

// jump says how a statement ended.
type jump int

const (
	onward jump = iota
	breaks
	continues
	returns
)

type statement func(*machine) jump

type lineStatement struct {
	line int
	run  statement
}

type block []lineStatement

func (b block) run(m *machine) jump {
	for _, s := range b {
		m.line = s.line
		m.spend(stepWork)
		if j := s.run(m); j != onward {
			return j
		}
	}
	return onward
}

var blockEnds = []string{
	"end", "endif", "endfor", "endwhile", "endswitch", "endfunction", "else", "elseif", "case", "otherwise", "function",
}

func (p *parser) atBlockEnd() bool {
	return p.token.kind == endOfFile || p.token.kind == name && slices.Contains(blockEnds, p.token.text)
}

func (p *parser) block() (b block) {
	p.enter()
	defer p.leave()
	for p.skipSeparators(); !p.atBlockEnd(); p.skipSeparators() {
		if p.depth == 1 && p.token.isWord("return") {
			p.token.kind = endOfFile // what follows is never run, and is often a scrap heap
			break
		}
		p.node()
		line := p.token.line
		if b = append(b, lineStatement{line, p.statement()}); !p.atSeparator() && !p.atBlockEnd() {
			p.fail("expected the end of the statement but found %s", p.token)
		}
	}
	return b
}

var jumps = map[string]jump{"break": breaks, "continue": continues, "return": returns}

func (p *parser) statement() statement {
	opening := p.token
	var s statement
	switch j, isJump := jumps[opening.text]; {
	case opening.kind != name:
		return p.simpleStatement()
	case isJump:
		p.advance()
		return func(*machine) jump { return j }
	case p.acceptWord("if"):
		s = p.conditional()
	case p.acceptWord("for"):
		s = p.forLoop()
	case p.acceptWord("while"):
		s = p.whileLoop()
	case p.acceptWord("switch"):
		s = p.choice()
	default:
		return p.simpleStatement()
	}
	if !p.acceptWord("end", "end"+opening.text) {
		panic(failure(opening.line, "this %q has no \"end\"", opening.text))
	}
	return s
}

// arm is a block, and the expression that decides whether it runs.
type arm struct {
	line int
	test expression
	body block
}

func (p *parser) arm() arm {
	line := p.token.line
	return arm{line, p.expression(), p.block()}
}

func (a arm) evaluate(m *machine) *value {
	m.line = a.line
	m.spend(stepWork)
	return a.test(m)
}

func (p *parser) conditional() statement {
	arms := []arm{p.arm()}
	for p.acceptWord("elseif") {
		arms = append(arms, p.arm())
	}
	var otherwise block
	if p.acceptWord("else") {
		otherwise = p.block()
	}
	return func(m *machine) jump {
		for _, a := range arms {
			if m.truth(a.evaluate(m)) {
				return a.body.run(m)
			}
		}
		return otherwise.run(m)
	}
}

func (p *parser) choice() statement {
	subject := p.expression()
	var arms []arm
	for p.skipSeparators(); p.acceptWord("case"); {
		arms = append(arms, p.arm())
	}
	var otherwise block
	if p.acceptWord("otherwise") {
		otherwise = p.block()
	}
	return func(m *machine) jump {
		v := subject(m)
		for _, a := range arms {
			label := a.evaluate(m)
			same := func(label *value) bool { return m.same(v, label) }
			if same(label) || label.kind == cell && slices.ContainsFunc(label.items, same) {
				return a.body.run(m)
			}
		}
		return otherwise.run(m)
	}
}

// same reports whether two values are the same text, or the same numbers.
func (m *machine) same(a, b *value) bool {
	m.spend(1 + len(a.numbers))
	return max(a.kind, b.kind) <= chars && (a.kind == chars) == (b.kind == chars) && slices.Equal(a.numbers, b.numbers)
}

func (p *parser) forLoop() statement {
	enclosed := p.accept("(")
	variable := p.word()
	p.expect("=")
	over := p.expression()
	if enclosed {
		p.expect(")")
	}
	body := p.block()
	return func(m *machine) jump {
		v, column := m.clone(over(m)), 0
		return body.repeat(m, func() bool {
			if column++; column > v.cols || v.rows == 0 {
				return false
			}
			m.variables[variable] = m.clone(m.gather(v, v.rows, 1, func(r, _ int) int { return r*v.cols + column - 1 }))
			return true
		})
	}
}

func (p *parser) whileLoop() statement {
	a := p.arm()
	return func(m *machine) jump { return a.body.repeat(m, func() bool { return m.truth(a.evaluate(m)) }) }
}

// repeat ends at the latest when the machine's work is spent.
func (b block) repeat(m *machine, again func() bool) jump {
	for again() {
		switch b.run(m) {
		case breaks:
			return onward
		case returns:
			return returns
		}
	}
	return onward
}

func (m *machine) truth(v *value) bool {
	m.spend(len(m.numbers(v)))
	if slices.ContainsFunc(v.numbers, math.IsNaN) {
		m.fail("the condition is NaN")
	}
	return len(v.numbers) > 0 && !slices.Contains(v.numbers, 0)
}
