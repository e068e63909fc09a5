package powerflow_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/matpower"
	"github.com/gridfront/gridfront/opf/powerflow"
)

// twoBuses carries at most V²/2x = 200 MW.
func twoBuses(mw float64) *grid.Network {
	return &grid.Network{
		BaseMVA:    100,
		Buses:      []grid.Bus{{Number: 1, Type: grid.Reference, Vm: 1, Vmax: 1.1}, {Number: 2, Type: grid.PQ, Pd: mw, Vm: 1, Vmax: 1.1}},
		Generators: []grid.Generator{{Bus: 1, Vg: 1, Pmax: 9000, Qmin: -9000, Qmax: 9000}},
		Branches:   []grid.Branch{{From: 1, To: 2, X: 0.25}},
	}
}

func ExampleDiagnosis() {
	solution, _ := powerflow.Solve(twoBuses(250), powerflow.Options{})
	fmt.Printf("%.2f of the load; weakest: bus %d\n", solution.Diagnosis.LoadShare, solution.Diagnosis.Weakest[0].Bus)
	// Output: 0.80 of the load; weakest: bus 2
}

func TestTheLargestShareMatchesTheClosedForm(t *testing.T) {
	for _, mw := range []float64{200.5, 333, 4000, 1e6} {
		testkit.Near(t, "the largest load", mw*solved(twoBuses(mw)).Diagnosis.LoadShare, 199.9, 0.1+1e-6)
	}
	// With Q = P tan d, 75 MVAr suffice for P = √(75·325) MW.
	net := twoBuses(190)
	net.Generators[0].Qmax = 75
	d := testkit.Must(powerflow.Solve(net, powerflow.Options{QLimits: true})).Diagnosis
	testkit.Near(t, "the largest load within reactive limits", 190*d.LoadShare, 156.125-0.08, 0.08)
}

// The noses and the buses are those of runcpf in MATPOWER 8.1, with loads and units scaled alike.
func TestTheLargestShareMatchesContinuation(t *testing.T) {
	for _, c := range []struct {
		name    string
		nose    float64
		weakest int
	}{{"case14", 4.06025, 5}, {"case57", 1.89209, 31}, {"case118", 3.18710, 44}, {"case300", 1.42934, 192}} {
		net := testkit.Must(matpower.ReadFile(testkit.PublicCase(t, c.name)))
		net.ScaleLoad(7)
		for i := range net.Generators {
			net.Generators[i].Pg *= 7
		}
		d := solved(net).Diagnosis
		testkit.Near(t, c.name, 7*d.LoadShare/c.nose, 0.9995, 0.0005)
		if !slices.ContainsFunc(d.Weakest, func(b powerflow.WeakBus) bool { return b.Bus == c.weakest }) {
			t.Errorf("%s: %v lacks bus %d", c.name, d.Weakest, c.weakest)
		}
	}
}

func TestNamesWhatLooksWrong(t *testing.T) {
	for want, statements := range map[string]string{
		"leave -4880 MW to the slack at bus 10":         "mpc.gen(2, PG) = 5000;",
		"branch 3 (20-30) has a tiny impedance":         "mpc.branch(3, [BR_R BR_X]) = [0 1e-13];",
		"stalls at a mismatch of":                       "mpc.branch(3, [BR_R BR_X]) = [0 1e-10];",
		"bus 30 has a Vmax of 0":                        "mpc.bus(3, [PD VMAX VMIN]) = [9000 0 0];",
		"bus 20 has a voltage set point of 110":         "mpc.gen(2, VG) = 110; mpc.bus(4, PD) = 1e8;",
		"branch 4 (30-45) has a tap ratio of 5.5":       "mpc.branch(4, TAP) = 5.5;",
		"branch 2 (10-30) has a charging of 25":         "mpc.branch(2, BR_B) = 25; mpc.bus(4, PD) = 1e8;",
		"bus 45 has a shunt of -19000 MVAr":             "mpc.bus(4, BS) = -19000;",
		"suggests loads in kW":                          "mpc.bus(:, [PD QD]) = 1000 * mpc.bus(:, [PD QD]);",
		"degrees across it at that load, with an imped": "mpc.bus(4, BUS_TYPE) = PV; mpc.gen(3, :) = [45 0 0 9 -9 1 100 1 9 0]; mpc.gencost = []; mpc.branch(4, BR_X) = 9;",
	} {
		testkit.Contains(t, solveEdited(statements).Cause, want)
	}
	if d := solved(twoBuses(201)).Diagnosis; len(d.Suspects) > 1 {
		t.Errorf("a sound case with too much load has the suspects %q", d.Suspects)
	}
}

// At 100 MW, V = cos d and sin 2d = 1/2 hold for d = 15° and for d = 75°.
func TestASolutionAtWhichNoGridRunsIsNamed(t *testing.T) {
	net := twoBuses(100)
	if warnings := solved(net).Warnings; len(warnings) > 0 {
		t.Errorf("the upper solution has the warnings %q", warnings)
	}
	net.Buses[1].Vm, net.Buses[1].Va = 0.25, -70
	testkit.Contains(t, fmt.Sprint(solved(net).Warnings), "started afresh")
	testkit.Near(t, "the voltage from a start at the lower solution", solved(net).State.Buses[1].Vm, math.Cos(math.Pi/12), 1e-8)
	net = twoBuses(100)
	net.Generators[0].Vg = 110
	testkit.Contains(t, fmt.Sprint(solved(net).Warnings), "no grid runs at this solution", "set point of 110")
}

func TestAVectorGroupIsNoUnstableAngle(t *testing.T) {
	for _, shift := range []float64{150, 330, -150} {
		light, heavy := twoBuses(100), twoBuses(250)
		light.Branches[0].Shift, light.Buses[1].Va, heavy.Branches[0].Shift = shift, -shift, shift
		if warnings := solved(light).Warnings; len(warnings) > 0 {
			t.Errorf("at %g degrees, the warnings are %q", shift, warnings)
		}
		testkit.Near(t, "the share", solved(heavy).Diagnosis.LoadShare, 0.7996, 5e-4)
	}
}
