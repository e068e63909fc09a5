package matpower_test

import (
	"os"
	"strings"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/matpower"
	"github.com/gridfront/gridfront/opf/powerflow"
)

var ring = string(testkit.Must(os.ReadFile("testdata/ring.m")))

func leastCost(t *testing.T, net *grid.Network) (float64, error) {
	t.Helper()
	result, err := opf.Solve(t.Context(), &opf.Problem{Network: net, Objectives: []opf.Objective{opf.Cost}}, opf.Settings{Algorithm: opf.IPM, Workers: 1})
	if err != nil {
		return 0, err
	}
	return result.Points[0].Objectives[0], nil
}

// The figures are those of runpf and runopf in MATPOWER 8.1.
func TestWhatUsersFilesDoGivesMATPOWERsAnswers(t *testing.T) {
	const loss, cost = 2.227866, 2895.1555
	for name, c := range map[string]struct {
		text       string
		loss, cost float64
		refusal    string // by an optimisation
	}{
		"builders":       {ring + "mpc.bus(:, 12) = 1.05 * ones(size(mpc.bus, 1), 1);", loss, 2896.3191, ""},
		"a loop":         {ring + "for k = 1:4\n mpc.bus(k, 3) = 1.1 * mpc.bus(k, 3);\nend", 2.711827, 3215.8361, ""},
		"a product":      {ring + "mpc.gencost = [1; 1] * [2 0 0 3 0.03 20 0];", loss, 3020.3968, ""},
		"new by index":   {ring + "mpc.place(1, :) = [3 4];", loss, cost, ""},
		"text matrix":    {ring + "mpc.unit_id = [1 'G1'; 2 'G2'];", loss, cost, ""},
		"unused values":  {ring + "mpc.bus(:, [7 10 11]) = NaN;", loss, cost, ""},
		"a dead bus":     {ring + "mpc.bus(5, :) = [9 4 5 5 0 0 1 NaN NaN 0 1 1.1 0.9]; mpc.branch(end+1, [1 2 11]) = [4 9 1];", loss, cost, ""},
		"an open branch": {ring + "mpc.branch(end+1, 1:4) = [1 3 NaN Inf];", loss, 0, "r is NaN"},
		"half a limit":   {ring + "mpc.branch(:, 13) = [];", loss, 0, "none for angmax"},
		"a flat cost":    {ring + "mpc.gen(3, :) = [4 0 0 0 0 1 100 0 0 0]; mpc.gencost(3, 1:8) = [1 0 0 2 0 0 0 0];", loss, cost, ""},
		"no version":     {strings.Replace(ring, "mpc.version = '2';", "", 1) + "mpc.branch(2, 12:13) = [-3 3];", loss, cost, ""},
		"crossed limits": {ring + "mpc.gen(2, 4:5) = [-60 60];", loss, 0, "grid.m:13: generator row 2: Qmin (60) is above Qmax (-60)"},
		"spare costs":    {ring + "mpc.gencost(3, :) = [2 0 0 3 0.01 30 10];", loss, 0, "grid.m:21: mpc.gencost has 3 rows"},
	} {
		net := testkit.Must(parse(c.text))
		testkit.Near(t, name+": the loss", testkit.Must(powerflow.Solve(net, powerflow.Options{})).State.Loss(), c.loss, 1e-6)
		if got, err := leastCost(t, net); c.refusal != "" {
			testkit.Fails(t, err, c.refusal)
		} else {
			testkit.Check(t, err)
			testkit.Near(t, name+": the cost", got, c.cost, 2e-3)
		}
	}
}

func TestACaseWithoutAVersionWarnsOnlyOfLimitsThatItLoses(t *testing.T) {
	unversioned := strings.Replace(ring, "mpc.version = '2';", "", 1)
	if warnings := testkit.Must(parse(unversioned)).Warnings; warnings != nil {
		t.Errorf("the warnings are %q", warnings)
	}
	testkit.Contains(t, strings.Join(testkit.Must(parse(unversioned+"mpc.branch(2, 13) = 3;")).Warnings, ""), "without mpc.version", "angle limits")
	if wide := testkit.Must(parse(unversioned + "mpc.gen(1, 21) = 0; mpc.branch(2, 13) = 3;")); wide.Branches[1].AngleMax != 3 {
		t.Errorf("with 21 columns, the branch is %+v", wide.Branches[1])
	}
}

