package objective

import (
	"fmt"

	"github.com/gridfront/gridfront/internal/repeatable"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/model"
)

// Emission is the generators' emission.
var Emission = register(&Builtin{
	Name: "emission", Unit: "t/h",
	Needs: everyGeneratorHas("emission", func(g *grid.Generator) bool { return g.Emission != nil }),
	Measure: func(m *model.Model) func(*Solved) float64 {
		return func(s *Solved) (sum float64) {
			for u, mw := range s.MW {
				sum += m.GeneratorData(u).Emission.At(mw, m.Network.BaseMVA)
			}
			return sum
		}
	},
	Form: func(m *model.Model) (form Form) {
		for u := range m.Generators {
			e := m.GeneratorData(u).Emission
			if e.Points != nil {
				form.Terms = append(form.Terms, costTerm(e.Points.Curve(), Term{Kind: Power, Index: u, Scale: m.Network.BaseMVA}))
				continue
			}
			t := Term{Kind: Power, Index: u, Scale: m.Network.BaseMVA, Coefficients: []float64{e.Gamma, e.Beta, e.Alpha}}
			if e.Unit == grid.PerUnit {
				t.Scale = 1
			}
			if e.Eta != 0 {
				t.Curve = func(p float64) (value, slope, curvature float64) {
					value = e.Eta * repeatable.Exp(e.Lambda*p)
					return value, e.Lambda * value, e.Lambda * e.Lambda * value
				}
			}
			form.Terms = append(form.Terms, t)
		}
		return form
	},
	Rough: func(m *model.Model) string {
		for u, generator := range m.Generators {
			if !convex(m.GeneratorData(u).Emission.Points.Curve()) {
				return fmt.Sprintf("an emission by points that is not convex (generator %d)", generator.Row+1)
			}
		}
		return ""
	},
})
