package sparse

import (
	"math"
	"slices"
)

// product is the factorisation's inner loop. It does for each i below height and both columns c
//
//	factor[targets[c] + offsets[rows[row + i]]] -= Σₖ factor[source + i stride + k] inverses[inverse + k] S꜀[k]ᵀ,
//
// with k below depth, S₀ at source and S₁ at second. If the two targets are one, it is done
// once. Only the numbers change from call to call. The assembly reads these fields.
type product struct {
	factor, inverses []block
	rows, offsets    []int32

	source, second, stride, inverse, depth, row, height int
	targets                                             [2]int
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
		rows := []int32{0, 0, 1, 2, 3, 4}
		k(&product{
			factor: blocks, inverses: blocks, rows: rows, offsets: []int32{8, 0, 2, 6, 4},
			source: 1, second: 3, stride: 2, inverse: 12, depth: 2, row: 1, height: 5, targets: [2]int{16, 17},
		}, new([2 * widestPanel]block))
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
	for c, first := range [2]int{p.source, p.second} {
		if c == 1 && p.targets[0] == p.targets[1] {
			break
		}
		right := scaled[:p.depth]
		for k := range right {
			d, w := &p.inverses[p.inverse+k], &p.factor[first+k]
			right[k] = block{
				math.FMA(d[1], w[1], d[0]*w[0]), math.FMA(d[1], w[3], d[0]*w[2]),
				math.FMA(d[3], w[1], d[2]*w[0]), math.FMA(d[3], w[3], d[2]*w[2]),
			}
		}
		for i, row := range p.rows[p.row:][:p.height] {
			target, left := &p.factor[p.targets[c]+int(p.offsets[row])], p.factor[p.source+i*p.stride:][:len(right)]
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
