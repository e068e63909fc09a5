// Package repeatable replaces the functions of packages math and math/cmplx whose
// last bit depends on the processor. Those use assembly on some machines, and on
// others the compiler fuses their products and sums.
//
// Everything here is made of operations that IEEE 754 rounds in one way, and each
// product is converted, which forbids fusing it. Results are good to a few units
// in the last place. The command in the folder check finds code that should use them.
package repeatable

import "math"

// polynomial takes its coefficients from the highest power down.
func polynomial(x float64, coefficients []float64) float64 {
	sum := coefficients[0]
	for _, c := range coefficients[1:] {
		sum = float64(sum*x) + c
	}
	return sum
}

// The high part of ln 2 is short enough to be multiplied exactly by an exponent.
const (
	ln2High = 0x1.62e42feep-1
	ln2Low  = math.Ln2 - ln2High
)

// Exp returns e**x.
func Exp(x float64) float64 {
	switch {
	case x < -746:
		return 0
	case !(x < 710):
		return x + math.Inf(1)
	}
	k := math.Floor(float64(x*math.Log2E) + 0.5)
	r := x - float64(k*ln2High) - float64(k*ln2Low)
	// Taylor's series to r¹³, in pairs of terms that do not wait for each other.
	r2 := float64(r * r)
	r4 := float64(r2 * r2)
	low := 1.0/2 + float64(r*(1.0/6)) + float64(r2*(1.0/24+float64(r*(1.0/120))))
	middle := 1.0/720 + float64(r*(1.0/5040)) + float64(r2*(1.0/40320+float64(r*(1.0/362880))))
	high := 1.0/3628800 + float64(r*(1.0/39916800)) + float64(r2*(1.0/479001600+float64(r*(1.0/6227020800))))
	y := 1 + (r + float64(r2*(low+float64(r4*(middle+float64(r4*high))))))
	exponent := int(k) //repeatable:exempt it is in range
	if math.Abs(k) > 1000 {
		return math.Ldexp(y, exponent)
	}
	return float64(y * math.Float64frombits(uint64(exponent+1023)<<52))
}

// oddSeries has the coefficients of (artanh(s) - s)/s³ in s², and so in -s² those
// of (s - arctan(s))/s³.
var oddSeries = []float64{
	1.0 / 43, 1.0 / 41, 1.0 / 39, 1.0 / 37, 1.0 / 35, 1.0 / 33, 1.0 / 31, 1.0 / 29, 1.0 / 27, 1.0 / 25,
	1.0 / 23, 1.0 / 21, 1.0 / 19, 1.0 / 17, 1.0 / 15, 1.0 / 13, 1.0 / 11, 1.0 / 9, 1.0 / 7, 1.0 / 5, 1.0 / 3,
}

// Log returns the natural logarithm of x.
func Log(x float64) float64 {
	switch {
	case x == 0:
		return math.Inf(-1)
	case x < 0:
		return math.NaN()
	case !(x <= math.MaxFloat64):
		return x
	}
	m, exponent := math.Frexp(x)
	if m < math.Sqrt2/2 {
		m, exponent = m+m, exponent-1
	}
	// With f = m - 1 and s = f/(2 + f), ln m = 2 artanh s, and 2s = f - sf.
	f, k := m-1, float64(exponent)
	s := f / (2 + f)
	z := float64(s * s)
	tail := float64(2 * z * polynomial(z, oddSeries[11:]))
	return float64(k*ln2High) + (f - (float64(s*(f-tail)) - float64(k*ln2Low)))
}

// Log10 returns the decimal logarithm of x.
func Log10(x float64) float64 { return Log(x) / math.Ln10 }

// Pow returns base**exponent. Unless the exponent is a small whole number, its
// error grows with the logarithm of the result.
func Pow(base, exponent float64) float64 {
	switch whole := exponent == math.Trunc(exponent); {
	case base == 1:
		return 1
	case whole && math.Abs(exponent) <= 64:
		power := 1.0
		for n := Int(math.Abs(exponent)); n > 0; n, base = n>>1, base*base {
			if n&1 == 1 {
				power *= base
			}
		}
		if exponent < 0 {
			return 1 / power
		}
		return float64(power)
	case whole && base < 0 && math.Abs(math.Mod(exponent, 2)) == 1:
		return -Pow(-base, exponent)
	case whole:
		base = math.Abs(base)
	}
	return Exp(float64(exponent * Log(base)))
}

// Int is int(x), but with NaN as 0 and with the ends of the range for what lies
// beyond. There, processors differ.
func Int(x float64) int {
	switch {
	case x >= math.MaxInt:
		return math.MaxInt
	case x <= math.MinInt:
		return math.MinInt
	case math.IsNaN(x):
		return 0
	}
	return int(x) //repeatable:exempt it is in range
}

// Hypot returns the square root of x² + y².
func Hypot(x, y float64) float64 {
	if sum := float64(x*x) + float64(y*y); sum > 0x1p-900 && sum < 0x1p900 {
		return math.Sqrt(sum)
	}
	larger := max(math.Abs(x), math.Abs(y))
	switch {
	case math.IsInf(x, 0) || math.IsInf(y, 0):
		return math.Inf(1)
	case larger == 0:
		return 0
	}
	x, y = x/larger, y/larger
	return float64(larger * math.Sqrt(float64(x*x)+float64(y*y)))
}
