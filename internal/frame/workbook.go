package frame

import (
	"bytes"
	"cmp"
	"errors"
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

// encodeWorkbook stores text as text, so that no cell is ever a formula.
func (f *Frame) encodeWorkbook() ([]byte, error) {
	if len(f.Columns) > excelize.MaxColumns || f.Rows >= excelize.TotalRows {
		return nil, fmt.Errorf("%d rows of %d columns do not fit a sheet: write .csv or .arrow", f.Rows, len(f.Columns))
	}
	book := excelize.NewFile()
	defer book.Close()
	s := sheet{book, book.GetSheetName(0)}
	for row := -1; row < f.Rows; row++ {
		for column, c := range f.Columns {
			var value any = valid(c.Name)
			if row >= 0 {
				value = c.cell(row)
			}
			if err := s.set(row+1, column, value); err != nil {
				return nil, err
			}
		}
	}
	last, _ := excelize.ColumnNumberToName(max(len(f.Columns), 1))
	var out bytes.Buffer
	err := errors.Join(
		book.SetSheetDimension(s.name, fmt.Sprintf("A1:%s%d", last, f.Rows+1)),
		book.SetSheetProps(s.name, &excelize.SheetPropsOptions{DefaultColWidth: new(16.0)}),
		book.SetPanes(s.name, &excelize.Panes{Freeze: true, YSplit: 1, TopLeftCell: "A2", ActivePane: "bottomLeft"}),
		book.Write(&out),
	)
	return out.Bytes(), err
}

// decodeWorkbook returns the visible sheets that have a header, the best match first.
func decodeWorkbook(source string, data []byte, known []string) (tables []*table.Table, err error) {
	damaged := func(cause any) error {
		return fmt.Errorf("%s: not an .xlsx workbook, or damaged: %s", source, strings.Join(strings.Fields(fmt.Sprint(cause)), " "))
	}
	defer func() {
		if cause := recover(); cause != nil {
			tables, err = nil, damaged(cause)
		}
	}()
	book, err := excelize.OpenReader(bytes.NewReader(data), excelize.Options{
		RawCellValue: true, UnzipSizeLimit: textfile.MaxBytes, UnzipXMLSizeLimit: textfile.MaxBytes,
	})
	if err != nil {
		return nil, damaged(err)
	}
	defer book.Close()
	if book.SheetCount == 0 {
		return nil, damaged("it has no sheets")
	}
	if spannedCells(book) > maxCells {
		return nil, fmt.Errorf("%s: its sheets span more than the limit of %d cells: copy the table to a new workbook", source, maxCells)
	}
	budget := maxCells
	for _, name := range book.GetSheetList() {
		if visible, _ := book.GetSheetVisible(name); !visible {
			continue
		}
		s := sheet{book, name}
		rows, err := s.rows(&budget)
		if err != nil {
			return nil, damaged(err)
		}
		if t := table.FromSheet(fmt.Sprintf("%s[%s]", source, name), rows, known, s.meaning); t != nil {
			tables = append(tables, t)
		}
	}
	if tables == nil {
		return nil, table.NoHeader(source, known)
	}
	slices.SortStableFunc(tables, func(a, b *table.Table) int { return cmp.Compare(b.Count(known), a.Count(known)) })
	return tables, nil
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
}

// set writes a cell. Rows and columns count from 0.
func (s sheet) set(row, column int, value any) error {
	cell, err := excelize.CoordinatesToCellName(column+1, row+1)
	if err != nil || value == nil {
		return err
	}
	// Left to itself, the library rounds to 15 digits, which can move a control across its bound.
	if x, isFloat := value.(float64); isFloat {
		_, decimals, _ := strings.Cut(strconv.FormatFloat(x, 'f', -1, 64), ".")
		return s.book.SetCellFloat(s.name, cell, x, len(decimals), 64)
	}
	return s.book.SetCellValue(s.name, cell, value)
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
	const year1927 = 10_000
	if days, err := strconv.Atoi(stored); err == nil && days > year1927 && s.isDate(cell) {
		if date, err := excelize.ExcelDateToTime(float64(days), false); err == nil {
			return date.Format("the date 2 Jan 2006")
		}
	}
	if table.Ambiguous(stored) {
		if kind, _ := s.book.GetCellType(s.name, cell); kind == excelize.CellTypeUnset || kind == excelize.CellTypeNumber {
			return stored + "e0" // a stored number is no thousand
		}
	}
	return stored
}

var dateFormat = regexp.MustCompile(`(?i)^(\[[^]]*\])?[dmy]+[-./\\ ]+[dmy]`)

func (s sheet) isDate(cell string) bool {
	id, _ := s.book.GetCellStyle(s.name, cell)
	style, err := s.book.GetStyle(id)
	return err == nil && (14 <= style.NumFmt && style.NumFmt <= 22 || style.CustomNumFmt != nil && dateFormat.MatchString(*style.CustomNumFmt))
}
