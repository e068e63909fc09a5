package matlab

import (
	"slices"
	"strings"
)

// chatter lists the statements that only print or tidy the screen. Their arguments are not evaluated.
var chatter = []string{"disp", "display", "fprintf", "printf", "warning", "clc", "close", "format", "more", "tic", "toc"}

// simpleStatement reads a statement that holds no block.
func (p *parser) simpleStatement() statement {
	start := p.token
	switch {
	case start.is("["):
		return p.multipleAssignment()
	case start.kind != name:
		p.fail("unsupported statement starting with %s", start)
	case start.spaceAfter && p.lexer.wordFollows():
		words := strings.Fields(p.restOfStatement())
		return func(m *machine) jump { return m.command(words[0], words[1:]) }
	}
	atStart := p.lexer
	target := p.reference()
	var source expression
	switch operator := p.token; {
	case p.accept("="):
		source = p.expression()
	case p.accept("+=") || p.accept("-=") || p.accept("*=") || p.accept("/="):
		operand := p.expression()
		source = func(m *machine) *value { return m.combine(operator.text[:1], target.evaluate(m), operand(m)) }
	case p.atSeparator() || p.atBlockEnd():
		return target.standAlone
	default:
		p.lexer, p.token = atStart, start
		shown := p.expression()
		return func(m *machine) jump {
			shown(m) // it would be printed
			return onward
		}
	}
	return func(m *machine) jump {
		v := source(m)
		m.line = start.line
		m.assign(target, v)
		return onward
	}
}

// standAlone runs a reference that is a whole statement.
func (r *reference) standAlone(m *machine) jump {
	switch {
	case m.variables[r.name] != nil || builtIn(r.name) != nil:
		r.evaluate(m) // it would be printed
	case r.name == "error":
		message := ""
		if args := r.arguments(m); len(args) > 0 && args[0].kind == chars {
			message = args[0].rowText(0)
		}
		m.fail("the case stops itself with the error %.200q", message)
	case r.name == "assert":
		if args := r.arguments(m); len(args) == 0 || !m.truth(args[0]) {
			m.fail("this assertion fails")
		}
	case len(r.path) == 0 || slices.Contains(chatter, r.name):
		m.command(r.name, nil)
	default:
		m.refuse(r.name)
	}
	return onward
}

// command runs a statement such as "clear all".
func (m *machine) command(name string, words []string) jump {
	switch {
	case slices.Contains(chatter, name):
	case name == "define_constants":
		for _, columns := range columnNames {
			for _, c := range columns {
				m.variables[c.name] = m.clone(scalar(c.number))
			}
		}
	case name != "clear" && name != "clearvars" || strings.ContainsAny(strings.Join(words, ""), "-*"):
		m.refuse(name)
	case len(words) == 0 || words[0] == "all":
		m.variables = make(map[string]*value)
	default:
		m.spend(len(words))
		for _, word := range words {
			delete(m.variables, word)
		}
	}
	return onward
}

func (m *machine) refuse(start string) {
	m.fail("unsupported statement starting with %q: a case file may assign, branch and loop, but runs nothing", shorten(start))
}

// multipleAssignment reads a statement such as "[PQ, PV, REF] = idx_bus".
func (p *parser) multipleAssignment() statement {
	var targets []*reference
	restore := p.setInBrackets(true)
	for p.advance(); !p.accept("]"); p.accept(",") {
		if p.node(); p.accept("~") {
			targets = append(targets, &reference{name: "~"})
		} else if p.token.kind != name {
			p.fail("these brackets are assigned to nothing")
		} else {
			targets = append(targets, p.reference())
		}
	}
	restore()
	p.expect("=")
	source := p.reference()
	return func(m *machine) jump {
		var results []*value
		if columns, known := columnNames[source.name]; known {
			for _, c := range columns {
				results = append(results, scalar(c.number))
			}
		} else if m.variables[source.name] == nil && len(source.path) <= 1 {
			results = m.call(source, len(targets))
		}
		if len(results) < len(targets) {
			m.fail("%s gives %d values, not %d", source.name, len(results), len(targets))
		}
		for i, target := range targets {
			m.assign(target, results[i])
		}
		return onward
	}
}

func (m *machine) assign(target *reference, v *value) {
	v = m.clone(v)
	v.line = m.line
	m.variables[target.name] = m.assignInto(m.variables[target.name], target.path, v)
}

// assignInto stores v at the end of a path into old, which may be nil. It returns what old has become.
func (m *machine) assignInto(old *value, path []accessor, v *value) *value {
	if len(path) == 0 {
		return v
	}
	m.spend(stepWork)
	step, rest := path[0], path[1:]
	if old == nil {
		old = &value{line: m.line}
		if v.kind == logical && step.bracket == "(" && len(rest) == 0 {
			old.kind = logical
		}
	}
	if step.bracket == "" {
		if old.count() == 0 {
			old = newRecord()
		}
		name := m.fieldName(old, step)
		old.fields()[name] = m.assignInto(old.fields()[name], rest, v)
		return old
	}
	at := m.indices(old, step)
	switch {
	case step.bracket == "{":
		v = wrap(cell, m.assignInto(m.item(old, at, false), rest, v))
	case len(rest) > 0 && at.inside(old):
		v = m.assignInto(m.fetch(old, at), rest, v)
	case len(rest) > 0:
		v = m.assignInto(nil, rest, v)
	case v.kind == numeric && v.rows == 0 && v.cols == 0:
		return m.delete(old, at)
	}
	m.store(old, at, v)
	return old
}
