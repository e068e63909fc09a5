package evolve

import (
	"math"
	"math/bits"

	"github.com/gridfront/gridfront/internal/repeatable"
)

// Random is a stream of random numbers, by SplitMix64. Each new point has a
// stream of its own, named by the seed, the iteration and its place, so that any
// worker can make it. The standard generators are not used, as their derived
// values may change between Go releases, and stored runs must replay.
type Random struct{ state uint64 }

func newRandom(seed uint64, iteration, place int) Random {
	r := Random{seed}
	r.state = r.next() + uint64(iteration)
	r.state = r.next() + uint64(place)
	r.state = r.next()
	return r
}

func (r *Random) next() uint64 {
	r.state += 0x9e3779b97f4a7c15
	z := r.state
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}

// Unit is uniform in [0, 1).
func (r *Random) Unit() float64 { return float64(int64(r.next()>>11)) * 0x1p-53 }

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
func (r *Random) Below(n int) int {
	high, _ := bits.Mul64(r.next(), uint64(n))
	return int(high)
}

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
