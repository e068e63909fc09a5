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

// fma32 is math.FMA in float32. The product is exact in float64, but the sum is
// rounded twice. That can only go wrong if the first rounding lands midway between
// two float32s, and then the part that it lost breaks the tie.
func fma32(a, b, c float32) float32 {
	product, addend := float64(float64(a)*float64(b)), float64(c)
	sum := product + addend
	if math.Float64bits(sum)&(1<<28-1) == 0 {
		share := sum - product
		if lost := (product - (sum - share)) + (addend - share); lost > 0 || lost < 0 {
			sum = math.Nextafter(sum, math.Copysign(math.MaxFloat64, lost))
		}
	}
	return float32(sum)
}
