package matpower_test

import (
	"reflect"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/matpower"
)

var curves = testkit.Text("four_bus_curves.csv")

func withCurves() *grid.Network {
	net := testkit.Must(parse(fourBus))
	net.Generators[0].Valve, net.Generators[1].Valve = &grid.Valve{D: 18.5, E: 0.037}, &grid.Valve{D: 16, E: 0.038}
	net.Generators[0].Emission = &grid.Emission{Alpha: 0.0649, Beta: -0.05554, Gamma: 0.04091, Eta: 2e-4, Lambda: 2.857, Unit: grid.PerUnit}
	net.Generators[1].Emission = &grid.Emission{Alpha: 0.05638, Beta: -0.06047, Gamma: 0.02543, Eta: 5e-4, Lambda: 3.333, Unit: grid.PerUnit}
	return net
}

func TestSpreadsheetFormsGiveTheSameData(t *testing.T) {
	german := strings.NewReplacer(",", ";", ".", ",").Replace(curves)
	for name, text := range map[string]string{
		"clean":          curves,
		"decimal commas": german,
		"tabs in UTF-16": testkit.Must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.ReplaceAll(curves, ",", "\t"))),
		"a title":        testkit.Must(charmap.Windows1252.NewEncoder().String("Kraftwerke Süd, 2026;;;\r\n;;;\r\n" + german)),
		"empty rows":     strings.ReplaceAll(curves, "\n", ",,\n,,,,\n\n"),
		"upper case":     "\uFEFF" + strings.ToUpper(curves),
		"Greek":          strings.Replace(curves, "alpha,beta,gamma,eta,lambda", "α, β, γ, η, λ", 1),
		"quoted commas":  `"` + strings.NewReplacer(",", `","`, ".", ",", "\n", "\"\n\"").Replace(strings.TrimSpace(curves)) + `"`,
		"by row":         strings.NewReplacer("bus", "generator", "\n10", "\n1", "\n20", "\n2").Replace(curves),
	} {
		net := testkit.Must(parse(fourBus))
		if err := matpower.AddData(net, testkit.Write(t, t.TempDir(), "data.csv", text)); err != nil || !reflect.DeepEqual(net, withCurves()) {
			t.Errorf("%s: got %+v, %v", name, net.Generators[0].Emission, err)
		}
	}
}

func TestDataFromTablesInTheCaseAndFromFilesBesideIt(t *testing.T) {
	want := withCurves()
	want.Taps, want.Shunts = []grid.TapControl{{Branch: 4, Min: 0.9, Max: 1.1, Step: 0.0125}}, []grid.ShuntControl{{Bus: 45, Max: 20}}
	inside := testkit.Must(parse(fourBus + `mpc.valve = [1 18.5 0.037; 2 16 0.038];
mpc.emission = [2 0.05638 -0.06047 0.02543 5e-4 3.333; 1 0.0649 -0.05554 0.04091 2e-4 2.857];
mpc.emission_unit = 'p.u.';
mpc.tap_control = [4 0.9 1.1 0.0125];
mpc.shunt_control = [45 0 20];`))
	folder := t.TempDir()
	testkit.Write(t, folder, "grid_generators.csv", curves)
	testkit.Write(t, folder, "Grid_Taps.CSV", "branch;min;max;step\n4;0,9;1,1;0,0125\n")
	testkit.Write(t, folder, "grid_shunts.csv", "Bus,Min (MVAr),Max (MVAr),Step\n45,0,20,\n")
	beside := testkit.Must(matpower.ReadFile(testkit.Write(t, folder, "grid.m", fourBus)))
	if !reflect.DeepEqual(inside, want) || !reflect.DeepEqual(beside, want) {
		t.Errorf("read %+v and %+v, want %+v", inside, beside, want)
	}
}

