package arrowio

import (
	"cmp"

	"github.com/gridfront/gridfront/internal/frame"
	"github.com/gridfront/gridfront/internal/plumbing"
	"github.com/gridfront/gridfront/opf"
	"github.com/gridfront/gridfront/opf/grid"
)

// ReadSwitches returns a network's Switches. The list is "all", or a table in CSV, a
// workbook or Arrow with the column branch, or from_bus and to_bus.
func ReadSwitches(net *grid.Network, list string) ([]grid.Switch, error) {
	return plumbing.LoadSwitches(net, list, frame.ReadTable)
}

// WriteDesign writes what a state has built, closed and opened, a row each. A row has 0
// for the branch, or for the bus and the size, where they do not apply.
func WriteDesign(path string, state *opf.State) error {
	if state == nil {
		return errNoState
	}
	type action struct {
		grid.Site
		verb   string
		branch int
	}
	var actions []action
	design := cmp.Or(state.Design, &grid.Design{})
	for _, site := range design.Sites {
		actions = append(actions, action{Site: site, verb: "build"})
	}
	for _, row := range design.Closed {
		actions = append(actions, action{verb: "close", branch: row})
	}
	for _, row := range design.Opened {
		actions = append(actions, action{verb: "open", branch: row})
	}
	f := frame.Described(len(actions), frame.NewHeader("design"))
	frame.Add(f, "action", func(i int) string { return actions[i].verb })
	frame.Add(f, "kind", func(i int) string { return cmp.Or(string(actions[i].Build), "branch") })
	frame.Add(f, "name", func(i int) string { return actions[i].Name })
	frame.Add(f, "bus", func(i int) int64 { return int64(actions[i].Bus) })
	frame.Add(f, "size", func(i int) float64 { return actions[i].Size })
	frame.Add(f, "branch", func(i int) int64 { return int64(actions[i].branch) })
	return f.WriteFile(path)
}
