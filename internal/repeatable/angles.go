package repeatable

import "math"

// π/2 in three parts, of which the first two can be multiplied exactly.
const (
	quarterHigh   = 0x1.921fb544p0
	quarterMiddle = 0x1.0b4611a6p-34
	quarterLow    = math.Pi/2 - quarterHigh - quarterMiddle
)

// Sincos returns the sine and the cosine of x. Beyond a million radians it loses
// as many digits as x has before the point.
func Sincos(x float64) (sin, cos float64) {
	if math.Abs(x) <= math.Pi/4 {
		return nearZero(x)
	}
	if !(math.Abs(x) < 1<<20) {
		if x = math.Mod(x, 2*math.Pi); math.IsNaN(x) {
			return x, x
		}
	}
	k := math.Floor(float64(x*(2/math.Pi)) + 0.5)
	sin, cos = nearZero(x - float64(k*quarterHigh) - float64(k*quarterMiddle) - float64(k*quarterLow))
	switch Int(k) & 3 {
	case 1:
		return cos, -sin
	case 2:
		return -sin, -cos
	case 3:
		return -cos, sin
	}
	return sin, cos
}

// nearZero sums Taylor's series to x¹⁷, for an angle within π/4.
func nearZero(x float64) (sin, cos float64) {
	z := float64(x * x)
	z2 := float64(z * z)
	z4 := float64(z2 * z2)
	s := -1.0/6 + float64(z*(1.0/120)) + float64(z2*(-1.0/5040+float64(z*(1.0/362880)))) +
		float64(z4*(-1.0/39916800+float64(z*(1.0/6227020800))+float64(z2*(-1.0/1307674368000+float64(z*(1.0/355687428096000))))))
	c := -1.0/2 + float64(z*(1.0/24)) + float64(z2*(-1.0/720+float64(z*(1.0/40320)))) +
		float64(z4*(-1.0/3628800+float64(z*(1.0/479001600))+float64(z2*(-1.0/87178291200+float64(z*(1.0/20922789888000))))))
	return x + float64(x*z*s), 1 + float64(z*c)
}

// Sin returns the sine of x.
func Sin(x float64) float64 {
	sin, _ := Sincos(x)
	return sin
}

// Cos returns the cosine of x.
func Cos(x float64) float64 {
	_, cos := Sincos(x)
	return cos
}

// Tan returns the tangent of x.
func Tan(x float64) float64 {
	sin, cos := Sincos(x)
	return sin / cos
}

// Atan2 returns the angle of the point (x, y), from -π to π.
func Atan2(y, x float64) float64 {
	across, along := math.Abs(y), math.Abs(x)
	var angle float64
	switch {
	case across == 0 && along == 0:
	case across == along:
		angle = math.Pi / 4
	case across > along:
		angle = math.Pi/2 - atan(along/across)
	default:
		angle = atan(across / along)
	}
	if math.Signbit(x) {
		angle = math.Pi - angle
	}
	return math.Copysign(angle, y)
}

// Atan returns the arc tangent of x.
func Atan(x float64) float64 { return Atan2(x, 1) }

// Asin returns the arc sine of x.
func Asin(x float64) float64 { return Atan2(x, math.Sqrt((1-x)*(1+x))) }

// Acos returns the arc cosine of x.
func Acos(x float64) float64 { return Atan2(math.Sqrt((1-x)*(1+x)), x) }

// atan takes a t from 0 to 1.
func atan(t float64) float64 {
	from := 0.0
	if t > math.Sqrt2-1 {
		from, t = math.Pi/4, (t-1)/(t+1)
	}
	z := float64(t * t)
	return from + (t - float64(t*z*polynomial(-z, oddSeries)))
}
