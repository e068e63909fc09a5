package newton

import (
	"math"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf/internal/lanes"
)

func TestARankingFindsTheFirstThatIsFurthestOut(t *testing.T) {
	nan := math.NaN()
	// The range is from 1 to 2, and the last bus's distance counts twice.
	buses := []int{1, 2, 4}
	for _, c := range []struct {
		magnitudes []float64
		want       Ranked
	}{
		{[]float64{1.5, 1.875, 1.5}, Ranked{2, 0}},
		{[]float64{0.5, 2.5, 1}, Ranked{1, 2}},
		{[]float64{0.5, 2.25, 2.375}, Ranked{4, 2}},
		{[]float64{nan, 3, nan}, Ranked{2, 1}},
		{[]float64{nan, nan, nan}, Ranked{-1, 0}},
	} {
		for _, kernel := range lanes.Available() {
			v := testkit.Must(NewPlan(trialModel(), kernel)).NewBatch().NewVariants()
			ranking := v.NewRanking(BusVm, buses, 0.25, func(bus int) (_, _, _ float64) { return 1, 2, float64(1 + bus/4) })
			last := v.Width() - 1
			for k, bus := range buses {
				v.Magnitudes(bus)[last] = c.magnitudes[k]
			}
			if got := v.Rank(ranking)[last]; got != c.want {
				t.Errorf("%s ranks %v as %v, want %v", kernel.Name, c.magnitudes, got, c.want)
			}
		}
	}
}
