package psse_test

import (
	"fmt"
	"log"
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/matpower"
	"github.com/gridfront/gridfront/opf/powerflow"
	"github.com/gridfront/gridfront/opf/psse"
)

var works, costs = testkit.Text("psse", "works.raw"), testkit.Text("psse", "works.rop")

// edited replaces texts in pairs. Each must be there.
func edited(text string, pairs ...string) string {
	for i := 0; i < len(pairs); i += 2 {
		if !strings.Contains(text, pairs[i]) {
			panic("the file lacks " + pairs[i])
		}
		text = strings.Replace(text, pairs[i], pairs[i+1], 1)
	}
	return text
}

// adding puts records at the start of a section.
func adding(section, records string) string {
	return edited(works, "BEGIN "+section+" DATA\n", "\n"+records+"\n")
}

func parse(text string) (*grid.Network, error) { return psse.Parse("works.raw", []byte(text)) }

// near compares values by how they print to nine digits.
func near(t *testing.T, what string, got, want any) {
	t.Helper()
	if g, w := fmt.Sprintf("%+.9v", got), fmt.Sprintf("%+.9v", want); g != w {
		t.Errorf("%s is\n%s, want\n%s", what, g, w)
	}
}

func ExampleReadFile() {
	net, err := psse.ReadFile("../../testdata/psse/works.raw")
	if err != nil {
		log.Fatal(err)
	}
	for _, g := range net.Generators {
		fmt.Printf("unit %s at bus %d: %.0f $/h at 20 MW\n", g.ID, g.Bus, g.Cost.At(20))
	}
	// Output:
	// unit G1 at bus 1: 388 $/h at 20 MW
	// unit A at bus 2: 325 $/h at 20 MW
	// unit B at bus 2: 194 $/h at 20 MW
}

// The expected values are worked out from the file by hand.
func TestReadsEachKindOfRecord(t *testing.T) {
	net := testkit.Must(parse(works))
	if b := net.Buses; b[0].Name != "NORTH, A/B" || b[1].Name != "O'HILL" || b[5].Name != "THREE star 2-3-4" || *b[0].Position != (grid.Position{X: 10.1, Y: 54.3}) {
		t.Errorf("the buses are %+v", b)
	}
	near(t, "the town", net.Buses[2], grid.Bus{
		Number: 3, Name: "TOWN", Type: grid.PQ, Pd: 50, Qd: 20, ZIP: grid.ZIP{Zp: 0.08, Ip: 0.12, Zq: 0.3, Iq: 0.2},
		Vm: 1, Vmin: 0.9, Vmax: 1.1, BaseKV: 110, Area: 1, Zone: 1,
	})
	near(t, "the works, less its own generation", []float64{net.Buses[3].Pd, net.Buses[3].Qd}, []float64{15, 4})
	near(t, "the shunts at bus 5", []float64{net.Buses[4].Gs, net.Buses[4].Bs}, []float64{0.5, 13})
	near(t, "a unit", net.Generators[1], grid.Generator{Bus: 2, ID: "A", Pg: 20, Vg: 1.01, Pmin: 5, Pmax: 50, Qmin: -40, Qmax: 40, BaseMVA: 50})
	for row, want := range []grid.Branch{
		{From: 1, To: 2, ID: "1", Name: "COAST", R: 0.01, X: 0.06, B: 0.05, Rating: 150, RatingB: 160, RatingC: 170, RatesCurrent: true, GFrom: 0.001, BFrom: -0.02, GTo: 0.002, BTo: -0.03},
		{From: 3, To: 5, ID: "1", R: 0.02, X: 0.08},
		{From: 3, To: 5, ID: "@1", X: 0.0001, OutOfService: true},
		// Both windings are at 1.05, where the table says 1.1.
		{From: 1, To: 5, ID: "T1", Name: "MAIN", R: 0.002 * 1.1 * 1.1025, X: 0.1 * 1.1 * 1.1025, Ratio: 1, Rating: 180, GFrom: 0.001, BFrom: -0.004},
		{From: 2, To: 6, ID: "T2", Name: "THREE", R: 0.001, X: 0.07, Ratio: 1},
		{From: 3, To: 6, ID: "T2", Name: "THREE", R: 0.001, X: 0.03, Ratio: 0.98},
		{From: 4, To: 6, ID: "T2", Name: "THREE", R: 0.003, X: 0.13, Ratio: 1},
	} {
		want.AngleMin, want.AngleMax = -360, 360
		near(t, fmt.Sprint("branch ", row+1), net.Branches[row], want)
	}
	near(t, "the tap", net.Taps, []grid.TapControl{{Branch: 4, Min: 0.9 / 1.05, Max: 1.1 / 1.05, Step: 0.0125 / 1.05}})
	near(t, "the bank", net.Shunts, []grid.ShuntControl{{Bus: 5, Min: -2, Max: 23, Step: 5}})
	// 100 A lose 0.1 MW. The power factor is close to Vdc over its ideal value.
	link := net.DCLines[0]
	near(t, "the link's power", []float64{link.Pf, link.Received(link.Pf)}, []float64{20.1, 20})
	testkit.Near(t, "the rectifier's MVAr", link.Qf, -20.1*math.Tan(math.Acos(201/(2*1.35047*220*0.35*1.02))), 0.1)
	testkit.Near(t, "the inverter's MVAr", link.Qt, -20*math.Tan(math.Acos(200/(2*1.35047*110*0.72))), 0.1)
}

