package chart

import (
	"math"

	"gonum.org/v1/plot"
)

// Span is a range of values, which a view scales to 0 and 1.
type Span struct{ Low, High float64 }

// Share is where a value lies, from 0 at Low to 1 at High.
func (s Span) Share(x float64) float64 { return (x - s.Low) / (s.High - s.Low) }

// At is the value at a share.
func (s Span) At(share float64) float64 { return s.Low + share*(s.High-s.Low) }

// Widened leaves room around a range, and gives a flat one some extent.
func Widened(low, high float64) (float64, float64) {
	room := max(0.05*(high-low), 1e-5*math.Abs(high), 1e-9)
	return low - room, high + room
}

// Pad leaves room around the data of some axes.
func Pad(axes ...*plot.Axis) {
	for _, axis := range axes {
		if axis.Min <= axis.Max {
			axis.Min, axis.Max = Widened(axis.Min, axis.Max)
		}
	}
}
