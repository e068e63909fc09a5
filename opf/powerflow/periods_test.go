package powerflow

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/testgrid"
	"github.com/gridfront/gridfront/opf/systems"
)

// randomProfile changes every kind of value that bears on a power flow, and adds a store.
func randomProfile(net *grid.Network, seed uint64, periods int) *grid.Profile {
	random := rand.New(rand.NewPCG(seed, 7))
	profile := &grid.Profile{Hours: slices.Repeat([]float64{0.5}, periods)}
	add := func(q grid.Quantity, element int, middle, spread float64) {
		values := make([]float64, periods)
		for t := range values {
			values[t] = middle + spread*(2*random.Float64()-1)
		}
		profile.Series = append(profile.Series, grid.Series{Quantity: q, Element: element, Values: values})
	}
	add(grid.LoadFactor, 0, 0.9, 0.3)
	for i, b := range net.Buses {
		if i%3 == 0 {
			add(grid.ActiveLoad, b.Number, b.Pd, 3)
		}
		if i%4 == 0 {
			add(grid.ReactiveLoad, b.Number, b.Qd, 2)
		}
	}
	for i, g := range net.Generators {
		switch i % 3 {
		case 0:
			add(grid.ActiveOutput, i+1, g.Pg, 2)
		case 1:
			add(grid.MaxOutput, i+1, max(g.Pg, 2), 2)
		}
		add(grid.ReactiveOutput, i+1, g.Qg, 1)
		if profile.Values(grid.VoltageSet, g.Bus) == nil && i%2 == 0 {
			add(grid.VoltageSet, g.Bus, g.Vg, 0.01)
		}
	}
	net.Stores = []grid.Store{{Bus: net.Generators[1].Bus, ChargeEfficiency: 1, DischargeEfficiency: 1}}
	add(grid.StoreActive, 1, 0, 4)
	add(grid.StoreReactive, 1, 0, 4)
	return profile
}

// numbersOf lists all that a state holds, but for the stores' levels.
func numbersOf(s *grid.State) (numbers []float64) {
	for _, b := range s.Buses {
		numbers = append(numbers, 100*b.Vm, b.Va)
	}
	for _, g := range s.Generators {
		numbers = append(numbers, g.Pg, g.Qg)
	}
	for _, b := range s.Branches {
		numbers = append(numbers, b.Pf, b.Qf, b.Pt, b.Qt, b.RatedFlow)
	}
	for _, d := range s.DCLines {
		numbers = append(numbers, d.Pf, d.Pt, d.Qf, d.Qt)
	}
	for _, store := range s.Stores {
		numbers = append(numbers, store.P, store.Q)
	}
	return numbers
}

// agreesWithSolve holds each period against a power flow of its own, and returns the outcome.
func agreesWithSolve(t *testing.T, name string, net *grid.Network, profile *grid.Profile, options Options) *Periods {
	t.Helper()
	const tolerance = 2e-5 // MW, MVAr, degrees and hundredths of a p.u.
	var alone []*grid.State
	visit := func(period int, state *grid.State) error {
		own := testkit.Must(Solve(testkit.Must(profile.Network(net, period)), options)).State
		if period != len(alone) || (own == nil) != (state == nil) {
			return fmt.Errorf("period %d comes as number %d, solved: %v, alone: %v", period, len(alone), state != nil, own != nil)
		}
		alone = append(alone, own)
		if own == nil {
			return nil
		}
		want := numbersOf(own)
		for k, x := range numbersOf(state) {
			if !(math.Abs(x-want[k]) < tolerance) {
				return fmt.Errorf("period %d: number %d is %g, but %g alone", period, k, x, want[k])
			}
		}
		return nil
	}
	outcome, err := SolvePeriods(t.Context(), net, profile, PeriodOptions{Options: options, Visit: visit})
	if err != nil {
		t.Fatalf("%s: %v", name, err)
	}
	for period, own := range alone {
		row := outcome.Rows[period]
		if row.Converged != (own != nil) {
			t.Fatalf("%s: period %d is %+v", name, period, row)
		} else if own == nil {
			continue
		}
		lowest, highest := own.VoltageRange()
		loading, load := 0.0, 0.0
		for k, b := range own.Branches {
			if rating := net.Branches[k].Rating; rating > 0 {
				loading = max(loading, 100*b.RatedFlow/rating)
			}
		}
		for i, b := range own.Buses {
			if b.Live {
				load += own.Network.Buses[i].Pd
			}
		}
		for k, want := range []float64{own.Loss(), lowest, highest, loading, load} {
			testkit.Near(t, fmt.Sprintf("%s: period %d: figure %d", name, period, k), []float64{row.Loss, row.VmMin, row.VmMax, row.Loading, row.Load}[k], want, 5*tolerance)
		}
	}
	return outcome
}

