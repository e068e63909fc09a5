package matlab

import "strings"

// maxNodes bounds a parsed file. Rows of plain numbers do not count.
const maxNodes = 4_000_000

// parser turns text into closures, which a machine then runs.
type parser struct {
	lexer        lexer
	token        token
	depth, nodes int
	// inBrackets is set where a space can separate cells.
	inBrackets bool
}

type file struct {
	function string
	outputs  []string
	body     block
}

// parse reads a file's script, or its first function. Other functions are never called.
func parse(text string) (f file) {
	p := &parser{lexer: lexer{text: text, line: 1}}
	p.advance()
	p.skipSeparators()
	isFunction := p.token.isWord("function")
	if isFunction {
		f.function, f.outputs = p.header()
	}
	if f.body = p.block(); isFunction && p.acceptWord("end", "endfunction") {
		p.skipSeparators()
	}
	if p.token.kind != endOfFile && !p.token.isWord("function") {
		p.fail("unexpected %s", p.token)
	}
	return f
}

func (p *parser) header() (function string, outputs []string) {
	p.advance()
	if p.token.is("[") {
		outputs = p.nameList()
	} else {
		outputs = []string{p.word()}
	}
	if !p.accept("=") {
		p.fail("this function returns no case: it should start with \"function mpc = name\"")
	}
	// Files get renamed, so the name is taken as it stands, hyphens and all.
	function, _, _ = strings.Cut(p.restOfStatement(), "(")
	if len(function) > 255 {
		p.fail("the function's name is too long")
	}
	return strings.Clone(strings.TrimSpace(function)), outputs
}

// restOfStatement returns the raw text from the current token on.
func (p *parser) restOfStatement() string {
	rest := p.lexer.rawFrom(p.token)
	p.advance()
	return rest
}

func (p *parser) nameList() (names []string) {
	p.expect("[")
	for !p.accept("]") {
		if p.node(); p.accept("~") {
			names = append(names, "~")
		} else {
			names = append(names, p.word())
		}
		p.accept(",")
	}
	return names
}

func (p *parser) advance() { p.token = p.lexer.next() }

func (p *parser) accept(text string) bool {
	found := p.token.is(text)
	if found {
		p.advance()
	}
	return found
}

func (p *parser) acceptWord(words ...string) bool {
	for _, word := range words {
		if p.token.isWord(word) {
			p.advance()
			return true
		}
	}
	return false
}

func (p *parser) expect(text string) {
	if !p.accept(text) {
		p.fail("expected %q but found %s", text, p.token)
	}
}

func (p *parser) word() string {
	if p.token.kind != name {
		p.fail("expected a name but found %s", p.token)
	}
	text := strings.Clone(p.token.text)
	p.advance()
	return text
}

func (p *parser) atSeparator() bool { return p.token.is("\n") || p.token.is(";") || p.token.is(",") }

func (p *parser) skipSeparators() {
	for p.atSeparator() {
		p.advance()
	}
}

func (p *parser) fail(format string, args ...any) { panic(failure(p.token.line, format, args...)) }

func (p *parser) enter() {
	if p.depth++; p.depth > maxNesting {
		p.fail("nested deeper than the limit of %d levels", maxNesting)
	}
	p.node()
}

func (p *parser) leave() { p.depth-- }

func (p *parser) node() {
	if p.nodes++; p.nodes > maxNodes {
		p.fail("the file has more than %d terms beside its tables of numbers", maxNodes)
	}
}

func (p *parser) setInBrackets(inside bool) (restore func()) {
	was := p.inBrackets
	p.inBrackets = inside
	return func() { p.inBrackets = was }
}
