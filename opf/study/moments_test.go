package study

import (
	"math"
	"testing"
)

func TestTheDeviationIsTheSamplesFarFromZeroToo(t *testing.T) {
	values := []float64{1e9 + 1, 1e9 + 3, 1e9 + 5}
	if mean(values) != 1e9+3 || deviation(values) != 2 || !math.IsNaN(deviation(values[:1])) {
		t.Errorf("the mean is %g, the deviation %g, and that of one value %g", mean(values), deviation(values), deviation(values[:1]))
	}
}
