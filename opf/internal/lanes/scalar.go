package lanes

import "math"

// These are the vector instructions that Go lacks, for one lane.

func mask64(keep bool) float64 {
	if keep {
		return math.Float64frombits(math.MaxUint64)
	}
	return 0
}

func mask32(keep bool) float32 {
	if keep {
		return math.Float32frombits(math.MaxUint32)
	}
	return 0
}

func and64(a, b float64) float64 {
	return math.Float64frombits(math.Float64bits(a) & math.Float64bits(b))
}

func and32(a, b float32) float32 {
	return math.Float32frombits(math.Float32bits(a) & math.Float32bits(b))
}

func choose[T float32 | float64](mask, kept, other T) T {
	if mask != 0 {
		return kept
	}
	return other
}

// larger treats NaN as VMAXPD does: b wins unless a is greater.
func larger[T float32 | float64](a, b T) T {
	if a > b {
		return a
	}
	return b
}
