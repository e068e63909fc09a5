package matpower

import (
	"fmt"
	"maps"
	"slices"

	"github.com/gridfront/gridfront/internal/table"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/casefile"
	"github.com/gridfront/gridfront/opf/internal/matlab"
	"github.com/gridfront/gridfront/opf/internal/netelement"
)

// FromFields reads a case that is in memory, as PYPOWER keeps one: its matrices
// row by row, and its lists of text, under the names of their fields ("bus",
// "bus_name"). Errors call the case source.
func FromFields(source, name string, matrices map[string][][]float64, texts map[string][]string) (*grid.Network, error) {
	fields := make(map[string]*matlab.Value)
	for field, list := range texts {
		fields[field] = &matlab.Value{Rows: len(list), Cols: 1, Texts: list}
	}
	for _, field := range slices.Sorted(maps.Keys(matrices)) {
		if fields[field] != nil {
			return nil, fmt.Errorf("%s: %s holds both numbers and text", source, field)
		}
		v := &matlab.Value{}
		for _, row := range matrices[field] {
			if v.Rows++; v.Rows > 1 && len(row) != v.Cols {
				return nil, fmt.Errorf("%s: row %d of %s does not fit the rows before it", source, v.Rows, field)
			}
			v.Cols, v.Numbers = len(row), append(v.Numbers, row...)
		}
		fields[field] = v
	}
	return casefile.Network(source, name, fields)
}

// AddRows is AddData for a table that is in memory. Errors call it source.
func AddRows(net *grid.Network, source string, columns []string, rows [][]string) error {
	return casefile.AddData(net, table.New(source, columns, rows))
}

// addTables is AddData for the package arrowio, whose readers this package must
// not link. Read gets the column names by which a table's header is found.
func addTables(net *grid.Network, read func(known []string) ([]*table.Table, error)) error {
	if err := net.ValidateFlow(); err != nil {
		return err
	}
	known := append(casefile.DataColumns(), netelement.Columns...)
	tables, err := read(known)
	if err != nil {
		return err
	}
	edited := net.Clone()
	for i, t := range tables {
		if i > 0 && t.Count(known) < 2 {
			edited.Warnings = append(edited.Warnings, t.Source+": this sheet is not used")
			continue
		}
		t, err := netelement.ByRows(edited, t)
		if err != nil {
			return err
		}
		if err := casefile.AddData(edited, t); err != nil {
			return err
		}
	}
	*net = *edited
	return nil
}
