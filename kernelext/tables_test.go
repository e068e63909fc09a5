package kernelext

import (
	"math"
	"slices"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf"
	"github.com/gridfront/gridfront/opf/study"
)

func TestTablesShowTheSeedAndOnlyRatesThatMeanSomething(t *testing.T) {
	r := testkit.Must(opf.Solve(t.Context(), testkit.Must(opf.Open("ieee30")), opf.Settings{Algorithm: opf.IPM, Population: 6, Seed: 7}))
	r.Points[2].Rates[1] = math.NaN()
	r.Points[3].Rates = nil
	for i, row := range Points(r, 0).Rows {
		if (row[3] == "-") != slices.Contains([]int{0, 2, 3, 5}, i) {
			t.Errorf("point %d has the rate %s", i, row[3])
		}
	}
	testkit.Contains(t, Points(r, 2).Title, "seed 7")
	testkit.Contains(t, summary(r, "completed", "it is dear"), "seed 7", "Check: it is dear.")
}

func TestRunsWithoutAValueAreCounted(t *testing.T) {
	s := &study.Study{Statistics: []study.Statistic{{Case: "c", Algorithm: opf.NSGA2, Indicator: study.GD, Runs: 1}}}
	for _, gd := range []float64{0.1, math.NaN(), math.NaN()} {
		s.Scores = append(s.Scores, study.Score{Case: "c", Algorithm: opf.NSGA2, Values: map[study.Indicator]float64{study.GD: gd}})
	}
	testkit.Contains(t, Statistics(s, study.GD).String(), "1 of 3")
}
