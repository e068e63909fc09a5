package sparse

import (
	"math"
	"slices"
)

// product is the factorisation's inner loop. With S₀ and S₁ the first rows of
// source and second, it does for each row i and both columns c
//
//	target[offsets[rows[i]] + columns[c]] -= Σₖ source[i stride + k] inverses[k] S꜀[k]ᵀ.
//
// If the two columns are one, it is done once. The assembly reads these fields.
type product struct {
	target, source, second, inverses []block
	rows, offsets                    []int32
	stride                           int
	columns                          [2]int
}

type kernel = func(p *product, scaled *[2 * widestPanel]block)

// KernelWarnings says if the vector kernel had to give way to the portable one.
var multiply, KernelWarnings = checked(vectorKernel())

func checked(vector kernel) (kernel, []string) {
	trial := func(k kernel) []block {
		blocks := make([]block, 32)
		for i := range 4 * len(blocks) {
			blocks[i/4][i%4] = 1 / float64(3+i)
		}
		rows := []int32{0, 1, 2, 3, 4}
		k(&product{blocks[16:], blocks, blocks[2:], blocks[12:14], rows, []int32{8, 0, 2, 6, 4}, 2, [2]int{0, 1}}, new([2 * widestPanel]block))
		return blocks
	}
	switch {
	case vector == nil:
		return multiplyPortable, nil
	case !slices.Equal(trial(vector), trial(multiplyPortable)):
		return multiplyPortable, []string{"the vector kernel for sparse matrices gives wrong results on this machine, so a slower one takes its place"}
	}
	return vector, nil
}

// multiplyPortable does the same fused operations as the vector kernels, in the same order.
func multiplyPortable(p *product, scaled *[2 * widestPanel]block) {
	for c, first := range [2][]block{p.source, p.second} {
		if c == 1 && p.columns[0] == p.columns[1] {
			break
		}
		right := scaled[:len(p.inverses)]
		for k := range right {
			d, w := &p.inverses[k], &first[k]
			right[k] = block{
				math.FMA(d[1], w[1], d[0]*w[0]), math.FMA(d[1], w[3], d[0]*w[2]),
				math.FMA(d[3], w[1], d[2]*w[0]), math.FMA(d[3], w[3], d[2]*w[2]),
			}
		}
		for i, row := range p.rows {
			target, left := &p.target[int(p.offsets[row])+p.columns[c]], p.source[i*p.stride:][:len(right)]
			t0, t1, t2, t3 := target[0], target[1], target[2], target[3]
			for k := range right {
				l, r := &left[k], &right[k]
				t0, t1 = math.FMA(-l[1], r[2], math.FMA(-l[0], r[0], t0)), math.FMA(-l[1], r[3], math.FMA(-l[0], r[1], t1))
				t2, t3 = math.FMA(-l[3], r[2], math.FMA(-l[2], r[0], t2)), math.FMA(-l[3], r[3], math.FMA(-l[2], r[1], t3))
			}
			target[0], target[1], target[2], target[3] = t0, t1, t2, t3
		}
	}
}
