package repeatable

import "math"

// Below this the error function is summed as a series, and above it its
// complement as a continued fraction.
const erfCrossover = 1

// Erf returns the error function of x.
func Erf(x float64) float64 {
	if !(math.Abs(x) < erfCrossover) {
		return math.Copysign(1-Erfc(math.Abs(x)), x)
	}
	// erf x = 2/√π exp(-x²) (x + 2x³/3 + 4x⁵/15 + …), whose terms have one sign.
	square, sum := float64(x*x), 1.0
	for n := 39.0; n > 1; n -= 2 {
		sum = 1 + float64(sum*(2*square/n))
	}
	return float64(2 / math.SqrtPi * Exp(-square) * x * sum)
}

// Erfc returns 1 - Erf(x), and keeps its digits where that is small.
func Erfc(x float64) float64 {
	switch {
	case math.IsNaN(x):
		return x
	case x > 28:
		return 0
	case x < erfCrossover:
		return 1 - Erf(x)
	}
	// erfc x = exp(-x²)/√π · x/(x² + 1/2 - (1·2/4)/(x² + 5/2 - (3·4/4)/(x² + 9/2 - …))).
	square, tail := float64(x*x), 0.0
	for n := 6 + math.Floor(110/square); n > 0; n-- {
		tail = n * (n - 0.5) / (square + (n + n + 0.5) - tail)
	}
	return Exp(-square) / math.SqrtPi * x / (square + 0.5 - tail)
}

// stirling has the coefficients of Stirling's series in 1/x².
var stirling = []float64{1.0 / 156, -691.0 / 360360, 1.0 / 1188, -1.0 / 1680, 1.0 / 1260, -1.0 / 360, 1.0 / 12}

// Gamma returns the gamma function of a positive x, to 13 digits.
func Gamma(x float64) float64 {
	if !(x > 0) {
		return math.NaN()
	}
	below := 1.0
	for ; x < 10; x++ {
		below *= x
	}
	return Exp(float64((x-0.5)*Log(x))-x+polynomial(1/(x*x), stirling)/x) * (math.Sqrt2 * math.SqrtPi) / below
}
