package table

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/gridfront/gridfront/internal/textfile"
)

// headerRows is how far down a header is looked for, below titles and notes.
const headerRows = 50

// ReadCSV is ParseCSV on a file.
func ReadCSV(path string, known []string) (*Table, error) {
	data, err := textfile.ReadBytes(path, textfile.MaxBytes)
	if err != nil {
		return nil, err
	}
	return ParseCSV(path, data, known)
}

// ParseCSV reads a table as a spreadsheet saves it. The header is the row with
// the most of the known column names, under the separator that shows the most.
func ParseCSV(source string, data []byte, known []string) (*Table, error) {
	if bytes.HasPrefix(data, []byte("PK\x03\x04")) || bytes.HasPrefix(data, []byte("\xd0\xcf\x11\xe0")) {
		return nil, fmt.Errorf("%s: this is a workbook: save the sheet as CSV", source)
	}
	text, err := textfile.Decode(source, data)
	if err != nil {
		return nil, err
	}
	isKnown := make(map[string]bool, len(known))
	for _, name := range known {
		isKnown[name] = true
	}
	separator, headerLine := findHeader(text, isKnown)
	if headerLine == 0 {
		return nil, fmt.Errorf("%s: no header row: expected column names such as %s", source,
			strings.Join(known[:min(len(known), 4)], ", "))
	}
	t, err := readRows(source, text, separator, headerLine)
	if err != nil {
		return nil, err
	}
	t.marks = decimalMarks{}
	for column, name := range t.Names {
		for row := 0; isKnown[name] && row < len(t.Rows); row++ {
			t.marks.note(t.Text(row, column))
		}
	}
	if t.marks == (decimalMarks{}) {
		// Spreadsheets take semicolons where the comma is the decimal mark.
		t.marks = decimalMarks{point: separator != ';', comma: separator == ';'}
	}
	return t, nil
}

func newReader(text string, separator rune) *csv.Reader {
	r := csv.NewReader(strings.NewReader(text))
	r.Comma, r.FieldsPerRecord, r.TrimLeadingSpace = separator, -1, separator != '\t'
	return r
}

func findHeader(text string, isKnown map[string]bool) (separator rune, line int) {
	most := 0
	for _, candidate := range ",;\t|" {
		r := newReader(text, candidate)
		r.LazyQuotes = true
		for range headerRows {
			record, err := r.Read()
			if err != nil {
				break
			}
			count := 0
			for _, cell := range record {
				if isKnown[Normalise(cell)] {
					count++
				}
			}
			if count > most {
				most, separator = count, candidate
				line, _ = r.FieldPos(0)
			}
		}
	}
	return separator, line
}

func readRows(source, text string, separator rune, headerLine int) (*Table, error) {
	for range headerLine - 1 {
		_, text, _ = strings.Cut(text, "\n")
	}
	var t *Table
	for r := newReader(text, separator); ; {
		record, err := r.Read()
		var syntax *csv.ParseError
		switch {
		case errors.Is(err, io.EOF) && t != nil:
			return t, nil
		case errors.As(err, &syntax):
			return nil, fmt.Errorf("%s:%d: %w", source, syntax.StartLine+headerLine-1, syntax.Err)
		case err != nil:
			return nil, fmt.Errorf("%s: %w", source, err)
		}
		line, _ := r.FieldPos(0)
		line += headerLine - 1
		for i, cell := range record {
			record[i] = strings.TrimSpace(cell)
		}
		for len(record) > 0 && record[len(record)-1] == "" {
			record = record[:len(record)-1]
		}
		switch {
		case t == nil:
			t = New(source, record, nil)
			t.Lines = []int{}
		case len(record) == 0, isRepeatedHeader(record, t.Names):
		case len(record) > len(t.Names):
			return nil, fmt.Errorf("%s:%d: this row has %d cells, but the header has %d: is a decimal comma splitting a number?",
				source, line, len(record), len(t.Names))
		default:
			t.Rows, t.Lines = append(t.Rows, record), append(t.Lines, line)
		}
	}
}

func isRepeatedHeader(record, names []string) bool {
	return slices.EqualFunc(record, names, func(cell, name string) bool { return Normalise(cell) == name })
}
