package opf

import (
	"errors"
	"slices"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/testgrid"
)

// cleanOrCheap has 100 MW of load, and no loss. A MWh costs 10 $ and emits 1 t, or costs
// 50 $ and emits nothing. So the least cost under a cap of e t/h is 5000 - 40 e.
func cleanOrCheap() *Problem {
	net := testgrid.Line()
	net.Generators[0].Emission = &grid.Emission{Unit: grid.MW, Beta: 1}
	net.Generators[1].Emission = &grid.Emission{Unit: grid.MW}
	return &Problem{Network: net, Objectives: []Objective{Cost, Emission}}
}

func TestTheExactPointLiesOnItsCap(t *testing.T) {
	problem := cleanOrCheap()
	front := optimalFront(problem, 4)
	for _, most := range []float64{3, 41.5, 97, 150} {
		exact := testkit.Must(front.SolveLeast(t.Context(), Cost, Emission.AtMost(most)))
		testkit.Near(t, "the cost", exact.Points[0].Objectives[0], 5000-40*min(most, 100), 0.01)
		if p := exact.Points[0]; !p.Feasible() || p.Objectives[1] > most || len(exact.Warnings) > 0 {
			t.Errorf("under %g t/h, the point is %+v, with the warnings %q", most, p, exact.Warnings)
		}
	}
	cleanest := testkit.Must(front.SolveLeast(t.Context(), Emission, Cost.AtMost(2200)))
	testkit.Near(t, "the least emission for 2200 $/h", cleanest.Points[0].Objectives[1], 70, 1e-3)
	testkit.Near(t, "the price at its dear bus", priced(t, cleanest, 0).State.Prices.Buses[1].Active, 50, 1e-2)

	_, err := front.SolveLeast(t.Context(), Cost, Emission.AtMost(-1))
	if !errors.Is(err, ErrNoSuchPoint) {
		t.Errorf("a cap that nothing meets gives %v", err)
	}
	_, err = front.SolveLeast(t.Context(), Cost, Emission.AtLeast(20))
	testkit.Fails(t, err, "better side")
}

func TestTheExactScheduleOfADay(t *testing.T) {
	problem := cleanOrCheap()
	problem.Profile = &grid.Profile{Hours: []float64{1, 2}}
	exact := testkit.Must(optimalFront(problem, 3).SolveLeast(t.Context(), Cost, Emission.AtMost(111)))
	testkit.Near(t, "the cost of three hours", exact.Points[0].Objectives[0], 3*5000-40*111, 0.02)
}

func TestTheExactPointIsThatOfASolveWithTheCaps(t *testing.T) {
	evolved := solve(t, open("ieee30", Cost, Loss, Emission), quick(MONBA))
	for _, caps := range [][]Cap{{Loss.AtMost(5)}, {Loss.AtMost(3)}, {Loss.AtMost(4.5), Emission.AtMost(0.215)}} {
		direct := open("ieee30", Cost)
		direct.Caps = caps
		exact := testkit.Must(evolved.SolveLeast(t.Context(), Cost, caps...))
		testkit.Near(t, "the cost", exact.Points[0].Objectives[0], optimalFront(direct, 0).Points[0].Objectives[0], 0.01)
	}
}

func TestTheExactPointHoldsStepsAndRefusesOwnFunctions(t *testing.T) {
	problem := open("ieee30", Cost, Loss)
	problem.Network.Taps[0].Step = 0.05
	front := solve(t, problem, quick(MONBA))
	exact := testkit.Must(front.SolveLeast(t.Context(), Cost, Loss.AtMost(5)))
	testkit.Near(t, "the loss", exact.Points[0].Objectives[1], 5, 1e-4)
	testkit.Contains(t, exact.Warnings[len(exact.Warnings)-1], "keeps the discrete choices of point", "tap_11")
	tap := func(p Point) float64 { return controlsByName(problem, p.Controls)["tap_11"] }
	if !slices.ContainsFunc(front.Points, func(p Point) bool { return tap(p) == tap(exact.Points[0]) }) {
		t.Errorf("the tap is at %g, where no stored point has it", tap(exact.Points[0]))
	}

	own := Objective{Name: "first_output", Func: func(s *State) float64 { return s.Generators[0].Pg }}
	_, err := solve(t, open("ieee30", Cost, own), quick(MONBA)).SolveLeast(t.Context(), Cost)
	testkit.Fails(t, err, "first_output", "no derivatives")
}