func TestEveryCodeSpellsTheSameTransformer(t *testing.T) {
	want := testkit.Must(parse(works))
	for name, text := range map[string]string{
		"CW 1": edited(works, "'T1', 2, 2", "'T1', 1, 2", "231.0,", "1.05,", "242.0, 198.0", "1.1, 0.9", "115.5,", "1.05,"),
		"CW 3": edited(works, "'T1', 2, 2", "'T1', 3, 2", "231.0, 220.0", "0.84, 275.0", "242.0, 198.0", "0.88, 0.72", "115.5, 110.0", "1.05, 0"),
		"CZ 1": edited(works, "'T1', 2, 2", "'T1', 2, 1", "0.004, 0.2,", "0.002, 0.1,"),
		"CZ 3": edited(works, "'T1', 2, 2", "'T1', 2, 3", "0.004, 0.2,", fmt.Sprint("8e5, ", math.Hypot(0.004, 0.2), ",")),
		"CM 2": edited(works, "1, 0.001, -0.004", fmt.Sprint("2, 1e5, ", math.Hypot(0.001, 0.004)/2)),
		"version 34": edited(works, "35, 0, 1", "34, 0, 1", "1.02, 0, 0,", "1.02, 0,", "1.01, 0, 0,", "1.01, 0,", "1.01, 0, 0,", "1.01, 0,", "1, 5, 0, 242", "1, 5, 242",
			"5,'1 ', 1, 0, 1, 1.05, 0.95, 0, 0, 100.0, '', 10.0, 1, 1, -5.0, 1, 4, 5.0, 0, 1, 50.0", "5 1 0 1 1.05 0.95 0 100 '' 10 1 -5 4 5"),
	} {
		got := testkit.Must(parse(text))
		near(t, name, []any{got.Branches, got.Generators, got.Taps, got.Shunts}, []any{want.Branches, want.Generators, want.Taps, want.Shunts})
	}
}

func TestAStatusTakesOutItsWindings(t *testing.T) {
	for status, want := range [][]bool{{true, true, true}, {false, false, false}, {false, true, false}, {false, false, true}, {true, false, false}} {
		net := testkit.Must(parse(edited(works, "'THREE', 1", fmt.Sprint("'THREE', ", status))))
		got := []bool{net.Branches[4].OutOfService, net.Branches[5].OutOfService, net.Branches[6].OutOfService}
		if !reflect.DeepEqual(got, want) || (net.Buses[5].Type == grid.Isolated) != (status == 0) {
			t.Errorf("status %d takes out %v, and leaves the star %+v", status, got, net.Buses[5])
		}
	}
}

