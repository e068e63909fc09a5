package matpower

import (
	"github.com/gridfront/gridfront/internal/plumbing"
	"github.com/gridfront/gridfront/internal/table"
	"github.com/gridfront/gridfront/opf/grid"
)

func init() {
	plumbing.AddTables = addTables
	plumbing.ParseFormat1 = parseFormat1
	plumbing.FitsFormat1 = fitsFormat1
}

// AddTables is AddData with another reader of tables.
//
// Deprecated: Use arrowio.AddData, or [AddRows] for a table in memory.
func AddTables(net *grid.Network, read func(known []string) ([]*table.Table, error)) error {
	return addTables(net, read)
}

// ParseFormat1 is Parse for the case in a stored result of format 1.
//
// Deprecated: Use arrowio.ReadFile, which reads results of every format.
func ParseFormat1(source string, data []byte) (*grid.Network, error) {
	return parseFormat1(source, data)
}

// FitsFormat1 reports whether release 0.1.0 gets the same answers from a network.
//
// Deprecated: Use arrowio.WriteFile, which chooses the oldest format that fits.
func FitsFormat1(net *grid.Network) bool { return fitsFormat1(net) }
