package planning_test

import (
	"iter"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"github.com/gridfront/gridfront/opf/grid"
)

// radial is the tests' own power flow, the backward and forward sweep. It shares no code
// with the engine. Its buses must be numbered from 1, and its sources are at 1 p.u.
type radial struct {
	net *grid.Network
	// order has each bus after its parent, and z the impedance between them.
	order, parent []int
	z             []complex128
	// mw and mvar are the new generators and capacitors, by bus.
	mw, mvar []float64
}

// newRadial returns nil unless the other branches supply each bus in just one way.
func newRadial(net *grid.Network, open []int) *radial {
	n := len(net.Buses)
	r := &radial{net: net, parent: slices.Repeat([]int{-1}, n), z: make([]complex128, n), mw: make([]float64, n), mvar: make([]float64, n)}
	for i, bus := range net.Buses {
		if bus.Type == grid.Reference {
			r.parent[i] = i
			r.order = append(r.order, i)
		}
	}
	if len(net.Branches)-len(open) != n-len(r.order) {
		return nil
	}
	for grew := true; grew; {
		grew = false
		for row := range net.Branches {
			b := &net.Branches[row]
			from, to := b.From-1, b.To-1
			if r.parent[from] < 0 {
				from, to = to, from
			}
			if r.parent[from] >= 0 && r.parent[to] < 0 && !slices.Contains(open, row) {
				r.parent[to] = from
				r.z[to] = complex(b.R, b.X)
				r.order = append(r.order, to)
				grew = true
			}
		}
	}
	if len(r.order) < n {
		return nil
	}
	return r
}

func openIn(net *grid.Network) (rows []int) {
	for row, b := range net.Branches {
		if b.OutOfService {
			rows = append(rows, row)
		}
	}
	return rows
}

// loss is in MW, and is infinite without a solution.
func (r *radial) loss() (mw float64, withinLimits bool) {
	v, current := slices.Repeat([]complex128{1}, len(r.z)), make([]complex128, len(r.z))
	for range 60 {
		for i := range r.net.Buses {
			bus, square := &r.net.Buses[i], real(v[i]*cmplx.Conj(v[i]))
			scale := 1 / (square * r.net.BaseMVA)
			current[i] = complex((bus.Pd-r.mw[i])*scale, (r.mvar[i]*square-bus.Qd)*scale) * v[i]
		}
		for _, i := range slices.Backward(r.order) {
			if r.parent[i] != i {
				current[r.parent[i]] += current[i]
			}
		}
		last := mw
		mw = 0
		for _, i := range r.order {
			v[i] = v[r.parent[i]] - r.z[i]*current[i]
			mw += real(r.z[i]) * real(current[i]*cmplx.Conj(current[i])) * r.net.BaseMVA
		}
		if math.Abs(mw-last) < 1e-12 {
			return mw, !slices.ContainsFunc(r.order, func(i int) bool {
				return cmplx.Abs(v[i]) < r.net.Buses[i].Vmin || cmplx.Abs(v[i]) > r.net.Buses[i].Vmax
			})
		}
	}
	return math.Inf(1), false
}

// subsets gives each k of the numbers from first to end, exclusive. It reuses its slice.
func subsets(first, end, k int) iter.Seq[[]int] {
	return func(yield func([]int) bool) {
		var extend func(chosen []int, next int) bool
		extend = func(chosen []int, next int) bool {
			if len(chosen) == k {
				return yield(chosen)
			}
			for i := next; i < end; i++ {
				if !extend(append(chosen, i), i+1) {
					return false
				}
			}
			return true
		}
		extend(make([]int, 0, k), first)
	}
}

// perturbed gives each bus its own factor on the load, from 0.2 to 1.8.
func perturbed(name string, seed uint64) *grid.Network {
	net, r := load(name), rand.New(rand.NewPCG(seed, 25))
	for i := range net.Buses {
		factor := 0.2 + 1.6*r.Float64()
		net.Buses[i].Pd *= factor
		net.Buses[i].Qd *= factor
	}
	return net
}
