package interior

import (
	"math"

	"github.com/gridfront/gridfront/internal/team"
	"github.com/gridfront/gridfront/opf/internal/sparse"
)

// system is the numerical Newton system. Its vectors run over x, s and y.
type system struct {
	*Analysis
	ldl               *sparse.LDL
	hessian, jacobian []float64
	barrier           []float64 // D, over x and s
	// exact is the matrix without its condensed rows and its floors, and then those rows.
	exact []float64
	// These go by unknown. The diagonal is what the matrix has beside the Hessian.
	diagonal, target, residual []float64
	solution, refined          solution
	// sizes has what each part of a loop has found.
	sizes []float64
}

// solution is a step by unknown, with ds and dy of each condensed row.
type solution struct {
	unknowns  []float64
	condensed [][2]float64
}

func (a *Analysis) newSystem() *system {
	vector := func(n int) []float64 { return make([]float64, n) }
	withGhosts := func() []float64 { return vector(max(a.pattern.Room(), a.residualGhosts.Room())) }
	k := &system{
		Analysis: a, ldl: a.pattern.NewLDLWithRoom(a.matrixGhosts.Room()), hessian: vector(len(a.Hessian)), jacobian: vector(len(a.Jacobian)),
		barrier: vector(a.slack(a.Rows)), exact: vector(a.exactGhosts.Room()),
		diagonal: vector(a.size), target: vector(a.size), residual: withGhosts(), sizes: vector(a.parts),
		solution: solution{withGhosts(), make([][2]float64, len(a.condensed))},
		refined:  solution{withGhosts(), make([][2]float64, len(a.condensed))},
	}
	for _, unknown := range a.spare {
		k.diagonal[unknown] = 1
	}
	return k
}

// entriesOf returns a condensed row of the Jacobian.
func (k *system) entriesOf(c condensedRow) []float64 {
	return k.exact[k.pattern.Slots()+int(c.entry):][:c.length]
}

// factorise adds a regularisation to Dx, and reports whether the step will be one of
// descent: the system must have exactly one negative eigenvalue for each of its rows.
func (k *system) factorise(regularisation float64) bool {
	k.inParts(func(part int) {
		clear(piece(k, k.exact, part))
		barrier := piece(k, k.barrier[:k.Variables], part)
		for i, unknown := range piece(k, k.variable, part) {
			k.diagonal[unknown] = barrier[i] + regularisation
		}
	})
	for _, r := range k.long {
		k.diagonal[k.row[r]] = -1 / k.barrier[k.slack(int(r))]
	}
	k.inParts(func(part int) {
		scatter(k.exact, piece(k, k.hessianSlot, part), piece(k, k.hessian, part))
		scatter(k.exact, piece(k, k.jacobianSlot, part), piece(k, k.jacobian, part))
	})
	k.exactGhosts.Collect(k.exact)
	k.inParts(k.completeColumns)
	k.inParts(func(part int) {
		for _, c := range piece(k, k.condensed, part) {
			addOuterProduct(k.entriesOf(c), k.condensedSlot[c.slot:], k.barrier[k.slack(int(c.row))], k.ldl.Values)
		}
	})
	k.matrixGhosts.Collect(k.ldl.Values)
	negative, ok := k.ldl.Factorise()
	return ok && negative == k.Rows-len(k.condensed)
}

// completeColumns adds the diagonal to a part of the exact matrix, and hands that
// with its floors to the factorisation.
func (k *system) completeColumns(part int) {
	first, end := team.Span(k.size/2, part, k.parts)
	exact, values, last := k.exact, k.ldl.Values, k.pattern.Slots()
	if first == end {
		return
	}
	if 2*end < k.size {
		last = int(k.diagonalSlot[2*end])
	}
	copy(values[k.diagonalSlot[2*first]:last], exact[k.diagonalSlot[2*first]:])
	for unknown := 2 * first; unknown < 2*end; unknown++ {
		slot := k.diagonalSlot[unknown]
		exact[slot] += k.diagonal[unknown]
		values[slot] = exact[slot] + k.floors[unknown]
	}
}

func scatter(sums []float64, slots []int32, values []float64) {
	for n, slot := range slots[:len(values)] {
		sums[slot] += values[n]
	}
}

// solve refines the step against the whole system, and returns its residual
// relative to the right-hand side.
func (k *system) solve(rhs, step []float64, goal float64) float64 {
	scale := max(k.largest(rhs), math.SmallestNonzeroFloat64)
	k.condense(rhs)
	best := k.improve() / scale
	k.solution, k.refined = k.refined, k.solution
	for round := 0; round < mostRefinements && best > goal; round++ {
		refined := k.improve() / scale
		if !(refined < best) {
			break
		}
		k.solution, k.refined = k.refined, k.solution
		stagnates := refined > best/2
		best = refined
		if stagnates {
			break
		}
	}
	k.expand(rhs, step)
	return best
}

