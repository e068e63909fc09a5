package objective

import "github.com/gridfront/gridfront/opf/internal/model"

// Curtailment is the power that is available and not used, of the generators whose
// available power a profile gives.
var Curtailment = register(&Builtin{
	Name: "curtailment", Unit: "MW",
	Needs: func(m *model.Model) string {
		if len(m.Curtailable) == 0 {
			return "a profile with the power that wind and sun make available, in columns such as pmax_5_mw"
		}
		return ""
	},
	Measure: func(m *model.Model) func(*Solved) float64 {
		return func(s *Solved) (sum float64) {
			for _, u := range m.Curtailable {
				sum += m.GeneratorData(u).Pmax - s.MW[u]
			}
			return sum
		}
	},
	Form: func(m *model.Model) (form Form) {
		for _, u := range m.Curtailable {
			form.Constant += m.GeneratorData(u).Pmax
			form.Terms = append(form.Terms, Term{Kind: Power, Index: u, Scale: m.Network.BaseMVA, Coefficients: []float64{0, -1}})
		}
		return form
	},
})
