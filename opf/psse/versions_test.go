package psse_test

import (
	"math"
	"strings"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/powerflow"
	"github.com/gridfront/gridfront/opf/psse"
)

// The records of one small grid, as the versions spell them. A bar ends a line.
const (
	buses23      = "1,3,0,0,0,0,1,1.02,0,'A',220,1|2,1,0,0,1,5,1,1,0,'B',220,1|3,1,40,10,0,0,1,1,0,'C',66,1|0|"
	buses30      = "1,'A',220,3,0,0,1,1,1.02,0,1|2,'B',220,1,1,5,1,1,1,0,1|3,'C',66,1,0,0,1,1,1,0,1|0|"
	buses33      = "1,'A',220,3,1,1,1,1.02,0|2,'B',220,1,1,1,1,1,0|3,'C',66,1,1,1,1,1,0|0|"
	loads        = "3,'1',1,1,1,40,10,0,0,0,0,1|0|"
	fixedShunts  = "2,'1',1,1,5|0|"
	generators   = "1,'1',40,0,99,-99,1.02,0,100,0,1,0,0,1,1,100,90,0|0|"
	branches23   = "1,-2,'1',0.01,0.08,0.02,90,0,0,0,0,0,0.01,0,0,1|2,3,'1',0.002,0.1,0,60,0,0,0.98,0,0,0,0,0,1|0|2,3,'1',3,1.1,0.9,1.05,0.95,0.025,0|0|"
	branches30   = "1,-2,'1',0.01,0.08,0.02,90,0,0,0,0.01,0,0,1,10,1,1|0|2,3,0,'1',1,1,1,0,0,2,' ',1|0.002,0.1,100|0.98,0,0,60,0,0,1,3,1.1,0.9,1.05,0.95,9,0|1,0|0|"
	areaAndDC    = "0,0,0,10,'NONE'|0|0|"
	zonesToFACTS = "0|0|0|0,'ZONE 0'|0|0|1,'OWNER'|0|0|"
)

func TestEveryVersionSpellsTheSameGrid(t *testing.T) {
	read := func(header, body string) *grid.Network {
		return testkit.Must(parse(strings.ReplaceAll(header+"|title||"+body, "|", "\n")))
	}
	modern := buses33 + loads + fixedShunts + generators + branches30 + areaAndDC + "0|" + zonesToFACTS
	middle := buses30 + loads + generators + branches30 + areaAndDC + "0|"
	early := generators + branches23 + areaAndDC + "3,1,1.05,0.95,0,4,3,2|0|" + zonesToFACTS
	shunts33 := "3,1,0,1,1.05,0.95,0,100,' ',4,3,2|0|"
	want := read("0,100,33", modern+shunts33)
	near(t, "the shunts", []any{want.Buses[1].Bs, want.Buses[2].Bs, want.Shunts}, []any{5.0, 4.0, []grid.ShuntControl{{Bus: 3, Max: 6, Step: 2}}})
	for version, body := range map[string]string{
		"23": buses23 + early,
		"26": buses30 + loads + early,
		"29": middle + "3,1,1.05,0.95,0,' ',4,3,2|0|" + zonesToFACTS,
		"30": middle + "3,1,1.05,0.95,0,100,' ',4,3,2|0|" + zonesToFACTS,
		"31": modern + "3,1,1.05,0.95,0,100,' ',4,3,2|0|",
		"33": strings.ReplaceAll(modern+shunts33, "|0|", "|'0'|"),
	} {
		for header, warns := range map[string]bool{"0,100," + version: false, "0 100 / PSS/E-" + version + ".0": false, "0,100": true, "1,100," + version: true} {
			got := read(header, body)
			near(t, version+" under "+header, []any{got.Buses, got.Generators, got.Branches, got.Taps, got.Shunts},
				[]any{want.Buses, want.Generators, want.Branches, want.Taps, want.Shunts})
			if (len(got.Warnings) > len(want.Warnings)) != warns {
				t.Errorf("%s under %s warns %q", version, header, got.Warnings)
			}
		}
	}
	_, err := parse(strings.ReplaceAll("0,100|||"+middle+"3,1,1.05,0.95,0,100,,4|0|", "|", "\n"))
	testkit.Fails(t, err, "depend on the version")
	_, err = parse(strings.ReplaceAll("0,100,33|"+modern+shunts33, "|", "\n"))
	testkit.Fails(t, err, "lines 2 and 3 are read as titles")
}

