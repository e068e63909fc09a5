package outagefile

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/gridfront/gridfront/internal/repeatable"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/matlab"
)

// ParseContab reads a MATPOWER change table whose changes all take a branch or a
// generator out of service. The rows of one label are one outage.
func ParseContab(net *grid.Network, source, text string) ([]grid.Outage, error) {
	file, err := matlab.Read(source, []byte(text), nil)
	if err != nil {
		return nil, err
	}
	const name, columns = "chgtab", 7
	changes := file.Fields[name]
	if delete(file.Fields, "version"); len(file.Fields) == 1 {
		changes = slices.Collect(maps.Values(file.Fields))[0] // whatever its name
	}
	switch {
	case changes == nil || changes.IsText():
		return nil, fmt.Errorf("%s: this is no change table: the file gives no matrix %s", source, name)
	case changes.Rows > 0 && changes.Cols != columns:
		return nil, fmt.Errorf("%s:%d: a change table has %d columns, and %s has %d", source, changes.Line, columns, name, changes.Cols)
	}
	var l list
	for r := range changes.Rows {
		o, err := change(net, changes.Numbers[r*columns:][:columns])
		if err != nil {
			line := changes.Line
			if r < len(changes.RowLines) {
				line = changes.RowLines[r]
			}
			return nil, fmt.Errorf("%s:%d: %w", source, line, err)
		}
		l.add(o)
	}
	return l.done(source)
}

func change(net *grid.Network, cells []float64) (o grid.Outage, err error) {
	const (
		generatorTable, branchTable   = 2, 3
		generatorStatus, branchStatus = 8, 11
		replace, multiply             = 1, 2
	)
	label, table, row, column, kind, value := cells[0], cells[2], cells[3], cells[4], cells[5], cells[6]
	o.Name = strconv.FormatFloat(label, 'f', -1, 64)
	switch off := (kind == replace || kind == multiply) && value == 0; {
	case row != math.Trunc(row) || math.Abs(row) > math.MaxInt32:
		return o, fmt.Errorf("the row %g is no row of a case", row)
	case off && table == branchTable && column == branchStatus:
		o.Branches = []int{repeatable.Int(row)}
	case off && table == generatorTable && column == generatorStatus:
		o.Generators = []int{repeatable.Int(row)}
	default:
		return o, fmt.Errorf("change %s is no outage: only BR_STATUS or GEN_STATUS of one row may be set to 0", o.Name)
	}
	return o, o.Check(net)
}
