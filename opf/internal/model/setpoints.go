package model

import (
	"slices"

	"github.com/gridfront/gridfront/opf/grid"
)

// AtSetPoints builds the model of an optimisation without any controls: every bus
// with a source holds its voltage, and all is as the network sets it. The network
// must be valid for a flow.
func AtSetPoints(net *grid.Network) *Model {
	fixed := *net
	fixed.DCLines = slices.Clone(net.DCLines)
	for i := range fixed.DCLines {
		fixed.DCLines[i].Dispatched = false
	}
	return build(&fixed, true)
}
