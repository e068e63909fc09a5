package matpower_test

import (
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/testgrid"
	"github.com/gridfront/gridfront/opf/matpower"
	"github.com/gridfront/gridfront/opf/powerflow"
)

func TestWriteThenReadIsTheIdentity(t *testing.T) {
	for seed := range uint64(200) {
		net := testgrid.Random(seed)
		if got := testkit.Must(parse(string(testkit.Must(matpower.Format(net))))); !reflect.DeepEqual(got, net) {
			t.Fatalf("seed %d: read %+v, want %+v", seed, got, net)
		}
	}
}

func TestNamesStayQuotedText(t *testing.T) {
	net := testkit.Must(parse(fourBus))
	net.Name, net.Buses[0].Name = "x\nmpc.baseMVA = 2;", "'}; mpc.baseMVA = 1; %\r..."
	got := testkit.Must(parse(string(testkit.Must(matpower.Format(net)))))
	if got.BaseMVA != 100 || got.Name != "x mpc.baseMVA = 2;" || got.Buses[0].Name != "'}; mpc.baseMVA = 1; % ..." {
		t.Errorf("read the base %g and the names %q and %q", got.BaseMVA, got.Name, got.Buses[0].Name)
	}
}

// beyondFormat1 has an edit for each thing that release 0.1.0 would misread.
var beyondFormat1 = map[string]func(*grid.Network){
	"ZIP":        func(n *grid.Network) { n.Buses[2].ZIP = grid.ZIP{Zp: 0.1, Ip: 0.2, Zq: 0.3, Iq: 0.4} },
	"current":    func(n *grid.Network) { n.Branches[0].RatesCurrent = true },
	"asymmetry":  func(n *grid.Network) { n.Branches[1].RAsym, n.Branches[1].XAsym = 0.01, 0.02 },
	"end shunts": func(n *grid.Network) { b := &n.Branches[3]; b.GFrom, b.BFrom, b.GTo, b.BTo = 0.01, -0.02, 0.03, 0.04 },
	"a load": func(n *grid.Network) {
		g := &n.Generators[1]
		g.Pmin, g.Pmax, g.Qmax, g.FixedPowerFactor = -9, -1, 0, true
	},
	"wind": func(n *grid.Network) {
		n.Generators[0].Renewable = &grid.Renewable{Source: grid.Wind, Rating: 150, Reserve: 3, Penalty: 1, Scale: 9, Shape: 2, CutIn: 4, RatedSpeed: 16, CutOut: 25}
	},
	"solar": func(n *grid.Network) {
		n.Generators[0].Renewable = &grid.Renewable{Source: grid.Solar, Rating: 50, Reserve: 3, Penalty: 1, Mu: 6, Sigma: 0.6, Standard: 800, Knee: 120}
	},
	"a DC line": func(n *grid.Network) {
		n.DCLines = []grid.DCLine{{
			From: 10, To: 45, Name: "link", Pf: 32, Pt: 30.5, Qf: 1, Qt: 2, Loss0: 0.5, Loss1: 1.0 / 32, HoldsVoltage: true, Vf: 1.03, Vt: 1.01,
			QminF: -3, QmaxF: 4, QminT: -5, QmaxT: 6, Dispatched: true, Pmin: 7, Pmax: 50, Cost: &grid.Cost{Coefficients: []float64{0, 2}},
		}}
	},
}

func TestEveryFieldSurvivesAndSaysIfItFitsFormat1(t *testing.T) {
	plain := testkit.Must(parse(fourBus))
	plain.Buses[1].Position, plain.Generators[1].ID, plain.Branches[2].ID, plain.Generators[0].Cost = &grid.Position{X: 1, Y: 2}, "G", "BL", nil
	if !matpower.FitsFormat1(plain) {
		t.Error("labels need no new format")
	}
	for name, edit := range beyondFormat1 {
		net := plain.Clone()
		edit(net)
		if got := testkit.Must(parse(string(testkit.Must(matpower.Format(net))))); !reflect.DeepEqual(got, net) || matpower.FitsFormat1(net) {
			t.Errorf("%s: read %+v, want %+v", name, got, net)
		}
	}
}

