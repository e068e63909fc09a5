package arrowio

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/gridfront/gridfront/internal/frame"
	"github.com/gridfront/gridfront/opf"
	"github.com/gridfront/gridfront/opf/grid"
)

var errNoState = errors.New("there is no solved state to write")

// WriteBuses writes a solved state's buses, a row each.
func WriteBuses(path string, state *opf.State) error {
	if state == nil {
		return errNoState
	}
	return busTable(state).WriteFile(path)
}

func busTable(state *opf.State) *frame.Frame {
	data, solved := state.Network.Buses, state.Buses
	f := frame.Described(len(data), frame.NewHeader("buses"))
	frame.Add(f, "bus", func(i int) int64 { return int64(data[i].Number) })
	frame.Add(f, "name", func(i int) string { return data[i].Name })
	frame.Add(f, "live", func(i int) bool { return solved[i].Live })
	frame.Add(f, "vm_pu", func(i int) float64 { return solved[i].Vm })
	frame.Add(f, "va_deg", func(i int) float64 { return solved[i].Va })
	frame.Add(f, "vmin_pu", func(i int) float64 { return data[i].Vmin })
	frame.Add(f, "vmax_pu", func(i int) float64 { return data[i].Vmax })
	// A load that depends on the voltage is given as it is drawn.
	load := func(i int) (mw, mvar float64) { return data[i].Load(cmp.Or(solved[i].Vm, 1)) }
	frame.Add(f, "pd_mw", func(i int) float64 { mw, _ := load(i); return mw })
	frame.Add(f, "qd_mvar", func(i int) float64 { _, mvar := load(i); return mvar })
	frame.Add(f, "bs_mvar", func(i int) float64 { return solved[i].Bs })
	if p := state.Prices; p != nil {
		active, reactive := p.Columns()
		price := func(i int, x float64) float64 {
			if !solved[i].Live {
				return math.NaN()
			}
			return x
		}
		frame.Add(f, active, func(i int) float64 { return price(i, p.Buses[i].Active) })
		frame.Add(f, reactive, func(i int) float64 { return price(i, p.Buses[i].Reactive) })
		frame.Add(f, "mu_vmax", func(i int) float64 { return p.Buses[i].Vmax })
		frame.Add(f, "mu_vmin", func(i int) float64 { return p.Buses[i].Vmin })
	}
	return f
}

// WriteGenerators writes a solved state's generators, a row each.
func WriteGenerators(path string, state *opf.State) error {
	if state == nil {
		return errNoState
	}
	return generatorTable(state).WriteFile(path)
}

func generatorTable(state *opf.State) *frame.Frame {
	data, solved := state.Network.Generators, state.Generators
	f := frame.Described(len(data), frame.NewHeader("generators"))
	frame.Add(f, "generator", func(i int) int64 { return int64(i + 1) })
	frame.Add(f, "bus", func(i int) int64 { return int64(data[i].Bus) })
	frame.Add(f, "name", func(i int) string { return data[i].Name })
	frame.Add(f, "live", func(i int) bool { return solved[i].Live })
	frame.Add(f, "pg_mw", func(i int) float64 { return solved[i].Pg })
	frame.Add(f, "qg_mvar", func(i int) float64 { return solved[i].Qg })
	frame.Add(f, "pmin_mw", func(i int) float64 { return data[i].Pmin })
	frame.Add(f, "pmax_mw", func(i int) float64 { return data[i].Pmax })
	frame.Add(f, "qmin_mvar", func(i int) float64 { return data[i].Qmin })
	frame.Add(f, "qmax_mvar", func(i int) float64 { return data[i].Qmax })
	if p := state.Prices; p != nil {
		frame.Add(f, "mu_pmax", func(i int) float64 { return p.Generators[i].Pmax })
		frame.Add(f, "mu_pmin", func(i int) float64 { return p.Generators[i].Pmin })
		frame.Add(f, "mu_qmax", func(i int) float64 { return p.Generators[i].Qmax })
		frame.Add(f, "mu_qmin", func(i int) float64 { return p.Generators[i].Qmin })
		if slices.ContainsFunc(data, func(g grid.Generator) bool { return g.Ramp != nil }) {
			frame.Add(f, "mu_ramp_up", func(i int) float64 { return p.Generators[i].RampUp })
			frame.Add(f, "mu_ramp_down", func(i int) float64 { return p.Generators[i].RampDown })
		}
	}
	return f
}

