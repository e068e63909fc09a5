package matlab

import (
	"slices"
	"strings"
)

func (p *parser) file() {
	p.skipSeparators()
	isFunction := p.token.isWord("function")
	if isFunction {
		p.header()
	}
	p.block()
	if isFunction && (p.token.isWord("end") || p.token.isWord("endfunction")) {
		p.advance()
		p.skipSeparators()
	}
	if p.token.kind != endOfFile {
		p.fail("unexpected %s", p.token)
	}
}

func (p *parser) header() {
	p.advance()
	if p.token.is("[") {
		p.script.Outputs = p.nameList()
	} else {
		p.script.Outputs = []string{p.word()}
	}
	p.expect("=")
	// Files get renamed, so the name is taken as it stands, hyphens and all.
	for p.token.kind != endOfFile && !p.token.is("(") && !p.atSeparator() {
		p.script.Function += p.token.text
		if len(p.script.Function) > 255 {
			p.fail("the function's name is too long")
		}
		p.advance()
	}
	if p.accept("(") && !p.accept(")") {
		p.fail("a case function with arguments is not supported")
	}
}

func (p *parser) nameList() (names []string) {
	p.expect("[")
	for !p.accept("]") {
		if p.accept("~") {
			names = append(names, "~")
		} else {
			names = append(names, p.word())
		}
		p.accept(",")
	}
	return names
}

func (p *parser) atSeparator() bool { return p.token.is("\n") || p.token.is(";") || p.token.is(",") }

func (p *parser) skipSeparators() {
	for p.atSeparator() {
		p.advance()
	}
}

var blockEnds = []string{"end", "endif", "endfunction", "else", "elseif"}

func (p *parser) atBlockEnd() bool {
	return p.token.kind == endOfFile || p.token.kind == name && slices.Contains(blockEnds, p.token.text)
}

func (p *parser) block() {
	for p.skipSeparators(); !p.atBlockEnd(); p.skipSeparators() {
		p.statement()
		if !p.atSeparator() && !p.atBlockEnd() {
			p.fail("expected the end of the statement but found %s", p.token)
		}
	}
}

func (p *parser) statement() {
	switch {
	case p.token.isWord("if"):
		p.conditional()
	case p.token.isWord("return") && p.depth == 0:
		p.advance()
		if p.skipSeparators(); !p.atBlockEnd() {
			p.fail("statements after \"return\" are not supported")
		}
	case p.token.isWord("define_constants"):
		p.advance()
		for _, columns := range columnNames {
			for _, c := range columns {
				p.assign(c.name, scalar(c.number), p.token.line)
			}
		}
	case p.token.is("["):
		p.columnAssignment()
	case p.token.kind == name:
		p.assignment()
	default:
		p.refuse(p.token.line, p.token.text)
	}
}

func (p *parser) refuse(line int, start string) {
	panic(failure(line, "unsupported statement starting with %q: a case file may only assign values and use \"if\"", shorten(start)))
}

func (p *parser) conditional() {
	p.enter()
	defer p.leave()
	line, wasIdle := p.token.line, p.idle
	done := wasIdle
	for more := true; more; more = p.token.isWord("elseif") {
		p.advance()
		p.idle = done
		holds := p.truth(p.expression())
		p.idle = done || !holds
		done = done || holds
		p.block()
	}
	if p.token.isWord("else") {
		p.advance()
		p.idle = done
		p.block()
	}
	if !p.token.isWord("end") && !p.token.isWord("endif") {
		panic(failure(line, "this \"if\" has no \"end\""))
	}
	p.idle = wasIdle
	p.advance()
}

// columnAssignment reads a statement such as "[PQ, PV, REF] = idx_bus".
func (p *parser) columnAssignment() {
	line := p.token.line
	names := p.nameList()
	p.expect("=")
	function := p.word()
	columns, known := columnNames[function]
	if !known {
		p.refuse(line, "[…] = "+function)
	}
	if p.accept("(") {
		p.expect(")")
	}
	if len(names) > len(columns) {
		p.fail("%s gives %d values, not %d", function, len(columns), len(names))
	}
	for i, n := range names {
		p.assign(n, scalar(columns[i].number), line)
	}
}

func (p *parser) assignment() {
	line := p.token.line
	target := p.dottedName()
	if p.token.is("=") {
		p.advance()
		p.assign(target, p.expression(), line)
		return
	}
	old := p.script.Variables[target]
	if !p.token.is("(") || old == nil && (!p.idle || !p.unset[target]) {
		p.refuse(line, target)
	}
	indices := p.indices(old)
	if !p.accept("=") {
		p.refuse(line, target)
	}
	if value := p.expression(); !p.idle {
		p.store(old, indices, value)
	}
}

func (p *parser) dottedName() string {
	parts := []string{p.word()}
	for p.accept(".") {
		if parts = append(parts, p.word()); len(parts) > maxNesting {
			p.fail("nested deeper than the limit of %d levels", maxNesting)
		}
	}
	return strings.Join(parts, ".")
}

// assign copies, because an indexed assignment changes a variable in place.
func (p *parser) assign(target string, value *Value, line int) {
	if p.idle {
		p.unset[target] = true
		return
	}
	if p.structs[target] {
		panic(failure(line, "this replaces all the fields of %s, which is not supported", target))
	}
	for i := range len(target) {
		if target[i] == '.' {
			p.structs[target[:i]] = true
		}
	}
	p.spend(len(value.Numbers))
	kept := *value
	kept.Numbers, kept.Line = slices.Clone(value.Numbers), line
	p.script.Variables[target] = &kept
}
