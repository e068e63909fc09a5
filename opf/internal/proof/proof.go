// Package proof computes a lower bound from a dual point alone. It trusts neither
// the solver nor the point: any numbers give a true bound, and poor ones a weak one.
//
// Let x be feasible, and give each constraint multipliers y from its dual cone.
// Then y·rows(x) ≥ 0, so that
//
//	weights·objectives ≥ weights·objectives - Σ y·rows(x) = constant + r·x.
//
// The part of r·x that is in the matrix W is trace(Z W) for a Hermitian Z. With a
// diagonal D that makes Z + D positive semidefinite, it is at least -trace(D W).
// What is left of r is the dual point's infeasibility, and is charged at the worse
// end of each variable's range. docs/certificates.md has the whole argument.
package proof

import "math"

// Program is a convex set that holds every feasible point of some problem.
type Program struct {
	// Lower and Upper bound each variable, and are finite.
	Lower, Upper []float64
	Constraints  []Constraint
	// Diagonal and Entries name the variables that are part of a positive
	// semidefinite Hermitian matrix W. Its other entries are free.
	Diagonal []int
	Entries  []Entry
	// Objectives names a variable for each objective.
	Objectives []int
}

// Constraint says that the first row is at least the norm of any others or, if
// Equal is set, that the one row is within Slack of 0.
type Constraint struct {
	Rows  []Row
	Equal bool
	Slack float64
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

// Entry names the variables for the two parts of W[Row][Column], off the diagonal.
type Entry struct{ Row, Column, Real, Imag int }

// Checker computes bounds for one program. It serves one caller at a time.
type Checker struct {
	program *Program
	matrix  *matrix
	// Size is the length of a dual point: a multiplier for each row, and then D.
	Size int
}

// NewChecker returns nil if the matrix is too dense to factorise in reasonable time.
func NewChecker(p *Program) *Checker {
	c := &Checker{program: p, matrix: newMatrix(p), Size: len(p.Diagonal)}
	for _, constraint := range p.Constraints {
		c.Size += len(constraint.Rows)
	}
	if c.matrix == nil {
		return nil
	}
	return c
}

// unit is twice the relative error of one operation.
const unit = 0x1p-52

// sum adds numbers, and keeps a bound on its own error.
type sum struct{ value, doubt float64 }

// add takes a term that is a product of the program's data, which may themselves
// be some dozens of operations from exact.
func (s *sum) add(term float64) {
	s.value += term
	s.doubt += float64(unit * (float64(32*math.Abs(term)) + math.Abs(s.value)))
}

// Bound returns a number that the weighted sum of the objectives is nowhere below,
// or -Inf. It also returns what it had to add to all of D.
func (c *Checker) Bound(weights, dual []float64) (bound, shift float64) {
	p := c.program
	if len(weights) != len(p.Objectives) || len(dual) != c.Size {
		return math.Inf(-1), 0
	}
	var total sum
	reduced := make([]sum, len(p.Lower))
	for m, v := range p.Objectives {
		reduced[v].add(weights[m])
	}
	for _, constraint := range p.Constraints {
		multipliers := dual[:len(constraint.Rows)]
		dual = dual[len(multipliers):]
		for k, row := range constraint.Rows {
			y := multipliers[k]
			if k == 0 && !constraint.Equal {
				y = max(y, normAbove(multipliers[1:]))
			}
			total.add(float64(-y * row.Constant))
			total.add(float64(-math.Abs(y) * constraint.Slack))
			for _, t := range row.Terms {
				reduced[t.Variable].add(float64(-y * t.Factor))
			}
		}
	}
	shift, doubt := c.matrix.take(reduced, dual)
	for v, r := range reduced {
		total.add(min(float64(r.value*p.Lower[v]), float64(r.value*p.Upper[v])))
		doubt += float64(r.doubt * max(-p.Lower[v], p.Upper[v]))
	}
	// The last term is more than all underflow can come to.
	bound = total.value - float64(2*(total.doubt+doubt)) - 1e-100
	if math.IsNaN(bound) || math.IsInf(bound, 0) {
		return math.Inf(-1), 0
	}
	return bound, shift
}

// normAbove is no less than the norm.
func normAbove(v []float64) float64 {
	squares := 0.0
	for _, x := range v {
		squares += float64(x * x)
	}
	return math.Sqrt(squares) * (1 + float64(unit*float64(len(v)+2)))
}
