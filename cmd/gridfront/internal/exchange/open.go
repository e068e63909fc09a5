// Package exchange takes in what the command and the Python package hand over:
// cases, data and controls as files or Arrow tables, streams of candidates, and
// the jobs of a study. The Python package ships with its own command, so the
// forms that only it uses can change with any release.
package exchange

import (
	"cmp"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gridfront/gridfront/arrowio"
	"github.com/gridfront/gridfront/internal/frame"
	"github.com/gridfront/gridfront/opf"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/matpower"
)

// caseKey marks an Arrow file that holds a PYPOWER case, and holds its name.
const caseKey = "gridfront.case"

// sourceKey holds what errors should call a table that Python has written.
const sourceKey = "gridfront.source"

// Open is opf.Open, which also takes the problem of a stored result or a case
// from Python, and adds the data files.
func Open(name string, data []string) (*opf.Problem, error) {
	problem, err := open(name)
	for _, path := range data {
		if err == nil {
			err = addData(problem.Network, path)
		}
	}
	return problem, err
}

func open(name string) (*opf.Problem, error) {
	if !frame.IsArrow(name) {
		return opf.Open(name)
	}
	f, err := frame.ReadFile(name)
	if err != nil {
		return nil, err
	}
	if _, isCase := f.Metadata[caseKey]; isCase {
		net, err := network(f)
		return &opf.Problem{Network: net, Objectives: []opf.Objective{opf.Cost, opf.Loss}}, err
	}
	result, err := arrowio.ReadFile(name)
	if err != nil {
		return nil, err
	}
	return result.Problem, nil
}

// network reads a table with a row for each row of each of a case's fields.
func network(f *frame.Frame) (*grid.Network, error) {
	names, errNames := frame.Get[string](f, "field")
	rows, errRows := frame.Get[[]float64](f, "numbers")
	texts, errTexts := frame.Get[string](f, "text")
	if err := cmp.Or(errNames, errRows, errTexts); err != nil {
		return nil, err
	}
	numbers, lists := make(map[string][][]float64), make(map[string][]string)
	for i, name := range names {
		if rows[i] == nil {
			lists[name] = append(lists[name], texts[i])
		} else {
			numbers[name] = append(numbers[name], rows[i])
		}
	}
	return matpower.FromFields("the case dict", f.Metadata[caseKey], numbers, lists)
}

func addData(net *grid.Network, path string) error {
	if !frame.IsArrow(path) {
		return matpower.AddData(net, path)
	}
	f, err := frame.ReadFile(path)
	if err != nil {
		return err
	}
	f.Source = cmp.Or(f.Metadata[sourceKey], path)
	f.Columns = slices.DeleteFunc(f.Columns, func(c frame.Column) bool { return strings.HasPrefix(c.Name, "__index_level_") })
	t := f.Table()
	return matpower.AddRows(net, f.Source, t.Names, t.Rows)
}

// ReadControls reads control vectors from an Arrow file or a CSV file.
func ReadControls(path string, problem *opf.Problem) ([][]float64, error) {
	if extension := strings.ToLower(filepath.Ext(path)); frame.IsArrow(path) || extension == ".arrow" || extension == ".feather" {
		return arrowio.ReadControls(path, problem)
	}
	return problem.ReadControls(path)
}
