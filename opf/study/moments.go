package study

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// These are as in gonum's stat, which would bring its matrices into every notebook cell.

func mean(values []float64) float64 { return floats.Sum(values) / float64(len(values)) }

// deviation is the sample's standard deviation, by two passes. It is NaN for one value.
func deviation(values []float64) float64 {
	centre, n := mean(values), float64(len(values))
	var squares, drift float64 // drift is what rounding has left in the mean
	for _, x := range values {
		squares += float64((x - centre) * (x - centre))
		drift += x - centre
	}
	return math.Sqrt((squares - drift*drift/n) / (n - 1))
}
