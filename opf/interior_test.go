package opf

import (
	"math"
	"strings"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf/grid"
)

func checkOptimum(t *testing.T, name string, want float64, long bool) {
	t.Run(name, func(t *testing.T) {
		if testkit.ManyRuns(t); long {
			testkit.Long(t)
		}
		t.Parallel()
		result := solve(t, open(testkit.PublicCase(t, name), Cost), Settings{Algorithm: IPM, Workers: 1})
		checkFront(t, result)
		testkit.Near(t, "the least cost", result.Points[0].Objectives[0], want, 1e-4*want)
	})
}

func TestMATPOWERsOptima(t *testing.T) {
	for name, want := range map[string]float64{
		"case9": 5296.6865, "case30": 576.8923, "case30pwl": 5835.0694, "case30Q": 623.0062,
		"case57": 41737.7861, "case118": 129660.6964, "case300": 719725.1067,
		"case1888rte": 59805.1, // which has another local optimum at 59857
	} {
		checkOptimum(t, name, want, false)
	}
}

func TestPGLibsOptima(t *testing.T) {
	for _, row := range testkit.Reference(t, "pglib_optima.csv") {
		checkOptimum(t, row.Case, row.Values["cost_usd_h"], row.Values["buses"] > 1400)
	}
}

func TestPGLibsCongestedAndSmallAngleVariants(t *testing.T) {
	testkit.ManyRuns(t)
	count := 0
	for _, c := range pglibBaseline(t) {
		if strings.Contains(c.name, "__") && c.buses <= 800 {
			count++
			checkOptimum(t, c.name, c.cost, false)
		}
	}
	if count < 40 {
		t.Errorf("found only %d variants", count)
	}
}

func TestFrontsOfLargeGrids(t *testing.T) {
	testkit.Long(t)
	for _, name := range []string{"pglib_opf_case1354_pegase", "pglib_opf_case2869_pegase"} {
		result := solve(t, open(testkit.PublicCase(t, name)), Settings{Algorithm: IPM, Population: 50})
		checkFront(t, result)
		testkit.Near(t, name+": the points", float64(len(result.Points)), 50, 0)
	}
}

func TestRatesAreTheSlopesOfTheFront(t *testing.T) {
	points := solve(t, open("paper1"), Settings{Algorithm: IPM, Population: 60}).Points
	for i := 1; i < len(points); i++ {
		// On a convex front, the chord between neighbours lies between their tangents.
		a, b := points[i-1], points[i]
		if chord := (b.Objectives[0] - a.Objectives[0]) / (a.Objectives[1] - b.Objectives[1]); chord < a.Rates[1] || chord > b.Rates[1] {
			t.Errorf("the slope before point %d is %g, but the rates are %g and %g", i, chord, a.Rates[1], b.Rates[1])
		}
	}
	capped := func(mw float64) Point {
		problem := open("ieee30", Cost)
		problem.Caps = []Cap{Loss.AtMost(mw)}
		return solve(t, problem, Settings{Algorithm: IPM}).Points[0]
	}
	slope := (capped(4.99).Objectives[0] - capped(5.01).Objectives[0]) / 0.02
	testkit.Near(t, "the cap's rate", capped(5).CapRates[0], slope, 1e-3*slope)
}

func TestPointsAreEvenOnAFrontThatIsNotConvex(t *testing.T) {
	// With x MW from the second unit, the cost is 80 - x, and the emission the
	// concave x - x²/200. A weighted sum would find only the ends.
	unit := func(price, alpha, beta float64) grid.Generator {
		return grid.Generator{
			Bus: 1, Vg: 1, Pmax: 100, Qmin: -50, Qmax: 50,
			Cost: &grid.Cost{Coefficients: []float64{0, price}}, Emission: &grid.Emission{Alpha: alpha, Beta: beta, Unit: grid.MW},
		}
	}
	net := &grid.Network{
		BaseMVA: 100, Generators: []grid.Generator{unit(1, 0, 0), unit(0, -1.0/200, 1)}, Branches: []grid.Branch{{From: 1, To: 2, X: 0.01}},
		Buses: []grid.Bus{{Number: 1, Type: grid.Reference, Vmin: 0.9, Vmax: 1.1}, {Number: 2, Type: grid.PQ, Pd: 80, Vmin: 0.9, Vmax: 1.1}},
	}
	front := solve(t, &Problem{Network: net, Objectives: []Objective{Cost, Emission}}, Settings{Algorithm: IPM, Population: 11}).Front()
	testkit.Near(t, "the points", float64(len(front)), 11, 0)
	for i, f := range front {
		x := 80 - f[0]
		testkit.Near(t, "emission", f[1], x-x*x/200, 1e-6)
		testkit.Near(t, "the distance along the front", f[0]/80+math.Abs(f[1]-48)/48, 0.2*float64(i), 1e-3)
	}
}

func TestVoltageDeviationIsNoWorseThanEvolutions(t *testing.T) {
	problem := open("ieee30", VoltageDeviation)
	exact := solve(t, problem, Settings{Algorithm: IPM})
	checkFront(t, exact)
	if found, evolved := exact.Points[0].Objectives[0], solve(t, problem, quick(NSGA2)).Points[0].Objectives[0]; found > evolved || found > 0.1 {
		t.Errorf("the least deviation is %g, and NSGA-II finds %g", found, evolved)
	}
}