func TestANameMayHoldApostrophes(t *testing.T) {
	for _, name := range []string{"10' SPUR", "10' SPUR   ", "ST JOHNS'", "L' ILE D' YEU", "'T ZAND"} {
		for _, line := range []string{"3,'NAME', 110.0 / it's here", "3 'NAME' 110.0"} {
			text := "0,100,33\n\n\n1,'A' 110 3\n" + strings.Replace(line, "NAME", name, 1) + "\n0\n0\n0\n1,'1'\n0\n1 3 '1' 0 0.1\n0\n0\nQ"
			net, err := parse(text)
			if err != nil || net.Buses[1].Name != strings.TrimSpace(name) || net.Buses[1].BaseKV != 110 {
				t.Errorf("%q in %q gives %+v, %v", name, line, net, err)
			}
		}
	}
}

func TestOnlyALimitMayBeInfinite(t *testing.T) {
	net := testkit.Must(parse(edited(works, "20.0, 0.0, 40.0, -40.0", "20.0, 0.0, Inf, -Inf", "'COAST', 150", "'COAST', Inf")))
	near(t, "the limits", []float64{net.Generators[1].Qmin, net.Generators[1].Qmax, net.Branches[0].Rating}, []float64{math.Inf(-1), math.Inf(1), 0})
	_, err := parse(edited(works, "17.0,", "Inf,"))
	testkit.Fails(t, err, `PL is "Inf"`)
}

func TestAGeneratorOnALoadBusInjectsNothing(t *testing.T) {
	with := testkit.Must(parse(adding("GENERATOR", "3, '1', 40, 10, 20, -20")))
	testkit.Contains(t, strings.Join(with.Warnings, "\n"), "bus of type 1, so it injects nothing")
	got := testkit.Must(powerflow.Solve(with, powerflow.Options{})).State
	want := testkit.Must(powerflow.Solve(testkit.Must(parse(works)), powerflow.Options{})).State
	near(t, "the buses", got.Buses, want.Buses)
}

func TestADispatchShareOfZeroKeepsTheCost(t *testing.T) {
	folder := t.TempDir()
	testkit.Write(t, folder, "works.rop", edited(costs, "G1, 1.0", "G1, 0"))
	net := testkit.Must(psse.ReadFile(testkit.Write(t, folder, "works.raw", works)))
	testkit.Check(t, net.Validate())
	testkit.Near(t, "the cost at 20 MW", net.Generators[0].Cost.At(20), 388, 0.5)
}

func TestFixedReactivePowerHoldsNoVoltage(t *testing.T) {
	const text = "0,100,33|||1,'A',230,3|2,'B',230,2|0|2,'1',1,1,1,50,20|0|0|1,'1',0,0,1,-1,1.0|GENERATOR|0|1,2,'1',0,0.1|0|0|Q"
	for _, generator := range []string{"2,'1',50,7,0,0,1.05", "2,'1',50,0,99,-99,1.05,0,100,0,1,0,0,1,1,100,300,0,1,1,0,1,0,1,0,1,3,1"} {
		net := testkit.Must(parse(strings.NewReplacer("|", "\n", "GENERATOR", generator).Replace(text)))
		// Only 0.2 p.u. of reactive power cross the line, so V (1 - V) = 0.2 * 0.1. The swing bus has no limit.
		for _, qLimits := range []bool{false, true} {
			buses := testkit.Must(powerflow.Solve(net, powerflow.Options{QLimits: qLimits})).State.Buses
			testkit.Near(t, "the swing bus's voltage", buses[0].Vm, 1, 1e-9)
			testkit.Near(t, "the far voltage", buses[1].Vm, (1+math.Sqrt(1-4*0.02))/2, 1e-7)
		}
	}
}