func TestEachPeriodHasItsOwnPowerFlow(t *testing.T) {
	for seed := range uint64(24) {
		net := []func(uint64) *grid.Network{testgrid.Random, testgrid.Rich}[seed%2](seed)
		if seed%3 == 0 {
			net.Rules.Slack = grid.DistributedSlack
		}
		if outcome := agreesWithSolve(t, fmt.Sprint("seed ", seed), net, randomProfile(net, seed, 19), Options{}); outcome.alone > len(outcome.Failed()) {
			t.Errorf("seed %d: the lanes left %d periods to Solve", seed, outcome.alone)
		}
	}
}

func TestEachPeriodKeepsItsReactiveLimitsByEachRule(t *testing.T) {
	for seed, rule := range slices.Repeat([]grid.QLimitRule{grid.MATPOWERQLimits, grid.PandapowerQLimits, grid.PSSEQLimits}, 4) {
		net := testgrid.Rich(uint64(seed))
		if seed < 6 {
			net = testkit.Must(systems.Network("ieee57"))
		}
		for i := range net.Generators {
			if g := &net.Generators[i]; !g.FixedPowerFactor && i%2 == 0 {
				g.Qmax = min(g.Qmax, 60)
			}
		}
		if seed < 6 {
			net.Generators[0].Qmax = 120 // the reference's
		}
		net.Rules.QLimits = rule
		if seed%2 == 1 {
			net.Rules.Slack = grid.DistributedSlack
		}
		profile := randomProfile(net, uint64(seed), 19)
		outcome := agreesWithSolve(t, fmt.Sprint("seed ", seed), net, profile, Options{QLimits: true})
		unlimited := testkit.Must(SolvePeriods(t.Context(), net, profile, PeriodOptions{}))
		if seed < 6 && (outcome.alone > len(outcome.Failed()) || math.Abs(outcome.Loss()-unlimited.Loss()) < 0.01) {
			t.Errorf("seed %d: the lanes left %d periods to Solve, and the loss is %g MWh for %g without limits", seed, outcome.alone, outcome.Loss(), unlimited.Loss())
		}
	}
}

func TestGeneratorsThatAreOffChangeTheBusTypes(t *testing.T) {
	net := testkit.Must(systems.Network("ieee30"))
	profile := randomProfile(net, 1, 30)
	for row, off := range map[int][2]int{1: {20, 27}, 3: {6, 22}} {
		on := slices.Repeat([]float64{1}, profile.Len())
		clear(on[off[0]:off[1]])
		profile.Series = append(profile.Series, grid.Series{Quantity: grid.On, Element: row, Values: on})
	}
	outcome := agreesWithSolve(t, "ieee30", net, profile, Options{})
	testkit.Contains(t, strings.Join(outcome.Warnings, "\n"), "in period 21 and 6 more: bus 2 becomes the reference")
}

func TestAPeriodWithoutASolutionSpoilsNoOther(t *testing.T) {
	net := testkit.Must(systems.Network("ieee30"))
	profile := randomProfile(net, 2, 40)
	factors := profile.Values(grid.LoadFactor, 0)
	factors[0], factors[17], factors[18] = 30, 1e9, 9
	outcome := agreesWithSolve(t, "ieee30", net, profile, Options{})
	if failed := outcome.Failed(); !slices.Equal(failed, []int{0, 17, 18}) {
		t.Errorf("the periods %v failed", failed)
	}
	if row := outcome.Rows[18]; !math.IsNaN(row.Loss) || !math.IsNaN(row.VmMin) || row.Cause == "" {
		t.Errorf("a period that failed has %+v", row)
	}
}

func TestTheWorkersDoNotChangeAnyBit(t *testing.T) {
	net := testkit.Must(systems.Network("ieee118"))
	profile := randomProfile(net, 3, 900)
	rows := func(workers int) []Period {
		return testkit.Must(SolvePeriods(t.Context(), net, profile, PeriodOptions{Workers: workers})).Rows
	}
	if !reflect.DeepEqual(rows(1), rows(3)) {
		t.Error("three workers give other rows than one")
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := SolvePeriods(ctx, net, profile, PeriodOptions{}); !errors.Is(err, context.Canceled) {
		t.Errorf("an interrupted year gives %v", err)
	}
}

func TestAStoresLevelFollowsItsSetPoints(t *testing.T) {
	net := testkit.Must(systems.Network("ieee30"))
	net.Stores = []grid.Store{{Bus: 7, MaxEnergy: 10, InitialEnergy: new(1.0), ChargeEfficiency: 0.9, DischargeEfficiency: 0.8}}
	profile := &grid.Profile{Hours: []float64{2, 1, 1}, Series: []grid.Series{{Quantity: grid.StoreActive, Element: 1, Values: []float64{-5, 4, 8}}}}
	outcome := testkit.Must(SolvePeriods(t.Context(), net, profile, PeriodOptions{Visit: func(period int, state *grid.State) error {
		testkit.Near(t, "the level", state.Stores[0].Energy, []float64{10, 5, -5}[period], 1e-12)
		return nil
	}}))
	testkit.Contains(t, strings.Join(outcome.Warnings, "\n"), "in period 3: the set points take store 1 beyond")
}
