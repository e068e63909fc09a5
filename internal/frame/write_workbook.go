//go:build !noworkbooks

package frame

import (
	"bytes"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"
)

// encodeWorkbook gives each frame a sheet. It stores text as text, so that no cell is ever a formula.
func encodeWorkbook(names []string, frames []*Frame) ([]byte, error) {
	book := excelize.NewFile()
	defer book.Close()
	err := book.SetSheetName(book.GetSheetName(0), names[0])
	styles := make(map[string]int)
	for i := 0; i < len(frames) && err == nil; i++ {
		err = sheetWriter{book, names[i], styles}.fill(frames[i])
	}
	if err != nil {
		return nil, err
	}
	var out bytes.Buffer
	err = book.Write(&out)
	return out.Bytes(), err
}

type sheetWriter struct {
	book *excelize.File
	name string
	// styles has the workbook's style for each number format.
	styles map[string]int
}

func (s sheetWriter) fill(f *Frame) error {
	if len(f.Columns) > excelize.MaxColumns || f.Rows >= excelize.TotalRows {
		return fmt.Errorf("%d rows of %d columns do not fit a sheet: write .csv or .arrow", f.Rows, len(f.Columns))
	}
	if _, err := s.book.NewSheet(s.name); err != nil {
		return err
	}
	for row := -1; row < f.Rows; row++ {
		for column, c := range f.Columns {
			var value any = valid(c.Name)
			if row >= 0 {
				value = c.cell(row)
			}
			if err := s.set(row+1, column, value); err != nil {
				return err
			}
		}
	}
	const columnWidth = 19.0 // a date and its time fit
	last, _ := excelize.ColumnNumberToName(max(len(f.Columns), 1))
	return errors.Join(
		s.book.SetSheetDimension(s.name, fmt.Sprintf("A1:%s%d", last, f.Rows+1)),
		s.book.SetSheetProps(s.name, &excelize.SheetPropsOptions{DefaultColWidth: new(columnWidth)}),
		s.book.SetPanes(s.name, &excelize.Panes{Freeze: true, YSplit: 1, TopLeftCell: "A2", ActivePane: "bottomLeft"}),
	)
}

// set writes a cell, as text if a sheet's number would lose some of it. Rows and columns count from 0.
func (s sheetWriter) set(row, column int, value any) error {
	cell, err := excelize.CoordinatesToCellName(column+1, row+1)
	if err != nil {
		return err
	}
	switch v := value.(type) {
	case nil:
		return nil
	case float64:
		return s.setNumber(cell, v)
	case numeral:
		if v.fitsFloat() {
			return s.setNumber(cell, v.float())
		}
		value = string(v)
	case moment, span:
		days, format := sheetTime(v)
		if format != "" {
			return errors.Join(s.setNumber(cell, days), s.setFormat(cell, format))
		}
		value = cellText(v)
	}
	return s.book.SetCellValue(s.name, cell, value)
}

// Left to itself, the library rounds to 15 digits, which can move a control across its bound.
func (s sheetWriter) setNumber(cell string, x float64) error {
	_, decimals, _ := strings.Cut(strconv.FormatFloat(x, 'f', -1, 64), ".")
	return s.book.SetCellFloat(s.name, cell, x, len(decimals), 64)
}

func (s sheetWriter) setFormat(cell, format string) error {
	if _, known := s.styles[format]; !known {
		id, err := s.book.NewStyle(&excelize.Style{CustomNumFmt: &format})
		if err != nil {
			return err
		}
		s.styles[format] = id
	}
	return s.book.SetCellStyle(s.name, cell, cell, s.styles[format])
}

// fitsFloat reports whether the number has no more digits than every float64 keeps.
func (n numeral) fitsFloat() bool {
	const keptDigits = 15
	digits := strings.Trim(strings.Replace(string(n), ".", "", 1), "-0")
	return len(digits) <= keptDigits && !strings.Contains(digits, "e")
}
