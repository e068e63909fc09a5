package opf

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf/grid"
)

func priced(t *testing.T, r *Result, point int) *Inspection {
	t.Helper()
	inspection := testkit.Must(r.Inspect(point))
	if inspection.State.Prices == nil || inspection.Unpriced != "" {
		t.Fatalf("point %d: %s", point, inspection.Unpriced)
	}
	return inspection
}

// byMATPOWERsName lists the prices by column and row, such as "LAM_P 3".
func byMATPOWERsName(p *grid.Prices) map[string]float64 {
	all := make(map[string]float64)
	add := func(row int, prices map[string]float64) {
		for name, price := range prices {
			all[fmt.Sprint(name, " ", row+1)] = price
		}
	}
	for row, b := range p.Buses {
		add(row, map[string]float64{"LAM_P": b.Active, "LAM_Q": b.Reactive, "MU_VMAX": b.Vmax, "MU_VMIN": b.Vmin})
	}
	for row, g := range p.Generators {
		add(row, map[string]float64{"MU_PMAX": g.Pmax, "MU_PMIN": g.Pmin, "MU_QMAX": g.Qmax, "MU_QMIN": g.Qmin})
	}
	for row, b := range p.Branches {
		add(row, map[string]float64{"MU_SF": b.From, "MU_ST": b.To, "MU_ANGMIN": b.AngleMin, "MU_ANGMAX": b.AngleMax})
	}
	return all
}

func TestPricesAreMATPOWERs(t *testing.T) {
	cases := make(map[string]map[string]float64)
	for _, row := range testkit.Reference(t, "prices.csv") {
		if cases[row.Case] == nil {
			cases[row.Case] = make(map[string]float64)
		}
		for column, price := range row.Values {
			cases[row.Case][fmt.Sprint(column, " ", row.Values["row"])] = price
		}
	}
	for name, want := range cases {
		// The least cost alone, and as the end of a front.
		for _, objectives := range [][]Objective{{Cost}, {Cost, Loss}} {
			result := solve(t, open(testkit.PublicCase(t, name), objectives...), Settings{Algorithm: IPM, Population: 3})
			for price, got := range byMATPOWERsName(priced(t, result, 0).State.Prices) {
				testkit.Near(t, name+": "+price, got, want[price], 1e-3*math.Abs(want[price])+1e-5)
			}
		}
	}
}

func TestPricesAlongAFrontAreFiniteDifferences(t *testing.T) {
	testkit.ManyRuns(t)
	for _, objectives := range [][]Objective{
		{Cost, Loss}, {Emission, Cost}, {Loss, Cost}, {Cost, Loss, VoltageDeviation}, {Sum(Cost.Times(1), Loss.Times(10)), Emission},
	} {
		problem := open("ieee30", objectives...)
		problem.Network.Buses[29].ZIP.Zq = 0.5
		problem.Network.Branches[0].Rating = 60
		result := solve(t, problem, Settings{Algorithm: IPM, Population: 20})
		point := result.Compromise()
		inspection := priced(t, result, point)
		// slope is that of the least first objective, with the others held.
		slope := func(step float64, change func(net *grid.Network, by float64)) float64 {
			least := func(by float64) float64 {
				held := problem.Clone()
				for m, o := range objectives[1:] {
					held.Caps = append(held.Caps, o.AtMost(result.Points[point].Objectives[1+m]))
				}
				change(held.Network, by)
				held.Objectives = objectives[:1]
				return solve(t, held, Settings{Algorithm: IPM}).Points[0].Objectives[0]
			}
			return (least(step) - least(-step)) / (2 * step)
		}
		check := func(what string, got, want float64) {
			testkit.Near(t, fmt.Sprint(objectives, ": ", what), got, want, 2e-3*math.Abs(want))
		}
		prices := inspection.State.Prices
		check("the price at bus 30", prices.Buses[29].Active, slope(0.05, func(net *grid.Network, mw float64) { net.Buses[29].Pd += mw }))
		check("the reactive price at bus 26", prices.Buses[25].Reactive, slope(0.05, func(net *grid.Network, mvar float64) { net.Buses[25].Qd += mvar }))
		for _, l := range inspection.Limits {
			if l.Saving < inspection.Limits[0].Saving/10 {
				break
			}
			switch side := map[bool]float64{true: -1, false: 1}[l.Upper]; {
			case l.Quantity == "voltage" && l.Upper:
				check(l.String(), l.Price, side*slope(1e-4, func(net *grid.Network, pu float64) { net.Buses[l.Row].Vmax += pu }))
			case l.Quantity == "active power" && l.Upper:
				check(l.String(), l.Price, side*slope(0.05, func(net *grid.Network, mw float64) { net.Generators[l.Row].Pmax += mw }))
			case l.Quantity == "apparent power":
				check(l.String(), l.Price, side*slope(0.05, func(net *grid.Network, mva float64) { net.Branches[l.Row].Rating += mva }))
			}
		}
	}
}

func TestPricesAreNamedByTheFirstObjective(t *testing.T) {
	for want, first := range map[string]Objective{
		"price_usd_mwh reactive_price_usd_mvarh":                     Sum(Cost.Times(1), Emission.Times(40)),
		"marginal_emission_t_mwh reactive_marginal_emission_t_mvarh": Emission,
	} {
		active, reactive := priced(t, solve(t, open("ieee30", first), Settings{Algorithm: IPM}), 0).State.Prices.Columns()
		testkit.Contains(t, active+" "+reactive, want)
	}
}

