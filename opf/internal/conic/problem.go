//repeatable:exempt any dual point will do: package proof decides what it shows

// Package conic minimises a linear cost over equalities, second-order cones and
// cones of Hermitian positive semidefinite matrices. It knows no grids.
//
// The method is a primal-dual interior-point method on the homogeneous
// self-dual embedding, with Nesterov-Todd scaling and Mehrotra's corrector. The
// matrix cones share their variables, so that a chordal decomposition needs no
// equalities to join its cliques. Newton's equations are reduced to one
// quasi-definite system in the variables and the equalities' multipliers, which
// a multifrontal factorisation solves.
package conic

import (
	"math"
	"slices"
)

// Problem is a list of cones. The variables are eliminated in the order of their
// numbers, so the caller's numbering decides the work. Each variable must occur
// in a cone that is not Zero.
type Problem struct {
	Variables int
	Cost      []float64
	Cones     []Cone
}

// Kind is a kind of cone.
type Kind int

const (
	// Zero holds if each row is 0.
	Zero Kind = iota
	// Lorentz holds if the first row is at least the norm of the others. With one
	// row, that is a plain inequality.
	Lorentz
	// Hermitian holds if a k×k matrix X is positive semidefinite. For i ≥ j, row
	// ik+j is the real part of X[i][j], and for i > j, row jk+i is its imaginary
	// part. Each row has one term, and no two have the same variable.
	Hermitian
)

// Cone is a constraint on some rows together.
type Cone struct {
	Kind Kind
	Rows []Row
}

// Row is a constant plus a sum of terms.
type Row struct {
	Constant float64
	Terms    []Term
}

// Term is a multiple of a variable.
type Term struct {
	Variable int
	Factor   float64
}

// matrix holds all rows: row r is constant[r] plus terms[start[r]:start[r+1]].
type matrix struct {
	constant []float64
	start    []int
	terms    []Term
}

// add appends a multiple of a row.
func (a *matrix) add(row Row, factor float64) {
	for _, t := range row.Terms {
		a.terms = append(a.terms, Term{t.Variable, factor * t.Factor})
	}
	a.constant, a.start = append(a.constant, factor*row.Constant), append(a.start, len(a.terms))
}

func (a *matrix) row(r int) []Term { return a.terms[a.start[r]:a.start[r+1]] }

// variables lists those of the rows from first up to end, ascending.
func (a *matrix) variables(first, end int) (list []int) {
	for _, t := range a.terms[a.start[first]:a.start[end]] {
		list = append(list, t.Variable)
	}
	slices.Sort(list)
	return slices.Compact(list)
}

// times adds A x to sum.
func (a *matrix) times(sum, x []float64) {
	for r := range sum {
		value := sum[r]
		for _, t := range a.row(r) {
			value += t.Factor * x[t.Variable]
		}
		sum[r] = value
	}
}

// subtractTransposed takes Aᵀz from sum.
func (a *matrix) subtractTransposed(sum, z []float64) {
	for r, y := range z {
		for _, t := range a.row(r) {
			sum[t.Variable] -= t.Factor * y
		}
	}
}

// scaling is a cone with the Nesterov-Todd scaling S of a point (s, z) inside
// it. The scaled point is λ = S s, and z = Sᵀλ.
type scaling interface {
	// enter moves a vector into the cone, and returns the cone's degree.
	enter(v []float64) int
	// update finds S and λ, and reports whether s and z are inside the cone.
	update(s, z, lambda []float64) bool
	scale(out, in []float64)
	scaleTransposed(out, in []float64)
	// correct sets out so that λ ∘ out = mu e - ds ∘ dz.
	correct(out, lambda, ds, dz []float64, mu float64)
	// reach returns how far λ can move along d, up to limit.
	reach(lambda, d []float64, limit float64) float64
	// assemble adds AᵀSᵀS A, for the cone's rows of A, to a front.
	assemble(f *dense, a *matrix, first int)
}

// block is a cone's rows and its scaling.
type block struct {
	scaling
	first, end int
}

func (b *block) of(v []float64) []float64 { return v[b.first:b.end] }

// compile lists the rows. It weighs a matrix's rows so that the dot product of two
// vectors is the trace of their matrices' product.
func compile(p *Problem) (a *matrix, blocks []block, equalities []int) {
	a, room := &matrix{start: []int{0}}, &workspace{}
	for _, c := range p.Cones {
		first, order := len(a.constant), int(math.Sqrt(float64(len(c.Rows))))
		for r, row := range c.Rows {
			if c.Kind == Hermitian && r%(order+1) != 0 {
				a.add(row, math.Sqrt2)
			} else {
				a.add(row, 1)
			}
			if c.Kind == Zero {
				equalities = append(equalities, first+r)
			}
		}
		switch c.Kind {
		case Lorentz:
			blocks = append(blocks, block{newLorentz(a, first, len(c.Rows)), first, len(a.constant)})
		case Hermitian:
			blocks = append(blocks, block{newHermitian(order, room), first, len(a.constant)})
		}
	}
	return a, blocks, equalities
}
