package study

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gridfront/gridfront/opf"
)

// Statistic sums up one indicator over an algorithm's seeds.
type Statistic struct {
	Case      string
	Algorithm opf.Algorithm
	Indicator Indicator
	// Runs counts the runs that have a value. Deviation is the sample's.
	Runs                    int
	Mean, Deviation, Median float64
	Best, Worst             float64
	// UnequalBudgets is set if the case's algorithms differ by over 5% in evaluations.
	UnequalBudgets bool
}

// Test is a two-sided Wilcoxon rank-sum (Mann-Whitney) test of two algorithms.
// A run without a feasible point ranks last.
type Test struct {
	Case          string
	Indicator     Indicator
	First, Second opf.Algorithm
	// U is the first algorithm's statistic. Holm is P corrected for all the pairs
	// of algorithms on this case and indicator.
	U, P, Holm float64
	// Better is the winner if Holm is below 0.05, and otherwise empty.
	Better opf.Algorithm
	// UnequalBudgets is set if the two differ by over 5% in evaluations.
	UnequalBudgets bool
}

func (s *Study) addStatistics(reference Reference) {
	name, summed, tested := reference.Case, indicators, []Indicator{SP, GD, IGDPlus, Hypervolume}
	if reference.Main() == Objective {
		summed, tested = slices.Concat(indicators, optimumIndicators), []Indicator{GD, Objective}
	}
	algorithms, unequal := s.Algorithms(name), s.checkBudgets(name)
	if len(s.Values(name, algorithms[0], ProvenGap)) > 0 {
		summed = slices.Concat(summed, []Indicator{ProvenGap})
	}
	for _, algorithm := range algorithms {
		for _, indicator := range summed {
			values, none := slices.DeleteFunc(s.Values(name, algorithm, indicator), math.IsNaN), math.NaN()
			row := Statistic{name, algorithm, indicator, len(values), none, none, none, none, none, unequal}
			if len(values) > 0 {
				row.Mean, row.Deviation = mean(values), deviation(values)
				row.Median, row.Best, row.Worst = median(values), slices.Min(values), slices.Max(values)
			}
			if reference.moreIsBetter(indicator) {
				row.Best, row.Worst = row.Worst, row.Best
			}
			s.Statistics = append(s.Statistics, row)
		}
	}
	for _, indicator := range tested {
		var family []Test
		for i, first := range algorithms {
			for _, second := range algorithms[i+1:] {
				a, b := s.Values(name, first, indicator), s.Values(name, second, indicator)
				test := Test{Case: name, Indicator: indicator, First: first, Second: second, Better: second}
				test.U, test.P = rankSum(a, b)
				if firstIsHigher := 2*test.U > float64(len(a)*len(b)); firstIsHigher == reference.moreIsBetter(indicator) {
					test.Better = first
				}
				test.UnequalBudgets = s.unequalBudgets(name, first, second)
				family = append(family, test)
			}
		}
		correct(family)
		s.Tests = append(s.Tests, family...)
	}
}

// correct applies Holm's step-down correction.
func correct(family []Test) {
	order := make([]*Test, len(family))
	for i := range family {
		order[i] = &family[i]
	}
	slices.SortStableFunc(order, func(a, b *Test) int { return cmp.Compare(a.P, b.P) })
	highest := 0.0
	for i, test := range order {
		highest = max(highest, min(1, float64(len(order)-i)*test.P))
		if test.Holm = highest; test.Holm >= 0.05 {
			test.Better = ""
		}
	}
}

// rankSum chooses as SciPy's mannwhitneyu does: the exact distribution for a
// small sample without ties, and otherwise the normal one, corrected for ties and
// continuity. NaN counts as +Inf.
func rankSum(a, b []float64) (u, p float64) {
	all := slices.Concat(a, b)
	for i, x := range all {
		if math.IsNaN(x) {
			all[i] = math.Inf(1)
		}
	}
	m, n := float64(len(a)), float64(len(b))
	rankOf, ties := ranks(all)
	for _, x := range all[:len(a)] {
		u += rankOf[x]
	}
	u -= m * (m + 1) / 2
	if ties == 0 && min(m, n) <= 8 {
		return u, min(1, 2*exactTail(min(len(a), len(b)), max(len(a), len(b)), int(min(u, m*n-u))))
	}
	variance := m * n / 12 * (m + n + 1 - ties/((m+n)*(m+n-1)))
	if variance <= 0 {
		return u, 1
	}
	return u, min(1, math.Erfc((math.Abs(u-m*n/2)-0.5)/math.Sqrt(2*variance)))
}

// exactTail returns the chance that U is at most u. The counts of each U are the
// coefficients of the product of (1 - q^(n+i)) / (1 - q^i) for i from 1 to m.
func exactTail(m, n, u int) float64 {
	chance := make([]float64, u+1)
	chance[0] = 1
	for i := 1; i <= m; i++ {
		for k := u; k >= n+i; k-- {
			chance[k] -= chance[k-n-i]
		}
		for k := i; k <= u; k++ {
			chance[k] += chance[k-i]
		}
		floats.Scale(float64(i)/float64(n+i), chance)
	}
	return floats.Sum(chance)
}
