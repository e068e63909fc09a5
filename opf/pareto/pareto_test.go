package pareto_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf/pareto"
)

func points(values ...[]float64) (all []pareto.Point) {
	for _, f := range values {
		all = append(all, pareto.Point{Objectives: f})
	}
	return all
}

func TestDominancePutsConstraintsFirst(t *testing.T) {
	point := func(violation float64, f ...float64) pareto.Point {
		return pareto.Point{Objectives: f, Violation: violation}
	}
	// Each is better than all that follow it.
	order := []pareto.Point{point(0, 5, 5), point(0, 5, 6), point(0.1, 1, 1), point(0.2, 0, 0), point(math.Inf(1), math.NaN(), math.NaN())}
	for i, p := range order {
		for j, q := range order {
			if p.Dominates(q) != (i < j) {
				t.Errorf("%v dominates %v: %t", p, q, i >= j)
			}
		}
	}
	if a, b := point(0, 1, 2), point(0, 2, 1); a.Dominates(b) || b.Dominates(a) {
		t.Error("one of two trade-offs dominates")
	}
}

func TestRanksMatchTheDefinition(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for round := range 300 {
		all := make([]pareto.Point, 1+r.IntN(80))
		for i := range all {
			all[i].Violation = []float64{0, 0, 0, 0, 0.5, 2, math.Inf(1)}[r.IntN(7)]
			for range 1 + round%5 {
				all[i].Objectives = append(all[i].Objectives, float64(r.IntN(7))) // with many ties
			}
		}
		ranks := pareto.Ranks(all)
		for i, p := range all {
			want := 1
			for j, q := range all {
				if q.Dominates(p) {
					want = max(want, ranks[j]+1)
				}
			}
			if ranks[i] != want {
				t.Fatalf("round %d: %v has rank %d, want %d", round, p, ranks[i], want)
			}
		}
	}
}

func TestSelectKeepsTheLeastCrowded(t *testing.T) {
	var sorter pareto.Sorter
	got := sorter.Select(points([]float64{10, 0}, []float64{1, 8}, []float64{9, 9}, []float64{0, 10}, []float64{2, 7}), 3)
	// The gaps around (2, 7) are 9 and 8 of 10, and those around (1, 8) only 2 and 3.
	if want := []pareto.Standing{{3, 1, math.Inf(1)}, {4, 1, 0.9 + 0.8}, {0, 1, math.Inf(1)}}; len(got) != 3 ||
		got[0] != want[0] || got[2] != want[2] || got[1].Index != 4 || math.Abs(got[1].Crowding-want[1].Crowding) > 1e-12 {
		t.Errorf("selected %v, want %v", got, want)
	}
}

func TestRepeatsComeLast(t *testing.T) {
	var sorter pareto.Sorter
	all := points([]float64{1, 1}, []float64{1, 1}, []float64{1, 1}, []float64{2, 2})
	if got := sorter.Select(all, 2); got[0].Index != 0 || got[1].Index != 3 || !slices.Equal(pareto.Front(all), []int{0}) {
		t.Errorf("selected %v, and the front is %v", got, pareto.Front(all))
	}
}

func TestAFlatObjectiveGivesNoNaN(t *testing.T) {
	front := [][]float64{{0, 4, 7}, {1, 1, 7}, {4, 0, 7}}
	var sorter pareto.Sorter
	testkit.Near(t, "crowding", sorter.Select(points(front...), 3)[1].Crowding, 2, 0)
	testkit.Near(t, "the compromise", float64(pareto.Compromise(front)), 1, 0)
	ideal, nadir := pareto.Extent(front)
	if got := pareto.Normalise(front, ideal, nadir)[1]; !slices.Equal(got, []float64{0.25, 0.25, 0}) {
		t.Errorf("scaled to %v", got)
	}
}

func TestChoices(t *testing.T) {
	front := [][]float64{{800, 9}, {830, 5}, {900, 3.5}, {1000, 3}}
	got := append(pareto.Boundary(front), pareto.Compromise(front), pareto.Weighted(front, []float64{1, 3}), pareto.Compromise(nil))
	if !slices.Equal(got, []int{0, 3, 1, 2, -1}) {
		t.Errorf("chose %v", got)
	}
}

// The Python tests compare the indicators with moocore's and pymoo's on real fronts.
func TestIndicatorsOnAWorkedExample(t *testing.T) {
	front, reference := [][]float64{{1, 5}, {2, 3}, {6, 2}}, [][]float64{{1, 4}, {3, 1}}
	testkit.Near(t, "SP", pareto.Spacing(front), math.Sqrt(4.0/3), 1e-12) // the gaps are 3, 3 and 5
	testkit.Near(t, "GD", pareto.GD(front, reference), math.Sqrt(1+2+10)/3, 1e-12)
	testkit.Near(t, "IGD+", pareto.IGDPlus(front, reference), (1+2)/2.0, 1e-12)
	testkit.Near(t, "hypervolume", pareto.Hypervolume(front, []float64{7, 6}), 1+4*3+4, 1e-12)
}

func TestHypervolumeCountsTheCellsDominated(t *testing.T) {
	const side = 5
	r := rand.New(rand.NewPCG(3, 4))
	for round := range 100 {
		size, front := 1+round%5, make([][]float64, 1+r.IntN(12))
		for i := range front {
			for range size {
				front[i] = append(front[i], float64(r.IntN(side+2)))
			}
		}
		cells := 0.0
		for cell := range int(math.Pow(side, float64(size))) {
			if slices.ContainsFunc(front, func(f []float64) bool {
				rest := cell
				return !slices.ContainsFunc(f, func(x float64) (beyond bool) {
					beyond, rest = x > float64(rest%side), rest/side
					return beyond
				})
			}) {
				cells++
			}
		}
		testkit.Near(t, "hypervolume", pareto.Hypervolume(front, slices.Repeat([]float64{side}, size)), cells, 1e-9)
	}
}
