//go:build !noworkbooks

package frame

import (
	"bytes"
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/gridfront/gridfront/internal/table"
	"github.com/gridfront/gridfront/internal/textfile"
)

// maxCells limits a workbook that is read, counting the gaps in its rows.
const maxCells = 10_000_000

// decodeWorkbook returns the visible sheets that have a header, the best match first.
func decodeWorkbook(source string, data []byte, known []string) (tables []*table.Table, err error) {
	var first []string
	isVisible := func(_ string, visible bool) bool { return visible }
	err = eachSheet(source, data, isVisible, func(s sheet, place string, rows [][]string) {
		if t := table.FromSheet(place, rows, known, s.meaning); t != nil {
			tables = append(tables, t)
		} else if first == nil && len(rows) > 0 {
			first = rows[0]
		}
	})
	if err != nil {
		return nil, err
	}
	if tables == nil {
		return nil, table.NoHeader(source, known, first)
	}
	slices.SortStableFunc(tables, func(a, b *table.Table) int { return cmp.Compare(b.Count(known), a.Count(known)) })
	return tables, nil
}

// eachSheet hands the cells of each wanted sheet to take, with the name that errors give it.
func eachSheet(source string, data []byte, wanted func(name string, visible bool) bool, take func(s sheet, place string, rows [][]string)) (err error) {
	damaged := func(cause any) error {
		return fmt.Errorf("%s: not an .xlsx workbook, or damaged: %s", source, strings.Join(strings.Fields(fmt.Sprint(cause)), " "))
	}
	defer func() {
		if cause := recover(); cause != nil {
			err = damaged(cause)
		}
	}()
	book, err := excelize.OpenReader(bytes.NewReader(data), excelize.Options{
		RawCellValue: true, UnzipSizeLimit: textfile.MaxBytes, UnzipXMLSizeLimit: textfile.MaxBytes,
	})
	if err != nil {
		return damaged(err)
	}
	defer book.Close()
	if book.SheetCount == 0 {
		return damaged("it has no sheets")
	}
	if spannedCells(book) > maxCells {
		return fmt.Errorf("%s: its sheets span more than the limit of %d cells: copy the table to a new workbook", source, maxCells)
	}
	properties, err := book.GetWorkbookProps()
	if err != nil {
		return damaged(err)
	}
	from1904 := properties.Date1904 != nil && *properties.Date1904
	timeStyles := make(map[int]timeStyle)
	budget := maxCells
	for _, name := range book.GetSheetList() {
		if visible, _ := book.GetSheetVisible(name); !wanted(name, visible) {
			continue
		}
		s := sheet{book, name, timeStyles, from1904}
		rows, err := s.rows(&budget)
		if err != nil {
			return damaged(err)
		}
		take(s, fmt.Sprintf("%s[%s]", source, name), rows)
	}
	return nil
}

var cellAddress = regexp.MustCompile(`\sr\s*=\s*["']\$?([A-Za-z]{1,3})\$?(\d+)`)

// spannedCells counts each row up to its last cell, even an empty one: the
// library makes room for all of them, and cannot be stopped once it has begun.
func spannedCells(book *excelize.File) (cells int) {
	for _, part := range book.Pkg.Range {
		text, _ := part.([]byte)
		row, width := "", 0
		for at := cellAddress.FindSubmatchIndex(text); at != nil; at = cellAddress.FindSubmatchIndex(text) {
			if number := string(text[at[4]:at[5]]); number != row {
				row, width = number, 0
			}
			column, _ := excelize.ColumnNameToNumber(string(text[at[2]:at[3]]))
			cells, width, text = cells+max(column-width, 0), max(column, width), text[at[1]:]
		}
	}
	return cells
}

type sheet struct {
	book *excelize.File
	name string
	// timeStyles remembers what each style of the workbook shows.
	timeStyles map[int]timeStyle
	from1904   bool
}

func (s sheet) rows(budget *int) (rows [][]string, err error) {
	reader, err := s.book.Rows(s.name)
	if err != nil {
		return nil, err
	}
	defer reader.Close()
	for reader.Next() {
		row, err := reader.Columns(excelize.Options{RawCellValue: true})
		if err != nil {
			return nil, err
		}
		if *budget -= len(row) + 1; *budget < 0 {
			return nil, fmt.Errorf("it has more than %d cells", maxCells)
		}
		rows = append(rows, row)
	}
	return rows, reader.Error()
}

// meaning mends a cell whose stored value alone would mislead. Rows and columns count from 0.
func (s sheet) meaning(row, column int, stored string) string {
	cell, _ := excelize.CoordinatesToCellName(column+1, row+1)
	// A workbook that a program wrote has formulas, but not their results.
	if stored == "" {
		if formula, _ := s.book.GetCellFormula(s.name, cell); formula != "" {
			return "=" + formula + " (never calculated)"
		}
		return ""
	}
	// A spreadsheet that uses decimal commas takes a typed 1.05 for the first of May.
	style := s.timeStyle(cell)
	isTime := style != timeStyle{}
	if !isTime && !table.Ambiguous(stored) {
		return stored
	}
	kind, _ := s.book.GetCellType(s.name, cell)
	days, err := strconv.ParseFloat(stored, 64)
	switch {
	case err != nil, kind != excelize.CellTypeUnset && kind != excelize.CellTypeNumber:
		return stored
	case isTime:
		return style.text(days, s.from1904)
	}
	return stored + "e0" // a stored number is no thousand
}

func (s sheet) timeStyle(cell string) timeStyle {
	id, _ := s.book.GetCellStyle(s.name, cell)
	if _, known := s.timeStyles[id]; !known {
		s.timeStyles[id] = timeStyle{}
		style, err := s.book.GetStyle(id)
		if err == nil {
			s.timeStyles[id] = timeStyleOf(style)
		}
	}
	return s.timeStyles[id]
}

var (
	elapsedCode = regexp.MustCompile(`\[(h+|m+|s+)\]`)
	// These parts of a format are shown as they stand, or choose a colour or a locale.
	literalCode = regexp.MustCompile(`"[^"]*"|\[[^]]*\]|[\\_*].|general`)
)

// timeStyleOf knows the built-in formats of ECMA-376, 18.8.30, with those of East Asia and Thailand.
func timeStyleOf(style *excelize.Style) timeStyle {
	if style.CustomNumFmt != nil {
		code := strings.ToLower(*style.CustomNumFmt)
		elapsed := elapsedCode.MatchString(code)
		code = literalCode.ReplaceAllString(code, "")
		clock := elapsed || strings.ContainsAny(code, "hs")
		date := strings.ContainsAny(code, "yd") || !clock && strings.Contains(code, "m")
		return timeStyle{date, clock, elapsed}
	}
	switch id := style.NumFmt; {
	case id == 46, id == 79:
		return timeStyle{clock: true, elapsed: true}
	case id == 22, id == 77:
		return timeStyle{date: true, clock: true}
	case 18 <= id && id <= 21, 32 <= id && id <= 33, 45 <= id && id <= 47, 75 <= id && id <= 80:
		return timeStyle{clock: true}
	case 14 <= id && id <= 17, 27 <= id && id <= 36, 50 <= id && id <= 58, 71 <= id && id <= 81:
		return timeStyle{date: true}
	}
	return timeStyle{}
}
