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
	// These go by unknown.
	target, residual  []float64
	solution, refined solution
}

// solution is a step by unknown, with ds and dy of each condensed row.
type solution struct {
	unknowns  []float64
	condensed [][2]float64
}

func (a *Analysis) newSystem() *system {
	vector := func(n int) []float64 { return make([]float64, n) }
	return &system{
		Analysis: a, ldl: a.pattern.NewLDL(), hessian: vector(len(a.Hessian)), jacobian: vector(len(a.Jacobian)),
		barrier: vector(a.Variables + a.Rows - a.Equalities), exact: vector(a.pattern.Slots() + len(a.condensedUnknown)),
		target: vector(a.size), residual: vector(a.size),
		solution: solution{vector(a.size), make([][2]float64, len(a.condensed))},
		refined:  solution{vector(a.size), make([][2]float64, len(a.condensed))},
	}
}

// Share lets a team, or nil for none, share the factorisations. It changes no result.
func (k *system) Share(workers *team.Team) { k.ldl.Team = workers }

// factorise adds a regularisation to Dx, and reports whether the step will be one of
// descent: the system must have exactly one negative eigenvalue for each of its rows.
func (k *system) factorise(regularisation float64) bool {
	exact, values := k.exact, k.ldl.Values
	clear(exact)
	scatter(exact, k.hessianSlot, k.hessian)
	scatter(exact, k.jacobianSlot, k.jacobian)
	for i, unknown := range k.variable {
		exact[k.diagonalSlot[unknown]] += k.barrier[i] + regularisation
	}
	for _, unknown := range k.spare {
		exact[k.diagonalSlot[unknown]] = 1
	}
	for _, r := range k.long {
		exact[k.diagonalSlot[k.row[r]]] = -1 / k.barrier[k.slack(int(r))]
	}
	entries, slots, weights := exact[copy(values, exact):], k.condensedSlot, k.barrier[k.Variables:]
	for _, c := range k.condensed {
		row, weight := entries[:c.length], weights[int(c.row)-k.Equalities]
		for n, entry := range row {
			entry *= weight
			for m, slot := range slots[:n+1] {
				values[slot] += float64(entry * row[m])
			}
			slots = slots[n+1:]
		}
		entries = entries[c.length:]
	}
	for _, unknown := range k.variable {
		values[k.diagonalSlot[unknown]] += primalFloor
	}
	for _, unknown := range k.row[:k.Equalities] {
		values[k.diagonalSlot[unknown]] = -dualFloor
	}
	negative, ok := k.ldl.Factorise()
	return ok && negative == k.Rows-len(k.condensed)
}

func scatter(sums []float64, slots []int32, values []float64) {
	for n, slot := range slots[:len(values)] {
		sums[slot] += values[n]
	}
}

// solve refines the step against the whole system, and returns its residual
// relative to the right-hand side.
func (k *system) solve(rhs, step []float64, goal float64) float64 {
	scale := max(largest(rhs), math.SmallestNonzeroFloat64)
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
	for i, unknown := range k.variable {
		k.target[unknown] = rhs[i]
	}
	for r, unknown := range k.row[:k.Equalities] {
		k.target[unknown] = rc[r]
	}
	for _, r := range k.long {
		s := k.slack(int(r))
		k.target[k.row[r]] = rc[r] + rhs[s]/k.barrier[s]
	}
	residual, entries, unknowns := k.residual, k.exact[len(k.ldl.Values):], k.condensedUnknown
	copy(residual, k.target)
	clear(k.solution.unknowns)
	for n, c := range k.condensed {
		s := k.slack(int(c.row))
		dy := -float64(k.barrier[s]*rc[c.row]) - rhs[s]
		k.solution.condensed[n] = [2]float64{-rc[c.row], dy}
		for m, entry := range entries[:c.length] {
			residual[unknowns[m]] -= float64(entry * dy)
		}
		entries, unknowns = entries[c.length:], unknowns[c.length:]
	}
}

// improve solves for the residual of the solution, and puts their sum in refined.
// It leaves the new residual, and returns its size.
func (k *system) improve() float64 {
	change, residual := k.refined.unknowns, k.residual
	copy(change, residual)
	k.ldl.SolvePermuted(change)
	copy(residual, k.target)
	entries, unknowns, weights := k.exact[len(k.ldl.Values):], k.condensedUnknown, k.barrier[k.Variables:]
	for n, c := range k.condensed {
		row, places, ds := entries[:c.length], unknowns[:c.length], 0.0
		for m, entry := range row {
			ds += float64(entry * change[places[m]])
		}
		before := &k.solution.condensed[n]
		dy := before[1] + float64(weights[int(c.row)-k.Equalities]*ds)
		k.refined.condensed[n] = [2]float64{before[0] + ds, dy}
		for m, entry := range row {
			residual[places[m]] -= float64(entry * dy)
		}
		entries, unknowns = entries[c.length:], unknowns[c.length:]
	}
	for i, x := range k.solution.unknowns {
		change[i] += x
	}
	k.pattern.SubtractProduct(k.exact, k.refined.unknowns, residual)
	return largest(residual)
}

func (k *system) expand(rhs, step []float64) {
	dy, unknowns := step[len(k.barrier):], k.solution.unknowns
	for i, unknown := range k.variable {
		step[i] = unknowns[unknown]
	}
	for r, unknown := range k.row[:k.Equalities] {
		dy[r] = unknowns[unknown]
	}
	for _, r := range k.long {
		s := k.slack(int(r))
		dy[r] = unknowns[k.row[r]]
		step[s] = (rhs[s] + dy[r]) / k.barrier[s]
	}
	for n, c := range k.condensed {
		step[k.slack(int(c.row))], dy[c.row] = k.solution.condensed[n][0], k.solution.condensed[n][1]
	}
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
