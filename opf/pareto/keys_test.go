package pareto

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestKeysSortAsTheStandardStableSortDoes(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	var s Sorter
	for round := range 400 {
		s.keys = s.keys[:0]
		for range round % 9 {
			// A run rises, falls or scatters, with ties.
			value, slope, scatter := r.IntN(50), r.IntN(5)-2, 1+r.IntN(2)*r.IntN(40)
			for range r.IntN(45) {
				value += slope
				s.keys = append(s.keys, key{float64(value + r.IntN(scatter)), len(s.keys)})
			}
		}
		want := slices.Clone(s.keys)
		slices.SortStableFunc(want, func(a, b key) int { return cmp.Compare(a.value, b.value) })
		s.sortKeys()
		if !slices.Equal(s.keys, want) {
			t.Fatalf("round %d gives %v, want %v", round, s.keys, want)
		}
	}
}
