//go:build noworkbooks

package frame

import (
	"errors"

	"github.com/gridfront/gridfront/internal/table"
)

// A notebook's cell that cannot reach a workbook is built with this tag. The spreadsheet
// library would be a quarter of what the cell links at every run.
var errNoWorkbooks = errors.New("this cell is built without workbooks: use package arrowio in it")

type sheet struct{ name string }

func (sheet) meaning(_, _ int, stored string) string { return stored }

func eachSheet(string, []byte, func(string, bool) bool, func(sheet, string, [][]string)) error {
	return errNoWorkbooks
}

func decodeWorkbook(string, []byte, []string) ([]*table.Table, error) { return nil, errNoWorkbooks }

func encodeWorkbook([]string, []*Frame) ([]byte, error) { return nil, errNoWorkbooks }
