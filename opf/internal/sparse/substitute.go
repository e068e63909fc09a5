package sparse

import (
	"slices"
	"unsafe"
)

// pairs views a vector block by block.
func pairs(x []float64) [][2]float64 {
	return unsafe.Slice((*[2]float64)(unsafe.Pointer(unsafe.SliceData(x))), len(x)/2)
}

// Solve replaces a right-hand side with the solution.
func (f *LDL) Solve(x []float64) {
	given, work := pairs(x), pairs(f.work)
	for k, position := range f.pattern.position {
		work[position] = given[k]
	}
	f.SolvePermuted(f.work)
	for k, position := range f.pattern.position {
		given[k] = work[position]
	}
}

// SolvePermuted is Solve for a vector that has unknown i at Permuted(i).
func (f *LDL) SolvePermuted(x []float64) {
	panels := f.pattern.panels
	for s := range panels {
		f.forward(&panels[s], pairs(x))
	}
	for s := len(panels) - 1; s >= 0; s-- {
		f.backward(&panels[s], pairs(x))
	}
}

// SubtractProduct takes a matrix times x off y. The matrix is by Slot, and the
// vectors are as in SolvePermuted.
func (p *Pattern) SubtractProduct(values, x, y []float64) {
	from, to := pairs(x), pairs(y)
	for j := range p.position {
		column, a, b := p.column(j), from[j][0], from[j][1]
		entries := values[4*int(p.start[j]):][:4*len(column)]
		u, v := times(&block{entries[0], entries[2], entries[2], entries[3]}, a, b)
		for _, i := range column[1:] {
			entries = entries[4:]
			m, other, target := (*block)(entries), &from[i], &to[i]
			du, dv := times(m, a, b)
			target[0], target[1] = target[0]-du, target[1]-dv
			du, dv = transposedTimes(m, other[0], other[1])
			u, v = u+du, v+dv
		}
		to[j][0], to[j][1] = to[j][0]-u, to[j][1]-v
	}
}

func transposedTimes(m *block, u, v float64) (float64, float64) {
	return float64(m[0]*u) + float64(m[2]*v), float64(m[1]*u) + float64(m[3]*v)
}

func times(m *block, u, v float64) (float64, float64) {
	return float64(m[0]*u) + float64(m[1]*v), float64(m[2]*u) + float64(m[3]*v)
}

// forward solves W z = x for a panel's unknowns.
func (f *LDL) forward(s *panel, x [][2]float64) {
	own, blocks := x[s.first:][:s.width], f.factor[s.at:]
	for r, row := range f.pattern.rowsOf(s) {
		known := own[:min(r, len(own))]
		line, target := blocks[r*len(own):][:len(known)], &x[row]
		u, v := target[0], target[1]
		for k := range known {
			du, dv := times(&line[k], known[k][0], known[k][1])
			u, v = u-du, v-dv
		}
		if r < len(own) {
			u, v = times(&f.inverses[row], u, v)
		}
		target[0], target[1] = u, v
	}
}

// backward solves Wᵀ x = D z for a panel's unknowns.
func (f *LDL) backward(s *panel, x [][2]float64) {
	var room [widestPanel][2]float64
	sums, blocks := room[:s.width], f.factor[s.at:]
	for r, row := range slices.Backward(f.pattern.rowsOf(s)) {
		u, v := x[row][0], x[row][1]
		if r < len(sums) {
			du, dv := times(&f.inverses[row], sums[r][0], sums[r][1])
			u, v = u-du, v-dv
			x[row][0], x[row][1] = u, v
		}
		line := blocks[r*len(sums):][:min(r, len(sums))]
		for k := range line {
			du, dv := transposedTimes(&line[k], u, v)
			sums[k][0], sums[k][1] = sums[k][0]+du, sums[k][1]+dv
		}
	}
}
