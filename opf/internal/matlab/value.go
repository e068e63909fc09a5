package matlab

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/gridfront/gridfront/internal/repeatable"
)

type kind uint8

const (
	numeric kind = iota
	logical
	chars
	cell
	structs
	// opaque is what is kept only to be named: an object, a function, or a huge sparse matrix.
	opaque
)

// value is an array of two dimensions, stored row by row.
type value struct {
	kind kind
	// quoted marks a "string", which brackets list instead of joining.
	quoted     bool
	rows, cols int
	numbers    []float64 // for chars, the code points
	items      []*value  // of a cell array, or the elements of structs
	record     map[string]*value
	line       int
	rowLines   []int
}

func scalar(x float64) *value { return &value{rows: 1, cols: 1, numbers: []float64{x}} }

func boolean(holds bool) *value {
	return &value{kind: logical, rows: 1, cols: 1, numbers: []float64{one(holds)}}
}

func one(condition bool) float64 {
	if condition {
		return 1
	}
	return 0
}

func text(s string) *value {
	v := &value{kind: chars}
	for _, r := range s {
		v.numbers = append(v.numbers, float64(r))
	}
	v.rows, v.cols = min(len(v.numbers), 1), len(v.numbers)
	return v
}

// vector returns numbers as a row or as a column.
func vector(numbers []float64, asRow bool) *value {
	if asRow {
		return &value{rows: 1, cols: len(numbers), numbers: numbers}
	}
	return &value{rows: len(numbers), cols: 1, numbers: numbers}
}

func wrap(k kind, item *value) *value {
	return &value{kind: k, rows: 1, cols: 1, items: []*value{item}}
}

func newRecord() *value { return wrap(structs, &value{record: make(map[string]*value)}) }

func (k kind) hasItems() bool { return k == cell || k == structs }

func (v *value) count() int   { return v.rows * v.cols }
func (v *value) size() string { return fmt.Sprintf("%d×%d", v.rows, v.cols) }

// isRecord reports whether v is a single struct, which has fields.
func (v *value) isRecord() bool            { return v.kind == structs && v.count() == 1 }
func (v *value) fields() map[string]*value { return v.items[0].record }

func (v *value) isText(s string) bool { return v.kind == chars && v.rows <= 1 && v.rowText(0) == s }

func (v *value) rowText(row int) string {
	var s strings.Builder
	for _, code := range v.numbers[row*v.cols:][:v.cols*min(v.rows, 1)] {
		s.WriteRune(rune(repeatable.Int(max(0, min(code, 1<<21)))))
	}
	return s.String()
}

// texts returns each row of chars, less the spaces that pad several to one length.
func (v *value) texts() []string {
	if v.rows <= 1 {
		return []string{v.rowText(0)}
	}
	texts := make([]string, v.rows)
	for r := range texts {
		texts[r] = strings.TrimRight(v.rowText(r), " ")
	}
	return texts
}

// offset returns where the k-th element is stored. MATLAB counts down the columns.
func (v *value) offset(k int) int { return k%v.rows*v.cols + k/v.rows }

func (m *machine) checkSize(rows, cols int) {
	if max(rows, cols) > m.largest || rows*cols > m.largest {
		m.fail("a %d×%d matrix has far more cells than the file holds", rows, cols)
	}
}

// newValue returns zeros, or items that the caller must set.
func (m *machine) newValue(k kind, rows, cols int) *value {
	m.checkSize(rows, cols)
	m.spend(max(rows*cols, rows, cols))
	if k.hasItems() {
		return &value{kind: k, rows: rows, cols: cols, items: make([]*value, rows*cols)}
	}
	return &value{kind: k, rows: rows, cols: cols, numbers: make([]float64, rows*cols)}
}

// gather returns an array of v's kind. Its element (r, c) is the one that v stores at from(r, c).
func (m *machine) gather(v *value, rows, cols int, from func(r, c int) int) *value {
	result := m.newValue(m.usable(v).kind, rows, cols)
	for r := range rows {
		for c := range cols {
			result.set(r*cols+c, v, from(r, c))
		}
	}
	return result
}

func (v *value) set(at int, source *value, from int) {
	if v.kind.hasItems() {
		v.items[at] = source.items[from]
	} else {
		v.numbers[at] = source.numbers[from]
	}
}

func (m *machine) usable(v *value) *value {
	if v.kind == opaque {
		m.fail("an object, a function or a large sparse matrix can be stored, but not computed with")
	}
	return v
}

func (m *machine) numbers(v *value) []float64 {
	if m.usable(v).kind > logical {
		m.fail("text, a cell array or a struct cannot be used as a number")
	}
	return v.numbers
}

// clone copies all of a value, because an indexed assignment changes one in place.
// What has no line yet gets the current one.
func (m *machine) clone(v *value) *value {
	m.spend(itemWork + len(v.numbers))
	c := *v
	c.numbers, c.items, c.rowLines = slices.Clone(v.numbers), slices.Clone(v.items), slices.Clip(v.rowLines)
	if c.line == 0 {
		c.line = m.line
	}
	for i, item := range c.items {
		c.items[i] = m.clone(item)
	}
	if v.record != nil {
		c.record = make(map[string]*value, len(v.record))
		for name, field := range v.record {
			c.record[name] = m.clone(field)
		}
	}
	return &c
}

// forgetLines drops the lines of a value that comes from another file.
func (v *value) forgetLines() {
	v.line, v.rowLines = 0, nil
	for _, item := range v.items {
		item.forgetLines()
	}
	for _, field := range v.record {
		field.forgetLines()
	}
}

// flatten adds the fields of a single struct, and those of the structs in it.
func (v *value) flatten(prefix string, into map[string]*Value) {
	for name, field := range v.fields() {
		if field.isRecord() && len(prefix) < 4*maxNesting {
			field.flatten(prefix+name+".", into)
		} else {
			into[prefix+name] = field.exported()
		}
	}
}

func (v *value) exported() *Value {
	e := &Value{Rows: v.rows, Cols: v.cols, Line: v.line, RowLines: v.rowLines, Texts: []string{}}
	switch v.kind {
	case numeric, logical:
		e.Numbers, e.Texts = v.numbers, nil
	case chars:
		e.Texts = v.texts()
		e.Rows, e.Cols = len(e.Texts), 1
	case cell:
		for _, item := range v.items {
			switch {
			case item.kind == chars && item.rows <= 1 || item.kind == numeric && item.count() == 0:
				e.Texts = append(e.Texts, item.rowText(0))
			case item.kind <= logical && item.count() == 1:
				e.Texts = append(e.Texts, strconv.FormatFloat(item.numbers[0], 'g', -1, 64))
			default:
				e.Texts = []string{}
				return e
			}
		}
	}
	return e
}
