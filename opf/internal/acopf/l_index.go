package acopf

import (
	"math"

	"github.com/gridfront/gridfront/internal/repeatable"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/model"
)

// The L-index of a load bus is |1 - W/V|, where W is the voltage that the bus would
// have if no load bus drew a current. So W comes from a copy of the network without
// loads, which shares the voltages of the other buses. With r = |W|/|V| and d the
// angle between the two, a variable t bounds the greatest index by the smooth rows
//
//	r² - 2 r cos d + 1 ≤ t².

// indexWeight makes an excess in those rows read about as one in t, near t = 0.25.
const indexWeight = 2

// lIndexVariable returns t, and adds it with its network if it is not there yet.
func (f *formulation) lIndexVariable() int {
	if f.lIndex >= 0 {
		return f.lIndex
	}
	// Without a ceiling, the barrier would push it up for ever where it has no weight.
	const ceiling = 5
	m, rows := f.model, indexRows{}
	f.lIndex = f.variable(0, ceiling)
	terminals, firstDemand := make([]terminal, len(m.Buses)), len(f.demands)
	for i, swapped := range resistive(m) {
		t, active, reactive := terminal{angle: angle(i), magnitude: magnitude(i)}, f.variable(-inf, inf), f.variable(-inf, inf)
		if m.Buses[i].Type != grid.PQ {
			// The two variables supply whatever the bus gives.
			t.active, t.reactive = f.equality(active), f.equality(reactive)
			f.inject(t.active, active, 1)
			f.inject(t.reactive, reactive, 1)
			terminals[i] = t
			continue
		}
		// At no voltage, a bus's power would balance although its currents do not.
		t.angle, t.magnitude, f.lower[reactive] = active, reactive, 0.2
		if swapped {
			active, reactive = reactive, active
		}
		t.active, t.reactive = f.equality(active), f.equality(reactive)
		row := f.row(-inf, 0)
		f.addPolynomial(row, f.lIndex, indexWeight, 0, -indexWeight)
		terminals[i], rows = t, append(rows, indexRow{row, [4]int{t.angle, angle(i), t.magnitude, magnitude(i)}})
	}
	f.addLines(terminals, nil)
	for i, bus := range m.Buses {
		f.demands[firstDemand+i].Bus = &model.Bus{Gs: bus.Gs, Bs: bus.Bs}
	}
	f.parts = append(f.parts, rows)
	f.followers = append(f.followers, func(x []float64) {
		for _, r := range rows {
			x[r.variables[0]], x[r.variables[2]] = x[r.variables[1]], x[r.variables[3]]
		}
		x[f.lIndex] = 0.5
	})
	f.pressers = append(f.pressers, func(x []float64) {
		square := 0.0
		for _, row := range rows {
			r, _, _, cos := row.at(x)
			square = max(square, float64(r*(r-float64(2*cos)))+1)
		}
		x[f.lIndex] = math.Sqrt(square)
	})
	return f.lIndex
}

// indexRows add r² - 2 r cos d to their rows.
type indexRows []indexRow

type indexRow struct {
	row       int
	variables [4]int // the angles of W and V, and their magnitudes
}

func (row *indexRow) at(x []float64) (r, inverse, sin, cos float64) {
	v := row.variables
	sin, cos = repeatable.Sincos(x[v[0]] - x[v[1]])
	return x[v[2]] / x[v[3]], 1 / x[v[3]], sin, cos
}

func (rows indexRows) addValues(x, c []float64) {
	for _, row := range rows {
		r, _, _, cos := row.at(x)
		c[row.row] += float64(indexWeight * r * (r - float64(2*cos)))
	}
}

func (rows indexRows) jacobian(x []float64, w *entries) {
	for _, row := range rows {
		r, inverse, sin, cos := row.at(x)
		gradient := [3]float64{r * sin, (r - cos) * inverse, (cos - r) * r * inverse}
		for k, variable := range row.variables {
			w.put(row.row, variable, 2*indexWeight*signs[k]*gradient[moves[k]])
		}
	}
}

func (rows indexRows) hessian(x, multipliers []float64, w *entries) {
	for _, row := range rows {
		r, inverse, sin, cos := row.at(x)
		square := inverse * inverse
		h := [3][3]float64{{r * cos}, {sin * inverse, square}, {-r * sin * inverse, (cos - float64(2*r)) * square, (float64(3*r) - float64(2*cos)) * r * square}}
		for k, variable := range row.variables {
			for n, other := range row.variables[:k+1] {
				w.put(variable, other, 2*indexWeight*multipliers[row.row]*signs[k]*signs[n]*h[moves[k]][moves[n]])
			}
		}
	}
}
