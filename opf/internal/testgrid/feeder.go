package testgrid

import (
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/gridfront/gridfront/opf/grid"
)

// Feeder returns a radial grid of 2 to 20 buses with an R/X of up to 12, on which about a
// third of the buses have a generator. Some buses have no load. Loops adds further branches.
func Feeder(seed uint64, loops int) *grid.Network {
	r := rand.New(rand.NewPCG(seed, 2))
	within := func(low, high float64) float64 { return low + (high-low)*r.Float64() }
	net := &grid.Network{Name: fmt.Sprint("feeder", seed), BaseMVA: 10}
	buses, ratio := 2+r.IntN(19), within(1, 8)
	join := func(from, to int) {
		z, own := within(0.02, 0.2)/float64(buses), ratio*within(0.5, 1.5)
		x := z / math.Hypot(1, own)
		net.Branches = append(net.Branches, grid.Branch{From: from, To: to, R: own * x, X: x, Rating: within(8, 15)})
	}
	for number := 1; number <= buses; number++ {
		bus := grid.Bus{Number: number, Type: grid.PQ, Vm: 1, Vmin: 0.92, Vmax: 1.08}
		if number > 1 && r.IntN(4) > 0 {
			bus.Pd = within(4, 16) / float64(buses)
			bus.Qd = bus.Pd * within(0, 0.4)
		}
		if number == 1 || number == buses || r.IntN(4) == 0 {
			size := within(1, 4)
			bus.Type = grid.PV
			if number == 1 {
				size, bus.Type = 15, grid.Reference
			}
			net.Generators = append(net.Generators, grid.Generator{
				Bus: number, Pg: size / 3, Vg: 1, Pmax: size, Qmin: -size / 2, Qmax: size / 2,
				Cost: &grid.Cost{Coefficients: []float64{0, within(30, 50), within(0, 2)}},
			})
		}
		if number > 1 {
			join(max(number-1-r.IntN(3), 1), number)
		}
		net.Buses = append(net.Buses, bus)
	}
	for range loops {
		from := 1 + r.IntN(buses-1)
		join(from, from+1+r.IntN(buses-from))
	}
	return net
}
