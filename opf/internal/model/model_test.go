package model

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/testgrid"
)

// everyDevice is testgrid.Line with one of each device.
func everyDevice() *grid.Network {
	net := testgrid.Line()
	net.Generators = append(net.Generators, grid.Generator{Bus: 2, Control: grid.ReactiveControl, Qg: 3, Qmin: -4, Qmax: 5})
	net.Taps = []grid.TapControl{{Branch: 1, Min: 0.9, Max: 1.1}}
	net.Shunts = []grid.ShuntControl{{Bus: 2, Max: 20}}
	net.Shifts = []grid.ShiftControl{{Branch: 1, Min: -9, Max: 9, Step: 4}}
	net.DCLines = []grid.DCLine{{From: 1, To: 2, Pf: 20, Qt: 6, Loss0: 1, Loss1: 0.05, Dispatched: true, Pmax: 40}}
	net.Stores = []grid.Store{{Bus: 2, P: 8, Q: 2}}
	return net
}

func controlNames(m *Model) string {
	var names []string
	for _, c := range m.Controls {
		names = append(names, c.Name)
	}
	return strings.Join(names, " ")
}

func TestDevicesCompileToInjectionsAndControls(t *testing.T) {
	m := testkit.Must(ForOptimisation(everyDevice()))
	if got, want := controlNames(m), "pg_2_mw pg_2_2_mw vg_1_pu vg_2_pu tap_1 qc_2_mvar dc_1_mw qg_2_2_mvar shift_1_deg"; got != want {
		t.Errorf("the controls are %s, want %s", got, want)
	}
	if got, want := fmt.Sprint(m.Injections[0].Feeds, m.Injections[1].Feeds), "[{0 -1 0} {1 0.95 0}] [{1 0 1}]"; got != want {
		t.Errorf("the feeds are %s, want %s", got, want)
	}
	// The line's fixed loss is load, and its Qt and the store are fixed injections.
	testkit.Near(t, "Pd", m.Buses[1].Pd, (100+1-8)/100.0, 1e-15)
	testkit.Near(t, "Qd", m.Buses[1].Qd, (-6-2)/100.0, 1e-15)
	if sources := m.Buses[1].Sources; len(sources) != 1 || sources[0].Generator != 1 {
		t.Errorf("the sources of bus 2 are %+v", sources)
	}
	// In a plain power flow the line delivers 20 - 1 - 1 MW.
	testkit.Near(t, "Pd in a power flow", ForFlow(everyDevice()).Buses[1].Pd, (100-18-8)/100.0, 1e-15)
}

func TestHoldingAKindClosesItsLimits(t *testing.T) {
	m := testkit.Must(ForOptimisation(everyDevice(), Power, Reactive, Shift))
	if got, want := controlNames(m), "vg_1_pu vg_2_pu tap_1 qc_2_mvar"; got != want {
		t.Errorf("the controls are %s, want %s", got, want)
	}
	for k, want := range []float64{0.2, 0.03} {
		if in := m.Injections[k]; in.Min != want || in.Max != want {
			t.Errorf("injection %d ranges from %g to %g, want %g", k, in.Min, in.Max, want)
		}
	}
	testkit.Near(t, "the slack's Pmax", m.Generators[0].Pmax, 3, 0)
}

