package newton

import "slices"

// block is 2×2, row by row.
type block [4]float64

// subtractProduct takes a·b from x.
func (x *block) subtractProduct(a, b *block) {
	x[0] -= float64(a[0]*b[0]) + float64(a[1]*b[2])
	x[1] -= float64(a[0]*b[1]) + float64(a[1]*b[3])
	x[2] -= float64(a[2]*b[0]) + float64(a[3]*b[2])
	x[3] -= float64(a[2]*b[1]) + float64(a[3]*b[3])
}

// sparseInverse has the blocks of the Jacobian's inverse that lie in the pattern of its
// factors, which include those at the two ends of each branch. It goes by position.
type sparseInverse struct {
	plan   *Plan
	blocks []block
}

// at numbers the blocks as those of the factors lie in memory.
func (z *sparseInverse) at(i, j int32) *block {
	p := z.plan
	return &z.blocks[(p.blockAt(int(i), j)-p.lowerRow[0])/(2*p.kernel.Pair())]
}

// invert takes the factors in lane 0, and costs about two factorisations of one lane. With the
// Jacobian (L + D)(I + U), Takahashi's equations give its inverse Z from the last row up:
//
//	Z = -U Z above the diagonal,   Z = -Z L D⁻¹ below it,   and   Z = D⁻¹ - U Z on it.
func (b *Batch) invert() *sparseInverse {
	p := b.plan
	z := &sparseInverse{p, make([]block, p.blocks())}
	factor := func(i, j int32) (x block) {
		at := p.blockAt(int(i), j)
		for n := range x {
			x[n] = p.kernel.Narrow(b.memory, at, n, 0)
		}
		return x
	}
	var lower, upper, right, below []block
	for position, row := range slices.Backward(p.upper) {
		i := int32(position)
		lower, upper = lower[:0], upper[:0]
		for _, j := range row {
			lower = append(lower, factor(j, i))
			upper = append(upper, factor(i, j))
		}
		right = append(right[:0], make([]block, len(row))...)
		below = append(below[:0], make([]block, len(row))...)
		for m, j := range row {
			for n, k := range row {
				known := z.at(j, k)
				right[n].subtractProduct(&upper[m], known)
				below[m].subtractProduct(known, &lower[n])
			}
		}
		pivot := factor(i, i)
		minusPivot, diagonal := block{-pivot[0], -pivot[1], -pivot[2], -pivot[3]}, z.at(i, i)
		*diagonal = pivot
		for m, j := range row {
			*z.at(i, j) = right[m]
			column := z.at(j, i)
			column.subtractProduct(&below[m], &minusPivot)
			diagonal.subtractProduct(&upper[m], column)
		}
	}
	return z
}

// times returns the angle and the magnitude by which one bus responds to a complex power at another.
func (z *sparseInverse) times(bus, other int, s complex128) complex128 {
	x := z.at(int32(z.plan.position[bus]), int32(z.plan.position[other]))
	return complex(float64(x[0]*real(s))+float64(x[1]*imag(s)), float64(x[2]*real(s))+float64(x[3]*imag(s)))
}