// Unit 2 is free of cost and has no limit, so it sells as much as its control's range allows.
func TestAnOptimumStaysWithinTheRangeOfAUnitWithoutALimit(t *testing.T) {
	const selling = "mpc.gen(:, 4:5) = [900 -900; 20 -20]; mpc.gen(2, 9) = Inf; mpc.gencost = [2 0 0 2 30 0; 2 0 0 2 0 0];"
	for ending, same := range map[string]string{
		"mpc.gen(1, 10) = -300;": "mpc.gen(1, 10) = -300; mpc.gen(2, 9) = 5000;",
		"mpc.gen(1, 10) = -Inf;": "mpc.gen(1, 10) = -5000; mpc.gen(2, 9) = 270;",
	} {
		cost := func(text string) float64 { return testkit.Must(leastCost(t, testkit.Must(parse(ring+selling+text)))) }
		testkit.Near(t, ending, cost(ending), cost(same), 1e-2)
	}
}

func TestASecondUnreadableTableIsNamedToo(t *testing.T) {
	net := testkit.Must(parse(ring + "mpc.gencost(3, :) = 0; mpc.wind_plant = [2 90];"))
	testkit.Contains(t, strings.Join(net.Warnings, ""), "mpc.gencost has 3 rows", "mpc.wind_plant has 2 columns")
}

func TestANegativeStatusIsNamed(t *testing.T) {
	testkit.Contains(t, strings.Join(testkit.Must(parse(ring+"mpc.branch(2, 11) = -1;")).Warnings, ""), "negative status", "row 2")
}

func TestACaseBuildsOnAnotherInItsFolder(t *testing.T) {
	folder := t.TempDir()
	derived := testkit.Write(t, folder, "derived.m", "function mpc = derived\nmpc = loadcase('case9');\nmpc.bus(5, 3) = 110;")
	_, err := matpower.ReadFile(derived)
	testkit.Fails(t, err, "derived.m:2:", `"case9.m"`, "same folder")
	testkit.Write(t, folder, "case9.m", string(testkit.Must(os.ReadFile(testkit.PublicCase(t, "case9")))))
	net := testkit.Must(matpower.ReadFile(derived))
	testkit.Near(t, "the loss", testkit.Must(powerflow.Solve(net, powerflow.Options{})).State.Loss(), 4.893738, 1e-6)
	testkit.Near(t, "the cost", testkit.Must(leastCost(t, net)), 5812.7652, 2e-3)
}

func TestOnlyFormat1KeepsTheOldMeanings(t *testing.T) {
	text := []byte(fourBus + `mpc.dcline = [10 45 1 30 25 0 0 1.03 1 0 50 0 0 0 0 1 0.01];
mpc.gen(3, :) = [30 -20 -10 0 -10 1 100 1 0 -20]; mpc.gencost(3, :) = [2 0 0 0 0 0 0];`)
	now, old := testkit.Must(matpower.Parse("grid.m", text)), testkit.Must(matpower.ParseFormat1("grid.m", text))
	testkit.Near(t, "what arrives", now.DCLines[0].Received(30), 28.7, 1e-12)
	testkit.Contains(t, strings.Join(now.Warnings, ""), "delivers 28.7 MW")
	testkit.Near(t, "what arrived", old.DCLines[0].Received(30), 25, 0)
	if g := now.Generators[2]; !g.FixedPowerFactor || g.Cost.At(-20) != 0 || matpower.FitsFormat1(now) {
		t.Errorf("the load is %+v", g)
	}
	if g := old.Generators[2]; g.FixedPowerFactor || g.Cost != nil || !matpower.FitsFormat1(old) {
		t.Errorf("the load was %+v", g)
	}
	again := testkit.Must(matpower.Parse("grid.m", testkit.Must(matpower.Format(old))))
	if g := again.Generators[2]; g.FixedPowerFactor || g.Cost != nil || again.DCLines[0].Received(30) != 25 {
		t.Errorf("written again, it has %+v and %+v", g, again.DCLines)
	}
	if d := testkit.Must(parse(string(text) + "mpc = toggle_dcline(mpc, 'on');")).DCLines[0]; !d.HoldsVoltage || !d.Dispatched || d.Pmax != 50 {
		t.Errorf("switched on, the line is %+v", d)
	}
}
