package matpower

import (
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf/grid"
)

const twoBuses = `mpc.version = '2'; mpc.baseMVA = 100;
mpc.bus = [1 3 0 0 0 0 1 1 0 20 1 1.1 0.9; 2 1 10 2 0 0 1 1 0 20 1 1.1 0.9];
mpc.gen = [1 0 0 9 -9 1 100 1 50 0; 2 0 0 9 -9 1 100 1 50 0];
mpc.branch = [1 2 0.01 0.1 0 0 0 0 0 0 1 -360 360];
`

// withTables returns the case with some tables of data, or the first one's error.
func withTables(t *testing.T, tables ...string) (*grid.Network, error) {
	net := testkit.Must(Parse("two.m", []byte(twoBuses)))
	for _, text := range tables {
		if err := AddData(net, testkit.Write(t, t.TempDir(), "data.csv", text)); err != nil {
			return nil, err
		}
	}
	return net, nil
}

func TestTheDataOfPeriodsIsReadAndKept(t *testing.T) {
	net := testkit.Must(withTables(t,
		"generator,ramp,ramp_down,initial_mw,commit,start_cost\n1,,,,0,\n2,10,inf,5,1,40\n",
		"generator,min_up,initial_hours,emission_point0_power,emission_point0_emission,emission_point1_power,emission_point1_emission\n2,3,2,10,4,50,28\n",
		"generator,factor\nothers,0.5\n",
		"bus,energy_mwh,power_mw,charge_mw,charge_efficiency,initial_mwh,standing_loss\n2,8,4,3,0.9,2,0.01\n2,1,1,,,,\n",
	))
	first, second := net.Generators[0], net.Generators[1]
	if first.Ramp != nil || *second.Ramp != (grid.Ramp{Up: 10, Down: math.Inf(1)}) || *second.InitialMW != 5 ||
		*second.Commitment != (grid.Commitment{Commit: true, StartCost: 40, MinUp: 3, InitialHours: 2}) {
		t.Errorf("the generators are %+v", net.Generators)
	}
	testkit.Near(t, "the emission between the points", second.Emission.At(20, 100), 10, 1e-12)
	testkit.Near(t, "the others' emission", first.Emission.At(20, 100), 10, 1e-12)
	want := []grid.Store{
		{Bus: 2, MaxEnergy: 8, InitialEnergy: new(2.0), MaxCharge: 3, MaxDischarge: 4, ChargeEfficiency: 0.9, DischargeEfficiency: 1, StandingLoss: 0.01},
		{Bus: 2, MaxEnergy: 1, MaxCharge: 1, MaxDischarge: 1, ChargeEfficiency: 1, DischargeEfficiency: 1},
	}
	if !reflect.DeepEqual(net.Stores, want) || net.Warnings != nil {
		t.Errorf("the stores are %+v, with the warnings %q", net.Stores, net.Warnings)
	}
	again := testkit.Must(Parse("again.m", testkit.Must(Format(net))))
	if !reflect.DeepEqual(again.Stores, net.Stores) || !reflect.DeepEqual(again.Generators, net.Generators) {
		t.Errorf("written and read again, it has %+v and %+v", again.Stores, again.Generators)
	}
}

func TestAStoreIsReplacedByOneOfItsBusAndName(t *testing.T) {
	const header = "bus,name,energy_mwh,power_mw\n"
	net := testkit.Must(withTables(t, header+"2,a,8,4\n", header+"2,a,9,4\n2,b,1,1\n"))
	if len(net.Stores) != 2 || net.Stores[0].MaxEnergy != 9 {
		t.Errorf("the stores are %+v", net.Stores)
	}
	testkit.Contains(t, strings.Join(net.Warnings, "\n"), "data.csv:2: this replaces store 1")
}

func TestAFaultInTheDataOfPeriodsNamesItsLine(t *testing.T) {
	for text, want := range map[string]string{
		"generator,ramp\n1,5\n2,-1\n":                                     ":3: the ramps",
		"generator,commit\n1,2\n":                                         ":2: column commit",
		"generator,min_up\n1,-2\n":                                        ":2: min_up is -2",
		"bus,energy_mwh\n2,5\n":                                           "a store needs",
		"bus,energy_mwh,power_mw\n7,5,1\n":                                ":2: unknown bus 7",
		"bus,energy_mwh,power_mw,charge_efficiency\n2,5,1,95\n":           ":2: the efficiencies are 95",
		"bus,energy_mwh,power_mw,initial_mwh\n2,5,1,6\n":                  ":2: initial_mwh is 6",
		"generator,emission_point0_power,emission_point0_emission\n1,1,1": ":2: emission by points needs at least two",
	} {
		_, err := withTables(t, text)
		testkit.Fails(t, err, want)
	}
}

// In PowerModels.jl a store is a load, and its balance subtracts ps and qs.
func TestPowerModelsStorageChangesItsSigns(t *testing.T) {
	net := testkit.Must(Parse("two.m", []byte(twoBuses+"mpc.time_elapsed = 1;\nmpc.storage = [2 3 1 20 100 50 70 0.8 0.9 200 -40 60 0.1 0 0 0 1];")))
	want := grid.Store{
		Bus: 2, P: -3, Q: -1, MaxEnergy: 100, InitialEnergy: new(20.0), MaxCharge: 50, MaxDischarge: 70,
		ChargeEfficiency: 0.8, DischargeEfficiency: 0.9, Qmin: -60, Qmax: 40,
	}
	if !reflect.DeepEqual(net.Stores, []grid.Store{want}) || len(net.Warnings) != 1 {
		t.Fatalf("the stores are %+v, with the warnings %q", net.Stores, net.Warnings)
	}
	testkit.Contains(t, net.Warnings[0], "losses")
}
