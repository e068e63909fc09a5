package table

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/gridfront/gridfront/internal/textfile"
)

// notCSV says what a table is that starts with these bytes, and what to do.
var notCSV = map[string]string{
	"PK\x03\x04":       "a workbook: read it with the package arrowio (Open, for a case), or save the sheet as CSV",
	"ARROW1":           "an Arrow file: read it with the package arrowio",
	"\xd0\xcf\x11\xe0": "an old or encrypted workbook: save it as .xlsx without a password, or as CSV",
	"PAR1\x15":         "a Parquet file: save the table as Arrow (Feather), CSV or .xlsx",
	"\xff\xff\xff\xff": "an Arrow stream: save the table as an Arrow file (write_ipc, to_feather)",
}

func otherFormat(source string, data []byte) error {
	for start, kind := range notCSV {
		if bytes.HasPrefix(data, []byte(start)) {
			return fmt.Errorf("%s: this is %s", source, kind)
		}
	}
	return nil
}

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
	if err := otherFormat(source, data); err != nil {
		return nil, err
	}
	text, err := textfile.Decode(source, data)
	if err != nil {
		return nil, err
	}
	isKnown := setOf(known)
	separator, headerLine := findHeader(text, isKnown)
	if headerLine == 0 {
		separator, _ = firstRow(text)
		first, _ := newReader(text, cmp.Or(separator, ',')).Read() // only for the message
		return nil, NoHeader(source, known, first)
	}
	t, err := readRows(source, text, separator, headerLine)
	if err != nil {
		return nil, err
	}
	// Spreadsheets take semicolons where the comma is the decimal mark.
	t.findMarks(isKnown, decimalMarks{point: separator != ';', comma: separator == ';'})
	cells := slices.Concat(t.Names, slices.Concat(t.Rows...))
	if assumption := textfile.Assumption(source, data, cells); assumption != "" {
		t.Warnings = append(t.Warnings, assumption)
	}
	return t, nil
}

func newReader(text string, separator rune) *csv.Reader {
	r := csv.NewReader(strings.NewReader(text))
	r.Comma, r.FieldsPerRecord, r.TrimLeadingSpace = separator, -1, separator != '\t'
	return r
}

const separators = ",;\t|"

func findHeader(text string, isKnown nameSet) (separator rune, line int) {
	most := 0
	for _, candidate := range separators {
		r := newReader(text, candidate)
		r.LazyQuotes = true
		for range headerRows {
			record, err := r.Read()
			if err != nil {
				break
			}
			if count := isKnown.count(record); count > most {
				most, separator = count, candidate
				line, _ = r.FieldPos(0)
			}
		}
	}
	if line == 0 && isKnown[AnyName] {
		return firstRow(text)
	}
	return separator, line
}

// firstRow returns the separator that gives the first row the most cells, and that row's line.
func firstRow(text string) (separator rune, line int) {
	most := 0
	for _, candidate := range separators {
		r := newReader(text, candidate)
		record, err := r.Read()
		if err == nil && len(record) > most {
			most = len(record)
			separator = candidate
			line, _ = r.FieldPos(0)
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
		record = trimmed(record)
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
