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

// Rich returns Random with what MATPOWER's plain model lacks: ZIP loads, limits on
// current, asymmetric branches, dispatchable loads and DC lines of each kind.
func Rich(seed uint64) *grid.Network {
	net, r := Random(seed), rand.New(rand.NewPCG(seed, 1))
	within := func(low, high float64) float64 { return low + (high-low)*r.Float64() }
	bus := func(row int) int { return net.Buses[row].Number }
	for i := 0; i < len(net.Buses); i += 2 {
		net.Buses[i].ZIP = grid.ZIP{Zp: within(0, 0.5), Ip: within(0, 0.5), Zq: within(0, 0.5), Iq: within(0, 0.5)}
	}
	for k := 1; k < len(net.Branches); k += 2 {
		b := &net.Branches[k]
		b.RatesCurrent, b.RAsym, b.XAsym = r.IntN(3) > 0, within(0, 0.002), within(0, 0.005)
		b.GFrom, b.BFrom, b.GTo, b.BTo = within(0, 0.003), within(-0.02, 0.02), within(0, 0.003), within(-0.02, 0.02)
	}
	for _, row := range []int{0, 2, 4} {
		load := randomUnit(bus(row), 0, within)
		load.FixedPowerFactor, load.Pmin, load.Pmax, load.Qmin, load.Qmax, load.Pg, load.Qg = true, -10, 0, -4, 0, -5, -2
		net.Generators = append(net.Generators, load)
	}
	controlled := grid.DCLine{
		From: bus(4), To: bus(3), Pf: 6, Loss0: 0.2, Loss1: 0.02, Dispatched: true, Pmin: 1, Pmax: 12, Cost: &grid.Cost{Coefficients: []float64{1, 2}},
		HoldsVoltage: true, Vf: 1.02, Vt: 1.015, QminF: -20, QmaxF: 30, QminT: -60, QmaxT: 60,
	}
	net.DCLines = []grid.DCLine{{From: bus(1), To: bus(5), Pf: 4, Pt: 3.5, Qf: 1, Qt: -2}, controlled}
	return net
}

// WithDevices adds to a random grid two phase shifters, one of them with a tap, and
// generators that control their reactive power: at the reference, at a PV bus and at a load bus.
func WithDevices(net *grid.Network, seed uint64) *grid.Network {
	r := rand.New(rand.NewPCG(seed, 2))
	within := func(low, high float64) float64 { return low + (high-low)*r.Float64() }
	net.Shifts = []grid.ShiftControl{{Branch: 2, Min: -3, Max: 4}, {Branch: 4, Min: -2, Max: 2}}
	for _, row := range []int{0, 3, 4} {
		g := randomUnit(net.Buses[row].Number, 0, within)
		g.Control = grid.ReactiveControl
		g.Pmax, g.Qmin, g.Qmax, g.Qg = 20, -8, within(2, 8), within(-2, 2)
		net.Generators = append(net.Generators, g)
	}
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
			vm := solved.Vm
			zip := func(load, z, i float64) float64 { return load * (z*vm*vm + i*vm + 1 - z - i) }
			voltage[b.Number] = cmplx.Rect(solved.Vm, solved.Va*math.Pi/180)
			surplus[b.Number] = -complex(zip(b.Pd, b.ZIP.Zp, b.ZIP.Ip)+b.Gs*vm*vm, zip(b.Qd, b.ZIP.Zq, b.ZIP.Iq)-solved.Bs*vm*vm)
		}
	}
	for row, g := range net.Generators {
		surplus[g.Bus] += complex(s.Generators[row].Pg, s.Generators[row].Qg)
		if g.FixedPowerFactor && s.Generators[row].Live {
			testkit.Near(t, "a dispatchable load's MVAr", s.Generators[row].Qg, s.Generators[row].Pg*(g.Qmin+g.Qmax)/g.Pmin, 1e-9)
		}
	}
	for row, store := range net.Stores {
		surplus[store.Bus] += complex(s.Stores[row].P, s.Stores[row].Q)
	}
	for row, line := range net.DCLines {
		solved := s.DCLines[row]
		if solved.Live && line.Loss1 != 0 {
			testkit.Near(t, "a DC line's loss", solved.Pf-solved.Pt, line.Loss0+line.Loss1*solved.Pf, 1e-9)
		}
		surplus[line.From] += complex(-solved.Pf, solved.Qf)
		surplus[line.To] += complex(solved.Pt, solved.Qt)
	}
	for row, b := range net.Branches {
		if solved := s.Branches[row]; solved.Live {
			// An ideal transformer passes power on unchanged.
			inner, far := voltage[b.From]/cmplx.Rect(solved.Ratio, solved.Shift*math.Pi/180), voltage[b.To]
			power := func(here, there, z, bus, shunt complex128) complex128 {
				return complex(net.BaseMVA, 0) * (here*cmplx.Conj((here-there)/z+here*complex(b.G/2, b.B/2)) + bus*cmplx.Conj(bus*shunt))
			}
			from, to := complex(solved.Pf, solved.Qf), complex(solved.Pt, solved.Qt)
			wrong := cmplx.Abs(from-power(inner, far, complex(b.R, b.X), voltage[b.From], complex(b.GFrom, b.BFrom))) +
				cmplx.Abs(to-power(far, inner, complex(b.R+b.RAsym, b.X+b.XAsym), far, complex(b.GTo, b.BTo)))
			testkit.Near(t, fmt.Sprint("the error in the flows of branch ", row+1), wrong, 0, 1e-6)
			surplus[b.From] -= from
			surplus[b.To] -= to
		}
	}
	for bus, power := range surplus {
		testkit.Near(t, fmt.Sprint("the imbalance in MVA at bus ", bus), cmplx.Abs(power), 0, 2e-8*net.BaseMVA)
	}
}
