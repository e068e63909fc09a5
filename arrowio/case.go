package arrowio

import (
	"slices"

	"github.com/gridfront/gridfront/internal/casebook"
	"github.com/gridfront/gridfront/internal/frame"
	"github.com/gridfront/gridfront/internal/plumbing"
	"github.com/gridfront/gridfront/opf"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/matpower"
	"github.com/gridfront/gridfront/opf/systems"
)

// Open is opf.Open, which also takes a case as tables in a workbook, or in a folder of
// workbooks or Arrow files. docs/case-files.md has their columns.
func Open(name string, objectives ...opf.Objective) (*opf.Problem, error) {
	if slices.Contains(systems.Names(), name) {
		return opf.Open(name, objectives...)
	}
	net, err := plumbing.LoadCase(name, frame.ReadSheets)
	if err != nil {
		return nil, err
	}
	if len(objectives) == 0 {
		objectives = []opf.Objective{opf.Cost, opf.Loss}
	}
	return &opf.Problem{Network: net, Objectives: slices.Clone(objectives)}, nil
}

// WriteCase writes a network as tables that Open reads again: a workbook if the path
// ends in .xlsx, and CSV files if it is a folder or ends in a slash. Any other path gets
// a MATPOWER file, and the notes are those of matpower.Export.
func WriteCase(path string, net *grid.Network) (notes []string, err error) {
	if !casebook.IsWorkbook(path) && !casebook.IsFolder(path) {
		return matpower.Export(path, net, nil)
	}
	if err := net.ValidateFlow(); err != nil {
		return nil, err
	}
	return nil, casebook.Write(path, net)
}
