package model

import (
	"math"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
)

func TestAnAngleIsTakenNearItsLimits(t *testing.T) {
	inf := math.Inf(1)
	for _, c := range []struct{ lower, upper, angle, want float64 }{
		{150, 210, -170, 190}, {-210, -150, 170, -190}, {150, 210, 100, 100}, {-30, 30, -170, -170}, {150, inf, -170, -170},
	} {
		b := Branch{AngleMin: c.lower * radiansPerDegree, AngleMax: c.upper * radiansPerDegree}
		testkit.Near(t, "the angle", b.NearAngleLimits(c.angle*radiansPerDegree)/radiansPerDegree, c.want, 1e-9)
	}
}
