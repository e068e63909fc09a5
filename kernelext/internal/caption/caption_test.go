package caption

import (
	"slices"
	"testing"

	"github.com/gridfront/gridfront/opf"
	"github.com/gridfront/gridfront/opf/grid"
)

func run(algorithm opf.Algorithm, seed uint64, loadMW float64) *opf.Result {
	problem := &opf.Problem{Network: &grid.Network{Buses: []grid.Bus{{Pd: loadMW}}}, Objectives: []opf.Objective{opf.Cost, opf.Loss}}
	return &opf.Result{Problem: problem, Version: "1.2.3", Settings: opf.Settings{Algorithm: algorithm, Seed: seed}}
}

func TestWhatMadeAResult(t *testing.T) {
	given := &opf.Result{Version: "1.2.3", Stop: opf.Evaluated}
	ours, printed := run(opf.MONBA, 4, 0), run(opf.MONBA2019, 5, 0)
	for _, c := range [][2]string{
		{Origin(ours), "MONBA+, seed 4, gridfront 1.2.3"},
		{Origin(printed), "MONBA as printed, seed 5, gridfront 1.2.3"},
		{Origin(given), "given points, gridfront 1.2.3"},
		{CommonSeed([]*opf.Result{ours, given, ours}), "seed 4"},
		{CommonSeed([]*opf.Result{ours, printed}), ""},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}

func TestOnlyAFeedersLossIsInKilowatts(t *testing.T) {
	feeder, large := run(opf.IPM, 1, 3), run(opf.IPM, 1, 300)
	if u := UnitsOf(feeder); u.Objectives[1].Unit != "kW" || !slices.Equal(u.Convert([]float64{9, 0.25}), []float64{9, 250}) {
		t.Errorf("a feeder has the units %+v", u)
	}
	if u := UnitsOf(feeder, large); u.Objectives[1].Unit != "MW" || u.Convert([]float64{9, 0.25})[1] != 0.25 {
		t.Errorf("beside a large grid it has the units %+v", u)
	}
}
