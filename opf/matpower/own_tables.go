package matpower

import (
	"slices"
	"strings"

	"github.com/gridfront/gridfront/internal/gridtables"
	"github.com/gridfront/gridfront/opf/grid"
)

// listed writes a row for each item that has such data: its row in the case, and the values.
func listed[T any](w *writer, field, heading string, items []T, data func(T) (has bool, values []float64)) {
	var rows [][]float64
	for i, item := range items {
		if has, values := data(item); has {
			rows = append(rows, append([]float64{float64(i + 1)}, values...))
		}
	}
	w.optional(field, heading, len(strings.Fields(heading)), rows)
}

// ownTables writes what format 2 adds to MATPOWER's. Later fields need no table here: see extensions.
func (w *writer) ownTables(net *grid.Network) {
	w.unitTables(net.Generators)
	w.optional("tap_control", "branch min max step", 4, each(net.Taps, func(t grid.TapControl) []float64 {
		return []float64{float64(t.Branch), t.Min, t.Max, t.Step}
	}))
	w.optional("shunt_control", "bus min max step", 4, each(net.Shunts, func(s grid.ShuntControl) []float64 {
		return []float64{float64(s.Bus), s.Min, s.Max, s.Step}
	}))
	var zips, positions [][]float64
	for _, b := range net.Buses {
		if z := b.ZIP; hasZIP(b) {
			zips = append(zips, []float64{float64(b.Number), z.Zp, z.Ip, z.Zq, z.Iq})
		}
		if p := b.Position; p != nil {
			positions = append(positions, []float64{float64(b.Number), p.X, p.Y})
		}
	}
	w.optional("bus_zip", "bus Zp Ip Zq Iq", 5, zips)
	w.optional("bus_position", "bus x y", 3, positions)
	w.branchColumn(net, "r_asym", func(b grid.Branch) float64 { return b.RAsym })
	w.branchColumn(net, "x_asym", func(b grid.Branch) float64 { return b.XAsym })
	listed(w, "branch_end_shunts", "branch g_from b_from g_to b_to", net.Branches, func(b grid.Branch) (bool, []float64) {
		return hasEndShunts(b), []float64{b.GFrom, b.BFrom, b.GTo, b.BTo}
	})
	listed(w, "branch_rates_current", "branch", net.Branches, func(b grid.Branch) (bool, []float64) { return b.RatesCurrent, nil })
	listed(w, "dcline_control", "dcline holds_voltage dispatched", net.DCLines, func(d grid.DCLine) (bool, []float64) {
		return isControlled(d), []float64{flag(d.HoldsVoltage), flag(d.Dispatched)}
	})
}

func (w *writer) unitTables(units []grid.Generator) {
	listed(w, "valve", "generator d e", units, func(g grid.Generator) (bool, []float64) {
		v := valueOf(g.Valve)
		return g.Valve != nil, []float64{v.D, v.E}
	})
	var powerUnits []string
	listed(w, "emission", "generator alpha beta gamma eta lambda", units, func(g grid.Generator) (bool, []float64) {
		e := valueOf(g.Emission)
		if g.Emission != nil {
			powerUnits = append(powerUnits, string(e.Unit))
		}
		return g.Emission != nil, []float64{e.Alpha, e.Beta, e.Gamma, e.Eta, e.Lambda}
	})
	if distinct := slices.Compact(slices.Clone(powerUnits)); len(distinct) == 1 {
		w.printf("mpc.emission_unit = %s;\n", quote(distinct[0]))
	} else {
		w.texts("emission_unit", powerUnits)
	}
	listed(w, "wind_plant", "generator rating reserve penalty scale shape cut_in rated_speed cut_out", units, func(g grid.Generator) (bool, []float64) {
		r := valueOf(g.Renewable)
		return r.Source == grid.Wind, []float64{r.Rating, r.Reserve, r.Penalty, r.Scale, r.Shape, r.CutIn, r.RatedSpeed, r.CutOut}
	})
	listed(w, "solar_plant", "generator rating reserve penalty mu sigma standard knee", units, func(g grid.Generator) (bool, []float64) {
		r := valueOf(g.Renewable)
		return r.Source == grid.Solar, []float64{r.Rating, r.Reserve, r.Penalty, r.Mu, r.Sigma, r.Standard, r.Knee}
	})
	listed(w, "gen_fixed_power_factor", "generator fixed", units, func(g grid.Generator) (bool, []float64) {
		return g.FixedPowerFactor != gridtables.IsLoad(g), []float64{flag(g.FixedPowerFactor)}
	})
}

func valueOf[T any](p *T) (value T) {
	if p != nil {
		value = *p
	}
	return value
}

// branchColumn writes a column beside the branch table, as pandapower does, unless it is all zero.
func (w *writer) branchColumn(net *grid.Network, name string, value func(grid.Branch) float64) {
	if slices.ContainsFunc(net.Branches, func(b grid.Branch) bool { return value(b) != 0 }) {
		w.matrix("branch_"+name, name, 1, each(net.Branches, func(b grid.Branch) []float64 { return []float64{value(b)} }))
	}
}

func (w *writer) names(net *grid.Network) {
	w.texts("bus_name", each(net.Buses, func(b grid.Bus) string { return b.Name }))
	w.texts("gen_name", each(net.Generators, func(g grid.Generator) string { return g.Name }))
	w.texts("branch_name", each(net.Branches, func(b grid.Branch) string { return b.Name }))
	w.texts("dcline_name", each(net.DCLines, func(d grid.DCLine) string { return d.Name }))
	w.texts("gen_psse_id", each(net.Generators, func(g grid.Generator) string { return g.ID }))
	w.texts("branch_psse_id", each(net.Branches, func(b grid.Branch) string { return b.ID }))
}
