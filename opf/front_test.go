package opf

import (
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/pareto"
)

func volumeWithin(front [][]float64, ideal, nadir []float64) float64 {
	return pareto.Hypervolume(pareto.Normalise(front, ideal, nadir), slices.Repeat([]float64{1.1}, len(ideal)))
}

// openVariant poses a problem on a built-in system, or on the version of ieee30_v105
// that Biswas and others (2020) use.
func openVariant(name string, objectives ...Objective) *Problem {
	system, variant := strings.CutSuffix(name, "_variant")
	problem := open(system, objectives...)
	if branches := problem.Network.Branches; variant {
		for k := range branches {
			branches[k].B /= 2
		}
		branches[1].X, branches[20].R, branches[20].X, branches[21].R = 0.1852, 0.0824, 0.1932, 0.107
	}
	return problem
}

func TestFrontsExceedThePublishedOnes(t *testing.T) {
	numbers := func(text string) (values []float64) {
		for _, field := range strings.Fields(text) {
			values = append(values, testkit.Must(strconv.ParseFloat(field, 64)))
		}
		return values
	}
	text := testkit.Must(os.ReadFile(testkit.Path("testdata", "literature", "biswas2020_fronts.csv")))
	// The columns are the problem, case, objectives, points, ideal, nadir, median and best.
	for _, row := range testkit.Must(csv.NewReader(strings.NewReader(string(text))).ReadAll())[1:] {
		for _, algorithm := range []Algorithm{IPM, Hybrid} {
			t.Run(fmt.Sprint(row[0], "/", algorithm), func(t *testing.T) {
				points := int(numbers(row[3])[0])
				if t.Parallel(); algorithm == Hybrid || points > 300 {
					testkit.Slow(t)
				}
				problem := openVariant(row[1], testkit.Must(ParseObjectives(strings.ReplaceAll(row[2], " ", ",")))...)
				front := solve(t, problem, Settings{Algorithm: algorithm, Population: points, Seed: 1}).Front()
				if got, best := volumeWithin(front, numbers(row[4]), numbers(row[5])), numbers(row[7])[0]; !(got > best) || len(front) > points {
					t.Errorf("%d points have a hypervolume of %.5f, and the best published is %g", len(front), got, best)
				}
			})
		}
	}
}

func checkPairs(t *testing.T, name string, objectives ...Objective) {
	front := func(objectives ...Objective) [][]float64 {
		return solve(t, open(name, objectives...), Settings{Algorithm: IPM, Workers: 1}).Front()
	}
	whole := front(objectives...)
	for _, pair := range [][]int{{0, 1}, {0, 2}, {1, 2}} {
		var projection [][]float64
		for _, f := range whole {
			projection = append(projection, pick(f, pair))
		}
		own := front(objectives[pair[0]], objectives[pair[1]])
		ideal, nadir := pareto.Extent(own)
		if ratio := volumeWithin(projection, ideal, nadir) / volumeWithin(own, ideal, nadir); len(own) > 1 && !(ratio >= 0.95) {
			t.Errorf("%s and %s have %.4f of their own hypervolume", objectives[pair[0]].Name, objectives[pair[1]].Name, ratio)
		}
	}
}

func TestAThirdObjectiveLosesNoPairsFront(t *testing.T) {
	run := func(name string, slow bool, path func(*testing.T) string, third Objective) {
		t.Run(name+"/"+third.Name, func(t *testing.T) {
			if t.Parallel(); slow {
				testkit.Slow(t)
			}
			checkPairs(t, path(t), Cost, Loss, third)
		})
	}
	for _, name := range []string{"ieee30", "ieee57", "ieee118", "ieee30_v105", "ieee57_v106", "ieee30_renewable"} {
		for _, third := range []Objective{VoltageDeviation, LIndex, Emission} {
			if name != "ieee118" || third.Name != Emission.Name {
				run(name, name != "ieee30" || third.Name != VoltageDeviation.Name, func(*testing.T) string { return name }, third)
			}
		}
	}
	for _, row := range testkit.Reference(t, "pglib_optima.csv") {
		if row.Values["buses"] <= 200 {
			run(row.Case, row.Values["buses"] > 30, func(t *testing.T) string { return testkit.PublicCase(t, row.Case) }, VoltageDeviation)
		}
	}
}

func TestAThirdOfAFrontLiesInside(t *testing.T) {
	const size = 60
	for _, problem := range []*Problem{
		open("ieee30", Cost, Loss, Emission), open("ieee57", Cost, Loss, Emission), open(testkit.PublicCase(t, "pglib_opf_case14_ieee"), Cost, Loss, VoltageDeviation),
	} {
		inside := 0
		for _, p := range solve(t, problem, Settings{Algorithm: IPM, Population: size}).Points {
			if !slices.ContainsFunc(p.Rates, math.IsNaN) {
				inside++
			}
		}
		if inside < size/3 {
			t.Errorf("%s: every objective has weight at only %d points", problem.Network.Name, inside)
		}
	}
}

