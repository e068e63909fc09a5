package study

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mathext"

	"github.com/gridfront/gridfront/opf"
)

// Ranking orders algorithms over several cases. On each case they are ranked by
// the median of its main indicator, with 1 for the best.
type Ranking struct {
	// Algorithms are those that ran on every case. Means has their mean ranks.
	Algorithms []opf.Algorithm
	Means      []float64
	Cases      int
	// Statistic and P are those of Friedman's test, corrected for ties. P comes from
	// the chi-squared distribution, and is rough for fewer than about ten cases.
	Statistic, P   float64
	UnequalBudgets bool
}

// rank returns nil without two cases and two algorithms that ran on all.
func (s *Study) rank() *Ranking {
	r := &Ranking{Algorithms: s.Algorithms(s.References[0].Case), Cases: len(s.References)}
	for _, reference := range s.References {
		ran := s.Algorithms(reference.Case)
		r.Algorithms = slices.DeleteFunc(r.Algorithms, func(a opf.Algorithm) bool { return !slices.Contains(ran, a) })
	}
	if r.Cases < 2 || len(r.Algorithms) < 2 {
		return nil
	}
	var table [][]float64
	for _, reference := range s.References {
		var row []float64
		for _, algorithm := range r.Algorithms {
			row = append(row, median(s.losses(reference, algorithm, reference.Main())))
		}
		table = append(table, row)
		r.UnequalBudgets = r.UnequalBudgets || s.unequalBudgets(reference.Case, r.Algorithms...)
	}
	r.Means, r.Statistic, r.P = friedman(table)
	return r
}

// losses returns an indicator so that less is better, and a run without a value is worst.
func (s *Study) losses(reference Reference, algorithm opf.Algorithm, indicator Indicator) []float64 {
	values := s.Values(reference.Case, algorithm, indicator)
	for i, x := range values {
		if math.IsNaN(x) {
			values[i] = math.Inf(1)
		} else if reference.moreIsBetter(indicator) {
			values[i] = -x
		}
	}
	return values
}

// friedman ranks each row's values, and tests whether the columns' ranks differ.
func friedman(table [][]float64) (means []float64, statistic, p float64) {
	n, k, ties := float64(len(table)), float64(len(table[0])), 0.0
	means = make([]float64, len(table[0]))
	for _, row := range table {
		rankOf, rowTies := ranks(row)
		ties += rowTies
		for j, x := range row {
			means[j] += rankOf[x]
		}
	}
	for j := range means {
		means[j] /= n
		statistic += (means[j] - (k+1)/2) * (means[j] - (k+1)/2)
	}
	if statistic == 0 {
		return means, 0, 1
	}
	statistic *= 12 * n / (k * (k + 1)) / (1 - ties/(n*k*(k*k-1)))
	return means, statistic, mathext.GammaIncRegComp((k-1)/2, statistic/2)
}

// ranks gives tied values the mean of their ranks, and sums t³ - t over the ties.
func ranks(values []float64) (rankOf map[float64]float64, ties float64) {
	sorted, rankOf := slices.Sorted(slices.Values(values)), make(map[float64]float64)
	for start, end := 0, 0; start < len(sorted); start = end {
		for end < len(sorted) && sorted[end] == sorted[start] {
			end++
		}
		count := float64(end - start)
		rankOf[sorted[start]], ties = float64(start+end+1)/2, ties+count*count*count-count
	}
	return rankOf, ties
}

func median(values []float64) float64 {
	sorted, n := slices.Sorted(slices.Values(values)), len(values)
	return (sorted[(n-1)/2] + sorted[n/2]) / 2
}
