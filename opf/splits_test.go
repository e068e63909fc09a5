package opf

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/gridfront/gridfront/internal/table"
	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/testgrid"
)

func flowCase(name string) string { return testkit.Path("testdata", "flow", name) }

// pypowsybl finds 141.6% of the rated current. The rating is of the MVA at the worse end, at 1.03 p.u.
func TestCuttingOffATertiaryIsNoSplit(t *testing.T) {
	net := testkit.Must(Load(flowCase("tertiary.raw")))
	s := testkit.Must(Screen(t.Context(), net, ScreenOptions{Outages: testkit.Must(loadOutages(net, flowCase("tertiary.con"), table.ReadCSV))}))
	if r := s.Outages[0]; r.Status != OutageSolved || !r.Counts() || r.CutBuses != 0 {
		t.Errorf("the outage is %+v", r)
	}
	testkit.Near(t, "the loading", s.Outages[0].Loading.Value, 141.6*1.03, 0.05)
}

func TestAnOverloadOfTheIntactGridIsNamed(t *testing.T) {
	net := twoIslands()
	net.Branches[2].Rating = 25
	s := testkit.Must(Screen(t.Context(), net, ScreenOptions{}))
	testkit.Contains(t, fmt.Sprint(s.Warnings), "the intact grid is overloaded already", "branch 3 (2-0) is at 200")
}

// withSpurs leaves a grid few loops, so that outages cut off generators, loads and DC lines.
func withSpurs(net *grid.Network) *grid.Network {
	for k := range net.Branches {
		net.Branches[k].Rating = 60
		net.Branches[k].OutOfService = k > 0 && k%2 == 0 && k%6 != 0
	}
	return net
}

// A cap binds exactly only if the contingency blocks and the screening model the same grid.
func TestTheInteriorPointMethodMeetsACapOnSplitsUnderEachSlackRule(t *testing.T) {
	testkit.ManyRuns(t)
	for seed := range uint64(16) {
		p := &Problem{Network: withSpurs(testgrid.Rich(seed)), Objectives: []Objective{Cost}}
		p.Network.Rules.Slack = []grid.SlackRule{grid.SharedOutages, grid.SingleSlack, grid.DistributedSlack, grid.DistributedSlack}[seed%4]
		for row := range p.Network.Generators {
			if seed%8 >= 3 && seed%4 != 2 {
				p.Network.Generators[row].SlackWeight = float64(row % 3)
			}
		}
		p.CountSplits()
		cheapest := worstLoading(t, solve(t, p, Settings{Algorithm: IPM}))
		p.Objectives = []Objective{OutageLoading}
		most := (cheapest + solve(t, p, Settings{Algorithm: IPM}).Points[0].Objectives[0]) / 2
		p.Objectives, p.Caps = []Objective{Cost}, []Cap{OutageLoading.AtMost(most)}
		capped := solve(t, p, Settings{Algorithm: IPM})
		checkFront(t, capped)
		testkit.Near(t, fmt.Sprint("the worst loading of seed ", seed), worstLoading(t, capped)/most, 1-5e-5, 5e-5)
	}
}

func worstLoading(t *testing.T, r *Result) (worst float64) {
	for _, o := range testkit.Must(r.Screen(t.Context(), 0, ScreenOptions{})).Outages {
		if o.Loading.Found() {
			worst = max(worst, o.Loading.Value)
		}
	}
	return worst
}

// The cost is Ipopt's, with all outages in one problem.
func TestLittleHeadroomIsNoLimit(t *testing.T) {
	p := open(flowCase("secure_cap_above.m"), Cost)
	p.Caps = []Cap{OutageLoading.AtMost(431.977)}
	testkit.Near(t, "the least cost", solve(t, p, Settings{Algorithm: IPM}).Points[0].Objectives[0], 10587.89, 0.1)
}

