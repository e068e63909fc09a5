package acopf

import (
	"math"
	"slices"

	"github.com/gridfront/gridfront/opf/internal/objective"
	"github.com/gridfront/gridfront/opf/internal/outage"
)

// quantity is an objective in the user's units: a constant, and a sum of
// functions of one variable each.
type quantity struct {
	constant, perLoad float64
	terms             []term
	// marginal is the size of its change with one per unit of a variable.
	marginal float64
	// hidden is how far the true value of a solution may lie above the terms.
	hidden float64
}

// bound returns the most that the terms may be, for the true value to be at most a
// ceiling. It stays at 0 or more for a positive one, as so small an excess counts as none.
func (q *quantity) bound(ceiling float64) float64 {
	return max(ceiling-q.hidden, min(ceiling, 0))
}

// term is an objective's term, on one of the formulation's variables.
type term struct {
	objective.Term
	variable int
}

func polynomial(variable int, coefficients ...float64) term {
	return term{objective.Term{Scale: 1, Coefficients: coefficients}, variable}
}

// at returns the term and its two derivatives in x.
func (t *term) at(x []float64) (value, slope, curvature float64) {
	u := t.Offset + float64(t.Scale*x[t.variable])
	for _, c := range slices.Backward(t.Coefficients) {
		value, slope, curvature = float64(value*u)+c, float64(slope*u)+value, float64(curvature*u)+float64(2*slope)
	}
	if t.Curve != nil {
		v, s, c := t.Curve(u)
		value, slope, curvature = value+v, slope+s, curvature+c
	}
	return value, slope * t.Scale, curvature * t.Scale * t.Scale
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
	lines        []objective.Line
}

func (e *epigraph) height(x float64) float64 {
	height := -inf
	for _, l := range e.lines {
		height = max(height, l.Intercept+float64(l.Slope*x))
	}
	return height
}

// addEpigraph adds the greatest of the lines to q.
func (f *formulation) addEpigraph(q *quantity, of int, lines []objective.Line) {
	scale := 1e-6
	for _, l := range lines {
		scale = max(scale, math.Abs(l.Slope))
	}
	for i := range lines {
		lines[i] = objective.Line{Intercept: lines[i].Intercept / scale, Slope: lines[i].Slope / scale}
	}
	e := epigraph{of: of, lines: lines}
	// Without a ceiling, the barrier would push it up for ever where q has no weight.
	const far = 1e3
	e.variable = f.variable(-inf, 1+max(e.height(max(f.lower[of], -far)), e.height(min(f.upper[of], far))))
	for _, l := range lines {
		row := f.row(l.Intercept, inf)
		f.add(row, e.variable, 1)
		f.add(row, of, -l.Slope)
	}
	f.followers = append(f.followers, func(x []float64) { x[e.variable] = e.height(x[of]) + 0.01 })
	f.pressers = append(f.pressers, func(x []float64) { x[e.variable] = e.height(x[of]) })
	q.terms = append(q.terms, polynomial(e.variable, 0, scale))
}

func (f *formulation) newQuantity(form objective.Form) *quantity {
	q := &quantity{constant: form.Constant, perLoad: form.PerLoad}
	for _, t := range form.Terms {
		variable := magnitude(t.Index)
		switch t.Kind {
		case objective.Power:
			variable = f.power[t.Index]
		case objective.Reactive:
			variable = f.reactive[t.Index]
		case objective.Source:
			variable = f.source(t.Index)
		case objective.Transfer:
			variable = f.transfer[t.Index]
		case objective.Stability:
			variable = f.lIndexVariable()
		case objective.Worst:
			q.hidden += float64(t.Coefficients[1] * t.Scale * passingRoom[t.Index])
			variable, t.Scale = f.worstVariable(outage.Quantity(t.Index)), t.Scale/worstUnits
		}
		if t.Lines != nil {
			f.addEpigraph(q, variable, t.Lines)
			continue
		}
		if q.terms = append(q.terms, term{t, variable}); t.Piece != nil {
			f.cornered = append(f.cornered, term{t, variable})
		}
	}
	q.marginal = f.typicalSlope(q)
	return q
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
