package objective

import (
	"math"
	"slices"
)

// Value returns the term where its variable is x.
func (t *Term) Value(x float64) (value float64) {
	if t.Lines != nil {
		value = math.Inf(-1)
		for _, line := range t.Lines {
			value = max(value, line.Intercept+float64(line.Slope*x))
		}
		return value
	}
	u := t.Offset + float64(t.Scale*x)
	for _, c := range slices.Backward(t.Coefficients) {
		value = float64(value*u) + c
	}
	if t.Curve != nil {
		curve, _, _ := t.Curve(u)
		value += curve
	}
	return value
}