// A plant of 40 MW hangs on a spur of a triangle. Without it the slack sends all 90 MW, two thirds of it the direct way.
func TestASecureResultSaysWhatItDoesNotCover(t *testing.T) {
	net := twoIslands()
	net.Buses, net.Branches, net.Generators = net.Buses[:4], net.Branches[:4], net.Generators[:2]
	net.Buses[1].Type, net.Buses[3].Type = grid.PQ, grid.PV
	net.Buses[2].Qd, net.Buses[2].Vmin = 20, 0.9995
	net.Branches[3].From, net.Branches[3].To = 2, 10
	net.Generators[0].Pmax, net.Generators[1].Bus = 200, 10
	net.Generators[1].Pmin, net.Generators[1].Pmax = 40, 40
	net.Buses[0].Vmin, net.Buses[0].Vmax, net.Buses[3].Vmin, net.Buses[3].Vmax = 1, 1, 1, 1
	net.Branches[0].X, net.Branches[1].X, net.Branches[2].X = 0.01, 0.01, 0.01
	p := &Problem{Network: net, Objectives: []Objective{OutageLoading}, Outages: net.BranchOutages()}
	r := solve(t, p, Settings{Algorithm: IPM})
	testkit.Contains(t, fmt.Sprint(r.Warnings), "the worst of the outages that are left out: branch 3 (2-0) is loaded to 61.",
		"the voltage at bus 2 falls to 0.999 p.u. after the outage of branch 4 (2-10), at point 0")
	p.CountSplits()
	counted := solve(t, p, Settings{Algorithm: IPM})
	testkit.Near(t, "the loading with the split", counted.Points[0].Objectives[0], math.Hypot(90, 20)*2/3, 0.2)
	testkit.Contains(t, fmt.Sprint(counted.Warnings), "no objective or cap holds the voltages after an outage")
	if text := fmt.Sprint(counted.Warnings); strings.Contains(text, "left out") {
		t.Errorf("no outage is left out, but the warnings are %s", text)
	}
}

func TestNoFeasiblePointSaysWhetherThatIsProven(t *testing.T) {
	p := open(flowCase("breaker.m"), Cost)
	p.Caps = []Cap{Loss.AtMost(0.01)}
	testkit.Contains(t, solve(t, p, Settings{Algorithm: IPM}).Diagnosis, "only not found, which is no proof")
	p.Network.ScaleLoad(4)
	testkit.Contains(t, solve(t, p, Settings{Algorithm: IPM}).Diagnosis, "too little capacity", "it is proven")
	p.Network.Branches[0].R = -0.01
	testkit.Contains(t, solve(t, p, Settings{Algorithm: IPM}).Diagnosis, "too little capacity", "no proof")
}

// The slack and a second generator feed a town. A cheap plant with 10 MW of its own load hangs on a spur.
func TestThePriceAtABusThatASplitCutsOffMatchesADifference(t *testing.T) {
	net := &grid.Network{BaseMVA: 100}
	for i, c := range []struct{ load, price, rating float64 }{{0, 20, 200}, {0, 30, 60}, {10, 10, 200}, {150, 0, 0}} {
		net.Buses = append(net.Buses, grid.Bus{Number: i + 1, Type: grid.PQ, Pd: c.load, Vm: 1, Vmin: 0.95, Vmax: 1.05})
		if c.price > 0 {
			cost := &grid.Cost{Coefficients: []float64{0, c.price, 0.01}}
			net.Generators = append(net.Generators, grid.Generator{Bus: i + 1, Vg: 1, Pmax: 200, Qmin: -99, Qmax: 99, Cost: cost})
			net.Branches = append(net.Branches, grid.Branch{From: i + 1, To: 4, R: 0.002, X: 0.02, Rating: c.rating})
		}
	}
	net.Buses[0].Type = grid.Reference
	p := &Problem{Network: net, Objectives: []Objective{Cost}, Caps: []Cap{OutageLoading.AtMost(100)}, Outages: []Outage{{Branches: []int{3}, CountSplit: true}}}
	price := testkit.Must(solve(t, p, Settings{Algorithm: IPM}).Inspect(0)).State.Prices.Buses[2].Active
	costAt := func(mw float64) float64 {
		net.Buses[2].Pd = mw
		return solve(t, p, Settings{Algorithm: IPM}).Points[0].Objectives[0]
	}
	testkit.Near(t, "the price", price, costAt(10.5)-costAt(9.5), 1e-3)
}
