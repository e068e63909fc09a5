package schedule_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf"
	"github.com/gridfront/gridfront/opf/grid"
)

func series(q grid.Quantity, element int, values ...float64) grid.Series {
	return grid.Series{Quantity: q, Element: element, Values: values}
}

// plant is a generator at bus 1 with a price in $/MWh.
func plant(pmin, pmax, price float64) grid.Generator {
	return grid.Generator{
		Bus: 1, Vg: 1, Pmin: pmin, Pmax: pmax, Qmin: -100, Qmax: 100,
		Cost: &grid.Cost{Coefficients: []float64{0, price}}, Emission: &grid.Emission{Unit: grid.MW},
	}
}

// oneBus has no losses, so that its optima follow by hand.
func oneBus(profile *grid.Profile, generators ...grid.Generator) *opf.Problem {
	net := &grid.Network{
		Name: "one bus", BaseMVA: 10, Generators: generators,
		Buses: []grid.Bus{{Number: 1, Type: grid.Reference, Pd: 10, Qd: 2, Vm: 1, Vmin: 0.95, Vmax: 1.05}},
	}
	return &opf.Problem{Network: net, Profile: profile, Objectives: []opf.Objective{opf.Cost}}
}

func battery(mwh, mw, efficiency float64) grid.Store {
	return grid.Store{Bus: 1, MaxEnergy: mwh, MaxCharge: mw, MaxDischarge: mw, ChargeEfficiency: efficiency, DischargeEfficiency: efficiency}
}

func inspect(t *testing.T, p *opf.Problem) (*opf.Result, *opf.Inspection) {
	t.Helper()
	r := solve(t, p, opf.Settings{})
	return r, testkit.Must(r.Inspect(0))
}

func TestAStoreBuysCheapAndSellsDear(t *testing.T) {
	for name, c := range map[string]struct {
		change func(*grid.Store, *grid.Profile)
		usd    float64
	}{
		// 5 MWh bought at 10 $ are 4 in the store, and 3.2 sold at 100 $.
		"plain":         {func(*grid.Store, *grid.Profile) {}, 1100 + 50 - 320},
		"least level":   {func(s *grid.Store, _ *grid.Profile) { s.MinEnergy = 2 }, 1100 + 25 - 160},
		"wear":          {func(s *grid.Store, _ *grid.Profile) { s.WearPrice = 20 }, 1100 + 50 - 320 + 64},
		"too much wear": {func(s *grid.Store, _ *grid.Profile) { s.WearPrice = 90 }, 1100},
		"standing loss": {func(s *grid.Store, _ *grid.Profile) { s.StandingLoss = 0.25 }, 1100 + 50 - 240},
		"begins at 3":   {func(s *grid.Store, _ *grid.Profile) { s.InitialEnergy = new(3.0) }, 1100 + 12.5 - 80},
		"begins full":   {func(s *grid.Store, _ *grid.Profile) { s.InitialEnergy = new(4.0) }, 1100},
		"slow to empty": {func(s *grid.Store, _ *grid.Profile) { s.MaxDischarge = 1.6 }, 1100 + 25 - 160},
		"cannot charge": {func(s *grid.Store, _ *grid.Profile) { s.MaxCharge = 0 }, 1100},
		"no power":      {func(s *grid.Store, _ *grid.Profile) { s.MaxCharge, s.MaxDischarge = 0, 0 }, 1100},
		"no room":       {func(s *grid.Store, _ *grid.Profile) { s.MaxEnergy = 0 }, 1100},
		"weights":       {func(_ *grid.Store, p *grid.Profile) { p.Weights = []float64{2, 3} }, 2*150 + 3*680},
		// In a quarter of an hour it takes 2 MWh, and gives 1.28.
		"uneven hours": {func(_ *grid.Store, p *grid.Profile) { p.Hours = []float64{0.25, 2} }, 25 + 2000 + 20 - 128},
	} {
		t.Run(name, func(t *testing.T) {
			p := oneBus(hourly(series(grid.Price, 1, 10, 100)), plant(0, 50, 0))
			p.Network.Stores = []grid.Store{battery(4, 8, 0.8)}
			c.change(&p.Network.Stores[0], p.Profile)
			within(t, "the cost", least(t, p), c.usd, 1e-5)
		})
	}
}

