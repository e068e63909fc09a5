package frame

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/gridfront/gridfront/internal/atomicfile"
	"github.com/gridfront/gridfront/internal/table"
	"github.com/gridfront/gridfront/internal/textfile"
)

// ReadSheets is a table.SheetReader for Arrow files, CSV files and workbooks.
func ReadSheets(path string, known func(sheet string) []string) (sheets []table.Sheet, err error) {
	if IsArrow(path) {
		t, err := ReadTable(path, nil)
		return []table.Sheet{{Table: t}}, err
	}
	data, err := textfile.ReadBytes(path, textfile.MaxBytes)
	if err != nil {
		return nil, err
	}
	// The reader of CSV names other formats, such as an old workbook's.
	if !bytes.HasPrefix(data, []byte(zipMagic)) {
		return table.ReadCSVSheet(path, known)
	}
	var headless error
	// A hidden sheet is as much a part of the whole as any other.
	wanted := func(name string, visible bool) bool { return visible || known(name) != nil }
	err = eachSheet(path, data, wanted, func(s sheet, source string, rows [][]string) {
		if !slices.ContainsFunc(rows, func(row []string) bool { return strings.TrimSpace(strings.Join(row, "")) != "" }) {
			return
		}
		names := known(s.name)
		t := table.FromSheet(source, rows, names, s.meaning)
		if names == nil {
			t = table.New(source, nil, nil)
		} else if t == nil {
			headless = table.NoHeader(source, names, rows[0])
		}
		sheets = append(sheets, table.Sheet{Name: s.name, Table: t})
	})
	if err == nil && headless != nil {
		return nil, headless
	}
	return sheets, err
}

// WriteWorkbook writes each frame to a sheet of the given name, whole or not at all.
func WriteWorkbook(path string, names []string, frames []*Frame) error {
	data, err := encodeWorkbook(names, frames)
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	return atomicfile.WriteBytes(path, data)
}

// sheetRows is the most that a sheet of a workbook can have.
const sheetRows = 1 << 20

// zipMagic starts a workbook.
const zipMagic = "PK\x03\x04"
