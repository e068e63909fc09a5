package acopf

import (
	"slices"

	"github.com/gridfront/gridfront/opf/internal/interior"
)

// entries takes a sparse matrix's values in a fixed order. While recording it
// takes their places instead, so that one piece of code gives both.
type entries struct {
	recording bool
	places    []interior.Entry
	values    []float64
	next      int
}

func (w *entries) put(row, col int, value float64) {
	if w.recording {
		w.places = append(w.places, interior.Entry{Row: row, Col: col})
		return
	}
	w.values[w.next] = value
	w.next++
}

// problem is one scalar problem on a formulation. It minimises
//
//	levelWeight·level + sum of weights·objectives
//
// with each level row at scales·objective - level.
type problem struct {
	*formulation
	lower, upper    []float64
	weights, scales []float64
	levelWeight     float64
	magnitude       float64 // of the objective, if that may be near zero
	locals          []local
}

func (f *formulation) newProblem() *problem {
	p := &problem{
		formulation: f, magnitude: 1, lower: slices.Concat(f.lower, f.rowLower), upper: slices.Concat(f.upper, f.rowUpper),
		weights: make([]float64, len(f.objectives)), scales: make([]float64, len(f.objectives)), locals: make([]local, len(f.branches)),
	}
	for m := 0; f.level >= 0 && m < len(f.objectives); m++ {
		p.upper[f.bound(f.firstLevelRow+m)] = 1 // with its scale at 0, the row holds by itself
	}
	return p
}

// Bounds implements interior.Problem.
func (p *problem) Bounds() (lower, upper []float64) { return p.lower, p.upper }

// Values implements interior.Problem.
func (p *problem) Values(x, c []float64) (objective float64) {
	clear(c)
	p.addValues(x, c)
	for _, l := range p.linear {
		c[l.row] += float64(l.factor * x[l.variable])
	}
	for i := range p.curved {
		value, _, _ := p.curved[i].at(x)
		c[p.curved[i].row] += value
	}
	for _, part := range p.parts {
		part.addValues(x, c)
	}
	for _, limit := range p.caps {
		c[limit.row] = limit.scale * limit.value(x)
	}
	for m, q := range p.objectives {
		value := q.value(x)
		if objective += float64(p.weights[m] * value); p.level >= 0 {
			c[p.firstLevelRow+m] = float64(p.scales[m]*value) - x[p.level]
		}
	}
	if p.level >= 0 {
		objective += float64(p.levelWeight * x[p.level])
	}
	return objective
}

// Derivatives implements interior.Problem.
func (p *problem) Derivatives(x, gradient, jacobian []float64) {
	p.derivatives(x, gradient, &entries{values: jacobian})
}

func (p *problem) derivatives(x, gradient []float64, w *entries) {
	p.jacobian(x, p.locals, w)
	for _, l := range p.linear {
		w.put(l.row, l.variable, l.factor)
	}
	for i := range p.curved {
		_, slope, _ := p.curved[i].at(x)
		w.put(p.curved[i].row, p.curved[i].variable, slope)
	}
	for _, part := range p.parts {
		part.jacobian(x, w)
	}
	for _, limit := range p.caps {
		for i := range limit.terms {
			_, slope, _ := limit.terms[i].at(x)
			w.put(limit.row, limit.terms[i].variable, limit.scale*slope)
		}
	}
	clear(gradient)
	for m, q := range p.objectives {
		for i := range q.terms {
			_, slope, _ := q.terms[i].at(x)
			if gradient[q.terms[i].variable] += float64(p.weights[m] * slope); p.level >= 0 {
				w.put(p.firstLevelRow+m, q.terms[i].variable, p.scales[m]*slope)
			}
		}
		if p.level >= 0 {
			gradient[p.level] = p.levelWeight
			w.put(p.firstLevelRow+m, p.level, -1)
		}
	}
}

// Hessian implements interior.Problem.
func (p *problem) Hessian(x []float64, weight float64, multipliers, hessian []float64) {
	p.hessian(x, weight, multipliers, &entries{values: hessian})
}

func (p *problem) hessian(x []float64, weight float64, multipliers []float64, w *entries) {
	p.network.hessian(x, multipliers, p.locals, w)
	for i := range p.curved {
		t := &p.curved[i]
		_, _, curvature := t.at(x)
		w.put(t.variable, t.variable, multipliers[t.row]*curvature)
	}
	for _, part := range p.parts {
		part.hessian(x, multipliers, w)
	}
	add := func(q *quantity, price float64) {
		for i := range q.terms {
			_, _, curvature := q.terms[i].at(x)
			w.put(q.terms[i].variable, q.terms[i].variable, price*curvature)
		}
	}
	for _, limit := range p.caps {
		add(limit.quantity, limit.scale*multipliers[limit.row])
	}
	for m, q := range p.objectives {
		add(q, p.price(m, weight, multipliers))
	}
}

// price is the weight that objective m has in the Lagrangian.
func (p *problem) price(m int, weight float64, multipliers []float64) float64 {
	if p.level < 0 {
		return weight * p.weights[m]
	}
	return float64(weight*p.weights[m]) + float64(p.scales[m]*multipliers[p.firstLevelRow+m])
}
