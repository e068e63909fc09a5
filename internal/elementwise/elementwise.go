// Package elementwise has loops over slices, in vector instructions where the
// processor has them. No operation is fused, and none sums across elements, so the
// results are the same everywhere. The first slice gives the length.
package elementwise

import "math"

// AddScaled adds scale times values to sums.
func AddScaled(sums, values []float64, scale float64) {
	values = values[:len(sums)]
	for i := addScaledVectors(sums, values, scale); i < len(sums); i++ {
		sums[i] += float64(scale * values[i])
	}
}

// ScaledGap sets gaps to scale times (to - from).
func ScaledGap(gaps, to, from []float64, scale float64) {
	to, from = to[:len(gaps)], from[:len(gaps)]
	for i := scaledGapVectors(gaps, to, from, scale); i < len(gaps); i++ {
		gaps[i] = scale * (to[i] - from[i])
	}
}

// StepWithin sets to to from + step, put between the bounds, and step to what is left of it then.
func StepWithin(to, from, step, lower, upper []float64) {
	n := len(to)
	from, step, lower, upper = from[:n], step[:n], lower[:n], upper[:n]
	for i := stepWithinVectors(to, from, step, lower, upper); i < n; i++ {
		to[i] = clamped(from[i]+step[i], lower[i], upper[i])
		step[i] = to[i] - from[i]
	}
}

// Clamp puts values between their bounds, and reports whether all are numbers.
func Clamp(values, lower, upper []float64) (numbers bool) {
	lower, upper = lower[:len(values)], upper[:len(values)]
	done, numbers := clampVectors(values, lower, upper)
	for i := done; i < len(values); i++ {
		values[i] = clamped(values[i], lower[i], upper[i])
		numbers = numbers && !math.IsNaN(values[i])
	}
	return numbers
}

// Transpose fills a matrix with the first columns of some rows, one column after another.
func Transpose(columns []float64, rows [][]float64) {
	const together = 4 // rows
	height := len(rows)
	length := len(columns) / height
	for first := 0; first < height; first += together {
		group, done := rows[first:min(first+together, height)], 0
		if len(group) == together && length > 0 {
			done = transposeVectors(columns[first:], height, group[0][:length], group[1][:length], group[2][:length], group[3][:length])
		}
		for r, row := range group {
			for i := done; i < length; i++ {
				columns[i*height+first+r] = row[i]
			}
		}
	}
}

// clamped keeps a NaN and the sign of a zero, as the vector instructions do.
func clamped(x, lower, upper float64) float64 {
	if x < lower {
		x = lower
	}
	if x > upper {
		x = upper
	}
	return x
}