// condense starts from dx = 0. The equations of the slacks and the condensed rows
// then give their ds and dy, and keep holding as dx changes.
func (k *system) condense(rhs []float64) {
	rc := rhs[len(k.barrier):]
	k.inParts(func(part int) {
		clear(piece(k, k.solution.unknowns, part))
		k.setTargets(piece(k, k.variable, part), piece(k, rhs[:k.Variables], part))
		k.setTargets(piece(k, k.row[:k.Equalities], part), piece(k, rc[:k.Equalities], part))
	})
	for _, r := range k.long {
		s := k.slack(int(r))
		k.target[k.row[r]] = rc[r] + rhs[s]/k.barrier[s]
		k.residual[k.row[r]] = k.target[k.row[r]]
	}
	for _, unknown := range k.spare {
		k.residual[unknown] = 0
	}
	k.inParts(func(part int) {
		solved := piece(k, k.solution.condensed, part)
		for n, c := range piece(k, k.condensed, part) {
			s := k.slack(int(c.row))
			dy := -float64(k.barrier[s]*rc[c.row]) - rhs[s]
			solved[n] = [2]float64{-rc[c.row], dy}
			subtractMultiple(k.entriesOf(c), k.condensedTarget[c.entry:], dy, k.residual)
		}
	})
	k.residualGhosts.Collect(k.residual)
}

func (k *system) setTargets(unknowns []int32, values []float64) {
	for i, unknown := range unknowns {
		k.target[unknown] = values[i]
		k.residual[unknown] = values[i]
	}
}

// improve solves for the residual of the solution, and puts their sum in refined.
// It leaves the new residual, and returns its size.
func (k *system) improve() float64 {
	k.refined.unknowns, k.residual = k.residual, k.refined.unknowns
	change, residual := k.refined.unknowns, k.residual
	k.ldl.SolvePermuted(change)
	k.inParts(func(part int) { copy(piece(k, residual[:k.size], part), piece(k, k.target, part)) })
	k.inParts(func(part int) {
		before, after := piece(k, k.solution.condensed, part), piece(k, k.refined.condensed, part)
		for n, c := range piece(k, k.condensed, part) {
			row := k.entriesOf(c)
			ds := dot(row, k.condensedUnknown[c.entry:], change)
			dy := before[n][1] + float64(k.barrier[k.slack(int(c.row))]*ds)
			after[n] = [2]float64{before[n][0] + ds, dy}
			subtractMultiple(row, k.condensedTarget[c.entry:], dy, residual)
		}
	})
	k.residualGhosts.Collect(residual)
	k.inParts(func(part int) {
		sum := piece(k, change[:k.size], part)
		for i, x := range piece(k, k.solution.unknowns[:k.size], part) {
			sum[i] += x
		}
	})
	k.ldl.SubtractProduct(k.exact, change, residual)
	return k.largest(residual[:k.size])
}

func (k *system) expand(rhs, step []float64) {
	dy, unknowns := step[len(k.barrier):], k.solution.unknowns
	k.inParts(func(part int) {
		gather(piece(k, step[:k.Variables], part), piece(k, k.variable, part), unknowns)
		gather(piece(k, dy[:k.Equalities], part), piece(k, k.row[:k.Equalities], part), unknowns)
		solved := piece(k, k.solution.condensed, part)
		for n, c := range piece(k, k.condensed, part) {
			step[k.slack(int(c.row))], dy[c.row] = solved[n][0], solved[n][1]
		}
	})
	for _, r := range k.long {
		s := k.slack(int(r))
		dy[r] = unknowns[k.row[r]]
		step[s] = (rhs[s] + dy[r]) / k.barrier[s]
	}
}

func gather(values []float64, places []int32, from []float64) {
	for n, place := range places[:len(values)] {
		values[n] = from[place]
	}
}

func (k *system) largest(values []float64) float64 {
	k.inParts(func(part int) { k.sizes[part] = largest(piece(k, values, part)) })
	return largest(k.sizes)
}

// largest returns the greatest magnitude, or NaN if there is one.
func largest(values []float64) float64 {
	// Without their signs, numbers are ordered as their bits are, with NaN on top.
	var most uint64
	for _, x := range values {
		most = max(most, math.Float64bits(x)<<1)
	}
	return math.Float64frombits(most >> 1)
}
