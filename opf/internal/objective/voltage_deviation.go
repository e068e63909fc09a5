package objective

import (
	"math"

	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/model"
)

// VoltageDeviation is the sum of |Vm - 1| over the buses without a live generator.
var VoltageDeviation = register(&Builtin{
	Name: "voltage_deviation", Unit: "p.u.",
	Measure: func(m *model.Model) func(*Solved) float64 {
		buses := loadBuses(m)
		return func(s *Solved) (sum float64) {
			for _, i := range buses {
				sum += math.Abs(s.Batch.Vm(s.Lane, i) - 1)
			}
			return sum
		}
	},
	Form: func(m *model.Model) (form Form) {
		for _, i := range loadBuses(m) {
			form.Terms = append(form.Terms, Term{Kind: Magnitude, Index: i, Lines: []Line{{-1, 1}, {1, -1}}})
		}
		return form
	},
})

func loadBuses(m *model.Model) (buses []int) {
	for i, bus := range m.Buses {
		if bus.Type == grid.PQ {
			buses = append(buses, i)
		}
	}
	return buses
}
