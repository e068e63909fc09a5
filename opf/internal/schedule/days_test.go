package schedule_test

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/matpower"
)

var background = context.Background()

// referenceDay returns one of the days in testdata/periods, on a case of PGLib-OPF.
func referenceDay(t testing.TB, name string, objectives ...opf.Objective) *opf.Problem {
	p := testkit.Must(opf.Open(testkit.PublicCase(t, name), objectives...))
	table := func(kind string) string {
		return testkit.Path("testdata", "periods", strings.TrimPrefix(name, "pglib_opf_")+"_"+kind+".csv")
	}
	testkit.Check(t, matpower.AddData(p.Network, table("units")))
	testkit.Check(t, matpower.AddData(p.Network, table("storage")))
	p.Profile = testkit.Must(opf.ReadProfile(p.Network, table("profile")))
	return p
}

// publishedDay returns the day for which ExaModelsPower.jl publishes least costs.
func publishedDay(t testing.TB, name string) *opf.Problem {
	load := []float64{.64, .60, .58, .56, .56, .58, .64, .76, .87, .95, .99, 1, .99, 1, 1, .97, .96, .96, .93, .92, .92, .93, .87, .72, .64}
	p := testkit.Must(opf.Open(testkit.PublicCase(t, name), opf.Cost))
	p.Profile = hourly(grid.Series{Quantity: grid.LoadFactor, Values: load})
	for i := range p.Network.Generators {
		g := &p.Network.Generators[i]
		g.Ramp = &grid.Ramp{Up: (g.Pmax - g.Pmin) / 4, Down: (g.Pmax - g.Pmin) / 4}
	}
	return p
}

func hourly(series ...grid.Series) *grid.Profile {
	return &grid.Profile{Hours: slices.Repeat([]float64{1}, len(series[0].Values)), Series: series}
}

func solve(t testing.TB, p *opf.Problem, settings opf.Settings) *opf.Result {
	t.Helper()
	r, err := opf.Solve(background, p, settings)
	testkit.Check(t, err)
	if !r.Feasible() {
		t.Fatalf("no feasible point: %s", r.Diagnosis)
	}
	return r
}

// least returns the first objective's optimum, by the default algorithm.
func least(t testing.TB, p *opf.Problem) float64 {
	t.Helper()
	return solve(t, p, opf.Settings{}).Points[0].Objectives[0]
}

func within(t *testing.T, what string, got, want, share float64) {
	t.Helper()
	testkit.Near(t, what, got, want, share*math.Abs(want))
}

func TestReferenceOptima(t *testing.T) {
	for _, row := range testkit.Reference(t, "day_optima.csv") {
		t.Run(row.Case, func(t *testing.T) {
			p := referenceDay(t, row.Case, opf.Cost)
			within(t, "the least cost", least(t, p), row.Values["least_cost_usd"], 1e-4)
			p.Caps = []opf.Cap{opf.Emission.AtMost(row.Values["cap_emission_t"])}
			within(t, "the capped cost", least(t, p), row.Values["capped_cost_usd"], 1e-4)
			p.Objectives, p.Caps = []opf.Objective{opf.Emission}, nil
			within(t, "the least emission", least(t, p), row.Values["least_emission_t"], 1e-4)
		})
	}
}

func TestPublishedOptima(t *testing.T) {
	for _, c := range []struct {
		name string
		usd  float64
		long bool
	}{
		{"case14_ieee", 44_329.665, false}, {"case30_ieee", 148_481.281, false}, {"case57_ieee", 746_481.354, false},
		{"case118_ieee", 1_925_765.627, false}, {"case1354_pegase", 24_540_066.76, true}, {"case2869_pegase", 47_431_440.40, true},
	} {
		t.Run(c.name, func(t *testing.T) {
			if c.long {
				testkit.Long(t)
			}
			within(t, "the least cost", least(t, publishedDay(t, "pglib_opf_"+c.name)), c.usd, 1e-4)
		})
	}
}

