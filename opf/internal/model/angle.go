package model

import "math"

// AngleArc returns the angle differences that a branch allows, as an arc of the
// circle. A limit that has no partner ends at ±180°.
func (b *Branch) AngleArc() (lower, upper float64) {
	if math.IsInf(b.AngleMax-b.AngleMin, 0) {
		return max(b.AngleMin, -math.Pi), min(b.AngleMax, math.Pi)
	}
	return b.AngleMin, b.AngleMax
}

// NearAngleLimits takes an angle difference within ±180°. Where the limits reach beyond
// that, as behind a transformer that turns by 180°, it adds the turns that bring it nearest to them.
func (b *Branch) NearAngleLimits(angle float64) float64 {
	lower, upper := b.AngleArc()
	if lower >= -math.Pi && upper <= math.Pi {
		return angle
	}
	middle := float64((lower + upper) / 2)
	return middle + math.Remainder(angle-middle, 2*math.Pi)
}
