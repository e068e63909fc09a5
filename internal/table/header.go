package table

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
)

// headerRows is how far down a header is looked for, below titles and notes.
const headerRows = 50

type nameSet map[string]bool

func setOf(names []string) nameSet {
	set := make(nameSet, len(names))
	for _, name := range names {
		set[name] = true
	}
	return set
}

// has reports whether a name is in the set, in any unit.
func (s nameSet) has(name string) bool {
	if s[name] {
		return true
	}
	usual, _ := inUsualUnit(name)
	return s[usual]
}

// count returns how many of a row's cells are names of the set.
func (s nameSet) count(row []string) (n int) {
	for _, cell := range row {
		if s.has(Normalise(cell)) {
			n++
		}
	}
	return n
}

// NoHeader words the error for a file that has none of the known column names. First is its first row.
func NoHeader(source string, known, first []string) error {
	names := New(source, first, nil).Names
	return fmt.Errorf("%s: no header row: expected column names such as %s%s", source, strings.Join(known[:min(len(known), 4)], ", "), Unknown(names, known))
}

// FromSheet finds the table in the cells of a sheet. Its header is the row with
// the most of the known column names. Without one, it returns nil. Each cell goes through
// mend, with its row and column in the sheet, but for the empty ones of unknown columns in an empty row.
func FromSheet(source string, rows [][]string, known []string, mend func(row, column int, cell string) string) *Table {
	isKnown, header, matches := setOf(known), 0, 0
	for r, row := range rows[:min(len(rows), headerRows)] {
		if count := isKnown.count(row); count > matches {
			matches, header = count, r
		}
	}
	if matches == 0 && isKnown[AnyName] {
		header = slices.IndexFunc(rows, func(row []string) bool { return len(trimmed(row)) > 0 })
	}
	if matches == 0 && !isKnown[AnyName] || header < 0 {
		return nil
	}
	t := New(source, trimmed(rows[header]), nil)
	t.Lines = []int{}
	for r := header + 1; r < len(rows); r++ {
		row := rows[r][:min(len(rows[r]), len(t.Names))] // what stands to the right of the header is a note
		filled := slices.ContainsFunc(row, func(cell string) bool { return cell != "" })
		for column, cell := range row {
			if filled || isKnown[t.Names[column]] {
				row[column] = mend(r, column, cell)
			}
		}
		if row = trimmed(row); len(row) > 0 && !isRepeatedHeader(row, t.Names) {
			t.Rows, t.Lines = append(t.Rows, row), append(t.Lines, r+1)
		}
	}
	t.findMarks(isKnown, decimalMarks{point: true})
	return t
}

// Count returns how many of the table's columns have one of the names.
func (t *Table) Count(names []string) int { return setOf(names).count(t.Names) }

// trimmed drops the space around cells, and the empty cells at a row's end.
func trimmed(row []string) []string {
	for i, cell := range row {
		row[i] = strings.TrimSpace(cell)
	}
	for len(row) > 0 && row[len(row)-1] == "" {
		row = row[:len(row)-1]
	}
	return row
}

// isRepeatedHeader does not take a row of values for a header whose names are numbers.
func isRepeatedHeader(record, names []string) bool {
	return slices.EqualFunc(record, names, func(cell, name string) bool { return Normalise(cell) == name }) &&
		slices.ContainsFunc(record, func(cell string) bool { return strings.ContainsFunc(cell, unicode.IsLetter) })
}
