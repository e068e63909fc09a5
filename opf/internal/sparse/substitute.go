package sparse

import (
	"unsafe"

	"github.com/gridfront/gridfront/internal/team"
)

// pairs views a vector block by block.
func pairs(x []float64) [][2]float64 {
	return unsafe.Slice((*[2]float64)(unsafe.Pointer(unsafe.SliceData(x))), len(x)/2)
}

// blocksOf views a matrix block by block.
func blocksOf(values []float64) []block {
	return unsafe.Slice((*block)(unsafe.Pointer(unsafe.SliceData(values))), len(values)/len(block{}))
}

// Solve replaces a right-hand side with the solution.
func (f *LDL) Solve(x []float64) {
	if f.work == nil {
		f.work = make([]float64, f.pattern.Room())
	}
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
func (f *LDL) SolvePermuted(vector []float64) {
	p, x := f.pattern, pairs(vector)
	if p.subtrees == 0 {
		f.forward(p.panels, p.panelRows, x)
		f.backward(p.panels, x)
		return
	}
	panels := func(task int) []panel { return p.panels[p.tasks[task][0]:p.tasks[task][1]] }
	f.Team.Split(p.subtrees, func(_, task int) { f.forward(panels(task), p.solveRows, x) })
	p.solveGhosts.collectPairs(x)
	for task := p.subtrees; task < len(p.tasks); task++ {
		f.forward(panels(task), p.panelRows, x)
	}
	for task := len(p.tasks) - 1; task >= p.subtrees; task-- {
		f.backward(panels(task), x)
	}
	f.Team.Split(p.subtrees, func(_, task int) { f.backward(panels(task), x) })
}

// SubtractProduct takes a matrix on the same pattern times x off y. The matrix is by
// Slot, and the vectors are as in SolvePermuted.
func (f *LDL) SubtractProduct(values, x, y []float64) {
	p, from, to := f.pattern, pairs(x), pairs(y)
	blocks := blocksOf(values)
	f.Team.Split(p.pieces, func(_, piece int) {
		first, end := team.Span(len(p.position), piece, p.pieces)
		for j := first; j < end; j++ {
			column, a, b := p.column(j), from[j][0], from[j][1]
			targets := p.productRows[p.start[j]:][:len(column)]
			entries := blocks[p.start[j]:][:len(column)]
			u, v := times(&block{entries[0][0], entries[0][2], entries[0][2], entries[0][3]}, a, b)
			for k := 1; k < len(column); k++ {
				m, other, target := &entries[k], &from[column[k]], &to[targets[k]]
				du, dv := times(m, a, b)
				target[0], target[1] = target[0]-du, target[1]-dv
				du, dv = transposedTimes(m, other[0], other[1])
				u, v = u+du, v+dv
			}
			own := &to[targets[0]]
			own[0], own[1] = own[0]-u, own[1]-v
		}
	})
	p.productGhosts.collectPairs(to)
}

func transposedTimes(m *block, u, v float64) (float64, float64) {
	return float64(m[0]*u) + float64(m[2]*v), float64(m[1]*u) + float64(m[3]*v)
}

func times(m *block, u, v float64) (float64, float64) {
	return float64(m[0]*u) + float64(m[1]*v), float64(m[2]*u) + float64(m[3]*v)
}

// forward solves W z = x for the unknowns of some panels, whose rows are in a list. It takes
// two columns at a time, as that keeps their unknowns in registers.
func (f *LDL) forward(panels []panel, allRows []int32, x [][2]float64) {
	for n := range panels {
		s := &panels[n]
		rows, width := allRows[s.rows:][:s.height], int(s.width)
		for j := 0; j < width; j += 2 {
			blocks, column := f.factor[s.at+j:], int(s.first)+j
			a, b := times(&f.inverses[column], x[column][0], x[column][1])
			x[column] = [2]float64{a, b}
			if j+1 == width {
				for r := width; r < len(rows); r++ {
					target := &x[rows[r]]
					du, dv := times(&blocks[r*width], a, b)
					target[0], target[1] = target[0]-du, target[1]-dv
				}
				break
			}
			du, dv := times(&blocks[(j+1)*width], a, b)
			c, d := times(&f.inverses[column+1], x[column+1][0]-du, x[column+1][1]-dv)
			x[column+1] = [2]float64{c, d}
			for r := j + 2; r < len(rows); r++ {
				target, line := &x[rows[r]], (*[2]block)(blocks[r*width:])
				du, dv := times(&line[0], a, b)
				u, v := target[0]-du, target[1]-dv
				du, dv = times(&line[1], c, d)
				target[0], target[1] = u-du, v-dv
			}
		}
	}
}

// backward solves Wᵀ x = D z for the unknowns of some panels, two columns at a time.
func (f *LDL) backward(panels []panel, x [][2]float64) {
	finish := func(column int, u, v float64) (float64, float64) {
		u, v = times(&f.inverses[column], u, v)
		own := &x[column]
		own[0], own[1] = own[0]-u, own[1]-v
		return own[0], own[1]
	}
	for n := len(panels) - 1; n >= 0; n-- {
		s := &panels[n]
		rows, width := f.pattern.rowsOf(s), int(s.width)
		for j := width - 2; j >= 0; j -= 2 {
			blocks := f.factor[s.at+j:]
			var a, b, c, d float64
			for r := len(rows) - 1; r > j+1; r-- {
				known, line := &x[rows[r]], (*[2]block)(blocks[r*width:])
				du, dv := transposedTimes(&line[0], known[0], known[1])
				a, b = a+du, b+dv
				du, dv = transposedTimes(&line[1], known[0], known[1])
				c, d = c+du, d+dv
			}
			c, d = finish(int(s.first)+j+1, c, d)
			du, dv := transposedTimes(&blocks[(j+1)*width], c, d)
			finish(int(s.first)+j, a+du, b+dv)
		}
		if width%2 == 1 {
			var a, b float64
			for r := len(rows) - 1; r > 0; r-- {
				known := &x[rows[r]]
				du, dv := transposedTimes(&f.factor[s.at+r*width], known[0], known[1])
				a, b = a+du, b+dv
			}
			finish(int(s.first), a, b)
		}
	}
}