// WriteBranches writes a solved state's branches, a row each.
func WriteBranches(path string, state *opf.State) error {
	if state == nil {
		return errNoState
	}
	return branchTable(state).WriteFile(path)
}

func branchTable(state *opf.State) *frame.Frame {
	data, solved := state.Network.Branches, state.Branches
	rating := func(i int) float64 {
		if data[i].Rating == 0 {
			return math.Inf(1)
		}
		return data[i].Rating
	}
	f := frame.Described(len(data), frame.NewHeader("branches"))
	frame.Add(f, "branch", func(i int) int64 { return int64(i + 1) })
	frame.Add(f, "from_bus", func(i int) int64 { return int64(data[i].From) })
	frame.Add(f, "to_bus", func(i int) int64 { return int64(data[i].To) })
	frame.Add(f, "name", func(i int) string { return data[i].Name })
	frame.Add(f, "live", func(i int) bool { return solved[i].Live })
	frame.Add(f, "ratio", func(i int) float64 { return solved[i].Ratio })
	if len(state.Network.Shifts) > 0 {
		frame.Add(f, "shift_deg", func(i int) float64 { return solved[i].Shift })
	}
	frame.Add(f, "pf_mw", func(i int) float64 { return solved[i].Pf })
	frame.Add(f, "qf_mvar", func(i int) float64 { return solved[i].Qf })
	frame.Add(f, "pt_mw", func(i int) float64 { return solved[i].Pt })
	frame.Add(f, "qt_mvar", func(i int) float64 { return solved[i].Qt })
	frame.Add(f, "loss_mw", func(i int) float64 { return solved[i].Pf + solved[i].Pt })
	frame.Add(f, "rating_mva", rating)
	frame.Add(f, "loading_pct", func(i int) float64 { return 100 * solved[i].RatedFlow / rating(i) })
	if p := state.Prices; p != nil {
		frame.Add(f, "mu_sf", func(i int) float64 { return p.Branches[i].From })
		frame.Add(f, "mu_st", func(i int) float64 { return p.Branches[i].To })
		frame.Add(f, "mu_angmin", func(i int) float64 { return p.Branches[i].AngleMin })
		frame.Add(f, "mu_angmax", func(i int) float64 { return p.Branches[i].AngleMax })
	}
	return f
}

// WriteLimits writes a point's limits, a row each, the worst first.
func WriteLimits(path string, limits []opf.Limit) error {
	f := frame.Described(len(limits), frame.NewHeader("limits"))
	if slices.ContainsFunc(limits, func(l opf.Limit) bool { return l.Period > 0 }) {
		frame.Add(f, "period", func(i int) int64 { return int64(limits[i].Period) })
	}
	frame.Add(f, "element", func(i int) string { return limits[i].Element })
	frame.Add(f, "quantity", func(i int) string { return limits[i].Quantity })
	frame.Add(f, "unit", func(i int) string { return limits[i].Unit })
	frame.Add(f, "value", func(i int) float64 { return limits[i].Value })
	frame.Add(f, "bound", func(i int) float64 { return limits[i].Bound })
	frame.Add(f, "upper", func(i int) bool { return limits[i].Upper })
	frame.Add(f, "excess_pu", func(i int) float64 { return limits[i].Excess })
	frame.Add(f, "binds", func(i int) bool { return limits[i].Binds() })
	frame.Add(f, "broken", func(i int) bool { return limits[i].Broken })
	frame.Add(f, "price", func(i int) float64 { return limits[i].Price })
	frame.Add(f, "saving", func(i int) float64 { return limits[i].Saving })
	return f.WriteFile(path)
}
