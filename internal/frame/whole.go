package frame

import (
	"math"
	"slices"
)

// AddWhole appends a column of integers. Where some are missing it holds floats
// with NaN, as in pandas, which a text file still has without decimals.
func AddWhole(f *Frame, name string, value func(row int) (x int, present bool)) {
	values := make([]float64, f.Rows)
	for row := range values {
		values[row] = math.NaN()
		if x, present := value(row); present {
			values[row] = float64(x)
		}
	}
	if slices.ContainsFunc(values, math.IsNaN) {
		f.Columns = append(f.Columns, Column{Name: name, Values: values, whole: true})
	} else {
		Add(f, name, func(row int) int64 { return int64(values[row]) })
	}
}
