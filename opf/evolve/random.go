package evolve

import (
	"math"

	"github.com/gridfront/gridfront/internal/repeatable"
)

// Random is a stream of random numbers, by SplitMix64. Each new point has a
// stream of its own, named by the seed, the iteration and its place, so that any
// worker can make it.
type Random struct{ stream repeatable.Random }

func newRandom(seed uint64, iteration, place int) Random {
	return Random{repeatable.NewRandom(seed, uint64(iteration), uint64(place))}
}

func (r *Random) next() uint64 { return r.stream.Uint64() }

// Unit is uniform in [0, 1).
func (r *Random) Unit() float64 { return r.stream.Float64() }

// Signed is uniform in [-1, 1).
func (r *Random) Signed() float64 { return float64(int64(r.next())>>10) * 0x1p-53 }

// Normal is Gaussian, with a mean of 0 and a deviation of 1.
func (r *Random) Normal() float64 {
	for {
		x, y := r.Signed(), r.Signed()
		if square := float64(x*x) + float64(y*y); square > 0 && square < 1 {
			return x * math.Sqrt(-2*repeatable.Log(square)/square)
		}
	}
}

// Below is uniform over 0 to n-1.
func (r *Random) Below(n int) int { return r.stream.IntN(n) }

// Pick returns the index of one of the weights, with their odds.
func (r *Random) Pick(weights ...float64) int {
	sum := 0.0
	for _, w := range weights {
		sum += w
	}
	left := r.Unit() * sum
	for i, w := range weights {
		if left -= w; left < 0 {
			return i
		}
	}
	return len(weights) - 1
}
