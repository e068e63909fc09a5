package opf

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/testgrid"
)

func discreteCase(name string, objectives ...Objective) *Problem {
	return testkit.Must(Open(testkit.Path("testdata", "discrete", name+".m"), objectives...))
}

// The dispatches' optima are the literature's, for the data of Sinha et al. (2003). That of
// the steps is the least of Ipopt's over all 75 combinations.
var classicOptima = []struct {
	name      string
	objective Objective
	least     float64
}{{"eld3_850", ValveCost, 8234.07}, {"eld13_1800", ValveCost, 17963.83}, {"eld40_10500", ValveCost, 121412.54}, {"stepped_4bus", Loss, 0.135319}}

func reachClassicOptima(t *testing.T, seeds uint64) {
	for _, c := range classicOptima {
		for seed := range seeds {
			result := solve(t, discreteCase(c.name, c.objective), Settings{Algorithm: Auto, Seed: seed + 1})
			checkFront(t, result)
			testkit.Near(t, c.name, result.Points[0].Objectives[0], c.least, 1e-4*c.least)
		}
	}
}

func TestHybridReachesTheClassicOptima(t *testing.T) { reachClassicOptima(t, 1) }

func TestHybridReachesTheClassicOptimaOnTenSeeds(t *testing.T) {
	testkit.Long(t)
	reachClassicOptima(t, 10)
}

// leastOnALattice is the least cost of a lossless dispatch whose powers above their least are
// multiples of a step, as is the load. The true optimum is no higher.
func leastOnALattice(generators []grid.Generator, steps int, step float64) float64 {
	least := append([]float64{0}, slices.Repeat([]float64{math.Inf(1)}, steps)...)
	for _, g := range generators {
		next := slices.Repeat([]float64{math.Inf(1)}, steps+1)
		for k := 0; k <= steps && g.Pmin+float64(k)*step <= g.Pmax; k++ {
			mw := g.Pmin + float64(k)*step
			cost := g.Cost.At(mw)
			if g.Valve != nil {
				cost += math.Abs(g.Valve.D * math.Sin(g.Valve.E*(mw-g.Pmin)))
			}
			for total, before := range least[:len(least)-k] {
				if before+cost < next[total+k] {
					next[total+k] = before + cost
				}
			}
		}
		least = next
	}
	return least[steps]
}

func TestHybridMatchesADynamicProgrammeOnOtherDispatches(t *testing.T) {
	testkit.ManyRuns(t)
	const step = 0.1
	for seed := range uint64(6) {
		random, problem := rand.New(rand.NewPCG(seed, 0)), discreteCase("eld40_10500", ValveCost)
		vary := func(x *float64) { *x *= 0.7 + 0.6*random.Float64() }
		net := problem.Network
		random.Shuffle(len(net.Generators), func(i, k int) { net.Generators[i], net.Generators[k] = net.Generators[k], net.Generators[i] })
		net.Generators = net.Generators[:2+random.IntN(14)]
		floor, room := 0.0, 0.0
		for i := range net.Generators {
			g := &net.Generators[i]
			for _, x := range []*float64{&g.Valve.D, &g.Valve.E, &g.Cost.Coefficients[1], &g.Cost.Coefficients[2]} {
				vary(x)
			}
			if i > 0 && random.IntN(6) == 0 {
				g.Valve = nil
			}
			floor += g.Pmin
			room += g.Pmax - g.Pmin
		}
		steps := int((0.1 + 0.8*random.Float64()) * room / step)
		net.Buses[1].Pd = floor + float64(steps)*step
		got := solve(t, problem, Settings{Algorithm: Hybrid, Seed: seed, Iterations: 20}).Points[0]
		if want := leastOnALattice(net.Generators, steps, step); !got.Feasible() || got.Objectives[0] > want*(1+1e-5) {
			t.Errorf("seed %d: %v, but the lattice has %g", seed, got.Objectives, want)
		}
	}
}

// leastOverAllSteps solves each combination of a network's steps by itself.
func leastOverAllSteps(t *testing.T, problem *Problem) float64 {
	net, least := problem.Network, math.Inf(1)
	each := func(low, high, step float64, fix func(*grid.Network, float64)) float64 {
		for value := low; value < high+step/2; value += step {
			fixed := problem.Clone()
			fix(fixed.Network, value)
			least = min(least, leastOverAllSteps(t, fixed))
		}
		return least
	}
	for i, c := range net.Taps {
		if c.Step != 0 {
			return each(c.Min, c.Max, c.Step, func(n *grid.Network, x float64) { n.Taps[i] = grid.TapControl{Branch: c.Branch, Min: x, Max: x} })
		}
	}
	for i, c := range net.Shunts {
		if c.Step != 0 {
			return each(c.Min, c.Max, c.Step, func(n *grid.Network, x float64) { n.Shunts[i] = grid.ShuntControl{Bus: c.Bus, Min: x, Max: x} })
		}
	}
	if result := solve(t, problem, Settings{Algorithm: IPM}); result.Feasible() {
		return result.Points[0].Objectives[0]
	}
	return least
}

func TestHybridMatchesEnumerationOfSteps(t *testing.T) {
	testkit.ManyRuns(t)
	for seed := range uint64(3) {
		net := testgrid.Random(seed)
		net.Taps = nil
		for _, branch := range []int{1, 2, 4} {
			net.Taps = append(net.Taps, grid.TapControl{Branch: branch, Min: 0.955, Max: 1.045, Step: 0.03})
		}
		net.Shunts[0].Step = 15
		problem := &Problem{Network: net, Objectives: []Objective{[]Objective{Loss, Cost, VoltageDeviation}[seed%3]}}
		got := solve(t, problem, Settings{Algorithm: Hybrid, Seed: seed, Iterations: 20}).Points[0]
		if want := leastOverAllSteps(t, problem); !math.IsInf(want, 1) && (!got.Feasible() || got.Objectives[0] > want+1e-4*math.Abs(want)) {
			t.Errorf("seed %d: %v with a violation of %g, but enumeration has %g", seed, got.Objectives, got.Violation, want)
		}
	}
}