func TestConvertersThatHoldAVoltage(t *testing.T) {
	net := testkit.Must(parse(edited(
		adding("VSC DC LINE", "'CABLE', 1, 10.0\n3, 2, 1, 9.7, 1.01, 100, 1.0, 0, 0, 0, 1, 25, -20\n1, 1, 2, 100.0, 0.8, 0, 0, 50"),
		"BEGIN FACTS DEVICE DATA\n", "\n'STATCOM', 4, 0, 1, 0, 0, 0.99, 30\n")))
	// 100 A at 100 kV lose 0.1 MW in the cable, and 0.2 and 0.05 MW in the converters.
	cable := net.DCLines[1]
	near(t, "the cable", []float64{float64(cable.From), cable.Pf, cable.Pt, cable.Qf, cable.Qt}, []float64{1, 10.05, 9.7, -10.05 * 0.75, 0})
	state := testkit.Must(powerflow.Solve(net, powerflow.Options{})).State
	near(t, "the held voltages", []float64{state.Buses[2].Vm, state.Buses[3].Vm}, []float64{1.01, 0.99})
	near(t, "their limits", []float64{net.Generators[3].Qmin, net.Generators[4].Qmax}, []float64{-20, 30})
}

func TestAUnitHoldsWhatGivesTheStoredStateBack(t *testing.T) {
	stored := edited(works, "220.0, 2\n", "220.0, 2, 1, 1, 1, 0.99, -1.5\n")
	for _, c := range []struct {
		text, warning string
		vg            float64
	}{
		{stored, "", 1.01},
		{edited(stored, "1.01, 0, 0", "1.01, 3, 0"), "works.raw:21: remote regulation", 0.99},
		{edited(works, "1.01, 0, 0", "1.01, 3, 0"), "remote regulation", 1.01},
		{edited(stored, "20.0, 0.0, 40", "20.0, 40.0, 40", "10.0, 0.0, 40", "10.0, 40.0, 40"), "(and 1 more): this unit is stored at a reactive limit", 0.99},
	} {
		net := testkit.Must(parse(c.text))
		testkit.Near(t, c.warning, net.Generators[1].Vg, c.vg, 0)
		testkit.Contains(t, strings.Join(net.Warnings, "\n"), c.warning)
	}
}

func TestBadFilesGivePlaceAndCause(t *testing.T) {
	upTo := func(text string) string { return works[:strings.Index(works, text)] }
	for text, want := range map[string]string{
		"":                              ":1: the file is empty",
		`{"network": {}}`:               "RAWX",
		edited(works, "35, 0", "36, 0"): ":2: this is version 36",
		edited(works, "\n0, 100", "\n1, 100", "5,,110", "6,,110"):        "unknown bus 5 (IC is 1",
		edited(works, "5,,110", "4,,110"):                                ":11: duplicate bus 4",
		edited(works, "5,'1 ',,", "6,'1 ',,"):                            ":16: unknown bus 6",
		edited(works, "17.0,", "17MW,"):                                  `:15: PL is "17MW"`,
		edited(works, "'TOWN        '", "'TOWN"):                         ":9: this quoted text is never closed",
		edited(works, ", 8.0D-2", ""):                                    ":25: X is missing",
		edited(works, "3, 5,'1 '", "3, 3,'1 '"):                          ":25: branch row 2: both ends",
		edited(works, "'T1', 2", "'T1', 4"):                              ":29: CW is 4",
		edited(works, "17, 1", "17, 2"):                                  ":31: the impedance correction table 2 is missing",
		edited(works, "5,,110.0", "5"):                                   ":32: this winding is given in kV",
		edited(works, "0 / END OF ZONE", "@!", "0 / END OF OWNER", "@!"): "by its place it ends the owner data",
		upTo("3,'2 '"):                                    "ends within its load data",
		upTo("115.5"):                                     "ends within a record",
		upTo("1, -2"):                                     "ends before its branch data",
		adding("FACTS DEVICE", "'UPFC', 3, 5"):            "series FACTS device is not modelled",
		adding("INDUCTION MACHINE", "4, '1'"):             "induction machine is not modelled",
		adding("GNE", "'G', 'M', 1, 4\n1"):                "GNE device is not modelled",
		adding("MULTI-TERMINAL DC", "'M', 1, 0, 0, 1\n3"): "multi-terminal DC line is not modelled",
	} {
		_, err := parse(text)
		testkit.Fails(t, err, "works.raw:", want)
	}
	testkit.Contains(t, strings.Join(testkit.Must(parse(upTo("5,'1 ', 1, 0"))).Warnings, ""), "ends before its switched shunt data")
}

