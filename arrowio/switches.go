package arrowio

import (
	"github.com/gridfront/gridfront/internal/frame"
	"github.com/gridfront/gridfront/opf"
	"github.com/gridfront/gridfront/opf/grid"
)

// ReadSwitches is opf.LoadSwitches, which also takes a workbook or an Arrow table.
func ReadSwitches(net *grid.Network, list string) ([]grid.Switch, error) {
	return opf.LoadSwitchesWith(net, list, frame.ReadTable)
}
