package opf

import (
	"context"

	"github.com/gridfront/gridfront/internal/table"
	"github.com/gridfront/gridfront/opf/grid"
)

// Replay returns "" if a result holds, and otherwise how it differs.
//
// Deprecated: Use [Rerun], whose Holds and Message say the same.
func Replay(ctx context.Context, r *Result) (difference string, err error) {
	replayed, err := Rerun(ctx, r)
	if err != nil || replayed.Holds {
		return "", err
	}
	return replayed.Message, nil
}

// LoadOutages is arrowio.ReadOutages without workbooks and Arrow tables.
//
// Deprecated: Use arrowio.ReadOutages, or the network's BranchOutages and GeneratorOutages.
func LoadOutages(net *grid.Network, list string) ([]Outage, error) {
	return loadOutages(net, list, table.ReadCSV)
}

// LoadOutagesWith is LoadOutages with another reader of tables.
//
// Deprecated: Use arrowio.ReadOutages.
func LoadOutagesWith(net *grid.Network, list string, readTable func(path string, known []string) (*table.Table, error)) ([]Outage, error) {
	return loadOutages(net, list, readTable)
}
