package arrowio

import (
	"github.com/gridfront/gridfront/internal/frame"
	"github.com/gridfront/gridfront/internal/profilefile"
	"github.com/gridfront/gridfront/opf/grid"
)

// ReadProfile is opf.ReadProfile for Arrow files and workbooks too. Each sheet of a workbook
// may hold a table, and one with a name such as pmax holds that quantity.
func ReadProfile(net *grid.Network, sources ...string) (*grid.Profile, error) {
	return profilefile.Read(net, frame.ReadSeries, sources...)
}
