package sparse

import (
	"slices"

	"github.com/gridfront/gridfront/internal/repeatable"
)

// ComplexLU is a complex matrix whose pattern is symmetric, though its values
// need not be. It takes its pivots from the diagonal, as suits an admittance matrix.
type ComplexLU struct {
	// Values is the matrix by Slot, until Factorise replaces it with its factors.
	Values   []complex128
	position []int
	// Row i holds its columns in ascending order from start[i], its pivot at diagonal[i].
	start, diagonal []int
	columns         []int32
	work            []complex128
}

// NewComplexLU returns a zero matrix on a graph.
func NewComplexLU(g Graph) *ComplexLU {
	order := Order(g)
	lower, upper := Fill(g, order)
	f := &ComplexLU{position: Positions(order), start: []int{0}, work: make([]complex128, len(g))}
	for i := range g {
		f.diagonal = append(f.diagonal, len(f.columns)+len(lower[i]))
		f.columns = append(append(append(f.columns, lower[i]...), int32(i)), upper[i]...)
		f.start = append(f.start, len(f.columns))
	}
	f.Values = make([]complex128, len(f.columns))
	return f
}

// Slot returns where the matrix holds entry (i, j), which must be in its graph.
func (f *ComplexLU) Slot(i, j int) int {
	row := f.position[i]
	k, _ := slices.BinarySearch(f.columns[f.start[row]:f.start[row+1]], int32(f.position[j]))
	return f.start[row] + k
}

// Factorise leaves the inverse of each pivot in its place. After a singular one,
// solutions are not finite.
func (f *ComplexLU) Factorise() {
	for i, diagonal := range f.diagonal {
		for at := f.start[i]; at < f.start[i+1]; at++ {
			f.work[f.columns[at]] = f.Values[at]
		}
		for _, k := range f.columns[f.start[i]:diagonal] {
			f.work[k] = repeatable.Mul(f.work[k], f.Values[f.diagonal[k]])
			for at := f.diagonal[k] + 1; at < f.start[k+1]; at++ {
				f.work[f.columns[at]] -= repeatable.Mul(f.work[k], f.Values[at])
			}
		}
		for at := f.start[i]; at < f.start[i+1]; at++ {
			f.Values[at] = f.work[f.columns[at]]
		}
		f.Values[diagonal] = repeatable.Div(1, f.Values[diagonal])
	}
}

// Solve replaces a right-hand side with the solution.
func (f *ComplexLU) Solve(x []complex128) {
	subtract := func(i, first, end int) {
		for at := first; at < end; at++ {
			f.work[i] -= repeatable.Mul(f.Values[at], f.work[f.columns[at]])
		}
	}
	for k, position := range f.position {
		f.work[position] = x[k]
	}
	for i, diagonal := range f.diagonal {
		subtract(i, f.start[i], diagonal)
	}
	for i, diagonal := range slices.Backward(f.diagonal) {
		subtract(i, diagonal+1, f.start[i+1])
		f.work[i] = repeatable.Mul(f.work[i], f.Values[diagonal])
	}
	for k, position := range f.position {
		x[k] = f.work[position]
	}
}
