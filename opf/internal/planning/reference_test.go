package planning_test

import (
	"encoding/csv"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf"
	"github.com/gridfront/gridfront/opf/grid"
)

func switching(net *grid.Network, objectives ...opf.Objective) *opf.Problem {
	net.SwitchAll()
	return &opf.Problem{Network: net, Objectives: objectives}
}

func siting(net *grid.Network, count int, objectives ...opf.Objective) *opf.Problem {
	net.Candidates = []grid.Candidate{{Build: grid.GeneratorPlant, Count: count, Max: 5}}
	return &opf.Problem{Network: net, Objectives: objectives}
}

func load(name string) *grid.Network { return testkit.Must(opf.Load(name)) }

func solve(t *testing.T, problem *opf.Problem, seed uint64) *opf.Result {
	t.Helper()
	result := testkit.Must(opf.Solve(t.Context(), problem, opf.Settings{Seed: seed}))
	if !result.Feasible() {
		t.Fatal(result.Diagnosis)
	}
	return result
}

// where lists the buses at which a point builds, or else its open branches, as the reference does.
func where(r *opf.Result, point int) string {
	state := testkit.Must(r.Inspect(point)).State
	var places []int
	for _, site := range state.Design.Sites {
		places = append(places, site.Bus)
	}
	for row, b := range state.Branches {
		if !b.Live && len(r.Problem.Network.Switches) > 0 {
			places = append(places, row+1)
		}
	}
	return strings.Trim(fmt.Sprint(places), "[]")
}

// checkReferenceFronts wants them exactly, on nine seeds of ten.
func checkReferenceFronts(t *testing.T, seeds int) {
	for _, c := range []struct {
		name, kind string
		problem    *opf.Problem
	}{
		{"case33bw", "changes", switching(load("case33bw"), opf.Loss, opf.Switching)},
		{"case33bw", "units", siting(load("case33bw"), 3, opf.Loss, opf.Sites)},
		{"case69", "units", siting(load("case69"), 3, opf.Loss, opf.Sites)},
	} {
		var want []string
		least := 1.0
		for _, row := range testkit.Must(csv.NewReader(strings.NewReader(testkit.Text("reference", "feeders.csv"))).ReadAll())[1:] {
			if loss := testkit.Must(strconv.ParseFloat(row[3], 64)); row[0] == c.name && row[1] == c.kind && loss < least {
				least = loss
				want = append(want, fmt.Sprintf("%s: %.7f at %s", row[2], loss, row[4]))
			}
		}
		missed := 0
		for seed := range seeds {
			var got []string
			result := solve(t, c.problem, uint64(seed+1))
			for i, p := range slices.Backward(result.Points) {
				if place := where(result, i); place != "" {
					got = append(got, fmt.Sprintf("%g: %.7f at %s", p.Objectives[1], p.Objectives[0], place))
				}
			}
			t.Log(c.name, c.kind, result.Evaluations, "power flows,", result.Iterations, "Newton steps")
			if !slices.Equal(got, want) {
				t.Logf("seed %d: got %q, want %q", seed+1, got, want)
				missed++
			}
		}
		if missed > seeds/10 {
			t.Errorf("%s, %s: %d of %d fronts differ", c.name, c.kind, missed, seeds)
		}
	}
}

func TestTheReferenceFronts(t *testing.T) { checkReferenceFronts(t, 1) }

func TestTheReferenceFrontsOnTenSeeds(t *testing.T) {
	testkit.Slow(t)
	checkReferenceFronts(t, 10)
}

// The least losses known, in kW, are the literature's layouts on MATPOWER's files.
func checkLargeFeeders(t *testing.T, seeds int) {
	for name, known := range map[string]float64{"case118zh": 869.730, "case136ma": 280.193} {
		net := load(testkit.PublicCase(t, name))
		net.Generators[0].Pmax = 100 // the files' supply is less than their load
		net.Generators[0].Qmax = 100
		problem, missed := switching(net, opf.Loss), 0
		problem.Hold = []string{"vg"}
		for seed := range seeds {
			result := solve(t, problem, uint64(seed+1))
			kW := 1000 * result.Points[0].Objectives[0]
			t.Log(name, kW, "kW from", result.Evaluations, "power flows")
			if kW > known*1.0001 || kW < known*0.9999 {
				missed++
			}
		}
		if missed > seeds/10 {
			t.Errorf("%s: %d of %d seeds miss %g kW", name, missed, seeds, known)
		}
	}
}

func TestTheLeastLossOfLargeFeeders(t *testing.T) {
	testkit.Slow(t)
	checkLargeFeeders(t, 1)
}

func TestTheLeastLossOfLargeFeedersOnTenSeeds(t *testing.T) {
	testkit.Long(t)
	checkLargeFeeders(t, 10)
}
