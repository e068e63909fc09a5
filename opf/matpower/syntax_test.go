package matpower_test

import (
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/testgrid"
	"github.com/gridfront/gridfront/opf/matpower"
)

var fourBus = testkit.Text("four_bus.m")

// edited replaces the first occurrence of a text, which must be there.
func edited(old, replacement string) string {
	if !strings.Contains(fourBus, old) {
		panic("the case lacks " + old)
	}
	return strings.Replace(fourBus, old, replacement, 1)
}

func parse(text string) (*grid.Network, error) { return matpower.Parse("grid.m", []byte(text)) }

func TestReadsEachColumn(t *testing.T) {
	net := testkit.Must(parse(fourBus))
	for _, pair := range [][2]any{
		{net.Buses[3], grid.Bus{Number: 45, Name: `Works; "east"`, Type: grid.PQ, Pd: 40, Qd: 10, Bs: 5, Vm: 1, Vmin: 0.9, Vmax: 1.1, Area: 1, Zone: 1}},
		{net.Buses[1].Name, "O'Hill"},
		{net.Buses[2].Name, "Town % 1"},
		{net.Generators[1], grid.Generator{
			Bus: 20, Pg: 50, Vg: 1.02, Pmin: 10, Pmax: 120, Qmin: -60, Qmax: 60, BaseMVA: 100, Cost: &grid.Cost{Coefficients: []float64{0, 14, 0.03}},
		}},
		{net.Branches[3], grid.Branch{From: 30, To: 45, R: 0.001, X: 0.1, Rating: 90, Ratio: 0.98, AngleMin: -360, AngleMax: 360}},
		{net.Warnings, []string(nil)},
	} {
		if !reflect.DeepEqual(pair[0], pair[1]) {
			t.Errorf("read %+v, want %+v", pair[0], pair[1])
		}
	}
}

func TestOtherSpellingsGiveTheSameNetwork(t *testing.T) {
	want := testkit.Must(parse(fourBus))
	for name, text := range map[string]string{
		"comment in a row":      edited("0.9;\n", "0.9; % 1 2 3 ]; it's\n"),
		"comment between rows":  edited("\t30\t1", "% 99 1 5 5\n\t30\t1"),
		"block comment":         edited("\t30\t1", "%{\n99 1 5 5;\n%{\n];\n%}\n%}\n\t30\t1"),
		"commented assignment":  fourBus + "% mpc.baseMVA = 1;\n",
		"continuation":          edited("60\t20", "60 ... MW\n20"),
		"commas":                edited("30\t1\t60\t20", "30, 1,60 ,20,"),
		"no semicolons":         strings.ReplaceAll(fourBus, ";\n", "\n"),
		"rows on one line":      strings.ReplaceAll(fourBus, "0.9;\n", "0.9;"),
		"spaced minus":          edited("60\t20", "70 - 10\t20"),
		"tight minus":           edited("60\t20", "70-10 +20"),
		"arithmetic":            edited("60\t20", "2*(10 +20) 80/2^2"),
		"exponents":             edited("60\t20", "6e1 .2D+2"),
		"CRLF":                  strings.ReplaceAll(fourBus, "\n", "\r\n"),
		"byte-order mark":       "\uFEFF" + fourBus,
		"UTF-16":                testkit.Must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(fourBus)),
		"UTF-16, big, unmarked": testkit.Must(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewEncoder().String(fourBus)),
		"Windows-1252":          testkit.Must(charmap.Windows1252.NewEncoder().String(fourBus)),
		"another variable":      strings.ReplaceAll(fourBus, "mpc", "s"),
		"closing end":           fourBus + "end\n",
		"a later edit":          edited("60\t20", "1\t20") + "define_constants;\nmpc.bus(3, PD) = 60;",
		"an if not taken":       fourBus + "fixed = 0;\nif fixed\n mpc.gen(:, 9) = 0;\nend\n",
		"an else taken":         edited("= 100;", "= 1;") + "if 1 > 2, mpc.baseMVA = 5; else mpc.baseMVA = 100; end",
		"padded costs":          strings.NewReplacer("10\t0;\n", "10\t0\t0\t0;\n", "14\t0;\n", "14\t0\t0\t0;\n").Replace(fourBus),
	} {
		if got, err := parse(text); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v, %v", name, got, err)
		}
	}
}

func TestEvaluatesUnitConversions(t *testing.T) {
	net := testkit.Must(parse(edited("80\t-80", "Inf -Inf") + `
[PQ, PV, REF, NONE, BUS_I, BUS_TYPE, PD, QD, GS, BS, BUS_AREA, VM, ...
    VA, BASE_KV] = idx_bus;
[F_BUS, T_BUS, BR_R, BR_X] = idx_brch;
volts = mpc.bus(1, BASE_KV) * 1e3;
mpc.branch(:, [BR_R BR_X]) = mpc.branch(:, [BR_R BR_X]) / (volts^2 / (mpc.baseMVA * 1e6));
mpc.bus(:, [PD, QD]) = mpc.bus(:, [PD, QD]) / 1e3;
mpc.bus(:, QD) = mpc.bus(:, PD) * sin(acos(0.8));
mpc.gen(find(isinf(mpc.gen(:, 4))), 9) = -2^2 + 104;`))
	testkit.Near(t, "x", net.Branches[3].X, 0.1/121, 1e-15)
	testkit.Near(t, "Pd", net.Buses[2].Pd, 0.06, 1e-15)
	testkit.Near(t, "Qd", net.Buses[2].Qd, 0.036, 1e-15)
	if g := net.Generators; g[0].Pmax != 100 || g[1].Pmax != 120 || !math.IsInf(g[0].Qmin, -1) {
		t.Errorf("the generators are %+v", g)
	}
}