func TestIPMCoversASmoothFrontAsWellAsHybrid(t *testing.T) {
	all := []Objective{Cost, Loss, VoltageDeviation, Emission, LIndex}
	for count := 2; count <= len(all); count++ {
		t.Run(fmt.Sprint(count), func(t *testing.T) {
			if t.Parallel(); count != 3 {
				testkit.Slow(t)
			}
			exact := solve(t, open("ieee30_v105", all[:count]...), Settings{Algorithm: IPM})
			checkFront(t, exact)
			hybrid := solve(t, exact.Problem, Settings{Algorithm: Hybrid, Seed: 1}).Front()
			ideal, nadir := pareto.Extent(append(exact.Front(), hybrid...))
			if ratio := volumeWithin(exact.Front(), ideal, nadir) / volumeWithin(hybrid, ideal, nadir); !(ratio >= 0.995) || len(exact.Points) != 100 {
				t.Errorf("%d points have %.4f of hybrid's hypervolume", len(exact.Points), ratio)
			}
		})
	}
}

func TestRatesThatMeanNothingAreMarked(t *testing.T) {
	result := solve(t, open("ieee30", Cost, Loss, VoltageDeviation), Settings{Algorithm: IPM, Population: 30})
	for _, end := range result.Boundary() {
		if rates := result.Points[end].Rates; !math.IsNaN(rates[1]) && !math.IsNaN(rates[2]) {
			t.Errorf("the end %d has the rates %v", end, rates)
		}
	}
	// Where there is a rate, the tangent plane that it gives has no point of this convex front below it.
	rated := 0
	for i, p := range result.Points {
		if slices.ContainsFunc(p.Rates, math.IsNaN) {
			continue
		}
		rated++
		for _, q := range result.Points {
			height := 0.0
			for m, rate := range p.Rates {
				height += rate * (q.Objectives[m] - p.Objectives[m])
			}
			if height < -1e-3 {
				t.Errorf("%v lies %g below the plane of point %d", q.Objectives, -height, i)
			}
		}
	}
	if rated < 12 {
		t.Errorf("only %d points have all their rates", rated)
	}
}

func TestAutoReachesTheLiteraturesOptima(t *testing.T) {
	testkit.ManyRuns(t)
	for _, c := range []struct {
		name      string
		objective Objective
		want      float64
	}{
		{"ieee30_v105", Cost, 800.4111}, {"ieee30_v105", Loss, 3.08388}, {"ieee30_v105", LIndex, 0.136281},
		{"ieee30_v105_variant", Cost, 800.5101}, {"ieee30_v105_variant", Loss, 3.10042},
		{"ieee57_v106", Cost, 41666.009}, {"ieee57_v106", Loss, 9.87013}, {"ieee57_v106", LIndex, 0.267639},
	} {
		result := solve(t, openVariant(c.name, c.objective), Settings{Algorithm: Auto})
		checkFront(t, result)
		testkit.Near(t, c.name+": the least "+c.objective.Name, result.Points[0].Objectives[0], c.want, 5e-5*c.want)
	}
	for seed := range uint64(3) {
		result := solve(t, open("ieee30_renewable", ValveCost), Settings{Algorithm: Auto, Seed: seed})
		testkit.Near(t, "the least cost with wind and solar", result.Points[0].Objectives[0], 782.2775, 1e-3)
	}
}

func TestAFrontKeepsALimitThatOnlyItsMiddleComesNear(t *testing.T) {
	// The unit behind the rated line is neither the cheapest nor the cleanest, and idle at both ends.
	unit := func(bus int, price, factor float64) grid.Generator {
		return grid.Generator{
			Bus: bus, Vg: 1, Pmax: 100, Qmin: -50, Qmax: 50,
			Cost: &grid.Cost{Coefficients: []float64{0, price}}, Emission: &grid.Emission{Beta: factor, Unit: grid.MW},
		}
	}
	net := &grid.Network{
		BaseMVA: 100, Generators: []grid.Generator{unit(1, 0, 1), unit(1, 1, 0), unit(2, 0.2, 0.2)}, Branches: []grid.Branch{{From: 1, To: 2, X: 1e-3, Rating: 30}},
		Buses: []grid.Bus{{Number: 1, Type: grid.Reference, Pd: 80, Vmin: 0.9, Vmax: 1.1}, {Number: 2, Type: grid.PV, Vmin: 0.9, Vmax: 1.1}},
	}
	result := solve(t, &Problem{Network: net, Objectives: []Objective{Cost, Emission}}, Settings{Algorithm: IPM, Population: 3})
	checkFront(t, result)
	// 30 MW come over the line, and 25 from each of the others.
	testkit.Near(t, "the middle's cost", result.Points[1].Objectives[0], 31, 1e-3)
	testkit.Near(t, "the middle's emission", result.Points[1].Objectives[1], 31, 1e-3)
}

func TestSolvesTakeFewSteps(t *testing.T) {
	for _, c := range []struct {
		name          string
		points, steps int
		slow          bool
	}{{"pglib_opf_case300_ieee", 50, 330, false}, {"case2848rte", 1, 100, true}, {"pglib_opf_case2848_rte", 20, 700, true}} {
		t.Run(c.name, func(t *testing.T) {
			if c.slow {
				testkit.Slow(t)
			}
			problem := open(testkit.PublicCase(t, c.name), []Objective{Cost, Loss}[:min(c.points, 2)]...)
			result := solve(t, problem, Settings{Algorithm: IPM, Population: max(c.points, 2)})
			if result.Iterations > c.steps || result.Unconverged > 0 || len(result.Front()) != c.points {
				t.Errorf("%d points took %d steps, and %d solves failed", len(result.Front()), result.Iterations, result.Unconverged)
			}
		})
	}
}
