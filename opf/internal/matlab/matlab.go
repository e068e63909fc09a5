// Package matlab evaluates the small part of MATLAB that case files use:
// assignments of matrices and texts, indexing, arithmetic and "if". It calls
// nothing outside a fixed list of pure functions, and refuses all else.
package matlab

import (
	"fmt"
	"strings"
)

const (
	maxNesting = 64
	// A file may compute this many cells, plus cellsPerByte for each of its
	// bytes, which keeps time and memory linear in its size.
	baseCells    = 2_000_000
	cellsPerByte = 8
)

// Value is a matrix of numbers, a text, or a cell array of either.
type Value struct {
	Rows, Cols int
	Numbers    []float64 // row by row
	Texts      []string  // one for a text; one a cell for a cell array
	// Line is where the value was assigned. RowLines has the line of each row
	// of a matrix that was written out.
	Line     int
	RowLines []int

	logical bool
}

// IsText reports whether v is a text or a cell array.
func (v *Value) IsText() bool { return v.Texts != nil }

// Script is what a file leaves behind.
type Script struct {
	// Function and Outputs come from the "function" line, if there is one.
	Function string
	Outputs  []string
	// Variables has a struct's fields under dotted names, such as "mpc.bus".
	Variables map[string]*Value
}

type lineError struct {
	line  int
	cause string
}

func failure(line int, format string, args ...any) lineError {
	return lineError{line, fmt.Sprintf(format, args...)}
}

// Evaluate reads text. An error starts with "source:line: ".
func Evaluate(source, text string) (script *Script, err error) {
	p := &parser{
		lexer:   lexer{text: text, line: 1},
		script:  Script{Variables: make(map[string]*Value)},
		budget:  baseCells + cellsPerByte*len(text),
		unset:   make(map[string]bool),
		structs: make(map[string]bool),
	}
	// The recursive descent unwinds by panic; only its own errors are caught.
	defer func() {
		switch e := recover().(type) {
		case nil:
		case lineError:
			script, err = nil, fmt.Errorf("%s:%d: %s", source, e.line, e.cause)
		default:
			panic(e)
		}
	}()
	p.advance()
	p.file()
	return &p.script, nil
}

// parser evaluates as it parses, so that no syntax tree is held.
type parser struct {
	lexer  lexer
	token  token
	script Script
	depth  int
	budget int
	// inBrackets is set where a space can separate cells.
	inBrackets bool
	// idle is set in a branch that is not taken: it is checked, not evaluated.
	// unset has the names that only such branches assign.
	idle  bool
	unset map[string]bool
	// structs has the names that have fields.
	structs map[string]bool
	// ends holds what "end" means in each index being read.
	ends []int
}

func (p *parser) advance() { p.token = p.lexer.next() }

func (p *parser) accept(text string) bool {
	found := p.token.is(text)
	if found {
		p.advance()
	}
	return found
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

func (p *parser) fail(format string, args ...any) { panic(failure(p.token.line, format, args...)) }

func (p *parser) enter() {
	if p.depth++; p.depth > maxNesting {
		p.fail("nested deeper than the limit of %d levels", maxNesting)
	}
}

func (p *parser) leave() { p.depth-- }

func (p *parser) spend(cells int) {
	if p.budget -= cells; p.budget < 0 {
		p.fail("the statements compute far more cells than the file holds")
	}
}

func (p *parser) newMatrix(rows, cols int) *Value {
	// Each size is charged alone first, so that the product cannot overflow.
	p.spend(max(rows, cols))
	p.spend(rows * cols)
	return &Value{Rows: rows, Cols: cols, Numbers: make([]float64, rows*cols)}
}

func scalar(x float64) *Value { return &Value{Rows: 1, Cols: 1, Numbers: []float64{x}} }

func (v *Value) size() string { return fmt.Sprintf("%d×%d", v.Rows, v.Cols) }
