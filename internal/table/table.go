// Package table holds a user's table of named columns, whether it came from a
// CSV file, a workbook or Arrow, and reads its cells with their place in any
// error.
package table

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// Table is a header and the rows below it.
type Table struct {
	Source string
	// Names are the column names as Normalise gives them.
	Names []string
	Rows  [][]string
	// Lines has each row's line in a text file. Without it, errors name the row.
	Lines []int
	// Warnings say what was assumed in reading the table.
	Warnings []string
	// Typed has, by column, a []float64 or Instants that stands for its cells. It may be nil.
	Typed map[int]any

	marks decimalMarks
	isCSV bool
	// conversions and spelt are set by InUsualUnits.
	conversions map[int]conversion
	spelt       []string
}

// New returns a table whose numbers are spelt as Go spells them.
func New(source string, names []string, rows [][]string) *Table {
	t := &Table{Source: source, Rows: rows, marks: decimalMarks{point: true}}
	for _, name := range names {
		t.Names = append(t.Names, Normalise(name))
	}
	return t
}

var punctuation = strings.NewReplacer("(", " ", ")", " ", "[", " ", "]", " ", "-", " ", "_", " ", "/", " ")

// Normalise makes "PG 2 (MW)" and "pg_2_mw" the same name.
func Normalise(name string) string {
	return strings.Join(strings.Fields(punctuation.Replace(strings.ToLower(name))), "_")
}

// Column returns the index of the column that has one of the names, or -1.
// Two such columns are an error, because either could be meant.
func (t *Table) Column(names ...string) (int, error) {
	found := -1
	for i, name := range t.Names {
		if !slices.Contains(names, name) {
			continue
		}
		if found >= 0 {
			return 0, fmt.Errorf("%s: columns %d and %d both give %s", t.Source, found+1, i+1, names[0])
		}
		found = i
	}
	return found, nil
}

// Place names a row for a message.
func (t *Table) Place(row int) string {
	if t.Lines != nil {
		return fmt.Sprintf("%s:%d", t.Source, t.Lines[row])
	}
	return fmt.Sprintf("%s: row %d", t.Source, row+1)
}

// Text returns a cell, or "" if the column is -1 or the row is short.
func (t *Table) Text(row, column int) string {
	if t.Typed[column] != nil {
		return t.typedText(row, column)
	}
	if column < 0 || column >= len(t.Rows[row]) {
		return ""
	}
	return t.Rows[row][column]
}

// Numbers returns the named columns, row by row. All must be there.
func (t *Table) Numbers(names []string) ([][]float64, error) {
	columns := make([]int, len(names))
	var missing []string
	for i, name := range names {
		column, err := t.Column(name)
		if err != nil {
			return nil, err
		}
		if columns[i] = column; column < 0 {
			missing = append(missing, name)
		}
	}
	if len(missing) > 0 {
		return nil, fmt.Errorf("%w%s", MissingColumns(t.Source, missing), Unknown(t.besides(names), missing))
	}
	rows := make([][]float64, len(t.Rows))
	for r := range rows {
		rows[r] = make([]float64, len(names))
		for i, column := range columns {
			var err error
			if rows[r][i], err = t.Number(r, column); err != nil {
				return nil, err
			}
		}
	}
	if endsInTotals(rows) {
		return nil, fmt.Errorf("%s: this row is the total of those above it: remove it", t.Place(len(rows)-1))
	}
	return rows, nil
}

func endsInTotals(rows [][]float64) bool {
	if len(rows) < 3 {
		return false
	}
	for column, total := range rows[len(rows)-1] {
		sum := 0.0
		for _, row := range rows[:len(rows)-1] {
			sum += row[column]
		}
		if math.Abs(sum-total) > 0.01*math.Abs(total) { // a sheet may show it rounded
			return false
		}
	}
	return true
}

// MissingColumns words the error for columns that a table lacks.
func MissingColumns(source string, names []string) error {
	const shown = 5
	list := strings.Join(names[:min(len(names), shown)], ", ")
	if len(names) > shown {
		list += fmt.Sprintf(" and %d more", len(names)-shown)
	}
	return fmt.Errorf("%s: missing column: %s", source, list)
}

// Number returns a cell as a finite number.
func (t *Table) Number(row, column int) (float64, error) {
	x, err := t.marks.parse(t.Text(row, column))
	if err != nil {
		return 0, fmt.Errorf("%s: column %s: %w", t.Place(row), t.Spelt(column), err)
	}
	if c, converted := t.conversions[column]; converted {
		return x * c.times / c.over, nil
	}
	return x, nil
}
