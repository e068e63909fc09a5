package repeatable

import "testing"

// These are the first outputs of Vigna's splitmix64.c from a state of 0.
func TestRandomIsSplitMix64(t *testing.T) {
	var r Random
	for _, want := range []uint64{0xe220a8397b1dcdaf, 0x6e789e6aa1b965f4, 0x06c45d188009454f} {
		if got := r.Uint64(); got != want {
			t.Errorf("it drew %x, want %x", got, want)
		}
	}
}

func TestShuffleGivesEachOrderAlike(t *testing.T) {
	const draws, deviation = 6000, 29 // of a binomial count with odds of a sixth
	r, counts := NewRandom(1), make(map[[3]int]int)
	for range draws {
		order := [3]int{0, 1, 2}
		r.Shuffle(3, func(i, j int) { order[i], order[j] = order[j], order[i] })
		counts[order]++
	}
	for order, count := range counts {
		if len(counts) != 6 || max(count-draws/6, draws/6-count) > 5*deviation {
			t.Errorf("%v came %d times, among %d orders", order, count, len(counts))
		}
	}
}
