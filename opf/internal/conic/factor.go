//repeatable:exempt any dual point will do: package proof decides what it shows

package conic

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/gonum"
)

// dense is the lower triangle of the front at hand, by rows.
type dense struct {
	size   int
	values []float64
	// place has the row of each of the front's unknowns.
	place []int
}

func (d *dense) add(i, j int, x float64) { d.values[max(i, j)*d.size+min(i, j)] += x }

// factors are L D Lᵀ of the matrix [H Eᵀ; E 0], where H comes from the cones and E
// has the equalities. D is 1 for a variable and -1 for a multiplier.
type factors struct {
	fronts []*front
	dense  dense
	// stack has what fronts leave to their parents, as packed triangles.
	stack []float64
	// squares sums those of each unknown's row of L: the measure of a pivot's rounding.
	squares []float64
	places  []int
	work    []float64
}

func newFactors(fronts []*front, unknowns int) *factors {
	largest := 0
	for _, f := range fronts {
		largest, f.factor = max(largest, len(f.unknowns)), make([]float64, len(f.unknowns)*f.pivots)
	}
	return &factors{
		fronts: fronts, dense: dense{values: make([]float64, largest*largest), place: make([]int, unknowns)},
		squares: make([]float64, unknowns), places: make([]int, largest), work: make([]float64, largest),
	}
}

func (s *factors) factorise(a *matrix, blocks []block) {
	const panel = 128 // pivots at a time, so that their rows stay in the cache
	d := &s.dense
	clear(s.squares)
	for _, f := range s.fronts {
		size := len(f.unknowns)
		d.size = size
		for i, u := range f.unknowns {
			d.place[u] = i
			clear(d.values[i*size:][:i+1])
		}
		for _, b := range f.blocks {
			blocks[b].assemble(d, a, blocks[b].first)
		}
		for _, e := range f.entries {
			d.add(d.place[e.multiplier], d.place[e.Variable], e.Factor)
		}
		for _, child := range slices.Backward(f.children) {
			s.inherit(child.unknowns[child.pivots:])
		}
		for first := 0; first < f.variables; first += panel {
			s.eliminate(f.unknowns, first, min(first+panel, f.variables), 1)
		}
		for first := f.variables; first < f.pivots; first += panel {
			s.eliminate(f.unknowns, first, min(first+panel, f.pivots), -1)
		}
		for i := range size {
			row := d.values[i*size:][:i+1]
			copy(f.factor[i*f.pivots:][:f.pivots], row)
			s.stack = append(s.stack, row[min(f.pivots, i+1):]...)
		}
	}
}

// inherit moves the top of the stack into the front.
func (s *factors) inherit(unknowns []int) {
	d, n := &s.dense, len(unknowns)
	bottom := len(s.stack) - n*(n+1)/2
	left := s.stack[bottom:]
	for i, u := range unknowns {
		row := d.place[u]
		s.places[i] = row
		for j, column := range s.places[:i+1] {
			d.add(row, column, left[j])
		}
		left = left[i+1:]
	}
	s.stack = s.stack[:bottom]
}

// eliminate takes the pivots from first up to end, which have one sign. A pivot
// that is lost in rounding is raised, and refinement makes up for that.
func (s *factors) eliminate(unknowns []int, first, end int, sign float64) {
	const rounding = 1e-15
	size, v, count := s.dense.size, s.dense.values, end-first
	for i := first; i < end; i++ {
		row := v[i*size+first:][:i-first+1]
		for j := range i - first {
			earlier := v[(first+j)*size+first:]
			row[j] = (sign*row[j] - dot(row[:j], earlier)) / earlier[j]
		}
		squares := dot(row[:i-first], row)
		pivot, floor := sign*row[i-first]-squares, rounding*(s.squares[unknowns[i]]+squares)
		if pivot <= floor {
			pivot = 10 * max(-pivot, floor, 1e-100)
		}
		row[i-first] = math.Sqrt(pivot)
	}
	if end == size {
		return
	}
	var algebra gonum.Implementation
	below := v[end*size+first:]
	algebra.Dtrsm(blas.Right, blas.Lower, blas.Trans, blas.NonUnit, size-end, count, sign, v[first*size+first:], size, below, size)
	algebra.Dsyrk(blas.Lower, blas.NoTrans, size-end, count, -sign, below, size, 1, v[end*size+end:], size)
	for i, u := range unknowns[end:] {
		s.squares[u] += dot(below[i*size:][:count], below[i*size:])
	}
}

// solve replaces a right-hand side with the solution.
func (s *factors) solve(x []float64) {
	for _, f := range s.fronts {
		p, y := f.pivots, s.work[:f.pivots]
		for i, u := range f.unknowns[:p] {
			y[i] = (x[u] - dot(y[:i], f.factor[i*p:])) / f.factor[i*p+i]
			if x[u] = y[i]; i >= f.variables {
				x[u] = -y[i]
			}
		}
		for i, u := range f.unknowns[p:] {
			x[u] -= dot(y, f.factor[(p+i)*p:])
		}
	}
	for _, f := range slices.Backward(s.fronts) {
		p, y := f.pivots, s.work[:f.pivots]
		clear(y)
		for i, u := range slices.Backward(f.unknowns) {
			row := f.factor[i*p:][:p]
			if i < p {
				x[u] = (x[u] - y[i]) / row[i]
				row = row[:i]
			}
			known := x[u]
			for j, l := range row {
				y[j] += l * known
			}
		}
	}
}
