// Package arrowio stores results as Arrow IPC files, which pandas.read_feather
// and polars.read_ipc open as they are. A path that ends in .csv or .xlsx gives
// that format instead, with the table alone: only Arrow keeps the problem, and so
// can be read back as a result. A write is atomic: after a failure, an existing
// file is as it was. docs/arrow-format.md lists the columns.
package arrowio

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/gridfront/gridfront/internal/frame"
	"github.com/gridfront/gridfront/internal/gridtables"
	"github.com/gridfront/gridfront/internal/plumbing"
	"github.com/gridfront/gridfront/internal/table"
	"github.com/gridfront/gridfront/opf"
	"github.com/gridfront/gridfront/opf/grid"
)

// ReadFile reads a result. The user's own objectives and caps come back without
// their functions. If the file has changed since it was written, a warning says so.
func ReadFile(path string) (*opf.Result, error) {
	result, intact, err := read(path)
	if err == nil && !intact {
		result.Warnings = append(result.Warnings, changed(path).Error())
	}
	return result, err
}

// ReadIntact is ReadFile for callers to whom a changed file is an error.
func ReadIntact(path string) (*opf.Result, error) {
	result, intact, err := read(path)
	if err == nil && !intact {
		return nil, changed(path)
	}
	return result, err
}

func changed(path string) error { return fmt.Errorf("%s %w", path, frame.ErrChanged) }

// ReadControls reads a problem's controls from any Arrow file, such as one from
// pandas or polars, or from a CSV file or a workbook. It finds them by their column
// names, takes any type of number, ignores other columns, and keeps the order of the rows.
// With a profile, it also takes a row for each period, as WriteSchedules writes them.
// An ignored column that looks like an input, such as pd_18_mw, is named in the network's Warnings.
func ReadControls(path string, problem *opf.Problem) ([][]float64, error) {
	controls, err := problem.Controls()
	if err != nil {
		return nil, err
	}
	names := controlHeadings(controls)
	if frame.IsArrow(path) {
		f, err := frame.ReadFile(path)
		if err != nil {
			return nil, err
		}
		var columns []string
		for _, c := range f.Columns {
			columns = append(columns, c.Name)
		}
		gridtables.WarnOfIgnoredInputs(problem.Network, cmp.Or(f.Metadata[frame.SourceKey], path), columns, names)
		return controlsIn(f, problem)
	}
	t, err := frame.ReadTable(path, names)
	if err != nil {
		return nil, err
	}
	gridtables.WarnOfIgnoredInputs(problem.Network, t.Source, t.Names, names)
	return problem.ControlsFrom(func(name string) bool { return slices.Contains(t.Names, name) }, t.Numbers)
}

// AddData is matpower.AddData for an Arrow file, a CSV file or a workbook. Each
// sheet of a workbook may hold a table. After an error the network is as it was.
func AddData(net *grid.Network, path string) error {
	return plumbing.AddTables(net, func(known []string) ([]*table.Table, error) { return frame.ReadTables(path, known) })
}
