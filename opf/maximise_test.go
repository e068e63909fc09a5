package opf_test

import (
	"path/filepath"
	"slices"
	"testing"

	"github.com/gridfront/gridfront/arrowio"
	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf"
	"github.com/gridfront/gridfront/opf/study"
)

func lowestVoltage(sign float64) func(*opf.State) float64 {
	return func(s *opf.State) float64 {
		lowest, _ := s.VoltageRange()
		return sign * lowest
	}
}

func TestMaximisingIsMinimisingTheNegative(t *testing.T) {
	settings := opf.Settings{Seed: 3, Population: 20, Iterations: 15, History: true}
	most := opf.Objective{Name: "lowest", Func: lowestVoltage(1), Maximise: true}
	least := opf.Objective{Name: "lowest", Func: lowestVoltage(-1)}
	for _, settings.Algorithm = range []opf.Algorithm{opf.MONBA, opf.NSGA2, opf.Hybrid} {
		got := testkit.Must(opf.Solve(t.Context(), testkit.Must(opf.Open("ieee30", most, opf.Cost)), settings))
		want := testkit.Must(opf.Solve(t.Context(), testkit.Must(opf.Open("ieee30", least, opf.Cost)), settings))
		if len(got.Points) != len(want.Points) || got.Compromise() != want.Compromise() || !slices.Equal(got.Boundary(), want.Boundary()) {
			t.Fatalf("%s: the fronts differ", settings.Algorithm)
		}
		for i, p := range got.Points {
			testkit.Near(t, "the lowest voltage", p.Objectives[0], -want.Points[i].Objectives[0], 0)
		}
		last := len(got.History) - 1
		testkit.Near(t, "the history", got.History[last].Points[0].Objectives[0], -want.History[last].Points[0].Objectives[0], 0)
		if best := testkit.Must(got.Least(most)); best != 0 {
			t.Errorf("the point with the highest voltage is %d", best)
		}
		_, err := got.Least(opf.Cost, most.AtLeast(2))
		testkit.Fails(t, err, "lowest ≥ 2 (the most is ")
		_, err = opf.Compare(got, want)
		testkit.Fails(t, err, "max:lowest")
	}
}

func TestAMaximisedBuiltinIsStoredAndReplayed(t *testing.T) {
	problem := testkit.Must(opf.Open("ieee30", testkit.Must(opf.ParseObjectives("max:cost"))...))
	problem.Caps = []opf.Cap{opf.Loss.AtLeast(6), opf.Loss.AtMost(7)}
	result := testkit.Must(opf.Solve(t.Context(), problem, opf.Settings{Algorithm: opf.IPM}))
	path := filepath.Join(t.TempDir(), "most.arrow")
	testkit.Check(t, arrowio.WriteFile(path, result))
	stored := testkit.Must(arrowio.ReadFile(path))
	if replayed := testkit.Must(opf.Rerun(t.Context(), stored)); !replayed.Holds {
		t.Error(replayed.Message)
	}
	inspection := testkit.Must(stored.Inspect(0))
	// The least cost is 799 $/h, and that at the least loss 967.
	if cost, loss := stored.Points[0].Objectives[0], inspection.State.Loss(); !stored.Feasible() || cost < 967 || loss < 6 || loss > 7 {
		t.Errorf("the most cost is %g, at a loss of %g", cost, loss)
	}
	i := slices.IndexFunc(inspection.Limits, func(l opf.Limit) bool { return l.Kind == "cap" && l.Row == 0 })
	if l := inspection.Limits[i]; l.Upper || l.Bound != 6 || l.Value < 6 || l.Broken {
		t.Errorf("the lower limit reads %+v", l)
	}
	_, err := opf.Certify(t.Context(), stored, opf.CertifySettings{})
	testkit.Fails(t, err, "cost is maximised")
}

func TestTheGreatestOfSeveralValuesIsMaximisedByEvolution(t *testing.T) {
	problem := testkit.Must(opf.Open("ieee30", opf.VoltageDeviation.Maximised()))
	_, err := opf.Solve(t.Context(), problem, opf.Settings{Algorithm: opf.IPM})
	testkit.Fails(t, err, "a maximised voltage_deviation")
	result := testkit.Must(opf.Solve(t.Context(), problem, opf.Settings{Algorithm: opf.Auto, Iterations: 20}))
	// 24 load buses can each deviate by up to 0.1.
	if got := result.Points[0].Objectives[0]; !result.Feasible() || got < 1.5 || got > 2.4 {
		t.Errorf("the greatest deviation is %g", got)
	}
}

func TestAStudyRanksAMaximisedObjectiveByItsNaturalSign(t *testing.T) {
	plan := study.Plan{
		Dir: t.TempDir(), Problems: []*opf.Problem{testkit.Must(opf.Open("ieee30", opf.Cost.Maximised()))},
		Algorithms: []opf.Algorithm{opf.NSGA2}, Seeds: 3, Settings: opf.Settings{Population: 10, Iterations: 3},
	}
	s := testkit.Must(study.Run(t.Context(), plan))
	i := slices.IndexFunc(s.Statistics, func(row study.Statistic) bool { return row.Indicator == study.Objective })
	row, ideal := s.Statistics[i], s.References[0].Ideal[0]
	if !(ideal >= row.Best && row.Best > row.Worst && row.Worst > 0) {
		t.Errorf("the ideal is %g, the best %g and the worst %g", ideal, row.Best, row.Worst)
	}
	testkit.Near(t, "the least gap", slices.Min(s.Values("ieee30", opf.NSGA2, study.Gap)), 100*(1-row.Best/ideal), 1e-9)
}
