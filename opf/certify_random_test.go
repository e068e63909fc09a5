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

// variant gives a random grid one more thing that the relaxation must get right. It
// can be no tighter than the best point found, and is at most loose below it.
type variant struct {
	name  string
	loose float64
	apply func(*Problem, *grid.Network)
}

func eachUnit(change func(g *grid.Generator, row float64)) func(*Problem, *grid.Network) {
	return func(_ *Problem, net *grid.Network) {
		for i := range net.Generators {
			change(&net.Generators[i], float64(i))
		}
	}
}

func eachBranch(change func(*grid.Branch)) func(*Problem, *grid.Network) {
	return func(_ *Problem, net *grid.Network) {
		for i := range net.Branches {
			change(&net.Branches[i])
		}
	}
}

func withObjectives(objectives ...Objective) func(*Problem, *grid.Network) {
	return func(p *Problem, _ *grid.Network) { p.Objectives = objectives }
}

// squeezed lowers the busiest branch's limit to under its flow at the optimum.
func squeezed(limit func(b *grid.Branch, flow grid.BranchState, angle float64)) func(*Problem, *grid.Network) {
	return func(p *Problem, net *grid.Network) {
		state, busiest, angles := testkit.Must(optimalFront(p, 4).Inspect(0)).State, 0, make(map[int]float64)
		for row, b := range state.Branches {
			if b.MVA() > state.Branches[busiest].MVA() {
				busiest = row
			}
		}
		for row, b := range net.Buses {
			angles[b.Number] = state.Buses[row].Va
		}
		b := &net.Branches[busiest]
		limit(b, state.Branches[busiest], angles[b.From]-angles[b.To])
	}
}

var variants = []variant{
	{"plain", 1e-5, func(*Problem, *grid.Network) {}},
	{"loss", 1e-4, withObjectives(Loss)},
	{"emission", 4e-3, withObjectives(Emission)},
	{"three objectives", 1e-5, withObjectives(Cost, Loss, Emission)},
	{"a sum", 8e-4, withObjectives(Sum(Cost.Times(2), Loss.Times(40), VoltageDeviation.Times(100)))},
	{"valve points", 0.04, withObjectives(ValveCost)},
	{"held controls", 2e-5, func(p *Problem, _ *grid.Network) { p.Hold = []string{"vg", "tap", "qc"} }},
	{"a fixed tap and shunt", 4e-5, func(_ *Problem, net *grid.Network) { net.Taps[0].Min, net.Shunts[0].Min = 1.03, 10 }},
	{"many taps", 5e-4, func(_ *Problem, net *grid.Network) {
		for branch := 3; branch <= 7; branch++ {
			net.Taps = append(net.Taps, grid.TapControl{Branch: branch, Min: 0.9, Max: 1.1})
			net.Branches[branch-1].BFrom, net.Branches[branch-1].RatesCurrent = 0.02, true
		}
	}},
	{"a rating", 0.03, squeezed(func(b *grid.Branch, flow grid.BranchState, _ float64) { b.Rating = 0.85 * flow.MVA() })},
	{"a current limit", 0.03, squeezed(func(b *grid.Branch, flow grid.BranchState, _ float64) {
		b.Rating, b.RatesCurrent = 0.8*flow.MVA(), true
	})},
	{"an angle limit", 5e-4, squeezed(func(b *grid.Branch, _ grid.BranchState, angle float64) {
		if b.AngleMax = angle - 0.2; angle < b.Shift {
			b.AngleMin, b.AngleMax = angle+0.2, 30
		}
	})},
	{"asymmetric branches", 1e-5, eachBranch(func(b *grid.Branch) { b.RAsym, b.XAsym, b.GFrom, b.BFrom, b.BTo = b.R/20, b.X/50, 0.002, 0.01, -0.02 })},
	{"ZIP loads", 2e-4, func(p *Problem, net *grid.Network) {
		p.Objectives = []Objective{Sum(Cost.Times(1), Loss.Times(10))}
		for i := range net.Buses {
			net.Buses[i].ZIP = grid.ZIP{Zp: 0.3, Ip: 0.2, Zq: 0.1, Iq: 0.5}
		}
	}},
	{"DC lines", 2e-5, func(p *Problem, net *grid.Network) {
		p.Objectives = []Objective{Sum(Cost.Times(1), Loss.Times(100))}
		line := grid.DCLine{From: net.Buses[0].Number, To: net.Buses[5].Number, Pf: 3, Qt: 1, Loss0: 0.2, Loss1: 0.01}
		net.DCLines = append(net.DCLines, line)
		line.To, line.Dispatched, line.Pmax, line.Cost = net.Buses[3].Number, true, 20, &grid.Cost{Coefficients: []float64{1, 0.1, 0.01}}
		line.HoldsVoltage, line.Vf, line.Vt, line.QminF, line.QmaxF, line.QminT, line.QmaxT = true, 1, 1, -5, 5, -5, 5
		net.DCLines = append(net.DCLines, line)
	}},
	{"a dispatchable load", 1e-5, func(_ *Problem, net *grid.Network) {
		net.Generators = append(net.Generators, grid.Generator{
			Bus: net.Buses[3].Number, Pg: -5, Qg: -2, Vg: 1, Pmin: -20, Qmin: -8, FixedPowerFactor: true, Cost: &grid.Cost{Coefficients: []float64{900, 30, 0.5}},
		})
	}},
	{"phase shifters and reactive generators", 1e-3, func(_ *Problem, net *grid.Network) { testgrid.WithDevices(net, 1) }},
	{"a shifter on a rated branch", 0.03, func(p *Problem, net *grid.Network) {
		testgrid.WithDevices(net, 2)
		for _, shifter := range net.Shifts {
			b := &net.Branches[shifter.Branch-1]
			b.Rating, b.RatesCurrent, b.BFrom, b.AngleMin, b.AngleMax = 25, true, 0.02, -3, 2
		}
	}},
	{"two slacks", 4e-3, func(p *Problem, net *grid.Network) {
		free := testkit.Must(optimalFront(p, 4).Inspect(0)).State
		net.Buses[4].Type, net.Buses[4].Va = grid.Reference, free.Buses[4].Va+0.3
	}},
	// On some grids this angle is hardly feasible, and there the relaxation is far from exact.
	{"two slacks at any angle", 0.14, func(_ *Problem, net *grid.Network) {
		net.Buses[4].Type, net.Buses[4].Va = grid.Reference, net.Buses[0].Va-0.3
	}},
	{"no limits", 1e-5, func(_ *Problem, net *grid.Network) {
		net.Generators[0].Pmax, net.Generators[0].Qmin, net.Generators[0].Qmax = math.Inf(1), math.Inf(-1), 1e10
	}},
	{"wind", 1e-4, func(_ *Problem, net *grid.Network) {
		net.Generators[1].Pmax, net.Generators[1].Renewable = 60, &grid.Renewable{
			Source: grid.Wind, Rating: 60, Reserve: 30, Penalty: 15, Scale: 9, Shape: 2, CutIn: 3, RatedSpeed: 16, CutOut: 25,
		}
	}},
	{"cubic costs", 3e-4, eachUnit(func(g *grid.Generator, row float64) {
		g.Cost = &grid.Cost{Coefficients: []float64{50, 20 + row, -0.01, 1e-3}}
	})},
	{"concave curves", 0.015, eachUnit(func(g *grid.Generator, row float64) {
		g.Cost = &grid.Cost{Coefficients: []float64{50, 20 + row, -0.002}}
	})},
	// Below its first corner, this cost runs under the extension of its hull.
	{"a bent cost", 0.02, eachUnit(func(g *grid.Generator, row float64) {
		g.Cost = &grid.Cost{Breakpoints: []grid.Breakpoint{{Power: 150, Cost: 4000}, {Power: 170, Cost: 4440 + row}, {Power: 200, Cost: 5050}}}
	})},
}