func TestAnExportHasTheSamePowerFlowWithoutItsOwnTables(t *testing.T) {
	net := testkit.Must(parse(fourBus))
	beyondFormat1["ZIP"](net)
	beyondFormat1["end shunts"](net)
	net.Branches[3].G = 0.01
	net.Stores = []grid.Store{{Bus: 45, P: 7, Q: -2}}
	state := testkit.Must(powerflow.Solve(net, powerflow.Options{})).State
	net.Buses[2].Vm = state.Buses[2].Vm
	path := filepath.Join(t.TempDir(), "solved.m")
	testkit.Must(matpower.Export(path, net, state))
	text := string(testkit.Must(os.ReadFile(path)))
	for _, ending := range []string{"", "mpc = rmfield(mpc, {'bus_stand_in', 'bus_zip', 'branch_g', 'branch_end_shunts', 'gridfront'});"} {
		again := testkit.Must(powerflow.Solve(testkit.Must(parse(text+ending)), powerflow.Options{})).State
		testkit.Near(t, "the slack's MW", again.Generators[0].Pg, state.Generators[0].Pg, 1e-6)
		testkit.Near(t, "the far voltage", again.Buses[3].Vm, state.Buses[3].Vm, 1e-8)
	}
}

func TestAnExportSaysHowMATPOWERMustRunIt(t *testing.T) {
	folder := t.TempDir()
	for edit, advice := range map[string]string{"a DC line": "toggle_dcline(loadcase('grid'), 'on')", "current": "opf.flow_lim", "asymmetry": "differs", "wind": "reserve"} {
		net, path := testkit.Must(parse(fourBus)), filepath.Join(folder, "grid.m")
		beyondFormat1[edit](net)
		notes := testkit.Must(matpower.Export(path, net, nil))
		if testkit.Contains(t, strings.Join(notes, ""), advice); len(notes) != 1 {
			t.Fatalf("%s: the notes are %q", edit, notes)
		}
		testkit.Contains(t, string(testkit.Must(os.ReadFile(path))), "% "+notes[0])
	}
	for file, function := range map[string]string{"case.m": "case_case", "2 nd-try.m": "case_2_nd_try", "Süd.m": "S_d"} {
		notes := testkit.Must(matpower.Export(filepath.Join(folder, file), testkit.Must(parse(fourBus)), nil))
		testkit.Contains(t, strings.Join(notes, ""), "rename it to "+function+".m")
		testkit.Contains(t, string(testkit.Must(os.ReadFile(filepath.Join(folder, file)))), "function mpc = "+function+"\n")
	}
	testkit.Fails(t, matpower.WriteFile(filepath.Join(folder, "grid.mat"), testkit.Must(parse(fourBus))), ".m file")
}

func TestAnExportHasNoBus0(t *testing.T) {
	path := filepath.Join(t.TempDir(), "grid.m")
	notes := testkit.Must(matpower.Export(path, testkit.Must(parse(fourBus+`mpc.bus(:, 1) -= 10; mpc.gen(:, 1) -= 10; mpc.branch(:, 1:2) -= 10;
mpc.shunt_control = [35 0 9]; mpc.dcline = [0 35 0 0 0 0 0];`)), nil))
	testkit.Contains(t, strings.Join(notes, ""), "greater by 1")
	net := testkit.Must(matpower.ReadFile(path))
	if got := []int{net.Buses[0].Number, net.Generators[1].Bus, net.Branches[3].To, net.Shunts[0].Bus, net.DCLines[0].From}; !reflect.DeepEqual(got, []int{1, 11, 36, 36, 1}) {
		t.Errorf("the buses are %v", got)
	}
}
