package explorer

import (
	"encoding/json"
	"math"
	"strconv"
)

// number is null in JSON unless it is finite.
type number float64

// MarshalJSON implements json.Marshaler.
func (n number) MarshalJSON() ([]byte, error) {
	if math.IsNaN(float64(n)) || math.IsInf(float64(n), 0) {
		return []byte("null"), nil
	}
	return json.Marshal(float64(n))
}

func numbers(values []float64) []number {
	return each(len(values), func(i int) number { return number(values[i]) })
}

// short keeps six digits, which is all that a reader sees.
func short(x float64) number {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', 6, 64), 64)
	return number(rounded)
}

// each never returns nil, which would be null in JSON.
func each[T any](n int, of func(i int) T) []T {
	all := make([]T, n)
	for i := range all {
		all[i] = of(i)
	}
	return all
}

// series is one quantity of each element at each point, in whole steps. A row holds
// the changes since the last row, which are small along a front, and so pack well.
type series struct {
	Step float64 `json:"step"`
	// Rows has nil for a point without the quantity.
	Rows [][]int64 `json:"rows"`
}

// newSeries resolves five digits of a typical value.
func newSeries(typical float64, points int, row func(point int) []float64) series {
	s := series{Step: math.Pow10(int(math.Floor(math.Log10(typical))) - 5), Rows: make([][]int64, points)}
	var last []int64
	for point := range points {
		values := row(point)
		if values == nil {
			continue
		}
		if last == nil {
			last = make([]int64, len(values))
		}
		s.Rows[point] = each(len(values), func(i int) int64 {
			change := int64(math.Round(values[i]/s.Step)) - last[i]
			last[i] += change
			return change
		})
	}
	return s
}
