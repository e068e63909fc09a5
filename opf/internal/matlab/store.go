package matlab

import (
	"math"
	"slices"
)

// store changes some elements of v in place, and grows it to hold them.
func (m *machine) store(v *value, at indices, from *value) {
	from = m.convert(v, m.usable(from))
	if len(at) == 1 {
		m.storeInOrder(v, at[0], from)
		return
	}
	// On a new variable, a colon takes its length from what is stored.
	if v.rows == 0 && v.cols == 0 {
		for d, size := range []int{from.rows, from.cols} {
			if other := at[1-d]; !other.colon && len(other.positions) == 1 {
				size = from.count()
			}
			if at[d].colon {
				at[d] = m.everything(size)
			}
		}
	}
	rows, cols := len(at[0].positions), len(at[1].positions)
	bothVectors := min(rows, cols) <= 1 && min(from.rows, from.cols) <= 1 && from.count() == rows*cols
	if from.count() != 1 && !bothVectors && (from.rows != rows || from.cols != cols) {
		m.fail("cannot store a %s matrix in %d×%d cells", from.size(), rows, cols)
	}
	if rows*cols == 0 {
		return
	}
	m.spend(rows * cols)
	m.grow(v, max(v.rows, at[0].extent()), max(v.cols, at[1].extent()))
	for i, r := range at[0].positions {
		for j, c := range at[1].positions {
			m.put(v, r*v.cols+c, from, (i*cols+j)%from.count())
		}
	}
}

func (m *machine) storeInOrder(v *value, at index, from *value) {
	if from.count() != 1 && from.count() != len(at.positions) {
		m.fail("cannot store a %s matrix in %d cells", from.size(), len(at.positions))
	}
	switch extent := at.extent(); {
	case extent <= v.count():
	case v.rows <= 1:
		m.grow(v, 1, max(extent, v.cols))
	case v.cols == 1:
		m.grow(v, extent, 1)
	default:
		m.fail("a %s matrix cannot grow by one index: give (rows, columns)", v.size())
	}
	for k, position := range at.positions {
		m.put(v, v.offset(position), from, from.offset(k%from.count()))
	}
}

// put copies an item that goes to several places, so that each can change alone.
func (m *machine) put(v *value, at int, source *value, from int) {
	if v.set(at, source, from); v.kind.hasItems() {
		v.items[at] = m.clone(v.items[at])
	}
}

// convert gives v and what is stored in it one kind. Numbers and logical values take that of v.
func (m *machine) convert(v, from *value) *value {
	switch {
	case v.kind == from.kind:
	case v.kind == cell || from.quoted && v.count() == 0:
		v.kind = cell
		return wrap(cell, from)
	case v.kind == logical && from.kind == numeric:
		if slices.ContainsFunc(from.numbers, math.IsNaN) {
			m.fail("NaN cannot be stored in a logical array")
		}
		return m.apply(elementwiseFunctions["logical"], from)
	case v.kind == numeric && from.kind == logical:
	case v.count() == 0:
		v.kind = from.kind
	default:
		m.fail("numbers, text, cells and structs cannot be stored in one array")
	}
	return from
}

// grow pads v to a size that is no smaller. Growth at its end costs only what is added.
func (m *machine) grow(v *value, rows, cols int) {
	m.checkSize(rows, cols)
	if v.cols != cols && v.rows > 1 {
		wide := m.newValue(v.kind, v.rows, cols)
		for at := range v.count() {
			wide.set(at/v.cols*cols+at%v.cols, v, at)
		}
		v.numbers, v.items = wide.numbers, wide.items
		m.fillBlanks(v, 0)
	}
	for len(v.rowLines) >= v.rows && len(v.rowLines) < rows {
		v.rowLines = append(v.rowLines, m.line)
	}
	had := len(v.numbers) + len(v.items)
	m.spend(rows*cols - had)
	if v.rows, v.cols = rows, cols; v.kind.hasItems() {
		v.items = append(v.items, make([]*value, rows*cols-had)...)
		m.fillBlanks(v, had)
	} else {
		v.numbers = append(v.numbers, make([]float64, rows*cols-had)...)
	}
}

// fillBlanks sets the missing items from a position on.
func (m *machine) fillBlanks(v *value, from int) {
	for at := from; at < len(v.items); at++ {
		if v.items[at] != nil {
			continue
		}
		m.spend(itemWork)
		if v.items[at] = new(value); v.kind == structs {
			v.items[at].record = make(map[string]*value)
		}
	}
}
