package objective

import (
	"fmt"
	"math"
	"slices"

	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/model"
)

// Cost is the units' active and reactive cost.
var Cost = register(&Builtin{
	Name: "cost", Unit: "$/h",
	Needs: everyUnitHas("cost", func(g *grid.Generator) bool { return g.Cost != nil }),
	Measure: func(m *model.Model) func(*Solved) float64 {
		return func(s *Solved) (sum float64) {
			for u := range s.MW {
				sum = addUnitCost(sum, m, s, u)
			}
			return sum
		}
	},
	Form: func(m *model.Model) (form Form) {
		for u := range m.Units {
			form.Terms = append(form.Terms, unitCostTerms(m, u)...)
		}
		return form
	},
	Rough: func(m *model.Model) string {
		for u, unit := range m.Units {
			if g := m.Generator(u); !convex(g.Cost) || !convex(g.ReactiveCost) {
				return fmt.Sprintf("a piecewise-linear cost that is not convex (generator %d)", unit.Row+1)
			}
		}
		return ""
	},
})

func addUnitCost(sum float64, m *model.Model, s *Solved, u int) float64 {
	g, unit := m.Generator(u), &m.Units[u]
	sum += g.Cost.At(s.MW[u])
	if g.ReactiveCost != nil {
		sum += g.ReactiveCost.At(m.Network.BaseMVA * (unit.QOffset + unit.QShare*(s.Batch.Q(s.Lane, unit.Bus)+m.Buses[unit.Bus].Qd)))
	}
	return sum
}

func unitCostTerms(m *model.Model, u int) []Term {
	g, unit, base := m.Generator(u), &m.Units[u], m.Network.BaseMVA
	terms := []Term{costTerm(g.Cost, Term{Kind: Power, Index: u, Scale: base})}
	if g.ReactiveCost != nil {
		terms = append(terms, costTerm(g.ReactiveCost, Term{Kind: Reactive, Index: unit.Bus, Offset: unit.QOffset * base, Scale: unit.QShare * base}))
	}
	return terms
}

// costTerm gives a term a cost's polynomial, or the convex hull of its breakpoints.
func costTerm(cost *grid.Cost, t Term) Term {
	if len(cost.Breakpoints) == 0 {
		t.Coefficients = cost.Coefficients
		return t
	}
	t.Breakpoints = cost.Breakpoints
	hull := lowerHull(cost.Breakpoints)
	for k, b := range hull[1:] {
		slope := (b.Cost - hull[k].Cost) / (b.Power - hull[k].Power)
		t.Lines = append(t.Lines, Line{b.Cost + slope*(t.Offset-b.Power), slope * t.Scale})
	}
	return t
}

func lowerHull(points []grid.Breakpoint) (hull []grid.Breakpoint) {
	for _, c := range points {
		for len(hull) > 1 {
			a, b := hull[len(hull)-2], hull[len(hull)-1]
			if (b.Cost-a.Cost)*(c.Power-b.Power) < (c.Cost-b.Cost)*(b.Power-a.Power) {
				break
			}
			hull = hull[:len(hull)-1]
		}
		hull = append(hull, c)
	}
	return hull
}

// convex reports whether a cost's breakpoints lie on a convex curve, up to the
// rounding of a file.
func convex(cost *grid.Cost) bool {
	if cost == nil {
		return true
	}
	hull := grid.Cost{Breakpoints: lowerHull(cost.Breakpoints)}
	return !slices.ContainsFunc(cost.Breakpoints, func(b grid.Breakpoint) bool {
		return b.Cost-hull.At(b.Power) > 1e-5*math.Abs(b.Cost)+1e-9
	})
}
