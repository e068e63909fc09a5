package planning_test

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf"
	"github.com/gridfront/gridfront/opf/grid"
)

// leastLosses has the least loss at each value of a second objective.
type leastLosses map[float64]float64

func (l leastLosses) add(at float64, r *radial) {
	if loss, allowed := r.loss(); allowed && loss < cmp.Or(l[at], math.Inf(1)) {
		l[at] = loss
	}
}

// check wants the result to be the front of them.
func (l leastLosses) check(t *testing.T, result *opf.Result) {
	t.Helper()
	var want [][]float64
	for _, at := range slices.Sorted(maps.Keys(l)) {
		if len(want) == 0 || l[at] < want[0][0] {
			want = slices.Insert(want, 0, []float64{l[at], at})
		}
	}
	same := func(a, b []float64) bool { return math.Abs(a[0]/b[0]-1) < 1e-5 && a[1] == b[1] }
	if got := result.Front(); !slices.EqualFunc(got, want, same) {
		t.Errorf("%s, seed %d:\n got %.7g\nwant %.7g", result.Problem.Network.Name, result.Settings.Seed, got, want)
	}
}

func everyLayout(net *grid.Network) leastLosses {
	least, given := leastLosses{}, openIn(net)
	for open := range subsets(0, len(net.Branches), len(given)) {
		if r := newRadial(net, open); r != nil {
			opened := slices.DeleteFunc(slices.Clone(open), func(row int) bool { return slices.Contains(given, row) })
			least.add(float64(2*len(opened)), r)
		}
	}
	return least
}

// everySite sizes the generators at each set of buses by Newton's method, with one Hessian for all.
func everySite(net *grid.Network, most int) leastLosses {
	const h = 1e-3 // MW
	least, r := leastLosses{}, newRadial(net, openIn(net))
	slope := func(i int) float64 {
		r.mw[i] += h
		above, _ := r.loss()
		r.mw[i] -= 2 * h
		below, _ := r.loss()
		r.mw[i] += h
		return (above - below) / (2 * h)
	}
	hessian := make([][]float64, len(r.mw))
	for i, bus := range net.Buses {
		r.mw[i] = bus.Pd
	}
	for i := range hessian {
		for j := range hessian {
			before := slope(j)
			r.mw[i] += h
			hessian[i] = append(hessian[i], (slope(j)-before)/h)
			r.mw[i] -= h
		}
	}
	for count := range most + 1 {
		for buses := range subsets(1, len(r.mw), count) {
			clear(r.mw)
			for round := 0; round < 6; round++ {
				step := make([]float64, count)
				for k, i := range buses {
					step[k] = slope(i)
				}
				eliminate(hessian, buses, step)
				for k, i := range buses {
					r.mw[i] = max(r.mw[i]-step[k], 0)
				}
				if loss, _ := r.loss(); loss > 1.5*cmp.Or(least[float64(count)], math.Inf(1)) {
					break // no later step gains a third
				}
			}
			least.add(float64(count), r)
		}
	}
	return least
}

// eliminate solves with some rows and columns of a positive definite matrix, in place of b.
func eliminate(matrix [][]float64, chosen []int, b []float64) {
	a := make([][]float64, len(chosen))
	for k, i := range chosen {
		for _, j := range chosen {
			a[k] = append(a[k], matrix[i][j])
		}
	}
	for pivot := range a {
		for k := range a {
			if factor := a[k][pivot] / a[pivot][pivot]; k != pivot {
				b[k] -= factor * b[pivot]
				for j := range a {
					a[k][j] -= factor * a[pivot][j]
				}
			}
		}
	}
	for k := range b {
		b[k] /= a[k][k]
	}
}

func checkOtherLoads(t *testing.T, first, last uint64) {
	for seed := first; seed <= last; seed++ {
		net := perturbed("case33bw", seed)
		everySite(net, 3).check(t, solve(t, siting(net.Clone(), 3, opf.Loss, opf.Sites), seed))
		everyLayout(net).check(t, solve(t, switching(net, opf.Loss, opf.Switching), seed))
	}
}

func TestOtherLoadsAgainstEnumeration(t *testing.T) { checkOtherLoads(t, 1, 1) }

func TestManyOtherLoadsAgainstEnumeration(t *testing.T) {
	testkit.Long(t)
	checkOtherLoads(t, 2, 12)
	for seed := range uint64(2) {
		net := perturbed("case69", seed)
		everySite(net, 3).check(t, solve(t, siting(net.Clone(), 3, opf.Loss, opf.Sites), seed))
	}
}

// threeSources feeds the 33 buses from both ends and from a lateral.
func threeSources() *grid.Network {
	net := load("case33bw")
	for _, number := range []int{18, 33} {
		source := net.Generators[0]
		source.Bus = number
		net.Generators = append(net.Generators, source)
		net.Buses[number-1].Type = grid.Reference
		net.Buses[number-1].Vmin = 1
		net.Buses[number-1].Vmax = 1
	}
	net.Branches = net.Branches[:34]
	net.Branches[15].OutOfService = true
	net.Branches[30].OutOfService = true
	return net
}

func TestSeveralSourcesStayApart(t *testing.T) {
	net := threeSources()
	everyLayout(net).check(t, solve(t, switching(net, opf.Loss, opf.Switching), 1))
}

func TestCapacitorBanksAgainstEnumeration(t *testing.T) {
	testkit.ManyRuns(t)
	const step, steps, stepCost, siteCost = 0.25, 6, 1000, 1500
	net := perturbed("case33bw", 3)
	least, r := leastLosses{}, newRadial(net, openIn(net))
	for buses := range subsets(1, len(net.Buses), 2) {
		for levels := range (steps + 1) * (steps + 1) {
			clear(r.mvar)
			cost := 0
			for k, level := range []int{levels / (steps + 1), levels % (steps + 1)} {
				r.mvar[buses[k]] = step * float64(level)
				cost += stepCost*level + siteCost*min(level, 1)
			}
			least.add(float64(cost), r)
		}
	}
	net.Candidates = []grid.Candidate{{Build: grid.CapacitorPlant, Count: 2, Max: step * steps, Step: step, SizeCost: stepCost / step, SiteCost: siteCost}}
	least.check(t, solve(t, &opf.Problem{Network: net, Objectives: []opf.Objective{opf.Loss, opf.Investment}}, 1))
}
