package arrowio

import (
	"github.com/gridfront/gridfront/internal/frame"
	"github.com/gridfront/gridfront/opf"
)

// WriteDCLines writes a solved state's DC lines, a row each. Pf leaves the bus
// From, Pt reaches the bus To, and the reactive powers are injected there.
func WriteDCLines(path string, state *opf.State) error {
	if state == nil {
		return errNoState
	}
	return dcLineTable(state).WriteFile(path)
}

func dcLineTable(state *opf.State) *frame.Frame {
	data, solved := state.Network.DCLines, state.DCLines
	f := frame.Described(len(solved), frame.NewHeader("dc_lines"))
	frame.Add(f, "dc_line", func(i int) int64 { return int64(i + 1) })
	frame.Add(f, "from_bus", func(i int) int64 { return int64(data[i].From) })
	frame.Add(f, "to_bus", func(i int) int64 { return int64(data[i].To) })
	frame.Add(f, "name", func(i int) string { return data[i].Name })
	frame.Add(f, "live", func(i int) bool { return solved[i].Live })
	frame.Add(f, "pf_mw", func(i int) float64 { return solved[i].Pf })
	frame.Add(f, "qf_mvar", func(i int) float64 { return solved[i].Qf })
	frame.Add(f, "pt_mw", func(i int) float64 { return solved[i].Pt })
	frame.Add(f, "qt_mvar", func(i int) float64 { return solved[i].Qt })
	frame.Add(f, "loss_mw", func(i int) float64 { return solved[i].Pf - solved[i].Pt })
	return f
}
