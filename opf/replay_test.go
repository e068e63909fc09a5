package opf_test

import (
	"fmt"
	"math"
	"path/filepath"
	"testing"

	"github.com/gridfront/gridfront/arrowio"
	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf"
)

func TestEveryReleasedSampleHolds(t *testing.T) {
	paths := testkit.Must(filepath.Glob(testkit.Path("testdata", "format*", "*.arrow")))
	if len(paths) < 13 {
		t.Fatalf("the samples are %v", paths)
	}
	for _, path := range paths {
		// Remembered results are keyed by the version, so a sample of this one must be the same.
		if replayed := testkit.Must(opf.Rerun(t.Context(), testkit.Must(arrowio.ReadIntact(path)))); !replayed.Holds {
			t.Errorf("%s: %s", path, replayed.Message)
		}
	}
}

func TestAnotherVersionNeedsOnlyItsFigures(t *testing.T) {
	r := testkit.Must(opf.Solve(t.Context(), testkit.Must(opf.Open("paper1")), opf.Settings{Iterations: 20, Seed: 1}))
	check := func(holds, same bool, parts ...string) {
		t.Helper()
		replayed := testkit.Must(opf.Rerun(t.Context(), r))
		if replayed.Holds != holds || replayed.Same != same {
			t.Errorf("holds is %v and same is %v: %s", replayed.Holds, replayed.Same, replayed.Message)
		}
		testkit.Contains(t, replayed.Message, parts...)
	}
	check(true, true, "bit for bit")
	r.Version = "0.0.9"
	check(true, true, "identical", "0.0.9")
	r.Points[1].Objectives[0] *= 1 + 9e-7
	check(true, false, "hypervolume is 1.0000 times")
	r.Settings.Iterations = 200
	check(true, false, "not identical", "hypervolume is 1.")
	r.Points[1].Objectives[0] *= 1 + 2e-7
	check(false, false, "point 1", "cost", "0.0.9", opf.Version)
	r.Version, r.Settings.Iterations = opf.Version, 20
	check(false, false, "point 1")
}

func TestCompareOnAWorkedExample(t *testing.T) {
	result := func(objectives []opf.Objective, rows ...[]float64) *opf.Result {
		r := &opf.Result{Problem: &opf.Problem{Objectives: objectives}}
		for _, row := range rows {
			r.Points = append(r.Points, opf.Point{Objectives: row[:2], Violation: row[2]})
		}
		return r
	}
	a := result([]opf.Objective{opf.Cost, opf.Loss}, []float64{100, 20, 0}, []float64{150, 15, 0}, []float64{200, 10, 0})
	b := result([]opf.Objective{opf.Loss, opf.Cost}, []float64{16, 160, 0}, []float64{11, 180, 0}, []float64{1, 1, 0.5})
	c := testkit.Must(opf.Compare(a, b, result(a.Problem.Objectives)))
	testkit.Contains(t, fmt.Sprint(c.Same, c.Ideal, c.Nadir, c.Dominated), "false [100 10] [200 20] [[0 0 0] [0.5 0 0] [NaN NaN NaN]]")
	for i, want := range []float64{0.5*0.1 + 0.5*0.6 + 0.1*1.1, 0.2*0.5 + 0.3*1, 0} {
		testkit.Near(t, "the hypervolume", c.Hypervolumes[i], want, 1e-15)
	}
	if a.Points[0].Objectives[1] = math.NaN(); !testkit.Must(opf.Compare(a, a)).Same {
		t.Error("a result differs from itself")
	}
	_, err := opf.Compare(a, result([]opf.Objective{opf.Cost, opf.Emission}))
	testkit.Fails(t, err, "result 2", "emission")
}
