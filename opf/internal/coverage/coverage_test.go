package coverage

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
)

func TestGainIsTheDifferenceOfTwoHypervolumes(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for objectives := 2; objectives <= MostObjectives; objectives++ {
		points := make([][]float64, 30)
		for i := range points {
			for range objectives {
				points[i] = append(points[i], 1.2*r.Float64())
			}
		}
		for i, p := range points {
			testkit.Near(t, "the gain", Gain(p, points), volume(points)-volume(slices.Delete(slices.Clone(points), i, i+1)), 1e-12)
		}
	}
}

func TestAPairsViewLeavesOutAFlatTail(t *testing.T) {
	v := Pair([][]float64{{10, 5, 7}, {11, 2, 0}, {14, 1, 0}, {900, 0.9999, 0}, {12, 50, -1}}, 0, 1)
	testkit.Near(t, "the first span", v.Span[0], 4, 1e-12)
	testkit.Near(t, "the second span", v.Span[1], 4.0001, 1e-12)
}

func TestShortfallOfAStraightFront(t *testing.T) {
	// The two steps leave triangles of 1/8 each. The fourth point is dominated.
	hypervolume, share := Shortfall([][]float64{{1, 0}, {0, 1}, {0.5, 0.5}, {0.6, 0.7}})
	testkit.Near(t, "the hypervolume", hypervolume, 0.46, 1e-12)
	testkit.Near(t, "the share", share, 0.25/0.46, 1e-12)
}

func TestThinKeepsTheEndsAndTheKnee(t *testing.T) {
	front := [][]float64{{0.001, 0.99, 1}, {0, 1, 1}, {1, 0, 1}, {0.2, 0.2, 0.2}, {0.9, 0.19, 0.9}, {1, 1, 0}}
	if kept := Thin(front, 4); !slices.Equal(kept, []int{1, 2, 3, 5}) {
		t.Errorf("it kept %v", kept)
	}
}
