package matlab

import "strconv"

// literal reads a matrix or a cell array, up to its closing bracket.
func (p *parser) literal(closing string) *Value {
	defer p.setInBrackets(true)()
	opened := p.token.line
	p.advance()
	whole := &Value{}
	if closing == "}" {
		whole.Texts = []string{}
	}
	var row []*Value
	rowLine, separated := 0, true
	for {
		switch t := p.token; {
		case t.kind == endOfFile:
			panic(failure(opened, "this bracket is never closed: the file ends first, so it may be truncated"))
		case t.is(";") || t.is("\n") || t.is(closing):
			p.appendRow(whole, row, rowLine)
			row, separated = row[:0], true
			if p.advance(); t.is(closing) {
				return whole
			}
		case t.is(",") && !separated:
			separated = true
			p.advance()
		case separated || t.spaceBefore:
			if len(row) == 0 {
				rowLine = t.line
			}
			row, separated = append(row, p.expression()), false
		default:
			p.fail("expected a space, a comma or %q but found %s", closing, t)
		}
	}
}

// appendRow sets blocks side by side, below the rows that whole has so far.
func (p *parser) appendRow(whole *Value, blocks []*Value, line int) {
	if p.idle {
		return
	}
	rows, cols := 0, 0
	for _, b := range blocks {
		switch {
		case b.IsText() && !whole.IsText():
			panic(failure(line, "a matrix may hold only numbers, but this row holds text"))
		case whole.IsText() && b.Rows*b.Cols != 1:
			panic(failure(line, "a cell array may hold only texts and single numbers"))
		case b.Rows*b.Cols == 0:
			continue
		case rows > 0 && b.Rows != rows:
			panic(failure(line, "the parts of this row differ in height"))
		}
		whole.logical = b.logical && (whole.logical || whole.Rows+cols == 0)
		rows, cols = b.Rows, cols+b.Cols
	}
	if cols == 0 {
		return
	}
	if whole.Rows > 0 && cols != whole.Cols {
		panic(failure(line, "this row has %d columns, but the row on line %d has %d", cols, whole.RowLines[0], whole.Cols))
	}
	p.spend(rows * cols)
	for r := range rows {
		whole.RowLines = append(whole.RowLines, line)
		for _, b := range blocks {
			switch {
			case b.IsText():
				whole.Texts = append(whole.Texts, b.Texts[0])
			case whole.IsText():
				whole.Texts = append(whole.Texts, strconv.FormatFloat(b.Numbers[0], 'g', -1, 64))
			case len(b.Numbers) > 0:
				whole.Numbers = append(whole.Numbers, b.Numbers[r*b.Cols:(r+1)*b.Cols]...)
			}
		}
	}
	whole.Rows, whole.Cols = whole.Rows+rows, cols
}
