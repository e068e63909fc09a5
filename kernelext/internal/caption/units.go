package caption

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gridfront/gridfront/opf"
	"github.com/gridfront/gridfront/opf/grid"
)

// isFeeder reports whether a network is so small that its losses read better in kW.
func isFeeder(net *grid.Network) bool {
	const mostMW = 50 // about what one primary substation supplies
	load := 0.0
	for _, bus := range net.Buses {
		load += max(bus.Pd, 0)
	}
	return load < mostMW
}

// Loss is a state's, with its unit.
func Loss(state *opf.State) string {
	if isFeeder(state.Network) {
		return fmt.Sprintf("%.5g kW", 1000*state.Loss())
	}
	return fmt.Sprintf("%.7g MW", state.Loss())
}

// Units has the objectives of some results as they are shown. Files keep the MW.
type Units struct {
	Objectives []opf.Objective
	// kilo is the place of the one that is in kW or kWh, or -1.
	kilo int
}

// UnitsOf takes results with the same objectives. What is proven of a result stays in MW, and so does all beside it.
func UnitsOf(results ...*opf.Result) Units {
	u := Units{slices.Clone(results[0].Problem.Objectives), -1}
	if slices.ContainsFunc(results, func(r *opf.Result) bool { return !isFeeder(r.Problem.Network) || r.Certificate != nil }) {
		return u
	}
	u.kilo = slices.IndexFunc(u.Objectives, func(o opf.Objective) bool { return o.Name == opf.Loss.Name })
	if u.kilo >= 0 {
		u.Objectives[u.kilo].Unit = strings.Replace(u.Objectives[u.kilo].Unit, "MW", "kW", 1)
	}
	return u
}

// Convert returns a point's objectives in those units.
func (u Units) Convert(objectives []float64) []float64 {
	if u.kilo < 0 {
		return objectives
	}
	converted := slices.Clone(objectives)
	converted[u.kilo] *= 1000
	return converted
}