func TestNoBoundExceedsAFeasiblePoint(t *testing.T) { tryVariants(t, 0, 2) }

func TestNoBoundExceedsAFeasiblePointOnManyGrids(t *testing.T) {
	testkit.Slow(t)
	tryVariants(t, 2, 20)
}

func tryVariants(t *testing.T, firstSeed, endSeed uint64) {
	for _, v := range variants {
		t.Run(v.name, func(t *testing.T) {
			feasible := 0
			for seed := firstSeed; seed < endSeed; seed++ {
				p := &Problem{Network: testgrid.Random(seed), Objectives: []Objective{Cost}}
				v.apply(p, p.Network)
				r := testkit.Must(Solve(t.Context(), p, Settings{Algorithm: Auto, Population: 8, Iterations: 10, Seed: 1, Workers: 1}))
				if !r.Feasible() {
					continue
				}
				feasible++
				for _, relaxation := range []Relaxation{StandardRelaxation, TightRelaxation} {
					r := certifiedWith(t, r, CertifySettings{Relaxation: relaxation})
					best := r.Front()[0]
					if gap := 1 - r.Certificate.Bound(best)/best[0]; !(gap >= 0 && gap < v.loose) {
						t.Errorf("seed %d: the %s gap is %.2g, want 0 to %g", seed, relaxation, gap, v.loose)
					}
					tryDamagedDuals(t, r, rand.New(rand.NewPCG(seed, 1)))
				}
			}
			if 2*feasible < int(endSeed-firstSeed) {
				t.Errorf("only %d of the grids have a feasible point", feasible)
			}
		})
	}
}

func tryDamagedDuals(t *testing.T, r *Result, random *rand.Rand) {
	relaxation, _, err := r.relaxation(r.Certificate.Relaxation)
	testkit.Check(t, err)
	for trial := range 20 {
		proof := r.Certificate.Proofs[trial%len(r.Certificate.Proofs)]
		dual, size := slices.Clone(proof.Dual), math.Pow(10, 12*random.Float64()-10)
		for i := range dual {
			switch noise := size * random.NormFloat64(); trial % 4 {
			case 0:
				dual[i] = noise
			case 1:
				dual[i] += noise
			case 2:
				dual[i] *= 1 + noise
			case 3:
				if random.IntN(len(dual)) < 2 {
					dual[i] *= -noise
				}
			}
		}
		proof.Least, _ = relaxation.Bound(proof.Weights, dual)
		if slices.ContainsFunc(r.Front(), (&Certificate{Proofs: []Proof{proof}}).Excludes) || math.IsNaN(proof.Least) {
			t.Errorf("%s: a damaged dual point proves %g, which excludes a feasible point", r.Problem.Network.Name, proof.Least)
		}
	}
}
