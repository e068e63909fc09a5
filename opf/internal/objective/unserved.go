package objective

import "github.com/gridfront/gridfront/opf/internal/model"

// Unserved is the load that is shed. Only a problem that has it may shed any.
var Unserved = register(&Builtin{
	Name: "unserved", Unit: "MW",
	Measure: func(m *model.Model) func(*Solved) float64 {
		return func(s *Solved) (sum float64) {
			for _, u := range m.Shedding {
				sum += s.MW[u]
			}
			return sum
		}
	},
	Form: func(m *model.Model) (form Form) {
		for _, u := range m.Shedding {
			form.Terms = append(form.Terms, Term{Kind: Power, Index: u, Scale: m.Network.BaseMVA, Coefficients: []float64{0, 1}})
		}
		return form
	},
})
