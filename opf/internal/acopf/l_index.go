package acopf

import (
	"math"

	"github.com/gridfront/gridfront/internal/repeatable"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/nlp"
)

// The L-index of a load bus is |1 - W/V|, where W is the voltage that the bus would
// have if no load bus drew a current. So W comes from a block of the network without
// loads, which shares the voltages of the other buses. With r = |W|/|V| and d the
// angle between the two, a variable t bounds the greatest index by the smooth rows
//
//	r² - 2 r cos d + 1 ≤ t².

// indexWeight makes an excess in those rows read about as one in t, near t = 0.25.
const indexWeight = 2

const (
	// Without a ceiling, the barrier would push t up for ever where it has no weight.
	// No grid runs above 1.
	highestIndex = 5
	// startIndex lies above the index of most grids that run.
	startIndex = 0.5
	// At no voltage, a bus's power would balance although its currents do not.
	lowestNoLoadVoltage = 0.2
)

// lIndexVariable returns t, and adds it with its blocks if it is not there yet.
func (f *formulation) lIndexVariable() nlp.Var {
	key := nlp.Global.Key(lIndex, 0)
	if t := f.FindVar(key); t != nlp.None {
		return t
	}
	t := f.Var(key, 0, highestIndex)
	var rows indexRows
	for i := range f.blocks {
		rows = append(rows, f.blocks[i].addNoLoadBlock(f.Builder, t)...)
	}
	f.AddFunction(rows)
	f.OnStart(func(x []float64) {
		for _, row := range rows {
			x[row.variables[0]] = x[row.variables[1]]
			x[row.variables[2]] = x[row.variables[3]]
		}
		x[t] = startIndex
	})
	f.OnSolved(func(x []float64) {
		square := 0.0
		for _, row := range rows {
			r, _, _, cos := row.at(x)
			square = max(square, float64(r*(r-float64(2*cos)))+1)
		}
		x[t] = math.Sqrt(square)
	})
	return t
}

// addNoLoadBlock adds the period's network without loads, and a row for each load bus.
func (k *Block) addNoLoadBlock(b *nlp.Builder, index nlp.Var) (rows indexRows) {
	id, terminals := nlp.BlockID{Period: k.ID.Period, Scenario: noLoad}, make([]terminal, len(k.terminals))
	for i, base := range k.terminals {
		holdsVoltage := k.Model.Buses[i].Type != grid.PQ
		voltage := nlp.Range{Lower: lowestNoLoadVoltage, Upper: inf}
		t := k.addTerminal(b, id, i, holdsVoltage, holdsVoltage, voltage)
		terminals[i] = t
		if !holdsVoltage {
			row := b.Row(id.Key(lIndex, i), -inf, 0)
			b.AddTerm(row, nlp.Polynomial(index, indexWeight, 0, -indexWeight))
			rows = append(rows, indexRow{row, [4]nlp.Var{t.angle, base.angle, t.magnitude, base.magnitude}})
		}
	}
	n := k.newNetwork(terminals, nil)
	for i := range n.demands {
		bus := &k.Model.Buses[i]
		n.demands[i] = newDemand(&model.Bus{Gs: bus.Gs, Bs: bus.Bs}, terminals[i], k.shunt[i])
	}
	b.AddFunction(n)
	return rows
}

// indexRows add r² - 2 r cos d to their rows.
type indexRows []indexRow

type indexRow struct {
	row       nlp.Row
	variables [4]nlp.Var // the angles of W and V, and their magnitudes
}

// Each of a row's variables moves the angle between W and V or one of their magnitudes, with a sign.
var (
	moves = [4]int{0, 0, 1, 2}
	signs = [4]float64{1, -1, 1, 1}
)

func (row *indexRow) at(x []float64) (r, inverse, sin, cos float64) {
	v := row.variables
	sin, cos = repeatable.Sincos(x[v[0]] - x[v[1]])
	return x[v[2]] / x[v[3]], 1 / x[v[3]], sin, cos
}

// ForSolver implements nlp.Function.
func (rows indexRows) ForSolver() nlp.Function { return rows }

// AddValues implements nlp.Function.
func (rows indexRows) AddValues(x, c []float64) {
	for _, row := range rows {
		r, _, _, cos := row.at(x)
		c[row.row] += float64(indexWeight * r * (r - float64(2*cos)))
	}
}

// Jacobian implements nlp.Function.
func (rows indexRows) Jacobian(x []float64, w *nlp.Entries) {
	for _, row := range rows {
		r, inverse, sin, cos := row.at(x)
		gradient := [3]float64{r * sin, (r - cos) * inverse, (cos - r) * r * inverse}
		for k, variable := range row.variables {
			w.First(row.row, variable, 2*indexWeight*signs[k]*gradient[moves[k]])
		}
	}
}

// Hessian implements nlp.Function.
func (rows indexRows) Hessian(x, multipliers []float64, w *nlp.Entries) {
	for _, row := range rows {
		r, inverse, sin, cos := row.at(x)
		square := inverse * inverse
		h := [3][3]float64{{r * cos}, {sin * inverse, square}, {-r * sin * inverse, (cos - float64(2*r)) * square, (float64(3*r) - float64(2*cos)) * r * square}}
		for k, variable := range row.variables {
			for n, other := range row.variables[:k+1] {
				w.Second(variable, other, 2*indexWeight*multipliers[row.row]*signs[k]*signs[n]*h[moves[k]][moves[n]])
			}
		}
	}
}
