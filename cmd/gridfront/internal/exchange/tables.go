package exchange

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gridfront/gridfront/internal/casebook"
	"github.com/gridfront/gridfront/internal/gridtables"
	"github.com/gridfront/gridfront/opf"
	"github.com/gridfront/gridfront/opf/grid"
)

// tablesKey marks an Arrow file that holds the tables of a gridfront.Case, and holds their Head.
const tablesKey = "gridfront.tables"

// Head is the part of a case that is in none of its tables.
type Head struct {
	Network    grid.Network `json:"network"`
	Objectives []string     `json:"objectives"`
	Iterations int          `json:"iterations"`
	Tables     []string     `json:"tables"`
}

// WriteTables writes a case into a folder, an Arrow file for each table.
func WriteTables(problem *opf.Problem, folder string) (Head, error) {
	head := Head{Network: *problem.Network, Iterations: problem.Iterations}
	for _, o := range problem.Objectives {
		if slices.Contains(opf.ObjectiveNames(), o.Name) {
			name := o.Name
			if o.Maximise {
				name = "max:" + name
			}
			head.Objectives = append(head.Objectives, name)
		}
	}
	for _, table := range gridtables.Of(&head.Network) {
		if err := casebook.Frame(problem.Network, table).WriteFile(filepath.Join(folder, table.Name+".arrow")); err != nil {
			return head, err
		}
		head.Tables = append(head.Tables, table.Name)
		table.Reset(0)
	}
	return head, nil
}

// readTables reads fields named such as "buses.pd_mw". The field "buses" has the
// rows' labels in pandas.
func readTables(headText string, fields fields) (*opf.Problem, error) {
	var head Head
	if err := json.Unmarshal([]byte(headText), &head); err != nil {
		return nil, err
	}
	net := &head.Network
	for _, table := range gridtables.Of(net) {
		if err := fields.fill(net, table); err != nil {
			return nil, err
		}
	}
	for i := range net.Generators {
		if math.IsNaN(fields.number("generators.fixed_power_factor", i)) {
			net.Generators[i].FixedPowerFactor = gridtables.IsLoad(net.Generators[i])
		}
	}
	objectives, err := opf.ParseObjectives(cmp.Or(strings.Join(head.Objectives, ","), "cost,loss"))
	return &opf.Problem{Network: net, Objectives: objectives, Iterations: head.Iterations}, err
}

func (f fields) fill(net *grid.Network, table gridtables.Table) error {
	labels := f.texts[table.Name]
	if len(labels) == 0 {
		return nil
	}
	table.Reset(len(labels))
	fault := func(row int, err error) error { return fmt.Errorf("case.%s.loc[%s]: %w", table.Name, labels[row], err) }
	for _, field := range slices.Concat(slices.Sorted(maps.Keys(f.numbers)), slices.Sorted(maps.Keys(f.texts))) {
		name, here := strings.CutPrefix(field, table.Name+".")
		if !here {
			continue
		}
		c, known := table.Find(name)
		if !known {
			net.Warnings = append(net.Warnings, fmt.Sprintf("case.%s: the column %.40q is not used", table.Name, name))
			continue
		}
		for row := range labels {
			var err error
			if x := f.number(field, row); math.IsNaN(x) {
				err = table.SetText(c, row, f.text(field, row))
			} else {
				err = table.SetNumber(c, row, x)
			}
			if err != nil {
				return fault(row, err)
			}
		}
	}
	needed := slices.DeleteFunc(table.Columns(), func(c gridtables.Column) bool { return !c.Needed })
	for row := range labels {
		var empty []string
		for _, c := range needed {
			if field := table.Name + "." + c.Name; math.IsNaN(f.number(field, row)) && f.text(field, row) == "" {
				empty = append(empty, c.Name)
			}
		}
		if len(empty) > 0 {
			return fault(row, fmt.Errorf("there is no value for %s", strings.Join(empty, ", ")))
		}
	}
	return nil
}

func (f fields) number(field string, row int) float64 {
	if values := f.numbers[field]; len(values) == 1 && row < len(values[0]) {
		return values[0][row]
	}
	return math.NaN()
}

func (f fields) text(field string, row int) string {
	if values := f.texts[field]; row < len(values) {
		return values[row]
	}
	return ""
}
