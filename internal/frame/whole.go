package frame

import "math"

// AddWhole appends a column of integers. Where some are missing it holds floats
// with NaN, as in pandas, which a text file still has without decimals.
func AddWhole(f *Frame, name string, value func(row int) (x int, present bool)) {
	for row := range f.Rows {
		if _, present := value(row); !present {
			AddWholeAsFloats(f, name, value)
			return
		}
	}
	Add(f, name, func(row int) int64 {
		x, _ := value(row)
		return int64(x)
	})
}

// AddWholeAsFloats is AddWhole that takes floats even if no value is missing.
func AddWholeAsFloats(f *Frame, name string, value func(row int) (x int, present bool)) {
	values := make([]float64, f.Rows)
	for row := range values {
		values[row] = math.NaN()
		if x, present := value(row); present {
			values[row] = float64(x)
		}
	}
	f.Columns = append(f.Columns, Column{Name: name, Values: values, whole: true})
}
