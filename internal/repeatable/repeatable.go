// Package repeatable replaces the functions of package math whose last bit
// depends on the processor: on amd64, math.Exp uses fused operations where it can.
package repeatable

import "math"

// Exp returns e**x.
func Exp(x float64) float64 { return math.Exp2(x * math.Log2E) }

// Pow returns base**exponent, for a base that is not negative and an exponent
// that is not zero.
func Pow(base, exponent float64) float64 { return Exp(exponent * math.Log(base)) }
