package opf

import (
	"fmt"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/testgrid"
)

func flowCase(name string) string { return testkit.Path("testdata", "flow", name) }

// pypowsybl finds 141.6% of the rated current. The rating is of the MVA at the worse end, at 1.03 p.u.
func TestCuttingOffATertiaryIsNoSplit(t *testing.T) {
	net := testkit.Must(Load(flowCase("tertiary.raw")))
	s := testkit.Must(Screen(t.Context(), net, ScreenOptions{Outages: testkit.Must(LoadOutages(net, flowCase("tertiary.con")))}))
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
