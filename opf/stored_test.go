package opf_test

import (
	"fmt"
	"math"
	"path/filepath"
	"reflect"
	"slices"
	"testing"

	"github.com/gridfront/gridfront/arrowio"
	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf"
	"github.com/gridfront/gridfront/opf/internal/testgrid"
)

func TestWriteThenReadIsTheIdentity(t *testing.T) {
	for seed := range uint64(20) {
		problem := &opf.Problem{
			Network: testgrid.Random(seed), Objectives: []opf.Objective{opf.Cost, opf.Loss, opf.Emission}[:1+seed%3], Caps: []opf.Cap{opf.Loss.AtMost(40)},
		}
		algorithm := []opf.Algorithm{opf.MONBA, opf.NSGA2, opf.IPM, opf.Hybrid}[seed%4]
		want := testkit.Must(opf.Solve(t.Context(), problem, opf.Settings{Algorithm: algorithm, Seed: ^seed, Population: 8, Iterations: 5, History: true}))
		path := filepath.Join(t.TempDir(), "front.arrow")
		testkit.Check(t, arrowio.WriteFile(path, want))
		got := testkit.Must(arrowio.ReadFile(path))
		// A rate that means nothing is NaN, which is equal to nothing.
		for _, p := range slices.Concat(got.Points, want.Points) {
			for _, rates := range [][]float64{p.Rates, p.CapRates} {
				for m := range rates {
					if math.IsNaN(rates[m]) {
						rates[m] = -1
					}
				}
			}
		}
		if !reflect.DeepEqual(got, want) {
			t.Fatalf("seed %d: read\n%+v\nwant\n%+v", seed, got, want)
		}
		if replayed := testkit.Must(opf.Rerun(t.Context(), got)); !replayed.Holds {
			t.Errorf("seed %d: %s", seed, replayed.Message)
		}
	}
}

func TestFormat1OpensWhole(t *testing.T) {
	r := testkit.Must(arrowio.ReadFile(testkit.Path("testdata", "format1", "front.arrow")))
	got := fmt.Sprintln(r.Problem.Network.Buses[0].Name, r.Problem.Objectives, r.Problem.Caps, r.Problem.Network.Taps, r.Settings.Seed, len(r.History), r.Warnings)
	testkit.Contains(t, got, "Küste [valve cost ($/h) emission (t/h)] [loss ≤ 3 MW] [{4 0.9 1.1 0.0125}] 7 13 []")
	rated := testkit.Must(arrowio.ReadFile(testkit.Path("testdata", "format1", "rates.arrow")))
	if p := rated.Points[1]; len(rated.Points) != 3 || !(p.Rates[1] > 0) || len(p.CapRates) != 1 {
		t.Errorf("the points are %v", rated.Points)
	}
	for _, r := range []*opf.Result{r, rated} {
		for i, p := range r.Points {
			testgrid.Balances(t, testkit.Must(r.Inspect(i)).State)
			again := testkit.Must(opf.Evaluate(t.Context(), r.Problem, [][]float64{p.Controls})).Points[0]
			testkit.Near(t, "the stored cost", p.Objectives[0], again.Objectives[0], 1e-4)
		}
	}
}
