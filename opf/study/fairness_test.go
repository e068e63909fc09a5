package study

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gridfront/gridfront/internal/frame"
	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf"
)

func quickPlan(t *testing.T) Plan {
	plan := smallPlan(t.TempDir())
	plan.NoReferenceRun, plan.Settings.Iterations, plan.Settings.Evaluations = true, 0, 240
	return plan
}

func TestAFolderTakesOneStudyAtATime(t *testing.T) {
	plan := quickPlan(t)
	second, tries := plan, 0
	plan.Progress = func(int, int) {
		_, err := Run(t.Context(), second)
		testkit.Fails(t, err, "in use by another study")
		tries++
	}
	testkit.Must(Run(t.Context(), plan))
	if s := testkit.Must(Run(t.Context(), second)); tries != 12 || len(s.Warnings) > 0 || s.Tests[0].UnequalBudgets {
		t.Errorf("%d tries, and the warnings %q", tries, s.Warnings)
	}
}

func TestRunsOfDifferentSettingsAreNeverPooled(t *testing.T) {
	plan, other := quickPlan(t), quickPlan(t)
	other.Settings.Evaluations = 480
	testkit.Must(Run(t.Context(), plan))
	testkit.Must(Run(t.Context(), other))
	run := func(p Plan, seed int) string {
		return filepath.Join(p.Dir, "four_bus", fmt.Sprintf("monba-%d.arrow", seed))
	}
	testkit.Check(t, os.Rename(run(other, 4), run(plan, 4)))
	_, err := Read(plan.Dir)
	testkit.Fails(t, err, "monba-1.arrow and", "monba-4.arrow", "different settings")

	// No run of this plan has a file yet, but others of its algorithm do.
	testkit.Check(t, os.Remove(run(other, 1)))
	other.Seeds, other.Algorithms, other.Settings.Evaluations = 1, []opf.Algorithm{opf.MONBA}, 120
	_, err = Run(t.Context(), other)
	testkit.Fails(t, err, "monba-2.arrow", "other settings")
}

func TestAnAddedRunIsInTheTablesAtOnceWithItsBudgetFlagged(t *testing.T) {
	plan := quickPlan(t)
	s := testkit.Must(Run(t.Context(), plan))
	point := testkit.Must(s.Result("four_bus", opf.MONBA, 1)).Points[0]
	run := testkit.Must(opf.Evaluate(t.Context(), plan.Problems[0], [][]float64{point.Controls}))
	run.Settings.Algorithm, run.Settings.Seed, run.Evaluations = "mine", 1, 5000
	testkit.Check(t, Add(plan.Dir, run))
	summary := testkit.Must(frame.ReadFile(filepath.Join(plan.Dir, summaryFile)))
	testkit.Contains(t, fmt.Sprint(summary.Rows, testkit.Must(frame.Get[string](summary, "algorithm"))), "13 [mine mobba")
	s = testkit.Must(Read(plan.Dir))
	testkit.Contains(t, strings.Join(s.Warnings, "\n"), "unequal budgets", "mine 5000")
	for _, test := range s.Tests {
		if test.UnequalBudgets != (test.First == "mine") {
			t.Errorf("%+v", test)
		}
	}
}

func TestOneObjectiveIsJudgedByItsValue(t *testing.T) {
	plan := quickPlan(t)
	plan.Problems, plan.NoReferenceRun = []*opf.Problem{testkit.Must(opf.Open("ieee30_v105", opf.Cost))}, false
	plan.Settings.Evaluations, plan.Algorithms = 1200, []opf.Algorithm{opf.MONBA, opf.NSGA2}
	s, best, worst := testkit.Must(Run(t.Context(), plan)), math.Inf(1), 0.0
	for _, score := range s.Scores[:4] {
		cost := testkit.Must(s.Result("ieee30_v105", opf.MONBA, score.Seed)).Points[0].Objectives[0]
		testkit.Near(t, "the gap", score.Values[Gap], 100*(cost/800.4111-1), 1e-5)
		best, worst = min(best, cost), max(worst, cost)
	}
	row, test := s.Statistics[len(indicators)], s.Tests[len(s.Tests)-1]
	if row.Indicator != Objective || row.Best != best || row.Worst != worst || !(row.Deviation > 0) || test.Indicator != Objective {
		t.Errorf("the statistic is %+v, and the test %+v", row, test)
	}
}

// The figures are those of SciPy's friedmanchisquare.
func TestFriedmanWithTies(t *testing.T) {
	means, statistic, p := friedman([][]float64{{1, 2, 3}, {5, 5, 9}, {2, 1, math.Inf(1)}, {0, 4, 3}})
	testkit.Contains(t, fmt.Sprint(means), "[1.375 1.875 2.75]")
	testkit.Near(t, "the statistic", statistic, 4.133333333333334, 1e-14)
	testkit.Near(t, "p", p, 0.12660710278908355, 1e-14)
}
