package matlab

import (
	"math"
	"slices"

	"github.com/gridfront/gridfront/internal/repeatable"
)

// index is the positions that one argument names, from 0, and its shape.
type index struct {
	positions  []int
	colon      bool
	rows, cols int
}

// indices has one index that counts down the columns, or one each for rows and columns.
type indices []index

func (i index) extent() int {
	if len(i.positions) == 0 {
		return 0
	}
	return slices.Max(i.positions) + 1
}

func (at indices) inside(v *value) bool {
	if len(at) == 1 {
		return at[0].extent() <= v.count()
	}
	return at[0].extent() <= v.rows && at[1].extent() <= v.cols
}

func (m *machine) indices(v *value, step accessor) indices {
	switch m.usable(v); len(step.arguments) {
	case 1:
		return indices{m.index(step.arguments[0], v.count())}
	case 2:
		return indices{m.index(step.arguments[0], v.rows), m.index(step.arguments[1], v.cols)}
	}
	panic(failure(m.line, "an array takes one or two indices, not %d", len(step.arguments)))
}

func (m *machine) everything(size int) index {
	m.spend(size)
	all := index{positions: make([]int, size), colon: true, rows: size, cols: 1}
	for k := range size {
		all.positions[k] = k
	}
	return all
}

func (m *machine) index(argument expression, size int) index {
	if argument == nil {
		return m.everything(size)
	}
	m.ends = append(m.ends, size)
	v := argument(m)
	if m.ends = m.ends[:len(m.ends)-1]; v.kind == logical {
		v = m.find(v)
	}
	m.spend(len(m.numbers(v)))
	i := index{positions: make([]int, v.count()), rows: v.rows, cols: v.cols}
	for k := range i.positions {
		x := v.numbers[v.offset(k)]
		if x < 1 || x != math.Trunc(x) || x > math.MaxInt32 {
			m.fail("%g is not a valid index", x)
		}
		i.positions[k] = repeatable.Int(x) - 1
	}
	return i
}

func (m *machine) checkInside(v *value, at indices) {
	switch {
	case at.inside(v):
	case len(at) == 1:
		m.fail("index %d lies outside the %s matrix", at[0].extent(), v.size())
	default:
		m.fail("index (%d, %d) lies outside the %s matrix", at[0].extent(), at[1].extent(), v.size())
	}
}

func (m *machine) fetch(v *value, at indices) *value {
	m.checkInside(v, at)
	first := at[0].positions
	if len(at) == 2 {
		result := m.gather(v, len(first), len(at[1].positions), func(r, c int) int { return first[r]*v.cols + at[1].positions[c] })
		for _, r := range first {
			if len(v.rowLines) == v.rows {
				result.rowLines = append(result.rowLines, v.rowLines[r])
			}
		}
		return result
	}
	// A vector that indexes a vector takes the latter's direction.
	rows, cols := at[0].rows, at[0].cols
	if isVector := !at[0].colon && (rows == 1 || cols == 1) && v.count() != 1; isVector && v.rows == 1 {
		rows, cols = 1, len(first)
	} else if isVector && v.cols == 1 {
		rows, cols = len(first), 1
	}
	return m.gather(v, rows, cols, func(r, c int) int { return v.offset(first[c*rows+r]) })
}

// delete returns v without some rows or columns, or without some elements of a vector.
func (m *machine) delete(v *value, at indices) *value {
	if len(at[0].positions) == 0 && !at[0].colon || len(at) == 2 && len(at[1].positions) == 0 && !at[1].colon {
		return v
	}
	m.checkInside(v, at)
	others := func(i index, size int) index {
		rest := m.everything(size)
		for _, position := range i.positions {
			rest.positions[position] = -1
		}
		rest.positions = slices.DeleteFunc(rest.positions, func(position int) bool { return position < 0 })
		return index{positions: rest.positions, rows: 1, cols: len(rest.positions)}
	}
	var kept indices
	switch {
	case len(at) == 1:
		kept = indices{others(at[0], v.count())}
	case at[1].colon || !at[0].colon && others(at[1], v.cols).cols == 0:
		kept = indices{others(at[0], v.rows), m.everything(v.cols)}
	case others(at[0], v.rows).cols == 0:
		kept = indices{m.everything(v.rows), others(at[1], v.cols)}
	default:
		m.fail("only whole rows or whole columns can be deleted")
	}
	rest := m.fetch(v, kept)
	rest.line = v.line
	return rest
}
