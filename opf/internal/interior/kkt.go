package interior

import (
	"math"
	"slices"

	"github.com/gridfront/gridfront/opf/internal/sparse"
)

// The Newton system, in the steps of variables x, slacks s and multipliers y, is
//
//	(H + Dx) dx         + Jᵀ dy = rx
//	             Ds ds  -    dy = rs
//	    J    dx  -  ds          = rc
//
// with diagonal barrier terms D. The slacks are always eliminated. An inequality
// row with few entries is too, which adds Jᵀ Ds J to H; a longer one would fill
// the matrix, and stays as a row with -1/Ds on its diagonal.

const longestCondensedRow = 8

// Analysis is the symbolic work for one Structure. It is read-only, so that one
// serves all the solves of a front, on all workers.
type Analysis struct {
	Structure
	pattern *sparse.Pattern
	size    int
	// The unknown of the factorised system for each variable and for each row,
	// or -1 for a condensed row. Spare unknowns fill up unpaired blocks.
	variable, row, spare []int
	condensed            []condensedRow

	hessianSlot, jacobianSlot, diagonalSlot []int32
}

type condensedRow struct {
	row     int
	entries []int   // in the Jacobian
	slots   []int32 // for each entry with itself and each before it
}

// Analyse orders and analyses the Newton system of a structure.
func Analyse(s Structure) *Analysis {
	a := &Analysis{Structure: s, variable: slices.Repeat([]int{-1}, s.Variables), row: slices.Repeat([]int{-1}, s.Rows)}
	a.assignUnknowns()
	graph := make(sparse.Graph, a.size/2)
	a.place(func(i, j int) int32 {
		graph.Connect(i/2, j/2)
		return 0
	})
	graph.Tidy()
	a.pattern = sparse.Analyse(graph)
	a.place(a.pattern.Slot)
	return a
}

func (a *Analysis) assignUnknowns() {
	entries := make([][]int, a.Rows)
	for k, e := range a.Jacobian {
		if e.Row >= a.Equalities {
			entries[e.Row] = append(entries[e.Row], k)
		}
	}
	alone := func() int {
		a.spare, a.size = append(a.spare, a.size+1), a.size+2
		return a.size - 2
	}
	for r, partner := range a.Partners {
		switch {
		case partner >= 0:
			a.variable[partner], a.row[r], a.size = a.size, a.size+1, a.size+2
		case r >= a.Equalities && len(entries[r]) <= longestCondensedRow:
			a.condensed = append(a.condensed, condensedRow{row: r, entries: entries[r]})
		default:
			a.row[r] = alone()
		}
	}
	for i, unknown := range a.variable {
		if unknown < 0 {
			a.variable[i] = alone()
		}
	}
}

// place visits every entry of the system and keeps the slot given for it.
func (a *Analysis) place(slot func(i, j int) int32) {
	a.hessianSlot, a.jacobianSlot = make([]int32, len(a.Hessian)), make([]int32, len(a.Jacobian))
	a.diagonalSlot = make([]int32, a.size)
	for i := range a.size {
		a.diagonalSlot[i] = slot(i, i)
	}
	for k, e := range a.Hessian {
		a.hessianSlot[k] = slot(a.variable[e.Row], a.variable[e.Col])
	}
	for k, e := range a.Jacobian {
		if a.jacobianSlot[k] = -1; a.row[e.Row] >= 0 {
			a.jacobianSlot[k] = slot(a.row[e.Row], a.variable[e.Col])
		}
	}
	for c := range a.condensed {
		row := &a.condensed[c]
		row.slots = row.slots[:0]
		for n, k := range row.entries {
			for _, l := range row.entries[:n+1] {
				row.slots = append(row.slots, slot(a.variable[a.Jacobian[k].Col], a.variable[a.Jacobian[l].Col]))
			}
		}
	}
}

// system is the numerical Newton system. Its vectors run over x, s and y.
type system struct {
	*Analysis
	ldl               *sparse.LDL
	hessian, jacobian []float64
	barrier           []float64 // D, over x and s
	shift             float64   // added to Dx to make the system convex enough
	packed            []float64
	residual, update  []float64
}

func (a *Analysis) newSystem() *system {
	primal := a.Variables + a.Rows - a.Equalities
	return &system{
		Analysis: a, ldl: a.pattern.NewLDL(), hessian: make([]float64, len(a.Hessian)), jacobian: make([]float64, len(a.Jacobian)),
		barrier: make([]float64, primal), packed: make([]float64, a.size),
		residual: make([]float64, primal+a.Rows), update: make([]float64, primal+a.Rows),
	}
}

// slack returns the index of an inequality row's slack.
func (a *Analysis) slack(row int) int { return a.Variables + row - a.Equalities }

// These keep pivots from zero. Refinement takes their effect out again.
const (
	primalFloor = 1e-10
	dualFloor   = 1e-12
)

