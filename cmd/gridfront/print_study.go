package main

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gridfront/gridfront/opf"
	"github.com/gridfront/gridfront/opf/study"
)

func printStudy(c *cobra.Command, s *study.Study) error {
	warn(c, s.Warnings)
	g := newGrid(c)
	for _, r := range s.References {
		say(c, "%s", r.Case)
		if r.Main() == study.Objective {
			printOptima(c, g, s, r)
		} else {
			printFronts(c, g, s, r)
		}
		for _, row := range s.Statistics {
			if row.Case == r.Case && row.Indicator == study.ProvenGap {
				g.row(fmt.Sprintf("%s of %s: %s", row.Indicator, row.Algorithm, spread(row)))
			}
		}
		for _, test := range s.Tests {
			if test.Case == r.Case && test.Indicator == r.Main() {
				g.row(fmt.Sprintf("%s, %s against %s: Holm's p = %.2g, better: %s%s",
					r.Main(), test.First, test.Second, test.Holm, cmp.Or(test.Better, "neither"), budgetFlag(test.UnequalBudgets)))
			}
		}
		if g.row(); g.Flush() != nil {
			break
		}
	}
	if r := s.Ranking; r != nil {
		var ranks []string
		for i, algorithm := range r.Algorithms {
			ranks = append(ranks, fmt.Sprintf("%s %.2f", algorithm, r.Means[i]))
		}
		say(c, "mean ranks over %d cases: %s; Friedman's p = %.2g%s", r.Cases, strings.Join(ranks, ", "), r.P, budgetFlag(r.UnequalBudgets))
	}
	say(c, "%d runs; the tables are summary.arrow, statistics.arrow, tests.arrow and ranks.arrow in %s", len(s.Scores), s.Dir)
	if !slices.ContainsFunc(s.Scores, func(score study.Score) bool { return score.Points > 0 }) {
		return outcome{errors.New("no run found a feasible point")}
	}
	return nil
}

func budgetFlag(unequal bool) string {
	if unequal {
		return " (unequal budgets)"
	}
	return ""
}

func statisticOf(s *study.Study, r study.Reference, algorithm opf.Algorithm, indicator study.Indicator) study.Statistic {
	return s.Statistics[slices.IndexFunc(s.Statistics, func(row study.Statistic) bool {
		return row.Case == r.Case && row.Algorithm == algorithm && row.Indicator == indicator
	})]
}

func spread(row study.Statistic) string {
	if row.Runs == 0 {
		return "-"
	}
	text := strings.TrimSuffix(fmt.Sprintf("%.5g ± %.2g", row.Mean, row.Deviation), " ± NaN")
	return text + budgetFlag(row.UnequalBudgets && row.Indicator == study.Evaluations)
}

// feasibleRuns says how many runs are behind the means that leave the others out.
func feasibleRuns(s *study.Study, r study.Reference, algorithm opf.Algorithm) string {
	runs, feasible := 0, 0
	for _, score := range s.Scores {
		if score.Case == r.Case && score.Algorithm == algorithm {
			runs, feasible = runs+1, feasible+min(score.Points, 1)
		}
	}
	return fmt.Sprint(feasible, " of ", runs)
}

func printFronts(c *cobra.Command, g grid, s *study.Study, r study.Reference) {
	say(c, "reference front: %s", r.Source)
	say(c, "reference point: %g in each of %v, scaled from %.7g to %.7g; hypervolume %.5f", r.Point, r.Columns, r.Ideal, r.Nadir, r.Hypervolume)
	shown := []any{study.SP, study.GD, study.IGDPlus, study.HypervolumeRatio, study.Evaluations, study.Seconds}
	g.row(append([]any{"mean ± deviation", "feasible"}, shown...)...)
	for _, algorithm := range s.Algorithms(r.Case) {
		cells := []any{algorithm, feasibleRuns(s, r, algorithm)}
		for _, indicator := range shown {
			cells = append(cells, spread(statisticOf(s, r, algorithm, indicator.(study.Indicator))))
		}
		g.row(cells...)
	}
}

func printOptima(c *cobra.Command, g grid, s *study.Study, r study.Reference) {
	if len(r.Ideal) > 0 {
		say(c, "best known: %.10g", r.Ideal[0])
	}
	g.row(r.Columns[0], "best", "mean", "worst", "deviation", study.Gap, "feasible", study.Evaluations, study.Seconds)
	for _, algorithm := range s.Algorithms(r.Case) {
		of := func(indicator study.Indicator) study.Statistic { return statisticOf(s, r, algorithm, indicator) }
		value := of(study.Objective)
		figure := func(digits int, x float64) string {
			if math.IsNaN(x) {
				return "-"
			}
			return fmt.Sprintf("%.*g", digits, x)
		}
		g.row(algorithm, figure(10, value.Best), figure(10, value.Mean), figure(10, value.Worst), figure(3, value.Deviation), spread(of(study.Gap)),
			feasibleRuns(s, r, algorithm), spread(of(study.Evaluations)), spread(of(study.Seconds)))
	}
}
