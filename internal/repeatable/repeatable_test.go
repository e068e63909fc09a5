package repeatable

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"
)

func TestFunctionsAgreeWithPackageMath(t *testing.T) {
	second := func(f func(x, y float64) float64, y float64) func(float64) float64 {
		return func(x float64) float64 { return f(x, y) }
	}
	for _, c := range []struct {
		name               string
		got, want          func(float64) float64
		from, to, relative float64
	}{
		{"Exp", Exp, math.Exp, -700, 700, 5e-16},
		{"Log", Log, math.Log, 0, 3, 5e-16},
		{"Log far", Log, math.Log, 0, 1e300, 5e-16},
		{"Log10", Log10, math.Log10, 2, 1e9, 7e-16},
		{"Pow", second(Pow, 1.0/21), second(math.Pow, 1.0/21), 0, 9, 5e-16},
		{"Pow whole", second(Pow, -3), second(math.Pow, -3), -9, 9, 5e-16},
		{"Pow odd", second(Pow, 101), second(math.Pow, 101), -9, -1, 1e-13},
		{"Asin", Asin, func(x float64) float64 { return math.Atan2(x, math.Cos(math.Asin(x))) }, -0.9, 0.9, 1e-15},
		{"Acos", Acos, math.Acos, -0.9, 0.9, 2e-15},
		{"Sin", Sin, math.Sin, -100, 100, 7e-16},
		{"Cos", Cos, math.Cos, -100, 100, 7e-16},
		{"Tan", Tan, math.Tan, -1.5, 1.5, 1e-15},
		{"Atan2 right", second(Atan2, 0.7), second(math.Atan2, 0.7), -4, 4, 7e-16},
		{"Atan2 left", second(Atan2, -0.7), second(math.Atan2, -0.7), -4, 4, 7e-16},
		{"Hypot", second(Hypot, 3), second(math.Hypot, 3), -9, 9, 5e-16},
		{"Hypot far", second(Hypot, 1e300), second(math.Hypot, 1e300), 0, 1e301, 5e-16},
		{"Erf", Erf, math.Erf, -7, 7, 1e-15},
		{"Erfc", Erfc, math.Erfc, -4, 4, 5e-15},
		{"Erfc far", Erfc, math.Erfc, 4, 25, 1e-13},
		{"Gamma", Gamma, math.Gamma, 0, 30, 1e-13},
	} {
		random, worst := rand.New(rand.NewPCG(1, 2)), 0.0
		for range 20000 {
			x := c.from + (c.to-c.from)*random.Float64()
			worst = max(worst, math.Abs(c.got(x)/c.want(x)-1))
		}
		if !(worst <= c.relative) {
			t.Errorf("%s is off by %g, relatively", c.name, worst)
		}
	}
}

func TestEdgesAgreeWithPackageMath(t *testing.T) {
	edges := []float64{0, math.Copysign(0, -1), 1, -1, 1e-300, 800, -800, -740, math.Inf(1), math.Inf(-1), math.NaN()}
	check := func(name string, x, got, want float64) {
		if got != want && !(math.Abs(got/want-1) < 1e-14) && (!math.IsNaN(got) || !math.IsNaN(want)) {
			t.Errorf("%s at %g is %g, not %g", name, x, got, want)
		}
	}
	for _, x := range edges {
		check("Exp", x, Exp(x), math.Exp(x))
		check("Log", x, Log(x), math.Log(x))
		check("Sin", x, Sin(x), math.Sin(x))
		check("Erf", x, Erf(x), math.Erf(x))
		check("Erfc", x, Erfc(x), math.Erfc(x))
		for _, y := range edges {
			check("Atan2", x, Atan2(y, x), math.Atan2(y, x))
			check("Hypot", x, Hypot(y, x), math.Hypot(y, x))
		}
	}
}

func TestComplexArithmetic(t *testing.T) {
	for _, b := range []complex128{3 - 1i, -0.01 + 7i, 1e200 + 3e200i} {
		a := 0.3 - 2i
		for i, pair := range [][2]complex128{{Mul(a, b), a * b}, {Div(a, b), a / b}, {Rect(Abs(b), Phase(b)), b}} {
			if !(cmplx.Abs(pair[0]/pair[1]-1) < 1e-15) {
				t.Errorf("operation %d with %g gives %g, not %g", i, b, pair[0], pair[1])
			}
		}
	}
}

func TestIntIsDefinedEverywhere(t *testing.T) {
	for x, want := range map[float64]int{-2.9: -2, 1e19: math.MaxInt, math.Inf(-1): math.MinInt, math.NaN(): 0} {
		if Int(x) != want {
			t.Errorf("Int(%g) is %d, not %d", x, Int(x), want)
		}
	}
}
