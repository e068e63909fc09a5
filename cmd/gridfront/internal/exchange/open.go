// Package exchange takes in what the command and the Python package hand over:
// cases, data and controls as files or Arrow tables, streams of candidates, calls
// to functions in Python, and the jobs of a study. The Python package ships with
// its own command, so the forms that only it uses can change with any release.
package exchange

import (
	"cmp"

	"github.com/gridfront/gridfront/arrowio"
	"github.com/gridfront/gridfront/internal/frame"
	"github.com/gridfront/gridfront/opf"
	"github.com/gridfront/gridfront/opf/matpower"
)

// caseKey marks an Arrow file that holds a PYPOWER case, and holds its name.
const caseKey = "gridfront.case"

// Open is arrowio.Open, which also takes the problem of a stored result or a case
// from Python, and adds the data files.
func Open(name string, data []string) (*opf.Problem, error) {
	problem, err := open(name)
	for _, path := range data {
		if err == nil {
			err = arrowio.AddData(problem.Network, path)
		}
	}
	return problem, err
}

func open(name string) (*opf.Problem, error) {
	if !frame.IsArrow(name) {
		return arrowio.Open(name)
	}
	f, err := frame.ReadFile(name)
	if err != nil {
		return nil, err
	}
	caseName, isDict := f.Metadata[caseKey]
	head, isTables := f.Metadata[tablesKey]
	if !isDict && !isTables {
		result, err := arrowio.ReadFile(name)
		if err != nil {
			return nil, err
		}
		LinkFunctions(result.Problem)
		return result.Problem, nil
	}
	given, err := fieldsOf(f)
	if err != nil {
		return nil, err
	}
	if isTables {
		return readTables(head, given)
	}
	net, err := matpower.FromFields("the case dict", caseName, given.numbers, given.texts)
	return &opf.Problem{Network: net, Objectives: []opf.Objective{opf.Cost, opf.Loss}}, err
}

// fields are matrices and lists of text, by name.
type fields struct {
	numbers map[string][][]float64
	texts   map[string][]string
}

// fieldsOf reads a table with a row for each row of each field.
func fieldsOf(f *frame.Frame) (fields, error) {
	given := fields{make(map[string][][]float64), make(map[string][]string)}
	names, errNames := frame.Get[string](f, "field")
	rows, errRows := frame.Get[[]float64](f, "numbers")
	texts, errTexts := frame.Get[string](f, "text")
	if err := cmp.Or(errNames, errRows, errTexts); err != nil {
		return given, err
	}
	for i, name := range names {
		if rows[i] == nil {
			given.texts[name] = append(given.texts[name], texts[i])
		} else {
			given.numbers[name] = append(given.numbers[name], rows[i])
		}
	}
	return given, nil
}
