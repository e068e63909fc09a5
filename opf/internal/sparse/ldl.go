package sparse

import (
	"math"
	"slices"
)

// Pattern is the analysis of a symmetric matrix of 2×2 blocks: unknowns 2k and
// 2k+1 form block k. The blocks are the pivots, so a caller who pairs the
// unknowns well can factorise an indefinite matrix with no search for pivots.
// A Pattern is read-only, and may be shared.
type Pattern struct {
	position []int
	lower    Graph
	// Column j holds its diagonal block at start[j], then the blocks below it.
	start []int
	rows  []int32
}

// Analyse orders a graph of blocks and finds the pattern of its factor.
func Analyse(g Graph) *Pattern {
	order := Order(g)
	lower, upper := Fill(g, order)
	p := &Pattern{position: Positions(order), lower: lower, start: make([]int, len(g)+1)}
	for j, column := range upper {
		p.rows = append(append(p.rows, int32(j)), column...)
		p.start[j+1] = len(p.rows)
	}
	return p
}

// Slot returns where a matrix holds entry (i, j) and its mirror image. The
// entry must be in the graph that was analysed.
func (p *Pattern) Slot(i, j int) int32 {
	i, j = p.permuted(i), p.permuted(j)
	if i < j {
		i, j = j, i
	}
	k, _ := slices.BinarySearch(p.rows[p.start[j/2]:p.start[j/2+1]], int32(i/2))
	return int32(4*(p.start[j/2]+k) + 2*(i%2) + j%2)
}

func (p *Pattern) permuted(i int) int { return 2*p.position[i/2] + i%2 }

type block = [4]float64

// LDL is a matrix on a Pattern, and its factors L D Lᵀ.
type LDL struct {
	// Values is the matrix, by Slot. Factorise leaves it as it is.
	Values  []float64
	pattern *Pattern
	// Below the diagonal, factor holds L and scaled holds L D. On it, factor
	// holds the inverse of D.
	factor, scaled []block
	column         []block
	next           []int
	work           [][2]float64
}

// NewLDL returns a zero matrix.
func (p *Pattern) NewLDL() *LDL {
	n, blocks := len(p.position), len(p.rows)
	return &LDL{
		Values: make([]float64, 4*blocks), pattern: p, factor: make([]block, blocks), scaled: make([]block, blocks),
		column: make([]block, n), next: make([]int, n), work: make([][2]float64, n),
	}
}

// Factorise returns the number of negative eigenvalues, or false if a pivot is
// singular.
func (f *LDL) Factorise() (negative int, ok bool) {
	p := f.pattern
	for j, earlier := range p.lower {
		first, end := p.start[j], p.start[j+1]
		for at := first; at < end; at++ {
			f.column[p.rows[at]] = block(f.Values[4*at:])
		}
		for _, k := range earlier {
			at := f.next[k]
			f.next[k]++
			w, rows := f.scaled[at], p.rows[at:p.start[k+1]]
			factor := f.factor[at:][:len(rows)]
			for n, i := range rows {
				l, target := &factor[n], &f.column[i]
				target[0] -= l[0]*w[0] + l[1]*w[1]
				target[1] -= l[0]*w[2] + l[1]*w[3]
				target[2] -= l[2]*w[0] + l[3]*w[1]
				target[3] -= l[2]*w[2] + l[3]*w[3]
			}
		}
		a, b, d := f.column[j][0], f.column[j][2], f.column[j][3]
		determinant := a*d - b*b
		switch {
		case determinant == 0 || math.IsNaN(determinant) || math.IsInf(determinant, 0):
			return 0, false
		case determinant < 0:
			negative++
		case a < 0:
			negative += 2
		}
		a, b, d = d/determinant, -b/determinant, a/determinant
		f.factor[first], f.next[j] = block{a, b, b, d}, first+1
		for at := first + 1; at < end; at++ {
			w := f.column[p.rows[at]]
			f.scaled[at] = w
			f.factor[at] = block{w[0]*a + w[1]*b, w[0]*b + w[1]*d, w[2]*a + w[3]*b, w[2]*b + w[3]*d}
		}
	}
	return negative, true
}

// Solve replaces a right-hand side with the solution.
func (f *LDL) Solve(x []float64) {
	p := f.pattern
	for k, position := range p.position {
		f.work[position] = [2]float64(x[2*k:])
	}
	for j := range f.work {
		u, v := f.work[j][0], f.work[j][1]
		for at := p.start[j] + 1; at < p.start[j+1]; at++ {
			l, target := &f.factor[at], &f.work[p.rows[at]]
			target[0] -= l[0]*u + l[1]*v
			target[1] -= l[2]*u + l[3]*v
		}
		inverse := &f.factor[p.start[j]]
		f.work[j] = [2]float64{inverse[0]*u + inverse[1]*v, inverse[2]*u + inverse[3]*v}
	}
	for j := len(f.work) - 1; j >= 0; j-- {
		u, v := f.work[j][0], f.work[j][1]
		for at := p.start[j] + 1; at < p.start[j+1]; at++ {
			l, known := &f.factor[at], &f.work[p.rows[at]]
			u -= l[0]*known[0] + l[2]*known[1]
			v -= l[1]*known[0] + l[3]*known[1]
		}
		f.work[j] = [2]float64{u, v}
	}
	for k, position := range p.position {
		x[2*k], x[2*k+1] = f.work[position][0], f.work[position][1]
	}
}
