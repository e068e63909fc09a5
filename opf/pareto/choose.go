package pareto

import "slices"

// Extent returns the least and the greatest value of each objective.
func Extent(front [][]float64) (ideal, nadir []float64) {
	if len(front) == 0 {
		return nil, nil
	}
	ideal, nadir = slices.Clone(front[0]), slices.Clone(front[0])
	for _, f := range front {
		for m, x := range f {
			ideal[m], nadir[m] = min(ideal[m], x), max(nadir[m], x)
		}
	}
	return ideal, nadir
}

// Normalise scales each objective to 0 at the ideal and 1 at the nadir. Where
// the two are equal, it only subtracts the ideal.
func Normalise(front [][]float64, ideal, nadir []float64) [][]float64 {
	scaled := make([][]float64, len(front))
	for i, f := range front {
		scaled[i] = make([]float64, len(f))
		for m, x := range f {
			scaled[i][m] = x - ideal[m]
			if nadir[m] > ideal[m] {
				scaled[i][m] /= nadir[m] - ideal[m]
			}
		}
	}
	return scaled
}

// Compromise returns the index of the point with the greatest sum of
// (max - f) / (max - min) over the objectives, or -1 for an empty front.
func Compromise(front [][]float64) int {
	if len(front) == 0 {
		return -1
	}
	return Weighted(front, slices.Repeat([]float64{1}, len(front[0])))
}

// Weighted is Compromise with a weight on each objective's term.
func Weighted(front [][]float64, weights []float64) int {
	ideal, nadir := Extent(front)
	best, least := -1, 0.0
	for i, f := range front {
		sum := 0.0
		for m, x := range f {
			if nadir[m] > ideal[m] {
				sum += weights[m] * (x - ideal[m]) / (nadir[m] - ideal[m])
			}
		}
		if best < 0 || sum < least {
			best, least = i, sum
		}
	}
	return best
}

// Boundary returns, for each objective, the index of the point that is best in it.
func Boundary(front [][]float64) []int {
	if len(front) == 0 {
		return nil
	}
	best := make([]int, len(front[0]))
	for i, f := range front {
		for m, x := range f {
			if x < front[best[m]][m] {
				best[m] = i
			}
		}
	}
	return best
}