func TestTheSwitchingDevicesMayBeLeftOut(t *testing.T) {
	whole := testkit.Must(parse(works))
	net := testkit.Must(parse(edited(works, "0 / END OF BRANCH", "@!", "3, 5,'@1'", "@!")))
	near(t, "the transformers", net.Branches[2:], whole.Branches[3:])
}

func TestCostsThatCannotBeReadStopOnlyAnOptimisation(t *testing.T) {
	folder := t.TempDir()
	path := testkit.Write(t, folder, "works.raw", works)
	for text, want := range map[string]string{
		edited(costs, "25, 400", "5, 400"):    "works.ROP:19: the points' powers must rise",
		edited(costs, "0.01, 0,", "0.01, 1,"): "works.ROP:23: exponential",
		edited(costs, "2, 1, 7", "2, 1, 8"):   "works.ROP:11: the cost curve 8",
		edited(costs, "G1, 1.0", "G1, 0.5"):   "works.ROP:6: DISP",
		"":                                    "no generator dispatch data",
	} {
		testkit.Write(t, folder, "works.ROP", text)
		testkit.Fails(t, testkit.Must(psse.ReadFile(path)).Validate(), want)
	}
	testkit.Write(t, folder, "works_costs.csv", "bus,id,price\n2,b,30\nothers,,20")
	net := testkit.Must(psse.ReadFile(path))
	testkit.Check(t, net.Validate())
	near(t, "the prices from a table", []float64{net.Generators[1].Cost.At(1), net.Generators[2].Cost.At(1)}, []float64{20, 30})
}

func TestAnOptimisationKeepsToTheFilesSteps(t *testing.T) {
	problem := testkit.Must(opf.Open(testkit.Path("testdata", "psse", "works.raw")))
	problem.Objectives = []opf.Objective{opf.Cost}
	result := testkit.Must(opf.Solve(t.Context(), problem, opf.Settings{Workers: 1, Iterations: 20, Population: 20}))
	state := testkit.Must(result.Inspect(0)).State
	testkit.Near(t, "the tap's distance from a step", math.Remainder(state.Branches[3].Ratio*1.05-0.9, 0.0125), 0, 1e-9)
	testkit.Near(t, "the bank's distance from a step", math.Remainder(state.Buses[4].Bs-3, 5), 0, 1e-9)
	if !result.Points[0].Feasible() {
		t.Errorf("the point is %+v", result.Points[0])
	}
}

func FuzzParse(f *testing.F) {
	f.Add(works)
	f.Add(adding("VSC DC LINE", "'C', 1, 10\n3, 2, 1, 9.7, 1.01\n1, 1, 2, 100, 0.8"))
	f.Fuzz(func(t *testing.T, text string) {
		if net, err := parse(text); err != nil {
			testkit.Contains(t, err.Error(), "works.raw")
		} else if again := testkit.Must(matpower.Parse("works.m", testkit.Must(matpower.Format(net)))); len(again.Branches) != len(net.Branches) {
			t.Errorf("%d branches became %d", len(net.Branches), len(again.Branches))
		}
	})
}

func FuzzCosts(f *testing.F) {
	f.Add(costs)
	f.Fuzz(func(t *testing.T, text string) {
		folder := t.TempDir()
		testkit.Write(t, folder, "works.rop", text)
		if net := testkit.Must(psse.ReadFile(testkit.Write(t, folder, "works.raw", works))); net.Validate() != nil && net.Flaw == nil {
			t.Errorf("the fault %v has no place", net.Validate())
		}
	})
}
