package repeatable

import "math/bits"

// Random is a stream of random numbers, by SplitMix64 (Steele, Lea and Flood, 2014).
// The standard generators are not used, as their derived values may change between Go
// releases, and stored runs must replay.
type Random struct{ state uint64 }

// NewRandom returns the stream that a seed and any further numbers name.
func NewRandom(seed uint64, names ...uint64) Random {
	r := Random{seed}
	for _, name := range names {
		r.state = r.Uint64() + name
	}
	r.state = r.Uint64()
	return r
}

// Uint64 is uniform over all its values.
func (r *Random) Uint64() uint64 {
	r.state += 0x9e3779b97f4a7c15
	z := r.state
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}

// Float64 is uniform in [0, 1).
func (r *Random) Float64() float64 { return float64(int64(r.Uint64()>>11)) * 0x1p-53 }

// IntN is uniform over 0 to n-1.
func (r *Random) IntN(n int) int {
	high, _ := bits.Mul64(r.Uint64(), uint64(n))
	return int(high)
}

// Shuffle puts n things in a random order.
func (r *Random) Shuffle(n int, swap func(i, j int)) {
	for i := n - 1; i > 0; i-- {
		swap(i, r.IntN(i+1))
	}
}
