package opf

import (
	"fmt"
	"slices"

	"github.com/gridfront/gridfront/opf/grid"
)

// Outage is the loss of some branches and generators at once.
type Outage = grid.Outage

// LoadOutages returns a list of outages for a network. The list is "branches",
// "generators", "all", or the path of a file.
func LoadOutages(net *grid.Network, list string) ([]Outage, error) {
	switch list {
	case "branches":
		return net.BranchOutages(), nil
	case "generators":
		return net.GeneratorOutages(), nil
	case "all":
		return slices.Concat(net.BranchOutages(), net.GeneratorOutages()), nil
	}
	return nil, fmt.Errorf("unknown list of outages %q: choose from branches, generators, all", list)
}
