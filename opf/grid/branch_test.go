package grid

import (
	"math"
	"testing"
)

func TestOnlyAPairOfZerosIsNoAngleLimit(t *testing.T) {
	inf := math.Inf(1)
	for given, want := range map[[2]float64][2]float64{
		{0, 0}: {-inf, inf}, {0, 30}: {0, 30}, {-30, 0}: {-30, 0}, {-360, 30}: {-inf, 30}, {-359, 360}: {-359, inf},
	} {
		lower, upper := Branch{AngleMin: given[0], AngleMax: given[1]}.AngleLimits()
		if [2]float64{lower, upper} != want {
			t.Errorf("%v gives %g to %g, want %v", given, lower, upper, want)
		}
	}
}

func TestTheEmergencyRatingIsTheLastThatIsGiven(t *testing.T) {
	for want, b := range map[float64]Branch{130: {Rating: 100, RatingB: 110, RatingC: 130}, 110: {Rating: 100, RatingB: 110}, 100: {Rating: 100}} {
		if got := b.EmergencyRating(); got != want {
			t.Errorf("the rating is %g, want %g", got, want)
		}
	}
}
