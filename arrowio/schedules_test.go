package arrowio

import (
	"context"
	"path/filepath"
	"reflect"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf"
	"github.com/gridfront/gridfront/opf/grid"
)

func TestADayIsStoredWholeAndItsSchedulesComeBack(t *testing.T) {
	p := testkit.Must(opf.Open("ieee30", opf.Cost, opf.Loss))
	p.Profile = &grid.Profile{Hours: []float64{1, 2}, Series: []grid.Series{{Quantity: grid.LoadFactor, Values: []float64{0.7, 1}}}}
	p.Network.Stores = []grid.Store{{Bus: 5, MaxEnergy: 20, MaxCharge: 10, MaxDischarge: 10, ChargeEfficiency: 0.9, DischargeEfficiency: 0.9}}
	r := testkit.Must(opf.Solve(context.Background(), p, opf.Settings{Population: 3}))
	path := func(name string) string { return filepath.Join(t.TempDir(), name) }
	front, sheet, long := path("front.arrow"), path("front.csv"), path("long.csv")
	testkit.Check(t, WriteFile(front, r))
	testkit.Check(t, WriteFile(sheet, r))
	testkit.Check(t, WriteSchedules(long, r))
	stored := testkit.Must(ReadIntact(front))
	if !reflect.DeepEqual(stored.Problem.Profile, p.Profile) || testkit.Must(Identity(stored.Problem, r.Settings)) != testkit.Must(Identity(p, r.Settings)) {
		t.Error("the stored problem is another")
	}
	var want [][]float64
	for _, point := range r.Points {
		want = append(want, point.Controls)
	}
	for _, table := range []string{front, sheet, long} {
		if got := testkit.Must(ReadControls(table, p)); len(got) != 3 || !reflect.DeepEqual(got, want) {
			t.Errorf("%s gives other controls", filepath.Base(table))
		}
	}
}
