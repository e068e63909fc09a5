package newton

import (
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/lanes"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/sparse"
)

// Fastest returns the fastest kernel that agrees with the portable one on this
// machine, and a warning for each faster one that does not, here or in package
// sparse. The first call checks.
var Fastest = sync.OnceValues(func() (lanes.Kernel, []string) {
	kernel, warnings := firstSound(lanes.Available(), trial)
	return kernel, append(warnings, sparse.KernelWarnings...)
})

// firstSound takes the portable kernel last.
func firstSound(kernels []lanes.Kernel, trial func(lanes.Kernel) []uint64) (_ lanes.Kernel, warnings []string) {
	last := len(kernels) - 1
	for _, k := range kernels[:last] {
		portable := lanes.Portable(k.Width)
		if slices.Equal(trial(k), trial(portable)) && slices.Equal(trial(k.Double()), trial(portable.Double())) {
			return k, warnings
		}
		warnings = append(warnings, fmt.Sprintf("the %s kernel gives wrong results on this machine, so a slower one takes its place", k.Name))
	}
	return kernels[last], warnings
}

// trialModel is a ring, which has fill, with all that the loops have a path for.
func trialModel() *model.Model {
	net := &grid.Network{
		BaseMVA: 100, Taps: []grid.TapControl{{Branch: 2, Min: 0.9, Max: 1.1}},
		Generators: []grid.Generator{{Bus: 0, Vg: 1.03}, {Bus: 2, Vg: 1.01, Pg: 30}},
	}
	for i := range 5 {
		x := float64(i)
		net.Buses = append(net.Buses, grid.Bus{Number: i, Type: grid.PQ, Pd: 20 + x, Qd: 9 - x, Vm: 1, Vmin: 1, Vmax: 1.1})
		net.Branches = append(net.Branches, grid.Branch{From: i, To: (i + 1) % 5, R: 0.02, X: 1 / (9 + x), B: 0.01, Shift: x, Rating: 20})
	}
	net.Buses[0].Type = grid.Reference
	net.Buses[3].ZIP = grid.ZIP{Zp: 0.1, Ip: 0.2, Zq: 0.3, Iq: 0.4}
	net.Branches[1].RatesCurrent = true
	net.Branches[1].BFrom = 0.02
	m, _ := model.ForOptimisation(net) // its limits are finite
	return m
}

// trial runs every loop with other values in each lane, and returns the bits of
// all memory. Few steps are taken, lest Newton's method mend a wrong one.
func trial(kernel lanes.Kernel) (bits []uint64) {
	m := trialModel()
	p := analyse(m).newPlan(kernel)
	b, gauge := p.NewGaugedBatch(func(int) bool { return true })
	watch := b.Watch([]Range{{SquaredFlow, 0, 0, 0.1}, {SquaredFlow, 1, 0, 0.1}, {BusQ, 2, 0, 0}, {BusVm, 4, 0.9, 1.1}})
	b.Reset(p.NewStart())
	for _, steps := range []string{"N", "sNc"} {
		rows := make([][]float64, b.width)
		for lane := range rows {
			for _, c := range m.Controls {
				rows[lane] = append(rows[lane], c.Value*(1+float64(lane)/300))
			}
		}
		b.SetControls(rows)
		b.Solve(FirstLanes(b.width)&^2, Method{steps, 0.1, 0.1}, nil)
		b.Excess(model.Tolerance)
		b.Plausible()
		watch.Look()
		gauge.Read()
		for _, x := range b.memory {
			bits = append(bits, math.Float64bits(x))
		}
		b.Reset(b.Snapshot())
	}
	return append(bits, trialOfVariants(p)...)
}

// trialOfVariants runs the loops that only outages need. Any numbers serve, so it solves nothing.
func trialOfVariants(like *Plan) (bits []uint64) {
	p := like.planVariants(like.kernel, true)
	v := p.newVariants()
	for lane := range v.width {
		for n := range 2 * (p.size - p.steps) / p.kernel.Pair() {
			p.kernel.SetNarrow(v.memory, p.steps, n, lane, float64((n+3)*(lane+1)%11)/7-1)
		}
		for bus := range p.position {
			v.Magnitudes(bus)[lane] = float64((bus+3)*(lane+1)%11) / 7
		}
	}
	p.compensation.compensate.Run(v.memory)
	v.Rank(v.NewRanking(BusVm, []int{0, 1, 3, 4}, 0, func(bus int) (_, _, _ float64) { return 0.3, 1, float64(1 + bus) }))
	for _, x := range v.memory {
		bits = append(bits, math.Float64bits(x))
	}
	return bits
}