// factorise reports whether the step will be one of descent: the system must
// have exactly one negative eigenvalue for each of its rows.
func (k *system) factorise(shift float64) bool {
	k.shift = shift
	values := k.ldl.Values
	clear(values)
	for n, slot := range k.hessianSlot {
		values[slot] += k.hessian[n]
	}
	for n, slot := range k.jacobianSlot {
		if slot >= 0 {
			values[slot] += k.jacobian[n]
		}
	}
	for _, row := range k.condensed {
		weight, slots := k.barrier[k.slack(row.row)], row.slots
		for n, entry := range row.entries {
			for m, other := range row.entries[:n+1] {
				product := weight * k.jacobian[entry] * k.jacobian[other]
				if m != n && k.Jacobian[entry].Col == k.Jacobian[other].Col {
					product *= 2 // both this entry and its mirror image lie on the diagonal
				}
				values[slots[m]] += product
			}
			slots = slots[n+1:]
		}
	}
	for i, unknown := range k.variable {
		values[k.diagonalSlot[unknown]] += k.barrier[i] + shift + primalFloor
	}
	for _, unknown := range k.spare {
		values[k.diagonalSlot[unknown]] = 1
	}
	for r, unknown := range k.row {
		if r < k.Equalities {
			values[k.diagonalSlot[unknown]] = -dualFloor
		} else if unknown >= 0 {
			values[k.diagonalSlot[unknown]] = -1 / k.barrier[k.slack(r)]
		}
	}
	negative, ok := k.ldl.Factorise()
	return ok && negative == k.Rows-len(k.condensed)
}

// solve refines the step against the whole system, and returns its residual
// relative to the right-hand side.
func (k *system) solve(rhs, step []float64) float64 {
	const goal, rounds = 1e-10, 8
	scale := max(largest(rhs), math.SmallestNonzeroFloat64)
	k.substitute(rhs, step)
	best := k.findResidual(rhs, step) / scale
	for round := 0; round < rounds && best > goal; round++ {
		k.substitute(k.residual, k.update)
		for i, x := range step {
			k.update[i] += x
		}
		refined := k.findResidual(rhs, k.update) / scale
		if !(refined < best) {
			break
		}
		copy(step, k.update)
		stagnates := refined > best/2
		if best = refined; stagnates {
			break
		}
	}
	return best
}

func (k *system) substitute(rhs, step []float64) {
	rc, dy := rhs[len(k.barrier):], step[len(k.barrier):]
	for i, unknown := range k.variable {
		k.packed[unknown] = rhs[i]
	}
	for r, unknown := range k.row {
		if r < k.Equalities {
			k.packed[unknown] = rc[r]
		} else if s := k.slack(r); unknown >= 0 {
			k.packed[unknown] = rc[r] + rhs[s]/k.barrier[s]
		}
	}
	for _, row := range k.condensed {
		s := k.slack(row.row)
		pull := k.barrier[s]*rc[row.row] + rhs[s]
		for _, entry := range row.entries {
			k.packed[k.variable[k.Jacobian[entry].Col]] += k.jacobian[entry] * pull
		}
	}
	k.ldl.Solve(k.packed)
	for _, unknown := range k.spare {
		k.packed[unknown] = 0
	}
	for i, unknown := range k.variable {
		step[i] = k.packed[unknown]
	}
	for r, unknown := range k.row {
		if unknown < 0 {
			continue
		}
		dy[r] = k.packed[unknown]
		if s := k.slack(r); r >= k.Equalities {
			step[s] = (rhs[s] + dy[r]) / k.barrier[s]
		}
	}
	for _, row := range k.condensed {
		s, ds := k.slack(row.row), -rc[row.row]
		for _, entry := range row.entries {
			ds += k.jacobian[entry] * step[k.Jacobian[entry].Col]
		}
		step[s], dy[row.row] = ds, k.barrier[s]*ds-rhs[s]
	}
}

func (k *system) findResidual(rhs, step []float64) float64 {
	copy(k.residual, rhs)
	rc, dy := k.residual[len(k.barrier):], step[len(k.barrier):]
	for i, d := range k.barrier {
		k.residual[i] -= d * step[i]
	}
	for i := range k.Variables {
		k.residual[i] -= k.shift * step[i]
	}
	for n, e := range k.Hessian {
		k.residual[e.Row] -= k.hessian[n] * step[e.Col]
		if e.Row != e.Col {
			k.residual[e.Col] -= k.hessian[n] * step[e.Row]
		}
	}
	for n, e := range k.Jacobian {
		k.residual[e.Col] -= k.jacobian[n] * dy[e.Row]
		rc[e.Row] -= k.jacobian[n] * step[e.Col]
	}
	for r := k.Equalities; r < k.Rows; r++ {
		k.residual[k.slack(r)] += dy[r]
		rc[r] += step[k.slack(r)]
	}
	return largest(k.residual)
}

// largest returns the greatest magnitude, or NaN if there is one.
func largest(values []float64) (most float64) {
	for _, x := range values {
		if x = math.Abs(x); x > most || math.IsNaN(x) {
			most = x
		}
	}
	return most
}
