package objective

import (
	"fmt"
	"math"
	"slices"

	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/model"
)

// Cost is the units' active and reactive cost, what wind and solar plants are
// expected to cost beside that, and the cost of the dispatched DC lines.
var Cost = register(&Builtin{
	Name: "cost", Unit: "$/h",
	Needs:   everyUnitHas("cost", func(g *grid.Generator) bool { return g.Cost != nil }),
	Measure: func(m *model.Model) func(*Solved) float64 { return measureCost(m, false) },
	Form:    costForm,
	Rough: func(m *model.Model) string {
		const rough = "a piecewise-linear cost that is not convex (%s %d)"
		for u, unit := range m.Units {
			if g := m.Generator(u); !convex(g.Cost) || !convex(g.ReactiveCost) {
				return fmt.Sprintf(rough, "generator", unit.Row+1)
			}
		}
		for k, line := range m.DCLines {
			if !convex(transferCost(m, k)) {
				return fmt.Sprintf(rough, "DC line", line.Row+1)
			}
		}
		return ""
	},
})

// transferCost returns a DC line's cost, or nil if it has none that counts.
func transferCost(m *model.Model, line int) *grid.Cost {
	if !m.DCLines[line].Dispatched {
		return nil
	}
	return m.Network.DCLines[m.DCLines[line].Row].Cost
}

// measureCost adds the valve-point ripple if asked.
func measureCost(m *model.Model, ripple bool) func(*Solved) float64 {
	base, controls := m.Network.BaseMVA, slices.Repeat([]int{-1}, len(m.DCLines))
	for i, c := range m.Controls {
		if c.Kind == model.Transfer {
			controls[c.Index] = i
		}
	}
	// Most units have only a parabola, and a search is the faster for having those side by side.
	parabolas := make([]struct {
		alone      bool
		c0, c1, c2 float64
	}, len(m.Units))
	for u := range parabolas {
		g, p := m.Generator(u), &parabolas[u]
		if k := g.Cost.Coefficients; len(k) == 3 && len(g.Cost.Breakpoints) == 0 {
			p.alone, p.c0, p.c1, p.c2 = g.ReactiveCost == nil && g.Renewable == nil && (!ripple || g.Valve == nil), k[0], k[1], k[2]
		}
	}
	return func(s *Solved) (sum float64) {
		for u, mw := range s.MW {
			if p := &parabolas[u]; p.alone {
				sum += float64((float64(p.c2*mw)+p.c1)*mw) + p.c0
				continue
			}
			g := m.Generator(u)
			if sum += g.Cost.At(mw); g.ReactiveCost != nil {
				bus := m.Units[u].Bus
				sum += g.ReactiveCost.At(base * m.UnitQ(u, mw/base, s.Batch.Q(s.Lane, bus)+m.Buses[bus].Qd))
			}
			if g.Renewable != nil {
				expected, _, _ := g.Renewable.At(mw)
				sum += expected
			}
			if ripple && g.Valve != nil {
				sum += g.Valve.At(mw, g.Pmin)
			}
		}
		for k, control := range controls {
			if cost := transferCost(m, k); cost != nil && control >= 0 {
				sum += cost.At(s.Controls[control])
			} else if cost != nil {
				sum += cost.At(base * m.DCLines[k].Pf)
			}
		}
		return sum
	}
}

func costForm(m *model.Model) (form Form) {
	base := m.Network.BaseMVA
	add := func(cost *grid.Cost, kind Kind, index int, scale float64) {
		form.Terms = append(form.Terms, costTerm(cost, Term{Kind: kind, Index: index, Scale: scale}))
	}
	for u, unit := range m.Units {
		g, bus := m.Generator(u), &m.Buses[unit.Bus]
		if add(g.Cost, Power, u, base); g.Renewable != nil {
			form.Terms = append(form.Terms, Term{Kind: Power, Index: u, Scale: base, Curve: g.Renewable.At})
		}
		switch {
		case g.ReactiveCost == nil:
		case unit.Tied:
			add(g.ReactiveCost, Power, u, unit.QPerP*base)
		case bus.LeastCost:
			add(g.ReactiveCost, Source, u, base)
		case len(bus.Sources) == 1:
			add(g.ReactiveCost, Reactive, unit.Bus, base)
		default: // sources that do not share at least cost have no cost that varies
			form.Constant += g.ReactiveCost.At(0)
		}
	}
	for k := range m.DCLines {
		if cost := transferCost(m, k); cost != nil {
			add(cost, Transfer, k, base)
		}
	}
	return form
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
		t.Lines = append(t.Lines, Line{b.Cost + float64(slope*(t.Offset-b.Power)), slope * t.Scale})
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
		return b.Cost-hull.At(b.Power) > float64(1e-5*math.Abs(b.Cost))+1e-9
	})
}
