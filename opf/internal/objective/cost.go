package objective

import (
	"fmt"
	"math"
	"slices"

	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/model"
)

// Cost is the generators' active and reactive cost, what wind and solar plants are
// expected to cost beside that, and the cost of the injections.
var Cost = register(&Builtin{
	Name: "cost", Unit: "$/h",
	Needs:   everyGeneratorHas("cost", func(g *grid.Generator) bool { return g.Cost != nil }),
	Measure: func(m *model.Model) func(*Solved) float64 { return measureCost(m, false) },
	Form:    costForm,
	Rough:   nonConvexCost,
})

func nonConvexCost(m *model.Model) string {
	const rough = "a piecewise-linear cost that is not convex (%s)"
	for u, generator := range m.Generators {
		if !convex(m.GeneratorData(u).Cost) || !convex(generator.ReactiveCost) {
			return fmt.Sprintf(rough, model.Element{Kind: model.OfGenerator, Row: generator.Row})
		}
	}
	for _, injection := range m.Injections {
		if !convex(injection.Cost) {
			return fmt.Sprintf(rough, injection.Element)
		}
	}
	return ""
}

// parabola is a generator's cost, if it is whole. Most have no other, and a search is
// the faster for having those side by side.
type parabola struct {
	whole      bool
	c0, c1, c2 float64
}

// measureCost adds the valve-point ripple if asked.
func measureCost(m *model.Model, ripple bool) func(*Solved) float64 {
	parabolas := make([]parabola, len(m.Generators))
	for u := range parabolas {
		g := m.GeneratorData(u)
		if c := g.Cost.Coefficients; len(c) == 3 && len(g.Cost.Breakpoints) == 0 {
			whole := m.Generators[u].ReactiveCost == nil && g.Renewable == nil && (!ripple || g.Valve == nil)
			parabolas[u] = parabola{whole, c[0], c[1], c[2]}
		}
	}
	return func(s *Solved) (sum float64) {
		for u, mw := range s.MW {
			if p := &parabolas[u]; p.whole {
				sum += float64((float64(p.c2*mw)+p.c1)*mw) + p.c0
			} else {
				sum += generatorCost(m, s, u, ripple)
			}
		}
		for k := range m.Injections {
			if cost := m.Injections[k].Cost; cost != nil {
				sum += cost.At(m.Network.BaseMVA * s.Batch.Injection(s.Lane, k))
			}
		}
		return sum
	}
}

func generatorCost(m *model.Model, s *Solved, u int, ripple bool) float64 {
	generator, g, mw, base := &m.Generators[u], m.GeneratorData(u), s.MW[u], m.Network.BaseMVA
	cost := g.Cost.At(mw)
	if generator.ReactiveCost != nil {
		cost += generator.ReactiveCost.At(base * m.GeneratorQ(u, mw/base, s.Batch.Q(s.Lane, generator.Bus)+m.Buses[generator.Bus].Qd))
	}
	if g.Renewable != nil {
		expected, _, _ := g.Renewable.At(mw)
		cost += expected
	}
	if ripple && g.Valve != nil {
		cost += g.Valve.At(mw, g.Pmin)
	}
	return cost
}

func costForm(m *model.Model) (form Form) {
	base := m.Network.BaseMVA
	add := func(cost *grid.Cost, kind Kind, index int, scale float64) {
		form.Terms = append(form.Terms, costTerm(cost, Term{Kind: kind, Index: index, Scale: scale}))
	}
	for u, generator := range m.Generators {
		g, bus := m.GeneratorData(u), &m.Buses[generator.Bus]
		add(g.Cost, Power, u, base)
		if g.Renewable != nil {
			form.Terms = append(form.Terms, Term{Kind: Power, Index: u, Scale: base, Curve: g.Renewable.At})
		}
		switch {
		case generator.ReactiveCost == nil:
		case generator.Tied:
			add(generator.ReactiveCost, Power, u, generator.QPerP*base)
		case bus.LeastCost:
			add(generator.ReactiveCost, Source, u, base)
		case len(bus.Sources) == 1:
			add(generator.ReactiveCost, Reactive, generator.Bus, base)
		default: // sources that do not share at least cost have no cost that varies
			form.Constant += generator.ReactiveCost.At(0)
		}
	}
	for k, injection := range m.Injections {
		if injection.Cost != nil {
			add(injection.Cost, Injection, k, base)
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
