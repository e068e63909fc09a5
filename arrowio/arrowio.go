// Package arrowio stores results as Arrow IPC files, which pandas.read_feather
// and polars.read_ipc open as they are. A write is atomic: after a failure, an
// existing file is as it was. docs/arrow-format.md lists the columns.
package arrowio

import (
	"errors"

	"github.com/gridfront/gridfront/internal/frame"
	"github.com/gridfront/gridfront/internal/resultfile"
	"github.com/gridfront/gridfront/opf"
)

// WriteFile writes a result as one table, a row a point. The file holds the
// problem and the settings too, and so is enough to export or replay from.
func WriteFile(path string, result *opf.Result) error { return resultfile.Write(path, result) }

// ReadFile reads a result. The user's own objectives and caps come back without
// their functions. If the file has changed since it was written, a warning says so.
func ReadFile(path string) (*opf.Result, error) {
	result, intact, err := resultfile.Read(path)
	if err == nil && !intact {
		result.Warnings = append(result.Warnings, path+" was changed or damaged after gridfront wrote it")
	}
	return result, err
}

// ReadControls reads a problem's controls from any Arrow file, such as one from
// pandas' to_feather. It finds them by their column names, takes any type of
// number, ignores other columns, and keeps the order of the rows.
func ReadControls(path string, problem *opf.Problem) ([][]float64, error) {
	names, err := problem.ControlNames()
	if err != nil {
		return nil, err
	}
	f, err := frame.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return f.FiniteNumbers(names)
}

// WriteHistory writes a run's front after each iteration, a row a point.
func WriteHistory(path string, result *opf.Result) error {
	if result == nil || len(result.History) == 0 {
		return errors.New("the result has no history: ask for one when solving, with an evolutionary algorithm")
	}
	return resultfile.History(result).WriteFile(path)
}
