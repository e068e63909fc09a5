package table

import (
	"bytes"
	"cmp"
	"fmt"
	"strings"

	"github.com/gridfront/gridfront/internal/textfile"
)

// Sheet is a table of a workbook, or the one table of another file, which has no name.
type Sheet struct {
	Name  string
	Table *Table
}

// SheetReader reads all the sheets of a file that are not blank. Known gives the column
// names by which a sheet's header is found. If it gives none, that sheet's table is empty.
type SheetReader func(path string, known func(sheet string) []string) ([]Sheet, error)

// ReadCSVSheet is the SheetReader of a program that links no library for other tables.
func ReadCSVSheet(path string, known func(sheet string) []string) ([]Sheet, error) {
	data, err := textfile.ReadBytes(path, textfile.MaxBytes)
	if err != nil || len(bytes.Trim(data, "\uFEFF\"\r\n ")) == 0 {
		return nil, err
	}
	names := known("")
	if names == nil {
		return nil, cmp.Or(otherFormat(path, data), fmt.Errorf("%s: not an .xlsx workbook", path))
	}
	t, err := ParseCSV(path, data, names)
	if err != nil {
		return nil, err
	}
	t.isCSV = true
	return []Sheet{{Table: t}}, nil
}

// Label returns a cell as the text that was meant. That is without the apostrophe that keeps
// CSV from being run as a formula, and the exponent that marks a workbook's number as no thousand.
func (t *Table) Label(row, column int) string {
	cell := t.Text(row, column)
	if text, quoted := strings.CutPrefix(cell, "'"); quoted && t.isCSV && strings.IndexAny(strings.TrimSpace(text), "=+-@") == 0 {
		return text
	}
	if number, marked := strings.CutSuffix(cell, "e0"); marked && !t.isCSV && Ambiguous(number) {
		return number
	}
	return cell
}
