package opf

import (
	"github.com/gridfront/gridfront/internal/profilefile"
	"github.com/gridfront/gridfront/opf/grid"
)

// ReadProfile joins CSV files into a profile of a network. A source is the path of a wide
// table, with columns such as time, load and pmax_13_mw, or it is "pmax=FILE" for a table of
// one quantity under the elements' own names. What was assumed in reading them is added
// to the network's warnings. For a workbook or an Arrow file, use arrowio.ReadProfile.
func ReadProfile(net *grid.Network, sources ...string) (*grid.Profile, error) {
	return profilefile.Read(net, profilefile.CSV, sources...)
}
