// Package plumbing lets package arrowio call functions of opf and opf/matpower that
// are no part of the public API. Those two must not link Arrow or a spreadsheet library,
// so arrowio hands them its readers. Each sets its variables when it is initialised.
package plumbing

import (
	"github.com/gridfront/gridfront/internal/table"
	"github.com/gridfront/gridfront/opf/grid"
)

// TableReader reads a file's table. It finds the header by the known column names.
type TableReader = func(path string, known []string) (*table.Table, error)

// Package opf sets these.
var (
	LoadCase     func(name string, read table.SheetReader) (*grid.Network, error)
	LoadOutages  func(net *grid.Network, list string, read TableReader) ([]grid.Outage, error)
	LoadSwitches func(net *grid.Network, list string, read TableReader) ([]grid.Switch, error)
)

// Package opf/matpower sets these.
var (
	AddTables    func(net *grid.Network, read func(known []string) ([]*table.Table, error)) error
	ParseFormat1 func(source string, data []byte) (*grid.Network, error)
	FitsFormat1  func(net *grid.Network) bool
)