func TestFrontOfADay(t *testing.T) {
	row := testkit.Reference(t, "day_optima.csv")[0]
	p := referenceDay(t, row.Case, opf.Cost, opf.Emission)
	r := solve(t, p, opf.Settings{Population: 12, Workers: 1})
	if len(r.Points) != 12 || r.Unconverged > 0 || r.Settings.Algorithm != opf.IPM {
		t.Fatalf("%s found %d points, and %d solves failed", r.Settings.Algorithm, len(r.Points), r.Unconverged)
	}
	within(t, "the least cost", r.Points[0].Objectives[0], row.Values["least_cost_usd"], 1e-4)
	within(t, "the least emission", r.Points[11].Objectives[1], row.Values["least_emission_t"], 1e-4)
	testkit.Contains(t, fmt.Sprint(r.Problem.Objectives[0].Column(), " ", r.Problem.Objectives[1].Column(), "."), "cost_usd emission_t.")
	r.Settings.Workers = 3
	if replayed := testkit.Must(opf.Rerun(background, r)); !replayed.Holds {
		t.Error(replayed.Message)
	}
	if unpriced := testkit.Must(r.Inspect(5)).Unpriced; unpriced != "" {
		t.Error(unpriced)
	}
}

func TestEvolutionIsFeasible(t *testing.T) {
	for _, row := range testkit.Reference(t, "day_optima.csv") {
		t.Run(row.Case, func(t *testing.T) {
			r := solve(t, referenceDay(t, row.Case, opf.Cost), opf.Settings{Algorithm: opf.MONBA, Population: 24, Iterations: 15, Seed: 1})
			// This is a floor on measured quality.
			if ratio := r.Points[0].Objectives[0] / row.Values["least_cost_usd"]; ratio < 1-1e-6 || ratio > 1.08 {
				t.Errorf("the cost is %g times the least", ratio)
			}
		})
	}
}

// The scouts see only the loads, and so miss the generators that a price moves.
func TestRampsThatTheScoutsMissStillHold(t *testing.T) {
	var generators []grid.Generator
	for i := range 110 {
		generators = append(generators, ramped(plant(0, 1, float64(10+i)), 0.25))
	}
	prices := []float64{500, 500, 500, 0, 500, 500, 500, 500}
	p := oneBus(hourly(series(grid.Price, 110, prices...)), generators...)
	for number := 2; number <= 60; number++ {
		p.Network.Buses = append(p.Network.Buses, grid.Bus{Number: number, Type: grid.PQ, Vm: 1, Vmin: 0.9, Vmax: 1.1})
		p.Network.Branches = append(p.Network.Branches, grid.Branch{From: 1, To: number, X: 0.1})
	}
	// The ten cheapest cost 145 $/h. The last can replace a quarter of the tenth for one hour.
	within(t, "the cost", least(t, p), 8*145-0.25*19, 1e-6)
}

// The grid has enough generators for lazy ramps, and the day is large enough to be shared.
func TestLazyRampsHoldOnAFrontWithAnyWorkers(t *testing.T) {
	testkit.ManyRuns(t)
	p := publishedDay(t, "pglib_opf_case240_pserc")
	p.Profile = hourly(grid.Series{Quantity: grid.LoadFactor, Values: []float64{.85, .8, .85, .95, 1, .98, .95, .88}})
	for i := range p.Network.Generators {
		p.Network.Generators[i].Emission = &grid.Emission{Unit: grid.MW, Beta: float64(i%4) / 4}
	}
	p.Objectives = []opf.Objective{opf.Cost, opf.Emission}
	front := solve(t, p, opf.Settings{Population: 5, Workers: 1})
	if len(front.Points) != 5 || front.Unconverged > 0 {
		t.Fatalf("there are %d points, and %d solves failed", len(front.Points), front.Unconverged)
	}
	// A cap leads to the same point by another way, with the scouts' ramps.
	middle := front.Points[2].Objectives
	p.Objectives, p.Caps = []opf.Objective{opf.Cost}, []opf.Cap{opf.Emission.AtMost(middle[1])}
	alone, shared := solve(t, p, opf.Settings{Workers: 1}).Points[0], solve(t, p, opf.Settings{Workers: 3}).Points[0]
	within(t, "the middle point's cost", middle[0], alone.Objectives[0], 1e-4)
	if !slices.Equal(alone.Controls, shared.Controls) {
		t.Error("three workers find another schedule than one")
	}
}