func TestBadCasesGivePlaceAndCause(t *testing.T) {
	for _, c := range [][3]string{
		{fourBus[:strings.Index(fourBus, "20\t30")], "grid.m:15:", "truncated"},
		{fourBus[:strings.Index(fourBus, "mpc.branch")], "grid.m:", "mpc.branch is missing"},
		{"", "grid.m:", "missing"},
		{edited("60\t20", "60"), "grid.m:8:", "12 columns"},
		{edited("60\t20", "70 -10\t20"), "grid.m:8:", "14 columns"},
		{edited("30\t45", "30\t46"), "grid.m:19:", "unknown bus 46"},
		{edited("45\t1", "30\t1"), "grid.m:9:", "duplicate bus 30"},
		{edited("45\t1", "45.5\t1"), "grid.m:9:", "whole number"},
		{edited("0.01\t0.05", "0\t0"), "grid.m:18:", "zero impedance"},
		{edited("60\t20", "NaN\t20"), "grid.m:8:", "Pd is NaN"},
		{edited("60\t20", "60MW\t20"), "grid.m:8:", `"60MW" is not a number`},
		{edited("= 100;", "= 0;"), "grid.m:", "baseMVA is 0"},
		{fourBus + "mpc = scale_load(2, mpc);", "grid.m:26:", "scale_load"},
		{fourBus + "system('ls');", "grid.m:26:", "unsupported statement"},
		{fourBus + "if 1\n eval('x');\nend", "grid.m:27:", "unsupported statement"},
		{fourBus + "%{\nmpc.baseMVA = 1;", "grid.m:26:", "never closed"},
		{fourBus + "x = " + strings.Repeat("(", 1e6), "grid.m:26:", "nested deeper"},
		{fourBus + "x = 1:1e12;", "grid.m:26:", "far more cells"},
		{fourBus + "x = 1;\n" + strings.Repeat("x = [x x; x x];", 40), "grid.m:27:", "far more cells"},
		{"MATLAB 5.0 MAT-file", "grid.m:", "MAT-file"},
		{"\x89PNG\r\n\x1a\n\x00\x00", "grid.m:", "not a text file"},
	} {
		_, err := parse(c[0])
		testkit.Fails(t, err, c[1], c[2])
	}
}

func TestFaultsThatAPowerFlowDoesNotMindWaitForAnOptimisation(t *testing.T) {
	for _, c := range [][3]string{
		{edited("120\t10", "120\t130"), "grid.m:13:", "Pmin (130) is above Pmax (120)"},
		{edited("3\t0.03", "4\t0.03"), "grid.m:23:", "n is 4"},
		{edited("\t2\t0\t0\t3\t0.03\t14\t0;\n", ""), "grid.m:21:", "one for each of the 2 generators"},
		{fourBus + "mpc.emission = [1 1 2 3];", "grid.m:26:", "emission_unit"},
		{fourBus + "mpc.tap_control = [9 0.9 1.1];", "grid.m:26:", "unknown branch 9"},
	} {
		net := testkit.Must(parse(c[0]))
		testkit.Check(t, net.ValidateFlow())
		testkit.Fails(t, net.Validate(), c[1], c[2])
		testkit.Contains(t, strings.Join(net.Warnings, "\n"), c[1], c[2])
	}
}

func TestRefusesAHugeFile(t *testing.T) {
	path := testkit.Write(t, t.TempDir(), "huge.m", "")
	testkit.Check(t, os.Truncate(path, 1<<30))
	_, err := matpower.ReadFile(path)
	testkit.Fails(t, err, "huge.m", "limit of 256 MiB")
}

func TestWarnsOfWhatIsNotModelled(t *testing.T) {
	for addition, warning := range map[string]string{
		"mpc.dcline = [10 45 1 10 9 0 0 1 1 0 20 0 0 0 0 1 0];": "DC lines",
		"mpc.reserves.req = 25;":                                "reserve requirements",
		"mpc.if.lims = [1 -5 5];":                               "interface limits",
		"mpc.wind = [1 2];":                                     "mpc.wind",
		"mpc.gen(2, 11:16) = [0 100 -60 60 -20 20];":            "capability curves",
	} {
		testkit.Contains(t, strings.Join(testkit.Must(parse(fourBus+addition)).Warnings, "\n"), warning)
	}
}

func TestReadsEveryPublicCase(t *testing.T) {
	paths := append(testkit.PublicCases(t, "case*"), testkit.PublicCases(t, "pglib_*")...)
	if len(paths) < 270 {
		t.Fatalf("found only %d cases", len(paths))
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Parallel()
			_, err := matpower.ReadFile(path)
			testkit.Check(t, err)
		})
	}
}

func FuzzParse(f *testing.F) {
	f.Add(fourBus)
	f.Add(fourBus + "define_constants; k = find(mpc.bus(:, PD) > 1);\nif k(end), mpc.bus(k, [3 4]) = mpc.bus(k, 3:4)'' / 1e3; end")
	f.Add(string(testkit.Must(matpower.Format(testgrid.Random(1)))))
	f.Fuzz(func(t *testing.T, text string) {
		net, err := parse(text)
		if err != nil {
			testkit.Fails(t, err, "grid.m")
			return
		}
		written := string(testkit.Must(matpower.Format(net)))
		if again := string(testkit.Must(matpower.Format(testkit.Must(parse(written))))); len(testkit.Must(parse(again)).Buses) != len(net.Buses) {
			t.Errorf("buses were lost in\n%s", again)
		}
	})
}
