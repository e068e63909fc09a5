package study

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf"
)

func smallPlan(dir string) Plan {
	problem := testkit.Must(opf.Open(testkit.Path("testdata", "four_bus.m")))
	return Plan{Dir: dir, Problems: []*opf.Problem{problem}, Seeds: 4, Settings: opf.Settings{Population: 12, Iterations: 10, Workers: 2}}
}

func timesAside(s *Study) string {
	for _, score := range s.Scores {
		delete(score.Values, Seconds)
	}
	return fmt.Sprint(s.References, s.Scores, s.Tests)
}

func TestAfterAnInterruptOnlyTheMissingRunsAreDone(t *testing.T) {
	want := timesAside(testkit.Must(Run(t.Context(), smallPlan(t.TempDir()))))
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	plan, runs := smallPlan(t.TempDir()), 0
	plan.Progress = func(int, int) {
		if runs++; runs == 5 {
			cancel()
		}
	}
	_, err := Run(ctx, plan)
	testkit.Fails(t, err, "canceled")
	testkit.Check(t, os.Truncate(runFiles(filepath.Join(plan.Dir, "four_bus"))[0], 100))
	if got := timesAside(testkit.Must(Run(t.Context(), plan))); got != want || runs != 1+12+1 {
		t.Errorf("%d runs, with the reference and the damaged one, gave\n%s\nwant\n%s", runs, got, want)
	}
}

func TestAFolderIsNeverMixedOrOverwritten(t *testing.T) {
	plan := smallPlan(t.TempDir())
	plan.NoReferenceRun = true
	testkit.Must(Run(t.Context(), plan))
	plan.Settings.Iterations++
	_, err := Run(t.Context(), plan)
	testkit.Fails(t, err, "monba-1.arrow", "other settings")
	plan.Problems[0].Network.ScaleLoad(1.1)
	_, err = Run(t.Context(), plan)
	testkit.Fails(t, err, "another problem")
}

func TestACasesNameStaysInsideTheFolder(t *testing.T) {
	parent := t.TempDir()
	plan := smallPlan(filepath.Join(parent, "study"))
	plan.Problems[0].Network.Name, plan.NoReferenceRun = "../Süd/..", true
	if s := testkit.Must(Run(t.Context(), plan)); len(testkit.Must(os.ReadDir(parent))) != 1 || s.Scores[0].Case != "_._Süd_.." {
		t.Errorf("the case is named %q", s.Scores[0].Case)
	}
}

func TestTheReferenceIncludesTheInteriorPointFront(t *testing.T) {
	s := testkit.Must(Run(t.Context(), smallPlan(t.TempDir())))
	testkit.Contains(t, s.References[0].Source, "interior-point")
	if len(s.References[0].Front) < 490 {
		t.Errorf("the reference has %d points", len(s.References[0].Front))
	}
}

func TestARunWithoutAFeasiblePointRanksLast(t *testing.T) {
	values := make(map[Indicator]float64)
	NewReference(smallPlan("").Problems[0], [][]float64{{1, 2}, {2, 1}}).measure(nil, values)
	if u, _ := rankSum([]float64{values[GD]}, []float64{1, 1e9}); u != 2 || values[Hypervolume] != 0 {
		t.Errorf("U is %g for %v", u, values)
	}
}

// The Python tests compare whole tables with SciPy's.
func TestStatisticsOnWorkedExamples(t *testing.T) {
	// Of the 35 ways to rank three among seven, two have U ≤ 1.
	u, p := rankSum([]float64{1, 2, 4}, []float64{3, 5, 6, 7})
	testkit.Near(t, "U", u, 1, 0)
	testkit.Near(t, "p", p, 4.0/35, 1e-15)
	family := []Test{{P: 0.04, Better: "a"}, {P: 0.01, Better: "b"}, {P: 0.03, Better: "c"}}
	correct(family)
	testkit.Contains(t, fmt.Sprintf("%.2f", []float64{family[0].Holm, family[1].Holm, family[2].Holm}), "[0.06 0.03 0.06]")
	if winners := family[0].Better + family[1].Better + family[2].Better; winners != "b" {
		t.Errorf("the winners are %q", winners)
	}
}

func TestFormat1OpensWholeAndGoesOn(t *testing.T) {
	plan := smallPlan(t.TempDir())
	testkit.Check(t, os.CopyFS(plan.Dir, os.DirFS(testkit.Path("testdata", "format1", "study"))))
	s := testkit.Must(Read(plan.Dir))
	if len(s.Scores) != 2 || s.Scores[1].Algorithm != opf.NSGA2 || math.IsNaN(s.Scores[1].Values[GD]) {
		t.Errorf("the scores are %v", s.Scores)
	}
	plan.NoReferenceRun = true
	testkit.Near(t, "the missing runs", float64(len(testkit.Must(plan.Missing()))), 12-2, 0)
}
