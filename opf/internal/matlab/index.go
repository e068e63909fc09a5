package matlab

import (
	"math"
	"slices"
)

// selection is the rows and columns that an index names, from 0.
type selection struct{ rows, cols []int }

// indices reads "(rows, columns)" of v, or one index where v is a vector.
func (p *parser) indices(v *Value) selection {
	defer p.setInBrackets(false)()
	if p.idle {
		v = scalar(0)
	}
	isRow := v.Rows == 1 && v.Cols != 1
	p.expect("(")
	// "end" in a first index depends on whether a second follows. Only for a
	// row vector do the two meanings differ.
	size := v.Rows
	if isRow && !p.commaFollows() {
		size = v.Cols
	}
	first := p.index(size)
	if p.accept(",") {
		s := selection{first, p.index(v.Cols)}
		p.expect(")")
		return s
	}
	p.expect(")")
	switch {
	case isRow:
		return selection{[]int{0}, first}
	case v.Cols != 1:
		p.fail("a matrix needs two indices, (rows, columns)")
	}
	return selection{first, []int{0}}
}

func (p *parser) commaFollows() bool {
	ahead, depth := p.lexer, 0
	for t := p.token; t.kind != endOfFile && depth >= 0; t = ahead.next() {
		p.spend(1)
		switch {
		case t.is("(") || t.is("["):
			depth++
		case t.is(")") || t.is("]"):
			depth--
		case t.is(",") && depth == 0:
			return true
		}
	}
	return false
}

func (p *parser) index(size int) []int {
	var v *Value
	if p.accept(":") {
		v = p.sequence(scalar(1), scalar(1), scalar(float64(size)))
	} else {
		p.ends = append(p.ends, size)
		v = p.expression()
		p.ends = p.ends[:len(p.ends)-1]
	}
	if p.idle {
		return nil
	}
	if v.logical {
		v = p.find(v)
	}
	if min(v.Rows, v.Cols) > 1 {
		p.fail("an index must be a vector, not a %s matrix", v.size())
	}
	p.spend(len(p.numbers(v)))
	positions := make([]int, len(v.Numbers))
	for i, x := range v.Numbers {
		if x < 1 || x != math.Trunc(x) || x > math.MaxInt32 {
			p.fail("%g is not a valid index", x)
		}
		positions[i] = int(x) - 1
	}
	return positions
}

func extent(positions []int) int {
	if len(positions) == 0 {
		return 0
	}
	return slices.Max(positions) + 1
}

func (p *parser) fetch(v *Value, s selection) *Value {
	if p.idle {
		return scalar(0)
	}
	if extent(s.rows) > v.Rows || extent(s.cols) > v.Cols {
		p.fail("index (%d, %d) lies outside the %s matrix", extent(s.rows), extent(s.cols), v.size())
	}
	numbers := p.numbers(v)
	result := p.newMatrix(len(s.rows), len(s.cols))
	result.logical = v.logical
	for i, r := range s.rows {
		for j, c := range s.cols {
			result.Numbers[i*len(s.cols)+j] = numbers[r*v.Cols+c]
		}
	}
	return result
}

func (p *parser) store(v *Value, s selection, from *Value) {
	p.numbers(v)
	source, rows, cols := p.numbers(from), len(s.rows), len(s.cols)
	bothVectors := min(rows, cols) == 1 && min(from.Rows, from.Cols) == 1 && len(source) == rows*cols
	switch {
	case from.Rows == 0 && from.Cols == 0:
		p.fail("deleting with \"= []\" is not supported: set the status column to 0 instead")
	case len(source) != 1 && !bothVectors && (from.Rows != rows || from.Cols != cols):
		p.fail("cannot store a %s matrix in %d×%d cells", from.size(), rows, cols)
	case rows*cols == 0:
		return
	}
	p.spend(rows * cols)
	source = slices.Clone(source) // it may be v itself
	if extent(s.rows) > v.Rows || extent(s.cols) > v.Cols {
		grown := p.newMatrix(max(v.Rows, extent(s.rows)), max(v.Cols, extent(s.cols)))
		for r := range v.Rows {
			copy(grown.Numbers[r*grown.Cols:], v.Numbers[r*v.Cols:(r+1)*v.Cols])
		}
		v.Rows, v.Cols, v.Numbers = grown.Rows, grown.Cols, grown.Numbers
	}
	v.logical = v.logical && from.logical
	for i, r := range s.rows {
		for j, c := range s.cols {
			v.Numbers[r*v.Cols+c] = source[(i*cols+j)%len(source)]
		}
	}
}
