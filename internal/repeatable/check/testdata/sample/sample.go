// Package sample has one of each fault, marked, and code that only looks like one.
package sample

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
)

func Direct(a, b, c float64, i []float64, k int) float64 {
	return a*b + i[2*k+1] - c // fault
}

func Assigned(a, b, c float64) float64 {
	product := a * b
	c *= a + b
	c -= b             // fault
	return product + c // fault
}

func product32(a, b float32) float32 { return a * b }

func Inlined(a, b, c float32) float32 {
	return c - product32(a, b) // fault
}

func scaled(z complex128, x float64) complex128 { return complex(real(z)*x, imag(z)*x) }

func Hidden(a, b float32, z complex128, x float64) (float32, complex128) {
	z += scaled(z, x)             // fault
	return 2 * product32(a, b), z // fault
}

func Calls(x float64, z complex128) (float64, complex128, int64) {
	y := math.Sin(x) / cmplx.Abs(z) // fault
	z = z * z / (z + 1)             // fault
	return y, z, int64(x)           // fault
}

func Drawn() float64 {
	return rand.NormFloat64() // fault, and stays
}

func Sound(a, b, c float64) float64 {
	c = math.FMA(a, b, c)
	c += math.Exp(a) * b //repeatable:exempt for the test
	return float64(a*b) + math.Sqrt(c)
}
