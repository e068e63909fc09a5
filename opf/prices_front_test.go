package opf

import (
	"fmt"
	"math"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
)

// marginal returns how a problem's optimum changes with one MW of load, by central differences.
func marginal(t *testing.T, problem *Problem, row int) float64 {
	const step = 0.02
	least := func(by float64) float64 {
		changed := problem.Clone()
		changed.Network.Buses[row].Pd += by
		return solve(t, changed, Settings{Algorithm: IPM, Interior: InteriorOptions{1e-10}}).Front()[0][0]
	}
	return (least(step) - least(-step)) / (2 * step)
}

// 35.97 is from central differences by Ipopt. The least-cost end has 34.06.
func TestAPointNearAnEndHasPricesOfItsOwn(t *testing.T) {
	problem := open(testkit.Path("testdata", "solver", "price_near_end.m"), Cost, Loss)
	front := solve(t, problem, Settings{Algorithm: IPM, Population: 12})
	for row, bus := range problem.Network.Buses {
		if bus.Number == 5 {
			testkit.Near(t, "the price", priced(t, front, 2).State.Prices.Buses[row].Active, 35.97, 0.05)
		}
	}
}

func TestWhereCostHasNoWeightThePricesAreAnotherObjectives(t *testing.T) {
	const bus = 29
	front := solve(t, open("ieee30", Cost, Loss, Emission), Settings{Algorithm: IPM, Population: 30})
	checked := make(map[string]bool)
	for i, inspection := range testkit.Must(front.InspectAll(t.Context(), 0)) {
		prices := inspection.State.Prices
		if prices == nil {
			t.Errorf("point %d: %s", i, inspection.Unpriced)
			continue
		}
		if prices.Objective == Cost.Name || checked[prices.Objective] {
			continue
		}
		checked[prices.Objective] = true
		testkit.Contains(t, prices.Note, "those of "+prices.Objective)
		same := open("ieee30", Emission)
		if prices.Objective == Loss.Name {
			same = open("ieee30", Loss)
			same.Caps = []Cap{Emission.AtMost(front.Points[i].Objectives[2] * (1 + 1e-6))}
		}
		want := marginal(t, same, bus)
		testkit.Near(t, fmt.Sprint("the marginal ", prices.Objective, " of point ", i), prices.Buses[bus].Active, want, 0.01*math.Abs(want))
	}
	if len(checked) != 2 {
		t.Errorf("the other prices are those of %v", checked)
	}
}

func TestALimitThatBindsOnlyAfterAnOutageHasAPrice(t *testing.T) {
	problem := underBranchOutages(t, "pglib_opf_case5_pjm", Cost)
	problem.Caps = []Cap{OutageLoading.AtMost(110)}
	found := 0
	for _, l := range priced(t, solve(t, problem, Settings{Algorithm: IPM}), 0).Limits {
		if l.Quantity != "apparent power after an outage" {
			continue
		}
		found++
		cost := func(by float64) float64 {
			eased := problem.Clone()
			eased.Network.Branches[l.Row].RatingC += by
			return solve(t, eased, Settings{Algorithm: IPM}).Front()[0][0]
		}
		want := cost(-0.5) - cost(0.5)
		testkit.Near(t, l.String(), l.Price, want, 2e-3*want)
		if !l.Binds() || l.Broken {
			t.Errorf("%v does not just bind", l)
		}
	}
	if found == 0 {
		t.Error("no limit binds after an outage")
	}
}
