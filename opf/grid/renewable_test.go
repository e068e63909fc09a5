package grid

import (
	"fmt"
	"math"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
)

var plants = []Renewable{
	{Source: Wind, Rating: 75, Reserve: 3, Penalty: 1.5, Scale: 9, Shape: 2, CutIn: 3, RatedSpeed: 16, CutOut: 25},
	{Source: Wind, Rating: 60, Reserve: 7, Penalty: 2, Scale: 14, Shape: 1.3, CutIn: 0, RatedSpeed: 12, CutOut: 20},
	{Source: Wind, Rating: 60, Reserve: 1, Penalty: 4, Scale: 4, Shape: 4.5, CutIn: 2, RatedSpeed: 15, CutOut: 30},
	{Source: Solar, Rating: 50, Reserve: 3, Penalty: 1.5, Mu: 6, Sigma: 0.6, Standard: 800, Knee: 120},
	{Source: Solar, Rating: 80, Reserve: 5, Penalty: 1, Mu: 5, Sigma: 0.9, Standard: 1000, Knee: 300},
}

// integrate takes the expected cost straight from its definition, over the weather.
func integrate(r Renewable, s float64) (cost float64) {
	const slices = 60000
	for i := range slices {
		var available, weight float64
		if middle := (float64(i) + 0.5) / slices; r.Source == Wind {
			v := 150 * middle
			if v > r.CutIn && v < r.CutOut {
				available = r.Rating * min((v-r.CutIn)/(r.RatedSpeed-r.CutIn), 1)
			}
			weight = math.Exp(-math.Pow((v-75.0/slices)/r.Scale, r.Shape)) - math.Exp(-math.Pow((v+75.0/slices)/r.Scale, r.Shape))
		} else {
			z := 20*middle - 10
			g := math.Exp(r.Mu + r.Sigma*z)
			available, weight = r.Rating*g/r.Standard*min(g/r.Knee, 1), math.Exp(-z*z/2)/math.Sqrt(2*math.Pi)*20/slices
		}
		cost += weight * (r.Reserve*max(s-available, 0) + r.Penalty*max(available-s, 0))
	}
	return cost
}

func TestExpectedCostsMatchQuadratureAndTheirOwnDifferences(t *testing.T) {
	for p, plant := range plants {
		testkit.Check(t, plant.check(0, plant.Rating))
		for _, s := range []float64{-1, 0.5, 4, 21, 47, 90} {
			const h = 1e-4
			what := fmt.Sprintf("plant %d at %g MW: ", p, s)
			cost, slope, curvature := plant.At(s)
			less, lessSlope, _ := plant.At(s - h)
			more, moreSlope, _ := plant.At(s + h)
			testkit.Near(t, what+"cost", cost, integrate(plant, s), 2e-5)
			testkit.Near(t, what+"slope", slope, (more-less)/(2*h), 1e-7)
			testkit.Near(t, what+"curvature", curvature, (moreSlope-lessSlope)/(2*h), 1e-7)
		}
	}
}

func TestImpossiblePlantsAreNamed(t *testing.T) {
	for want, spoil := range map[string]func(wind, solar *Renewable){
		"wind or solar":  func(wind, _ *Renewable) { wind.Source = "tide" },
		"rating is NaN":  func(wind, _ *Renewable) { wind.Rating = math.NaN() },
		"below its Pmax": func(wind, _ *Renewable) { wind.Rating = 40 },
		"must rise":      func(wind, _ *Renewable) { wind.CutOut = 10 },
		"shape":          func(wind, _ *Renewable) { wind.Shape = 0 },
		"0 or more":      func(_, solar *Renewable) { solar.Penalty = -1 },
		"logarithm":      func(_, solar *Renewable) { solar.Mu = 480 },
		"knee":           func(_, solar *Renewable) { solar.Knee = 0 },
	} {
		wind, solar := plants[0], plants[3]
		spoil(&wind, &solar)
		err := wind.check(0, 50)
		if err == nil {
			err = solar.check(0, 50)
		}
		testkit.Fails(t, err, want)
	}
}
