package study

import (
	"math"
	"path/filepath"

	"github.com/gridfront/gridfront/internal/frame"
)

func (s *Study) write() error {
	for _, r := range s.References {
		f := frame.Described(len(r.Front), frame.NewHeader("reference_front"))
		for m, column := range r.Columns {
			frame.Add(f, column, func(i int) float64 { return r.Front[i][m] })
		}
		if err := f.WriteFile(filepath.Join(s.Dir, r.Case, referenceFront)); err != nil {
			return err
		}
	}
	if err := s.statisticsTable().WriteFile(filepath.Join(s.Dir, statisticsFile)); err != nil {
		return err
	}
	if err := s.testsTable().WriteFile(filepath.Join(s.Dir, testsFile)); err != nil {
		return err
	}
	if err := s.ranksTable().WriteFile(filepath.Join(s.Dir, ranksFile)); err != nil {
		return err
	}
	return s.summaryTable().WriteFile(filepath.Join(s.Dir, summaryFile))
}

func (s *Study) summaryTable() *frame.Frame {
	rows := s.Scores
	f := frame.Described(len(rows), struct {
		frame.Header
		References []Reference `json:"references"`
		Warnings   []string    `json:"warnings"`
	}{frame.NewHeader("summary"), s.References, append([]string{}, s.Warnings...)})
	frame.Add(f, "case", func(i int) string { return rows[i].Case })
	frame.Add(f, "algorithm", func(i int) string { return string(rows[i].Algorithm) })
	frame.Add(f, "seed", func(i int) int64 { return int64(rows[i].Seed) })
	frame.Add(f, "feasible", func(i int) bool { return rows[i].Points > 0 })
	frame.Add(f, "points", func(i int) int64 { return int64(rows[i].Points) })
	for _, indicator := range indicators {
		if indicator == Evaluations {
			frame.Add(f, string(indicator), func(i int) int64 { return int64(rows[i].Values[indicator]) })
		} else {
			frame.Add(f, string(indicator), func(i int) float64 { return rows[i].Values[indicator] })
		}
	}
	for _, indicator := range append([]Indicator{ProvenGap}, optimumIndicators...) {
		frame.Add(f, string(indicator), func(i int) float64 {
			if x, known := rows[i].Values[indicator]; known {
				return x
			}
			return math.NaN()
		})
	}
	return f
}

func (s *Study) statisticsTable() *frame.Frame {
	rows := s.Statistics
	f := frame.Described(len(rows), frame.NewHeader("statistics"))
	frame.Add(f, "case", func(i int) string { return rows[i].Case })
	frame.Add(f, "algorithm", func(i int) string { return string(rows[i].Algorithm) })
	frame.Add(f, "indicator", func(i int) string { return string(rows[i].Indicator) })
	frame.Add(f, "runs", func(i int) int64 { return int64(rows[i].Runs) })
	frame.Add(f, "mean", func(i int) float64 { return rows[i].Mean })
	frame.Add(f, "deviation", func(i int) float64 { return rows[i].Deviation })
	frame.Add(f, "median", func(i int) float64 { return rows[i].Median })
	frame.Add(f, "best", func(i int) float64 { return rows[i].Best })
	frame.Add(f, "worst", func(i int) float64 { return rows[i].Worst })
	frame.Add(f, "unequal_budgets", func(i int) bool { return rows[i].UnequalBudgets })
	return f
}

func (s *Study) testsTable() *frame.Frame {
	rows := s.Tests
	f := frame.Described(len(rows), frame.NewHeader("tests"))
	frame.Add(f, "case", func(i int) string { return rows[i].Case })
	frame.Add(f, "indicator", func(i int) string { return string(rows[i].Indicator) })
	frame.Add(f, "first", func(i int) string { return string(rows[i].First) })
	frame.Add(f, "second", func(i int) string { return string(rows[i].Second) })
	frame.Add(f, "u", func(i int) float64 { return rows[i].U })
	frame.Add(f, "p", func(i int) float64 { return rows[i].P })
	frame.Add(f, "p_holm", func(i int) float64 { return rows[i].Holm })
	frame.Add(f, "better", func(i int) string { return string(rows[i].Better) })
	frame.Add(f, "unequal_budgets", func(i int) bool { return rows[i].UnequalBudgets })
	return f
}

func (s *Study) ranksTable() *frame.Frame {
	r := s.Ranking
	if r == nil {
		r = &Ranking{}
	}
	f := frame.Described(len(r.Algorithms), frame.NewHeader("ranks"))
	frame.Add(f, "algorithm", func(i int) string { return string(r.Algorithms[i]) })
	frame.Add(f, "mean_rank", func(i int) float64 { return r.Means[i] })
	frame.Add(f, "cases", func(int) int64 { return int64(r.Cases) })
	frame.Add(f, "friedman", func(int) float64 { return r.Statistic })
	frame.Add(f, "p", func(int) float64 { return r.P })
	frame.Add(f, "unequal_budgets", func(int) bool { return r.UnequalBudgets })
	return f
}
