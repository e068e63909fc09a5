package objective

import (
	"math"

	"github.com/gridfront/gridfront/internal/repeatable"
	"github.com/gridfront/gridfront/opf/internal/model"
)

// ValveCost is Cost plus the ripple of the generators that have valve-point data.
var ValveCost = register(&Builtin{
	Name: "valve_cost", Unit: "$/h",
	Needs: func(m *model.Model) string {
		if lack := Cost.Needs(m); lack != "" {
			return lack
		}
		for u := range m.Generators {
			if m.GeneratorData(u).Valve != nil {
				return ""
			}
		}
		return "valve-point data, which no generator of " + m.Network.Name + " has"
	},
	Measure: func(m *model.Model) func(*Solved) float64 { return measureCost(m, true) },
	Form: func(m *model.Model) Form {
		form := costForm(m)
		for u := range m.Generators {
			if valve := m.GeneratorData(u).Valve; valve != nil && valve.E != 0 {
				form.Terms = append(form.Terms, rippleTerm(m, u))
			}
		}
		return form
	},
	Rough:      func(*model.Model) string { return "valve points" },
	Relaxation: Cost,
})

func rippleTerm(m *model.Model, u int) Term {
	g, generator, base := m.GeneratorData(u), &m.Generators[u], m.Network.BaseMVA
	period := math.Pi / math.Abs(g.Valve.E) / base
	last := max(math.Ceil((generator.Pmax-generator.Pmin)/period-1e-9)-1, 0)
	return Term{
		Kind: Power, Index: u, Scale: base,
		Curve: func(mw float64) (value, slope, curvature float64) {
			sin, cos := repeatable.Sincos(g.Valve.E * (mw - g.Pmin))
			d, e := math.Copysign(g.Valve.D, sin), g.Valve.E
			return d * sin, d * e * cos, -d * e * e * sin
		},
		Piece: func(x float64) (lower, upper float64) {
			corner := generator.Pmin + float64(period*min(max(math.Floor((x-generator.Pmin)/period), 0), last))
			return corner, corner + period
		},
	}
}