func TestEveryLimitIsListedOnceInTheUsersWords(t *testing.T) {
	net := everyDevice()
	net.Branches[0].Rating, net.Branches[0].AngleMin, net.Branches[0].AngleMax = 120, -10, 360
	m := testkit.Must(ForOptimisation(net))
	state, controls := m.NewState(), []float64{0, 0, 1, 1, 1, 0, 20, 3, 2}
	var got []string
	for l := range m.Limits() {
		if r, tells := m.Read(l, &state, controls); tells {
			got = append(got, fmt.Sprintf("%s: %s from %g to %g %s, %t", r.Name, r.Quantity, r.Lower, r.Upper, r.Unit, l.OnState))
		}
	}
	want := []string{
		"bus 1: voltage from 0.9 to 1.1 p.u., false",
		"generator 1 (bus 1): active power from 0 to 300 MW, true",
		"generator 1 (bus 1): reactive power from -100 to 100 MVAr, true",
		"bus 2: voltage from 0.9 to 1.1 p.u., false",
		"generator 2 (bus 2): active power from 0 to 300 MW, false",
		"generator 2 (bus 2): reactive power from -100 to 100 MVAr, true",
		"branch 1 (1-2): apparent power from -Inf to 120 MVA, true",
		"branch 1 (1-2): angle difference from -10 to +Inf degrees, true",
		"branch 1 (1-2): tap ratio from 0.9 to 1.1 p.u., false",
		"bus 2: shunt from 0 to 20 MVAr, false",
		"DC line 1 (1-2): active power from 0 to 40 MW, false",
		"generator 3 (bus 2): reactive power from -4 to 5 MVAr, false",
		"branch 1 (1-2): phase shift off its steps from 3 to 3 degrees, false",
	}
	if !slices.Equal(got, want) {
		t.Errorf("the limits are\n%s\nwant\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
}

func TestAReactiveGeneratorIsNoReferenceAndEnergisesNothing(t *testing.T) {
	net := testgrid.Line()
	net.Generators[0].Control = grid.ReactiveControl
	for _, m := range []*Model{ForFlow(net), AtSetPoints(net)} {
		if m.Buses[0].Type != grid.PQ || m.Buses[1].Type != grid.Reference || m.Generators[0].Slack || !m.Generators[1].Slack {
			t.Errorf("the buses are %+v", m.Buses)
		}
		testkit.Contains(t, fmt.Sprint(m.Warnings), "bus 2 becomes the reference")
	}
	net.Generators[1].Control = grid.ReactiveControl
	testkit.Contains(t, ForFlow(net).LackOfSupply(), "100 MW and 0 MVAr of load but no supply")
}

func TestAGeneratorOnALoadBusHoldsItsVoltageOnlyInAnOptimisation(t *testing.T) {
	net := testgrid.Line()
	net.Buses[1].Type = grid.PQ
	if flow, optimised := ForFlow(net).Buses[1].Type, AtSetPoints(net).Buses[1].Type; flow != grid.PQ || optimised != grid.PV {
		t.Errorf("the types are %d and %d", flow, optimised)
	}
}

func TestSourcesShareByRangeOrByCost(t *testing.T) {
	net := testgrid.Line()
	net.Generators = append(net.Generators, grid.Generator{Bus: 2, Vg: 1, Qmin: 0, Qmax: 50})
	// 100 MVAr are four fifths of the way from -100 to 150.
	testkit.Near(t, "the share by range", AtSetPoints(net).SourceQ(1, 1, 1), 0.4, 1e-12)
	// Equal marginal costs, 2 q₁ = 6 q₂, give the second a quarter.
	net.Generators[1].ReactiveCost = &grid.Cost{Coefficients: []float64{0, 0, 1}}
	net.Generators[2].ReactiveCost = &grid.Cost{Coefficients: []float64{0, 0, 3}}
	testkit.Near(t, "the share by cost", AtSetPoints(net).SourceQ(1, 1, 1), 0.25, 1e-8)
}

func TestAControlWithoutALimitReachesTwiceTheLoad(t *testing.T) {
	net := testgrid.Line()
	net.Generators[1].Pmax = math.Inf(1)
	net.Generators = append(net.Generators, grid.Generator{Bus: 2, Control: grid.ReactiveControl, Qmin: -1e9, Qmax: 5})
	m := testkit.Must(ForOptimisation(net))
	testkit.Near(t, "the greatest MW", m.Controls[0].Max, 200, 0)
	testkit.Near(t, "the least MVAr", m.Controls[4].Min, -200, 0)
	testkit.Near(t, "the injection's limit", m.Injections[0].Min, -2, 0)
	testkit.Near(t, "the warnings", float64(len(m.Warnings)), 2, 0)
}

func TestSnapKeepsTheTopStep(t *testing.T) {
	tap, uneven := Control{Min: 0.9, Max: 1.1, Step: 0.0125}, Control{Min: -9, Max: 9, Step: 4}
	testkit.Near(t, "the top tap", tap.Snap(2), 1.1, 1e-15)
	testkit.Near(t, "the top of an uneven range", uneven.Snap(9), 7, 0)
	testkit.Near(t, "the nearest step", uneven.Snap(-2.9), -1, 0)
}
