package elementwise

import (
	"fmt"
	"math"
	"slices"
	"testing"
)

// atEachPlace puts a case's values at each place of slices of each short length, and so into
// vectors and into the rest after them. It expects the results there, and no change elsewhere.
func atEachPlace(t *testing.T, given, want []float64, do func(s [][]float64)) {
	t.Helper()
	const longest = 11
	for length := 1; length <= longest; length++ {
		for place := range length {
			var whole, cut [][]float64
			for _, x := range given {
				values := append(make([]float64, length), 7)
				values[place] = x
				whole = append(whole, values)
				cut = append(cut, values[:length])
			}
			do(cut)
			for k, x := range want {
				expected := append(make([]float64, length), 7)
				expected[place] = x
				if fmt.Sprint(whole[k]) != fmt.Sprint(expected) {
					t.Fatalf("%v gives %v in slice %d, want %v", given, whole[k], k, expected)
				}
			}
		}
	}
}

func TestAddScaledRoundsTwice(t *testing.T) {
	// The product is 1 + 2⁻²⁹ + 2⁻⁶⁰, whose last term only a fused operation would keep.
	const x = 1 + 0x1p-30
	atEachPlace(t, []float64{-1, x}, []float64{0x1p-29, x}, func(s [][]float64) { AddScaled(s[0], s[1], x) })
}

func TestScaledGap(t *testing.T) {
	atEachPlace(t, []float64{9, 5, 2}, []float64{1.5, 5, 2}, func(s [][]float64) { ScaledGap(s[0], s[1], s[2], 0.5) })
}

func TestStepWithinShortensTheStep(t *testing.T) {
	for _, c := range []struct{ step, to, left float64 }{{0.5, 2.5, 0.5}, {-3, 1, -1}, {9, 4, 2}, {math.NaN(), math.NaN(), math.NaN()}} {
		atEachPlace(t, []float64{9, 2, c.step, 1, 4}, []float64{c.to, 2, c.left, 1, 4}, func(s [][]float64) {
			StepWithin(s[0], s[1], s[2], s[3], s[4])
		})
	}
}

func TestClampKeepsWhatIsWithinAndFindsNaN(t *testing.T) {
	minusZero := math.Copysign(0, -1)
	for _, c := range [][2]float64{{2, 2}, {-1, 0}, {math.Inf(1), 4}, {minusZero, minusZero}, {math.NaN(), math.NaN()}} {
		atEachPlace(t, []float64{c[0], 0, 4}, []float64{c[1], 0, 4}, func(s [][]float64) {
			if numbers := Clamp(s[0], s[1], s[2]); numbers == slices.ContainsFunc(s[0], math.IsNaN) {
				t.Errorf("%v are numbers: %v", s[0], numbers)
			}
		})
	}
}

func TestTransposeInEachShape(t *testing.T) {
	for height := 1; height <= 9; height++ {
		for length := range 10 {
			rows, want := make([][]float64, height), []float64{}
			for i := range length + 1 { // the rows have a column to spare
				for r := range rows {
					rows[r] = append(rows[r], float64(100*r+i))
					want = append(want, float64(100*r+i))
				}
			}
			clear(want[length*height:])
			got := make([]float64, len(want))
			Transpose(got[:length*height], rows)
			if !slices.Equal(got, want) {
				t.Fatalf("%d rows of %d give %v", height, length, got)
			}
		}
	}
}
