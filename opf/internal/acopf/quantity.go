package acopf

import (
	"math"
	"slices"

	"github.com/gridfront/gridfront/internal/repeatable"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/model"
)

// quantity is an objective in the user's units: a constant, and a sum of
// functions of one variable each.
type quantity struct {
	constant float64
	terms    []term
	// marginal is the size of its change with one per unit of a variable.
	marginal float64
}

// term is a polynomial, plus eta exp(lambda u), plus a valve-point ripple, in
// u = offset + scale x.
type term struct {
	variable      int
	offset, scale float64
	coefficients  []float64
	eta, lambda   float64
	valve         *grid.Generator // smooth between its corners only
}

// at returns the term and its two derivatives in x.
func (t *term) at(x []float64) (value, slope, curvature float64) {
	u := t.offset + t.scale*x[t.variable]
	for _, c := range slices.Backward(t.coefficients) {
		value, slope, curvature = value*u+c, slope*u+value, curvature*u+2*slope
	}
	if t.eta != 0 {
		e := t.eta * repeatable.Exp(t.lambda*u)
		value, slope, curvature = value+e, slope+t.lambda*e, curvature+t.lambda*t.lambda*e
	}
	if g := t.valve; g != nil {
		sin, cos := math.Sincos(g.Valve.E * (u - g.Pmin))
		d, e := math.Copysign(g.Valve.D, sin), g.Valve.E
		value, slope, curvature = value+d*sin, slope+d*e*cos, curvature-d*e*e*sin
	}
	return value, slope * t.scale, curvature * t.scale * t.scale
}

func (q *quantity) value(x []float64) float64 {
	sum := q.constant
	for i := range q.terms {
		value, _, _ := q.terms[i].at(x)
		sum += value
	}
	return sum
}

// epigraph is a variable that stands for the greatest of some lines in another.
// Minimising presses it onto them, which makes a corner smooth for the solver.
type epigraph struct {
	variable, of int
	lines        []line
}

type line struct{ intercept, slope float64 }

func (e *epigraph) height(x float64) float64 {
	height := -inf
	for _, l := range e.lines {
		height = max(height, l.intercept+l.slope*x)
	}
	return height
}

// addEpigraph adds the greatest of the lines to q.
func (f *formulation) addEpigraph(q *quantity, of int, lines []line) {
	scale := 1e-6
	for _, l := range lines {
		scale = max(scale, math.Abs(l.slope))
	}
	for i := range lines {
		lines[i] = line{lines[i].intercept / scale, lines[i].slope / scale}
	}
	e := epigraph{of: of, lines: lines}
	// Without a ceiling, the barrier would push it up for ever where q has no weight.
	const far = 1e3
	e.variable = f.variable(-inf, 1+max(e.height(max(f.lower[of], -far)), e.height(min(f.upper[of], far))))
	for _, l := range lines {
		f.linear = append(f.linear, linearRow{f.row(l.intercept, inf), e.variable, of, 1, -l.slope})
	}
	f.epigraphs = append(f.epigraphs, e)
	q.terms = append(q.terms, term{variable: e.variable, scale: scale, coefficients: []float64{0, 1}})
}

func (f *formulation) newQuantity(kind model.Objective) *quantity {
	m, base, q := f.model, f.model.Network.BaseMVA, &quantity{}
	switch kind {
	case model.Loss:
		// Where the balances hold, the loss is what is generated and not consumed.
		for _, variable := range f.power {
			q.terms = append(q.terms, term{variable: variable, scale: base, coefficients: []float64{0, 1}})
		}
		for i, bus := range m.Buses {
			if q.constant -= bus.Pd * base; bus.Gs != 0 {
				q.terms = append(q.terms, term{variable: magnitude(i), scale: 1, coefficients: []float64{0, 0, -bus.Gs * base}})
			}
		}
	case model.Emission:
		for u, variable := range f.power {
			e, scale := m.Generator(u).Emission, base
			if e.Unit == grid.PerUnit {
				scale = 1
			}
			q.terms = append(q.terms, term{variable, 0, scale, []float64{e.Gamma, e.Beta, e.Alpha}, e.Eta, e.Lambda, nil})
		}
	case model.VoltageDeviation:
		for i, bus := range m.Buses {
			if bus.Type == grid.PQ {
				f.addEpigraph(q, magnitude(i), []line{{-1, 1}, {1, -1}})
			}
		}
	default:
		for u, unit := range m.Units {
			f.addCost(q, m.Generator(u).Cost, f.power[u], 0, base)
			f.addCost(q, m.Generator(u).ReactiveCost, f.reactive[unit.Bus], unit.QOffset*base, unit.QShare*base)
			if g := m.Generator(u); kind == model.ValveCost && g.Valve != nil && g.Valve.E != 0 {
				q.terms, f.rippled = append(q.terms, term{variable: f.power[u], scale: base, valve: g}), append(f.rippled, u)
			}
		}
	}
	q.marginal = f.typicalSlope(q)
	return q
}

func (f *formulation) addCost(q *quantity, cost *grid.Cost, variable int, offset, scale float64) {
	switch {
	case cost == nil:
	case len(cost.Breakpoints) == 0:
		q.terms = append(q.terms, term{variable: variable, offset: offset, scale: scale, coefficients: cost.Coefficients})
	default:
		var lines []line
		hull := lowerHull(cost.Breakpoints)
		for k, b := range hull[1:] {
			slope := (b.Cost - hull[k].Cost) / (b.Power - hull[k].Power)
			lines = append(lines, line{b.Cost + slope*(offset-b.Power), slope * scale})
		}
		f.addEpigraph(q, variable, lines)
	}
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

// Convex reports whether a cost's breakpoints lie on a convex curve, up to the
// rounding of a file. The solver sees the convex hull of any others.
func Convex(cost *grid.Cost) bool {
	if cost == nil {
		return true
	}
	hull := grid.Cost{Breakpoints: lowerHull(cost.Breakpoints)}
	return !slices.ContainsFunc(cost.Breakpoints, func(b grid.Breakpoint) bool {
		return b.Cost-hull.At(b.Power) > 1e-5*math.Abs(b.Cost)+1e-9
	})
}

// typicalSlope is the mean of the slopes that are not zero, in the middle of the ranges.
func (f *formulation) typicalSlope(q *quantity) float64 {
	x, sum, count := f.middle(), 0.0, 0.0
	for i := range q.terms {
		if _, slope, _ := q.terms[i].at(x); slope != 0 && !math.IsNaN(slope) && !math.IsInf(slope, 0) {
			sum, count = sum+math.Abs(slope), count+1
		}
	}
	if count == 0 {
		return 1
	}
	return sum / count
}