func TestAStoreGivesReactivePower(t *testing.T) {
	p := oneBus(hourly(series(grid.Price, 1, 10, 100)), plant(0, 50, 0))
	p.Network.Generators[0].Qmax = 0.5
	p.Network.Stores = []grid.Store{battery(4, 8, 0.8)}
	p.Network.Stores[0].Qmax = 1.5
	_, inspection := inspect(t, p)
	state := inspection.Periods[0]
	testkit.Near(t, "the store's MVAr", state.Stores[0].Q, 1.5, 1e-4)
	testkit.Near(t, "its MW", state.Stores[0].P, -5, 1e-4)
	testkit.Near(t, "its level", state.Stores[0].Energy, 4, 1e-4)
	testkit.Near(t, "the generators", float64(len(state.Generators)+len(state.Network.Generators)), 2, 0)
}

// bestByLevels is the least that a store alone can pay, by dynamic programming. Its
// limits are whole steps of energy, so that the optimum is on them.
func bestByLevels(prices []float64, top, up, down, first int, efficiency float64) float64 {
	paid := slices.Repeat([]float64{math.Inf(1)}, top+1)
	paid[first] = 0
	for _, price := range prices {
		next := slices.Repeat([]float64{math.Inf(1)}, top+1)
		for from := range paid {
			for to := max(from-down, 0); to <= min(from+up, top); to++ {
				drawn := float64(to-from) / efficiency
				if to < from {
					drawn = float64(to-from) * efficiency
				}
				next[to] = min(next[to], paid[from]+price*drawn)
			}
		}
		paid = next
	}
	return slices.Min(paid[first:])
}

// A store that charged and discharged at once would earn more than this optimum, and
// its levels would not follow from its powers.
func TestNegativePricesGiveTheTrueOptimum(t *testing.T) {
	const efficiency = 0.8
	for seed := range uint64(12) {
		r := rand.New(rand.NewPCG(seed, 0))
		top, up, down := 3+r.IntN(8), 1+r.IntN(4), 1+r.IntN(4)
		first := r.IntN(top + 1)
		prices, usd := make([]float64, 12), 0.0
		for i := range prices {
			prices[i] = 100*r.Float64() - 55
			usd += 10 * prices[i]
		}
		p := oneBus(hourly(series(grid.Price, 1, prices...)), plant(0, 50, 0))
		store := battery(float64(top), float64(up)/efficiency, efficiency)
		store.MaxDischarge, store.InitialEnergy = float64(down)*efficiency, new(float64(first))
		p.Network.Stores = []grid.Store{store}
		result, inspection := inspect(t, p)
		testkit.Near(t, "the cost", result.Points[0].Objectives[0], usd+bestByLevels(prices, top, up, down, first, efficiency), 0.01)
		if inspection.Unpriced != "" {
			t.Error(seed, inspection.Unpriced)
		}
	}
}

func TestAHouseOnABaseOf100MVA(t *testing.T) {
	p := oneBus(hourly(series(grid.Price, 1, 10, 100)), plant(0, 0.05, 0))
	p.Network.BaseMVA = 100
	p.Network.Buses[0].Pd = 0.01
	p.Network.Stores = []grid.Store{battery(0.004, 0.008, 0.8)}
	within(t, "the cost", least(t, p), 0.83, 1e-4)
}

func TestWithoutAProfileAStoreKeepsItsSetPointAndSaysSo(t *testing.T) {
	p := oneBus(nil, plant(0, 50, 30))
	p.Network.Stores = []grid.Store{battery(4, 8, 0.8)}
	p.Network.Stores[0].P = 2
	r := solve(t, p, opf.Settings{Algorithm: opf.IPM})
	within(t, "the cost", r.Points[0].Objectives[0], 240, 1e-6)
	testkit.Contains(t, strings.Join(r.Warnings, "; "), "planned only with a profile")
}

func TestCurtailmentIsNotHiddenInAStore(t *testing.T) {
	p := oneBus(hourly(series(grid.MaxOutput, 2, 30, 0)), plant(0, 50, 40), plant(0, 30, 0))
	p.Network.Stores = []grid.Store{battery(4, 8, 0.8)}
	p.Objectives = []opf.Objective{opf.Curtailment}
	// Of 30 MW, the load takes 10 and the store 5.
	within(t, "the curtailment", least(t, p), 15, 1e-5)
	p.Objectives = []opf.Objective{opf.Cost}
	within(t, "the cost", least(t, p), 40*(10-3.2), 1e-5)
}
