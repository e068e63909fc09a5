package table

import (
	"fmt"
	"strconv"
	"strings"
	"time"
)

// AnyName among the known names stands for columns that cannot be listed, such as those
// named for a network's elements. If no row has another known name, the first is the header.
const AnyName = "*"

// Instants is a column of times. Zone is that of Arrow: a name, an offset, or "" for the
// time on a wall clock, which is held as if in UTC.
type Instants struct {
	Times []time.Time
	Zone  string
}

// Floats returns a column in which every cell must be a finite number, or true or false
// for 1 or 0. A typed column is not copied.
func (t *Table) Floats(column int) ([]float64, error) {
	if values, isTyped := t.Typed[column].([]float64); isTyped {
		for row, x := range values {
			if x-x != 0 {
				return nil, fmt.Errorf("%s: column %s: the cell is empty or not a finite number", t.Place(row), t.Names[column])
			}
		}
		return values, nil
	}
	values := make([]float64, len(t.Rows))
	for row := range values {
		var err error
		values[row], err = t.Number(row, column)
		switch {
		case err == nil, strings.EqualFold(t.Text(row, column), "false"):
		case strings.EqualFold(t.Text(row, column), "true"):
			values[row] = 1
		default:
			return nil, err
		}
	}
	return values, nil
}

// typedText returns a cell of a typed column.
func (t *Table) typedText(row, column int) string {
	switch values := t.Typed[column].(type) {
	case []float64:
		if x := values[row]; x == x {
			return strconv.FormatFloat(x, 'g', -1, 64)
		}
	case Instants:
		return values.Times[row].Format(time.RFC3339Nano)
	}
	return ""
}

// simpleMark reports whether a cell is a number that needs none of the patterns: only
// digits, a minus and one decimal mark, which cannot stand for thousands. The mark is 0 if there is none.
// A year of values has millions of cells, and nearly all are of this kind.
func simpleMark(cell string) (mark byte, isSimple bool) {
	cell = strings.TrimPrefix(cell, "-")
	at := -1
	for i := range len(cell) {
		switch c := cell[i]; {
		case '0' <= c && c <= '9':
		case (c == '.' || c == ',') && at < 0 && i > 0:
			at = i
			mark = c
		default:
			return 0, false
		}
	}
	couldBeThousands := at >= 1 && at <= 3 && len(cell)-at == 4 && cell[0] != '0'
	return mark, cell != "" && !couldBeThousands
}
