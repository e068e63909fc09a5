package matlab

import (
	"cmp"
	"slices"
)

// literalRow is a row in brackets. Most are plain numbers, which need no parts.
type literalRow struct {
	line    int
	numbers []float64
	parts   []expression
}

// literal reads a matrix or a cell array, up to its closing bracket.
func (p *parser) literal(closing string) expression {
	defer p.setInBrackets(true)()
	opened := p.token.line
	p.advance()
	var rows []literalRow
	for !p.accept(closing) {
		switch {
		case p.token.kind == endOfFile:
			panic(failure(opened, "this bracket is never closed: the file ends first, so it may be truncated"))
		case !p.accept(";") && !p.accept("\n"):
			rows = append(rows, p.literalRow(closing))
		}
	}
	return func(m *machine) *value {
		line, blocks := m.line, make([]*value, len(rows))
		for i, row := range rows {
			m.line = row.line
			blocks[i] = row.evaluate(m, closing == "}")
		}
		whole := m.stack(blocks)
		if m.line = line; closing == "}" && whole.count() == 0 {
			return &value{kind: cell}
		}
		return whole
	}
}

func (p *parser) literalRow(closing string) literalRow {
	row := literalRow{line: p.token.line}
	var buffer [32]float64
	numbers := buffer[:0]
	for separated := true; ; {
		switch t := p.token; {
		case t.kind == endOfFile || t.is(";") || t.is("\n") || t.is(closing):
			row.numbers = slices.Clone(numbers)
			return row
		case t.is(",") && !separated:
			separated = true
			p.advance()
		case !separated && !t.spaceBefore:
			p.fail("expected a space, a comma or %q but found %s", closing, t)
		default:
			separated = false
			if row.parts == nil && closing == "]" {
				if x, isPlain := p.plainNumber(); isPlain {
					numbers = append(numbers, x)
					continue
				}
			}
			row.parts = append(row.parts, p.expression())
		}
	}
}

// plainNumber reads a cell that is a number and nothing more, if one comes next.
func (p *parser) plainNumber() (x float64, isPlain bool) {
	lexer, token := p.lexer, p.token
	negative := p.accept("-")
	if x = p.token.number; p.token.kind == number {
		p.advance()
		if p.token.kind != symbol || p.atSeparator() || p.token.is("]") || p.startsCell() {
			if negative {
				x = -x
			}
			return x, true
		}
	}
	p.lexer, p.token = lexer, token
	return 0, false
}

func (row literalRow) evaluate(m *machine, asCells bool) *value {
	var blocks []*value
	if len(row.numbers) > 0 {
		blocks = append(blocks, vector(row.numbers, true))
	}
	for _, part := range row.parts {
		v := part(m)
		if m.spend(stepWork); asCells || v.quoted {
			v = wrap(cell, v)
		}
		blocks = append(blocks, v)
	}
	joined := *m.join(blocks)
	if len(joined.rowLines) != joined.rows {
		m.spend(joined.rows)
		joined.rowLines = slices.Repeat([]int{row.line}, joined.rows)
	}
	joined.line = row.line
	return &joined
}

// common drops the empty blocks, and returns the kind that the others make together.
func (m *machine) common(blocks []*value) (k kind, kept []*value) {
	k = logical
	for _, b := range blocks {
		if m.usable(b).kind > max(k, logical) || b.kind == numeric && k == logical && b.count() > 0 {
			k = b.kind
		}
	}
	for _, b := range blocks {
		switch {
		case b.count() == 0:
		case k == structs && b.kind != structs:
			m.fail("structs can be joined only with structs")
		case k == cell && b.kind != cell:
			kept = append(kept, wrap(cell, b))
		default:
			kept = append(kept, b)
		}
	}
	if kept == nil && k == logical {
		k = numeric
	}
	return k, kept
}

// join sets blocks side by side.
func (m *machine) join(blocks []*value) *value {
	k, blocks := m.common(blocks)
	switch len(blocks) {
	case 0:
		return &value{kind: k}
	case 1:
		if blocks[0].kind == k {
			return blocks[0]
		}
	}
	cols := 0
	for _, b := range blocks {
		if cols += b.cols; b.rows != blocks[0].rows {
			m.fail("the parts of this row differ in height")
		}
	}
	whole, left := m.newValue(k, blocks[0].rows, cols), 0
	for _, b := range blocks {
		for at := range b.count() {
			whole.set(at/b.cols*cols+left+at%b.cols, b, at)
		}
		left += b.cols
	}
	return whole
}

// stack sets blocks one below the other. Like Octave, it pads texts to one length.
func (m *machine) stack(blocks []*value) *value {
	k, blocks := m.common(blocks)
	rows, cols := 0, 0
	for _, b := range blocks {
		if first := blocks[0]; b.cols != first.cols && k != chars {
			panic(failure(cmp.Or(b.line, m.line), "this row has %d columns, but the row on line %d has %d", b.cols, cmp.Or(first.line, m.line), first.cols))
		}
		rows, cols = rows+b.rows, max(cols, b.cols)
	}
	whole, top := m.newValue(k, rows, cols), 0
	for at := 0; k == chars && at < rows*cols; at++ {
		whole.numbers[at] = ' '
	}
	for _, b := range blocks {
		for r := range b.rows {
			for c := range b.cols {
				whole.set((top+r)*cols+c, b, r*b.cols+c)
			}
		}
		if top += b.rows; len(whole.rowLines)+len(b.rowLines) == top {
			whole.rowLines = append(whole.rowLines, b.rowLines...)
		}
	}
	return whole
}
