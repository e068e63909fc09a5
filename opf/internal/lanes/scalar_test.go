package lanes

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

func TestFusedProductsInFloat32RoundOnce(t *testing.T) {
	random, twiceRounded := rand.New(rand.NewPCG(1, 2)), 0
	exact := func(x float32) *big.Float { return new(big.Float).SetPrec(500).SetFloat64(float64(x)) }
	for range 20000 {
		// Products of 13-bit factors often lie midway between two float32s, and a tiny addend decides.
		scale := -85 * random.IntN(2)
		a, b := float32(math.Ldexp(float64(random.IntN(1<<13)), scale)), float32(math.Ldexp(float64(random.IntN(1<<13)), scale*3/4))
		c := float32(math.Ldexp(random.NormFloat64(), scale-random.IntN(70)))
		sum := exact(a)
		want, _ := sum.Add(sum.Mul(sum, exact(b)), exact(c)).Float32()
		if got := fma32(a, b, c); got != want {
			t.Fatalf("%g × %g + %g gives %g, not %g", a, b, c, got, want)
		}
		if float32(math.FMA(float64(a), float64(b), float64(c))) != want {
			twiceRounded++
		}
	}
	if twiceRounded < 100 {
		t.Errorf("only %d of the sums were hard ones", twiceRounded)
	}
}
