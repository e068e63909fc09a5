package kernelext

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/gridfront/gridfront/kernelext/internal/caption"
	"github.com/gridfront/gridfront/opf/study"
)

// Statistics shows an indicator's figures over the seeds of each case and algorithm,
// and which algorithm beats which by the rank-sum tests.
func Statistics(s *study.Study, indicator study.Indicator) *Table {
	if s == nil {
		return noTable(errors.New("there is no study to show"))
	}
	t := &Table{Title: caption.Indicator(indicator), Header: []string{"case", "algorithm", "runs", "mean", "deviation", "median", "best", "worst"}, Notes: studyNotes(s)}
	// These two rank the runs just as the indicators that are tested do.
	tested := cmp.Or(map[study.Indicator]study.Indicator{study.HypervolumeRatio: study.Hypervolume, study.Gap: study.Objective}[indicator], indicator)
	hasTests := slices.ContainsFunc(s.Tests, func(test study.Test) bool { return test.Indicator == tested })
	if hasTests {
		t.Header = append(t.Header, "beats (Holm's p < 0.05)")
	}
	for _, row := range s.Statistics {
		if row.Indicator != indicator {
			continue
		}
		var beaten []string
		for _, test := range s.Tests {
			if loser := test.First; test.Case == row.Case && test.Indicator == tested && test.Better == row.Algorithm {
				if loser == row.Algorithm {
					loser = test.Second
				}
				if beaten = append(beaten, caption.Algorithm(loser)); test.UnequalBudgets {
					beaten[len(beaten)-1] += " (unequal budgets)"
				}
			}
		}
		figure := rounded
		if indicator == study.Objective {
			figure = func(x float64) string { return numberOrDash("%.8g", x) } // papers compete over the last cents
		}
		runs := fmt.Sprint(row.Runs)
		if all := len(s.Values(row.Case, row.Algorithm, indicator)); all > row.Runs {
			runs += fmt.Sprint(" of ", all)
		}
		cells := []any{row.Case, caption.Algorithm(row.Algorithm), runs, figure(row.Mean), rounded(row.Deviation), figure(row.Median), figure(row.Best), figure(row.Worst)}
		if hasTests {
			cells = append(cells, strings.Join(beaten, ", "))
		}
		t.Add(cells...)
	}
	if len(t.Rows) == 0 {
		return noTable(fmt.Errorf("the study has no values of %q", indicator))
	}
	return t.Show()
}

func studyNotes(s *study.Study) (notes []string) {
	if r := s.Ranking; r != nil {
		var ranks []string
		for i, algorithm := range r.Algorithms {
			ranks = append(ranks, fmt.Sprintf("%s %.2f", caption.Algorithm(algorithm), r.Means[i]))
		}
		notes = append(notes, fmt.Sprintf("Mean ranks over %d cases, by their main indicators: %s (Friedman's p = %.2g).", r.Cases, caption.Joined(ranks...), r.P))
	}
	return append(notes, warnings(s.Warnings)...)
}

func rounded(x float64) string {
	if math.Abs(x) >= 1000 {
		return fmt.Sprintf("%.0f", x)
	}
	return numberOrDash("%.4g", x)
}
