package grid

import (
	"errors"
	"fmt"
	"math"

	"github.com/gridfront/gridfront/internal/repeatable"
)

// Source is what drives a plant whose output is uncertain.
type Source string

// The sources.
const (
	Wind  Source = "wind"
	Solar Source = "solar"
)

// Renewable makes a unit a wind or solar plant, as Biswas, Suganthan and
// Amaratunga (2017) model them. The unit's output is a schedule s, and the power A
// that will be available is random. Beside its own Cost, the plant is expected to cost
//
//	Reserve E[max(s - A, 0)] + Penalty E[max(A - s, 0)].
type Renewable struct {
	Source           Source
	Rating           float64 // MW
	Reserve, Penalty float64 // $/MWh

	// The wind's speed in m/s is Weibull. Power rises linearly from CutIn to
	// RatedSpeed, and stays at the rating up to CutOut.
	Scale, Shape              float64
	CutIn, RatedSpeed, CutOut float64

	// The logarithm of the irradiance G in W/m² is normal. Power is Rating G/Standard,
	// with no cap, and below Knee it is that times G/Knee.
	Mu, Sigma      float64
	Standard, Knee float64
}

// At returns the expected cost of a schedule in $/h, with its first and second
// derivatives. The expectations are exact.
func (r *Renewable) At(mw float64) (cost, slope, curvature float64) {
	available := r.solar
	if r.Source == Wind {
		available = r.wind
	}
	mean, shortfall, probability, density := available(mw)
	// The surplus is the shortfall plus A - s.
	both := r.Reserve + r.Penalty
	return float64(both*shortfall) + float64(r.Penalty*(mean-mw)), float64(both*probability) - r.Penalty, both * density
}

// wind returns the mean of A, and at s the expected shortfall and A's
// distribution and density, each the derivative of the one before.
func (r *Renewable) wind(s float64) (mean, shortfall, probability, density float64) {
	speedPerMW := (r.RatedSpeed - r.CutIn) / r.Rating
	storm, _ := r.faster(r.CutOut)
	_, calm := r.faster(r.CutIn)
	_, full := r.faster(r.RatedSpeed)
	mean = (full-calm)/speedPerMW - float64(storm*r.Rating)
	switch {
	case s < 0:
		return mean, 0, 0, 0
	case s > r.Rating:
		return mean, s - mean, 1, 0
	}
	speed := r.CutIn + float64(s*speedPerMW)
	share, integral := r.faster(speed)
	if speed > 0 {
		density = share * r.Shape / speed * repeatable.Pow(speed/r.Scale, r.Shape) * speedPerMW
	}
	return mean, float64((1+storm)*s) - (integral-calm)/speedPerMW, 1 - share + storm, density
}

// faster returns how often the wind exceeds a speed, and the integral of that
// share from 0, by the series of the lower incomplete gamma function.
func (r *Renewable) faster(speed float64) (share, integral float64) {
	const saturated = 40 // exp(-40) is below the rounding of 1
	x := repeatable.Pow(speed/r.Scale, r.Shape)
	if x > saturated {
		x, speed = saturated, r.Scale*repeatable.Pow(saturated, 1/r.Shape)
	}
	sum := 1.0
	for n, term := 1.0, 1.0; term > 1e-17*sum; n++ {
		term = float64(term * (x / (n + 1/r.Shape)))
		sum += term
	}
	share = repeatable.Exp(-x)
	return share, float64(speed * share * sum)
}

// solar is as wind.
func (r *Renewable) solar(s float64) (mean, shortfall, probability, density float64) {
	// moment is E[Gⁿ] over the irradiances below g.
	moment := func(n, g float64) float64 {
		spread := float64(n * r.Sigma)
		z := (repeatable.Log(g)-r.Mu)/r.Sigma - spread
		return float64(repeatable.Exp(float64(n*r.Mu)+float64(float64(spread*spread)/2)) * (1 + repeatable.Erf(z/math.Sqrt2)) / 2)
	}
	perIrradiance := r.Rating / r.Standard
	below := func(g float64) float64 {
		bright := moment(1, max(g, r.Knee)) - moment(1, r.Knee)
		return float64(perIrradiance * (moment(2, min(g, r.Knee))/r.Knee + bright))
	}
	if mean = below(math.Inf(1)); s <= 0 {
		return mean, 0, 0, 0
	}
	g, power := s/perIrradiance, 1.0
	if g < r.Knee {
		g, power = math.Sqrt(g*r.Knee), 2
	}
	z := (repeatable.Log(g) - r.Mu) / r.Sigma
	probability = moment(0, g)
	return mean, float64(s*probability) - below(g), probability, repeatable.Exp(-z*z/2) / (math.Sqrt2 * math.SqrtPi * r.Sigma * power * s)
}

// check says what is wrong with the plant of a unit with these limits.
func (r *Renewable) check(pmin, pmax float64) error {
	within := func(x, lower, upper float64) bool { return x > lower && x < upper }
	const huge = 1e9
	switch {
	case r.Source != Wind && r.Source != Solar:
		return fmt.Errorf("the source is %q, but must be wind or solar", r.Source)
	case !within(r.Rating, 0, huge):
		return fmt.Errorf("the rating is %g MW, but must be positive", r.Rating)
	case !(min(r.Reserve, r.Penalty) >= 0 && max(r.Reserve, r.Penalty) < huge):
		return fmt.Errorf("the reserve and penalty prices are %g and %g, but must be 0 or more", r.Reserve, r.Penalty)
	case pmin < 0:
		return fmt.Errorf("a %s plant cannot have a Pmin of %g MW", r.Source, pmin)
	case r.Source == Solar && !(within(r.Mu, -20, 20) && within(r.Sigma, 0, 10)):
		return fmt.Errorf("mu and sigma are %g and %g, but are those of the irradiance's logarithm, such as 6 and 0.6", r.Mu, r.Sigma)
	case r.Source == Solar && !(within(r.Standard, 0, huge) && within(r.Knee, 0, huge)):
		return fmt.Errorf("the standard and knee irradiances are %g and %g, but must be positive", r.Standard, r.Knee)
	case r.Source == Solar:
		return nil
	case !(within(r.Scale, 0, huge) && within(r.Shape, 0.1, 100)):
		return fmt.Errorf("the wind's scale and shape are %g and %g, but must be positive, and the shape from 0.1 to 100", r.Scale, r.Shape)
	case !(0 <= r.CutIn && r.CutIn < r.RatedSpeed && r.RatedSpeed <= r.CutOut && r.CutOut < huge):
		return errors.New("the cut-in, rated and cut-out speeds must rise in that order")
	case pmax > r.Rating:
		return fmt.Errorf("the wind plant's rating (%g MW) is below its Pmax (%g)", r.Rating, pmax)
	}
	return nil
}
