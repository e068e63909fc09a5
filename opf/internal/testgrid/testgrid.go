// Package testgrid makes grids for tests, and checks their states.
package testgrid

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf/grid"
)

// Random returns a small, lightly loaded, meshed grid with every feature
// that the model has: scattered bus numbers, shunts, taps, phase shifts, several
// units on a bus, each kind of cost, and elements out of service.
func Random(seed uint64) *grid.Network {
	r := rand.New(rand.NewPCG(seed, 0))
	within := func(low, high float64) float64 { return low + (high-low)*r.Float64() }
	net := &grid.Network{Name: fmt.Sprint("random", seed), BaseMVA: 100}
	for i, place := range r.Perm(6 + r.IntN(20)) {
		bus := grid.Bus{
			Number: 7*place + 3, Name: fmt.Sprintf("Süd '%d' %%", i), Type: grid.PQ, Pd: within(0, 12), Qd: within(-1, 4),
			Gs: within(0, 0.5), Bs: within(-1, 1), Vm: 1, Vmin: 0.9, Vmax: 1.1, BaseKV: float64(110 * r.IntN(2)), Area: 1, Zone: 1,
		}
		for k := 0; i%4 == 0 && k <= i%3; k++ {
			bus.Type = grid.PV
			net.Generators = append(net.Generators, randomUnit(bus.Number, len(net.Generators), within))
		}
		for k := range min(i, 2) {
			net.Branches = append(net.Branches, grid.Branch{
				From: net.Buses[r.IntN(i)].Number, To: bus.Number, OutOfService: k == 1 && r.IntN(3) == 0,
				R: within(0.002, 0.02), X: within(0.03, 0.08), B: within(0, 0.02), G: within(0, 0.001), Rating: float64(150 * r.IntN(2)),
				Ratio: float64(r.IntN(2)) * within(0.99, 1.01), Shift: float64(r.IntN(2)) * within(-1, 1), AngleMin: -30, AngleMax: 30,
			})
		}
		net.Buses = append(net.Buses, bus)
	}
	net.Buses[0].Type, net.Buses[0].Va = grid.Reference, within(-20, 20)
	net.Taps = []grid.TapControl{{Branch: 2, Min: 0.97, Max: 1.03}}
	net.Shunts = []grid.ShuntControl{{Bus: net.Buses[2].Number, Min: -5, Max: 10}}
	return net
}

func randomUnit(bus, row int, within func(low, high float64) float64) grid.Generator {
	g := grid.Generator{
		Bus: bus, Pg: within(5, 15), Vg: 1.02, Pmax: 200, Qmin: -80, Qmax: within(80, 120), BaseMVA: 100,
		Cost:         &grid.Cost{Coefficients: []float64{5, within(10, 30), within(0.01, 0.1)}},
		ReactiveCost: &grid.Cost{Coefficients: []float64{0, 0, within(0.001, 0.01)}},
		Valve:        &grid.Valve{D: within(5, 20), E: within(0.03, 0.05)},
		Emission:     &grid.Emission{Alpha: within(0.03, 0.06), Beta: -0.02, Gamma: 0.04, Eta: 1e-4, Lambda: 2, Unit: grid.PerUnit},
	}
	if row%3 == 1 {
		g.Cost = &grid.Cost{Breakpoints: []grid.Breakpoint{{}, {Power: 30, Cost: within(300, 500)}, {Power: 200, Cost: 6000}}}
		g.Emission = &grid.Emission{Alpha: 4e-6, Beta: within(0, 1e-3), Gamma: 0.01, Unit: grid.MW}
	}
	return g
}

// Balances checks a state against the circuit laws, with none of the solver's
// code: each branch's flows follow from its voltages, and each bus balances.
func Balances(t testing.TB, s *grid.State) {
	t.Helper()
	net, voltage, surplus := s.Network, make(map[int]complex128), make(map[int]complex128)
	for row, b := range net.Buses {
		if solved := s.Buses[row]; solved.Live {
			voltage[b.Number] = cmplx.Rect(solved.Vm, solved.Va*math.Pi/180)
			surplus[b.Number] = -complex(b.Pd+b.Gs*solved.Vm*solved.Vm, b.Qd-solved.Bs*solved.Vm*solved.Vm)
		}
	}
	for row, g := range net.Generators {
		surplus[g.Bus] += complex(s.Generators[row].Pg, s.Generators[row].Qg)
	}
	for _, line := range net.DCLines {
		surplus[line.From] += complex(-line.Pf, line.Qf)
		surplus[line.To] += complex(line.Pt, line.Qt)
	}
	for row, b := range net.Branches {
		if solved := s.Branches[row]; solved.Live {
			// An ideal transformer passes power on unchanged.
			inner, far := voltage[b.From]/cmplx.Rect(solved.Ratio, b.Shift*math.Pi/180), voltage[b.To]
			power := func(here, there complex128) complex128 {
				return complex(net.BaseMVA, 0) * here * cmplx.Conj((here-there)/complex(b.R, b.X)+here*complex(b.G/2, b.B/2))
			}
			from, to := complex(solved.Pf, solved.Qf), complex(solved.Pt, solved.Qt)
			testkit.Near(t, fmt.Sprint("the error in the flows of branch ", row+1), cmplx.Abs(from-power(inner, far))+cmplx.Abs(to-power(far, inner)), 0, 1e-6)
			surplus[b.From] -= from
			surplus[b.To] -= to
		}
	}
	for bus, power := range surplus {
		testkit.Near(t, fmt.Sprint("the imbalance in MVA at bus ", bus), cmplx.Abs(power), 0, 2e-8*net.BaseMVA)
	}
}
