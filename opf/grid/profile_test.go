package grid_test

import (
	"encoding/json"
	"math"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/gridfront/gridfront/opf/grid"
)

func twoAreas() *grid.Network {
	return &grid.Network{
		BaseMVA: 100,
		Buses: []grid.Bus{
			{Number: 1, Type: grid.Reference, Area: 1, Pd: 10, Qd: 4, Bs: 3},
			{Number: 2, Type: grid.PQ, Area: 2, Pd: 20, Qd: 10},
			{Number: 3, Type: grid.PQ, Area: 2, Pd: 60, Qd: 12},
			{Number: 4, Type: grid.PQ, Area: 2, Pd: 8, Qd: 2},
		},
		Generators: []grid.Generator{
			{Bus: 1, Vg: 1, Pmax: 200, Cost: &grid.Cost{Coefficients: []float64{5, 10, 0.1}}},
			{Bus: 1, Vg: 1, Pg: 30, Pmin: 10, Pmax: 50},
		},
		Stores: []grid.Store{{Bus: 2, MaxEnergy: 10, MaxCharge: 5, MaxDischarge: 5, ChargeEfficiency: 0.9, DischargeEfficiency: 0.8}},
	}
}

func series(q grid.Quantity, element int, values ...float64) grid.Series {
	return grid.Series{Quantity: q, Element: element, Values: values}
}

func TestAPeriodHasItsOwnValues(t *testing.T) {
	base := twoAreas()
	profile := &grid.Profile{Hours: []float64{1, 1}, Series: []grid.Series{
		series(grid.LoadFactor, 0, 0.5, 2), series(grid.AreaLoad, 2, 44, 176), series(grid.ActiveLoad, 4, 4, 16),
		series(grid.MaxOutput, 2, 0, 45), series(grid.Price, 1, -3, 7), series(grid.EmissionFactor, 2, 0.5, 0.25),
		series(grid.On, 1, 0, 1), series(grid.StoreActive, 1, -2, 3), series(grid.VoltageSet, 1, 1.02, 1.04),
	}}
	timeline, err := profile.Timeline(base)
	if err != nil {
		t.Fatal(err)
	}
	for period, want := range [][]float64{
		{5, 2, 3, 10, 5, 30, 4, 1, 0, 0, 0, -15, 5, -2, 1.02},
		{20, 8, 3, 40, 20, 120, 16, 4, 10, 45, 30, 85, 2.5, 3, 1.04},
	} {
		net := timeline.At(period)
		b, g := net.Buses, net.Generators
		got := []float64{
			b[0].Pd, b[0].Qd, b[0].Bs, b[1].Pd, b[1].Qd, b[2].Pd, b[3].Pd, b[3].Qd,
			g[1].Pmin, g[1].Pmax, g[1].Pg, g[0].Cost.At(10), g[1].Emission.At(10, 100), net.Stores[0].P, g[1].Vg,
		}
		if !reflect.DeepEqual(got, want) || g[0].OutOfService != (period == 0) {
			t.Errorf("period %d: got %v, want %v", period, got, want)
		}
	}
	if !reflect.DeepEqual(base, twoAreas()) {
		t.Error("the case has changed")
	}
}

func TestAProfileThatDoesNotFitNamesItsColumn(t *testing.T) {
	for want, s := range map[string]grid.Series{
		"pd_9_mw: unknown bus 9":                      series(grid.ActiveLoad, 9, 1, 1),
		"pd_area_7_mw: no bus is in area 7":           series(grid.AreaLoad, 7, 1, 1),
		"vg_2_pu: there is no generator":              series(grid.VoltageSet, 2, 1, 1),
		"pmin_1_2_mw, in period 2: 60 is above":       series(grid.MinOutput, 2, 1, 60),
		"pmax_1_mw, in period 1: -1 is below":         series(grid.MaxOutput, 1, -1, 60),
		"on_1, in period 2: 0.5 is neither":           series(grid.On, 1, 1, 0.5),
		"load, in period 1: the value is missing":     series(grid.LoadFactor, 0, math.NaN(), 1),
		"reserve_mw: it has 1 values for 2":           series(grid.Reserve, 0, 1),
		"ps_2_mw: unknown store 2: the rows go from ": series(grid.StoreActive, 2, 1, 1),
	} {
		err := (&grid.Profile{Hours: []float64{1, 1}, Series: []grid.Series{s}}).Validate(twoAreas())
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestAStoredProfileKeepsItsTimes(t *testing.T) {
	start := time.Date(2016, 10, 30, 2, 0, 0, 0, time.FixedZone("", 2*3600))
	profile := &grid.Profile{Hours: []float64{0.25}, Times: []time.Time{start}, Zone: "Europe/Berlin", Series: []grid.Series{series(grid.LoadFactor, 0, 1.0/3)}}
	text, err := json.Marshal(profile)
	if err != nil {
		t.Fatal(err)
	}
	var opened grid.Profile
	if err := json.Unmarshal(text, &opened); err != nil {
		t.Fatal(err)
	}
	if got := opened.Describe(0); got != "period 1 (2016-10-30 02:00+02:00)" || !reflect.DeepEqual(opened.Series, profile.Series) {
		t.Errorf("got %s, %v", got, opened.Series)
	}
}

func TestAStoreLosesEnergyBothWays(t *testing.T) {
	store := twoAreas().Stores[0]
	store.StandingLoss = 0.1
	for mw, want := range map[float64]float64{-1: 8.1 + 1.8, 0: 8.1, 2: 8.1 - 5} {
		if got := store.EnergyAfter(10, mw, 2); math.Abs(got-want) > 1e-12 {
			t.Errorf("at %g MW: got %g MWh, want %g", mw, got, want)
		}
	}
}