func TestBadDataGivesPlaceAndCauseAndChangesNothing(t *testing.T) {
	for _, c := range [][3]string{
		{"bus,alpha,beta,gamma\n10,1,2,3", "data.csv:", "p_unit is missing"},
		{"bus,alpha,beta,gamma,p_unit\n10,1,2,3,kW", "data.csv:2:", `"kW"`},
		{"bus,d,e\n10,1,2\n30,1,2", "data.csv:3:", "no generator at bus 30"},
		{"bus,d,e\n10,1,2\n\n10,1,2", "data.csv:4:", "listed twice"},
		{"bus,d,e\n10,1,0,037", "data.csv:2:", "decimal comma"},
		{"bus;d;e\n10;1.500;0,037", "data.csv:2:", "fraction or a thousand"},
		{"bus,d,e\n10,#N/A,2", "data.csv:2:", `column d: "#N/A" is not a number`},
		{"bus,d,e\n10,,2", "data.csv:2:", "the cell is empty"},
		{"bus,d,e,D\n10,1,2,3", "data.csv:", "both give d"},
		{"branch,min,max\n4,1.1,0.9", "data.csv:2:", "above max"},
		{"bus,factor,alpha,beta,gamma,p_unit\n10,1,1,2,3,mw", "data.csv:2:", "either a factor or a curve"},
		{"bus,factor\nothers,0\nOthers,1", "data.csv:3:", "listed twice"},
		{"bus,c2,c1\n10,0.01,", "data.csv:2:", "column c1: the cell is empty"},
		{"bus,scale,shape\n10,9,2", "data.csv:", "a wind plant needs"},
		{"bus,reserve,penalty,mu,sigma,standard,knee\n20,3,1,480,0.6,800,120", "data.csv:2:", "logarithm"},
		{"bus,x,y\n11,1,2", "data.csv:2:", "unknown bus 11"},
		{"u,v\n1,2", "data.csv:", "no header row"},
		{"PK\x03\x04", "data.csv:", "workbook"},
	} {
		net := testkit.Must(parse(fourBus))
		testkit.Fails(t, matpower.AddData(net, testkit.Write(t, t.TempDir(), "data.csv", c[0])), c[1], c[2])
		if !reflect.DeepEqual(net, testkit.Must(parse(fourBus))) {
			t.Errorf("%q changed the network", c[0])
		}
	}
}

func TestTablesGiveFactorsCostsPlantsAndPositions(t *testing.T) {
	net := testkit.Must(parse(fourBus + "mpc.gen(3, :) = mpc.gen(2, :);")) // which leaves a cost row short
	for _, text := range []string{
		"Generator;Emission (t/MWh)\nothers;0\n2;0,4",
		"generator,c2,c1,c0\n1,0.01,10,5\nothers,0,20,0",
		"generator,price,reserve,penalty,scale,shape,cut_in,rated_speed,cut_out\n3,1.6,3,1.5,9,2,4,16,25",
		"bus,latitude,longitude\n45,54.3,10.1",
	} {
		testkit.Check(t, matpower.AddData(net, testkit.Write(t, t.TempDir(), "data.csv", text)))
	}
	testkit.Check(t, net.Validate())
	for i, want := range [][2]float64{{0, 530}, {20, 1000}, {0, 80}} {
		testkit.Near(t, "the emission at 50 MW", net.Generators[i].Emission.At(50, 100), want[0], 1e-12)
		testkit.Near(t, "the cost at 50 MW", net.Generators[i].Cost.At(50), want[1], 1e-12)
	}
	wind := grid.Renewable{Source: grid.Wind, Rating: 120, Reserve: 3, Penalty: 1.5, Scale: 9, Shape: 2, CutIn: 4, RatedSpeed: 16, CutOut: 25}
	if plant, place := *net.Generators[2].Renewable, *net.Buses[3].Position; plant != wind || place != (grid.Position{X: 10.1, Y: 54.3}) {
		t.Errorf("read %+v and %+v", plant, place)
	}
}

func TestAnEmptyCellIsNotFilledFromTheOthers(t *testing.T) {
	net := testkit.Must(parse(fourBus))
	testkit.Check(t, matpower.AddData(net, testkit.Write(t, t.TempDir(), "data.csv", "generator,factor\n1,\nothers,0")))
	if g := net.Generators; g[0].Emission != nil || g[1].Emission == nil {
		t.Errorf("the units emit %+v and %+v", g[0].Emission, g[1].Emission)
	}
}
