package objective

import "github.com/gridfront/gridfront/opf/internal/model"

// Loss is the active loss of all branches. What shunts draw and other devices lose is load.
var Loss = register(&Builtin{
	Name: "loss", Unit: "MW",
	Measure: func(m *model.Model) func(*Solved) float64 {
		var conductive []int
		for i, bus := range m.Buses {
			if bus.Gs != 0 {
				conductive = append(conductive, i)
			}
		}
		return func(s *Solved) float64 {
			sum := s.Batch.Absorbed(s.Lane)
			for _, i := range conductive {
				sum -= float64(m.Buses[i].Gs * s.Batch.Vm(s.Lane, i) * s.Batch.Vm(s.Lane, i))
			}
			return sum * m.Network.BaseMVA
		}
	},
	// Where the balances hold, the loss is what is generated and not consumed.
	Form: func(m *model.Model) (form Form) {
		base := m.Network.BaseMVA
		form.PerLoad = -base
		for u := range m.Generators {
			form.Terms = append(form.Terms, Term{Kind: Power, Index: u, Scale: base, Coefficients: []float64{0, 1}})
		}
		for i, bus := range m.Buses {
			form.Constant -= float64(bus.Pd * base)
			if bus.Gs != 0 || bus.Varies() {
				form.Terms = append(form.Terms, Term{Kind: Magnitude, Index: i, Scale: 1, Coefficients: []float64{0, -bus.Ip * base, -(bus.Gs + bus.Zp) * base}})
			}
		}
		for k, injection := range m.Injections {
			net := 0.0
			for _, feed := range injection.Feeds {
				net += feed.P
			}
			if net != 0 {
				form.Terms = append(form.Terms, Term{Kind: Injection, Index: k, Scale: base, Coefficients: []float64{0, net}})
			}
		}
		return form
	},
})
