package repeatable

import "math"

// Mul returns a b.
func Mul(a, b complex128) complex128 {
	return complex(float64(real(a)*real(b))-float64(imag(a)*imag(b)), float64(real(a)*imag(b))+float64(imag(a)*real(b)))
}

// Scale returns z times a real number.
func Scale(z complex128, x float64) complex128 {
	return complex(float64(real(z)*x), float64(imag(z)*x))
}

// Conj returns the conjugate of z.
func Conj(z complex128) complex128 { return complex(real(z), -imag(z)) }

// Div returns a / b. It scales by b's larger part, so that no square overflows.
func Div(a, b complex128) complex128 {
	if math.Abs(real(b)) < math.Abs(imag(b)) {
		a, b = complex(imag(a), -real(a)), complex(imag(b), -real(b))
	}
	slope := imag(b) / real(b)
	size := real(b) + float64(slope*imag(b))
	return complex((real(a)+float64(imag(a)*slope))/size, (imag(a)-float64(real(a)*slope))/size)
}

// Abs returns the magnitude of z.
func Abs(z complex128) float64 { return Hypot(real(z), imag(z)) }

// Phase returns the angle of z.
func Phase(z complex128) float64 { return Atan2(imag(z), real(z)) }

// Rect returns the number with a magnitude and an angle.
func Rect(magnitude, angle float64) complex128 {
	sin, cos := Sincos(angle)
	return Scale(complex(cos, sin), magnitude)
}