func TestWhatBindsGoesByWhatItCosts(t *testing.T) {
	problem := open("ieee30", Cost)
	problem.Caps = []Cap{Loss.AtMost(4)}
	result := solve(t, problem, Settings{Algorithm: IPM})
	limits := priced(t, result, 0).Limits
	binding := limits[:slices.IndexFunc(limits, func(l Limit) bool { return !l.Binds() })]
	for i, l := range binding[1:] {
		if l.Saving > binding[i].Saving {
			t.Errorf("%v saves more than %v", l, binding[i])
		}
	}
	if slices.ContainsFunc(limits[len(binding):], func(l Limit) bool { return l.Binds() || l.Price != 0 }) || len(binding) < 5 {
		t.Errorf("the limits are %v", limits)
	}
	rate := result.Points[0].CapRates[0]
	testkit.Near(t, "the cap's price", limits[slices.IndexFunc(limits, func(l Limit) bool { return l.Kind == "cap" })].Price, rate, 1e-3*rate)
}

func TestACapOnTheLIndexIsQuicklyMetAndPriced(t *testing.T) {
	under := func(most float64) *Result {
		problem := open("ieee30_v105", Cost)
		problem.Caps = []Cap{LIndex.AtMost(most)}
		return solve(t, problem, Settings{Algorithm: IPM})
	}
	result := under(0.137)
	var log strings.Builder
	solve(t, result.Problem, Settings{Algorithm: IPM, Log: &log})
	if steps := strings.Count(log.String(), "\n    1 ") - 1; steps < 1 || steps > 15 {
		t.Errorf("the first start takes %d Newton steps", steps)
	}
	limits, want := priced(t, result, 0).Limits, (under(0.13699).Front()[0][0]-under(0.13701).Front()[0][0])/2e-5
	limit := limits[slices.IndexFunc(limits, func(l Limit) bool { return l.Kind == "cap" })]
	testkit.Near(t, "the cap's price", limit.Price, want, 2e-3*want)
	testkit.Contains(t, fmt.Sprint(LIndex, " ", limit), "L-index cap: l_index is 0.137, upper limit 0.137")
}

func TestOnlyOptimaHavePrices(t *testing.T) {
	front := solve(t, open("ieee30"), Settings{Algorithm: IPM, Population: 12})
	all := testkit.Must(front.InspectAll(t.Context(), 2))
	for i, inspection := range all[:11] {
		if !slices.Equal(inspection.State.Prices.Buses, priced(t, front, i).State.Prices.Buses) {
			t.Errorf("point %d has other prices alone", i)
		}
	}
	testkit.Contains(t, all[11].State.Prices.Note, "the prices are those of loss", "more cost buys nothing")

	worse, broken := slices.Clone(front.Points[5].Controls), slices.Clone(front.Points[5].Controls)
	worse[len(worse)-1], broken[0] = 0, 500
	given := testkit.Must(Evaluate(t.Context(), front.Problem, [][]float64{front.Points[5].Controls, worse, broken}))
	testkit.Near(t, "the price of a given optimum", priced(t, given, 0).State.Prices.Buses[0].Active, all[5].State.Prices.Buses[0].Active, 1e-4)
	for i, want := range map[int]string{1: "no optimum: the same loss can be had with", 2: "not feasible"} {
		inspection := testkit.Must(given.Inspect(i))
		if testkit.Contains(t, inspection.Unpriced, want); inspection.State.Prices != nil {
			t.Errorf("point %d has prices", i)
		}
	}

	own := Objective{Name: "output", Func: func(s *State) float64 { return s.Generators[0].Pg }}
	testkit.Contains(t, testkit.Must(solve(t, open("ieee30", own, Cost), quick(MONBA)).Inspect(0)).Unpriced, "derivatives")
}

func TestAPointWithValvesAndStepsIsPricedWithItsChoicesHeld(t *testing.T) {
	testkit.ManyRuns(t)
	problem := open("ieee30", ValveCost)
	for i := range problem.Network.Taps {
		problem.Network.Taps[i].Step = 0.025
	}
	state := priced(t, solve(t, problem, quick(Hybrid)), 0).State
	// A unit between its valve points and its limits runs where its slope is the price.
	free := 0
	for row, g := range problem.Network.Generators {
		cost := func(mw float64) float64 { return g.Cost.At(mw) + g.Valve.At(mw, g.Pmin) }
		if mw := state.Generators[row].Pg; g.Valve.At(mw, g.Pmin) > 0.01 && mw < g.Pmax-0.01 {
			free++
			testkit.Near(t, "the price", state.Prices.Buses[g.Bus-1].Active, (cost(mw+1e-4)-cost(mw-1e-4))/2e-4, 1e-4)
		}
	}
	if free == 0 {
		t.Error("no unit is free")
	}
}

func TestTheCheckOfACompromise(t *testing.T) {
	problem := open("ieee118")
	short := solve(t, problem, Settings{Algorithm: NSGA2, Seed: 1, Population: 16, Iterations: 20})
	point := short.Points[short.Compromise()].Objectives
	problem.Objectives, problem.Caps = []Objective{Cost}, []Cap{Loss.AtMost(point[1])}
	least := solve(t, problem, Settings{Algorithm: IPM}).Points[0].Objectives[0]
	testkit.Contains(t, short.CheckCompromise(t.Context()), fmt.Sprintf("the same loss can be had with %.3g%% less cost", 100*(1-least/point[0])), "auto")

	for _, settings := range []Settings{{Algorithm: MONBA, Population: 30, Iterations: 200}, {Algorithm: IPM, Population: 3}} {
		if text := solve(t, open("paper1"), settings).CheckCompromise(t.Context()); text != "" {
			t.Errorf("%s: %s", settings.Algorithm, text)
		}
	}
}
