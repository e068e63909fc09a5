// Command samebits makes one result of each kind, and prints a digest of its bits.
// Its test builds it for several processors, and compares what they print.
package main

import (
	"context"
	"crypto/sha256"
	"fmt"
	"log"
	"os"

	"github.com/gridfront/gridfront/arrowio"
	"github.com/gridfront/gridfront/opf"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/newton"
	"github.com/gridfront/gridfront/opf/internal/testgrid"
	"github.com/gridfront/gridfront/opf/powerflow"
)

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

// digest takes values without pointers, whose floats it prints in full.
func digest(name string, values ...any) {
	fmt.Printf("%s: %.8x\n", name, sha256.Sum256(fmt.Append(nil, values...)))
}

func main() {
	kernel, _ := newton.Fastest()
	fmt.Println(kernel.Name)
	ctx := context.Background()
	solve := func(name string, problem *opf.Problem, algorithm opf.Algorithm) *opf.Result {
		r := must(opf.Solve(ctx, problem, opf.Settings{Algorithm: algorithm, Seed: 1, Population: 12, Iterations: 15}))
		if len(r.Points) == 0 {
			log.Fatalf("%s by %s has no points", name, algorithm)
		}
		digest(fmt.Sprint(name, " by ", algorithm), r.Points, r.Compromise(), r.Warnings)
		return r
	}
	for _, algorithm := range opf.Algorithms() {
		solve("three objectives", must(opf.Open("ieee30", opf.Cost, opf.Loss, opf.Emission)), algorithm)
		solve("all physics", allPhysics(), algorithm)
	}
	solve("118 buses", must(opf.Open("paper6")), opf.MONBA)
	stepped := must(opf.Open("ieee30", opf.ValveCost, opf.VoltageDeviation))
	stepped.Network.Taps[0].Step = 0.0125
	solve("valve points and steps", stepped, opf.Hybrid)
	solve("wind and sun", must(opf.Open("ieee30_renewable", opf.Sum(opf.Cost.Times(1), opf.LIndex.Times(100)))), opf.Hybrid)
	secure := must(opf.Open("ieee30", opf.Cost, opf.OutageLoading))
	secure.Outages = []opf.Outage{{Branches: []int{1}}, {Branches: []int{5}}, {Generators: []int{2}}}
	solve("outages", secure, opf.Hybrid)

	front := solve("two objectives", must(opf.Open("ieee30")), opf.IPM)
	inspection := must(front.Inspect(front.Compromise()))
	digest("a state and its prices", inspection.State.Buses, inspection.State.Branches, inspection.State.Prices, inspection.Limits)
	// The search for a proof uses gonum, whose last bits differ. But each machine must
	// accept the proofs that another stored.
	if flaw := must(opf.CheckCertificate(ctx, must(arrowio.ReadFile(os.Args[1])))); flaw != "" {
		log.Fatal(flaw)
	}

	net := allPhysics().Network
	digest("a screening", must(opf.Screen(ctx, net, opf.ScreenOptions{QLimits: true})).Outages)
	meshed := net.Clone()
	testgrid.AddMesh(meshed)
	some := opf.ScreenOptions{Outages: append(net.BranchOutages(), net.GeneratorOutages()...)}
	digest("a screening by compensation", must(opf.Screen(ctx, meshed, some)).Outages)
	state := must(powerflow.Solve(net, powerflow.Options{})).State
	digest("a power flow", state.Buses, state.Generators, state.Branches, state.DCLines)
	net.ScaleLoad(9)
	digest("no power flow", must(powerflow.Solve(net, powerflow.Options{})).Cause)
}

func allPhysics() *opf.Problem {
	p := must(opf.Open("ieee30"))
	net := p.Network
	net.Buses[6].ZIP, net.Buses[20].ZIP = grid.ZIP{Zp: 0.3, Ip: 0.2}, grid.ZIP{Zq: 0.6, Iq: 0.1}
	net.Branches[0].RatesCurrent, net.Branches[3].XAsym, net.Branches[10].BFrom, net.Branches[11].Shift = true, 0.002, -0.01, 1.5
	net.Branches[4].AngleMin, net.Branches[4].AngleMax = -7, 7
	second := net.Generators[1]
	second.Pmin, second.Pg, second.ReactiveCost = 0, 0, &grid.Cost{Coefficients: []float64{0, 0, 0.02}}
	load := grid.Generator{Bus: 10, FixedPowerFactor: true, Vg: 1, Pmin: -6, Qmin: -2, Cost: &grid.Cost{Coefficients: []float64{0, 3.7}}}
	net.Generators = append(net.Generators, second, load)
	net.DCLines = []grid.DCLine{{From: 1, To: 24, Pf: 5, Loss1: 0.02, Pmax: 15, Vf: net.Generators[0].Vg, Vt: 1, QminT: -20, QmaxT: 20}}
	net.ControlDCLines()
	return p
}
