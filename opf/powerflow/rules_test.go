package powerflow_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/testgrid"
	"github.com/gridfront/gridfront/opf/powerflow"
	"github.com/gridfront/gridfront/opf/psse"
)

func readRAW(name string, rule grid.QLimitRule) *grid.Network {
	net := testkit.Must(psse.ReadFile(testkit.Path("testdata", "flow", name)))
	net.Rules.QLimits = rule
	return net
}

func solvedWithinLimits(net *grid.Network) *powerflow.Solution {
	return testkit.Must(powerflow.Solve(net, powerflow.Options{QLimits: true}))
}

// The voltages are pypowsybl's.
func TestEachRuleForReactiveLimits(t *testing.T) {
	for _, c := range []struct {
		file   string
		rule   grid.QLimitRule
		bus    int
		vm     float64
		lowest float64
	}{
		{"swing_q_limit.raw", grid.PSSEQLimits, 1, 1.03, 0.992358},
		{"swing_q_limit.raw", grid.PandapowerQLimits, 1, 1.03, 0.992358},
		{"q_release.raw", grid.PSSEQLimits, 5, 1.03, 0.99693},
	} {
		state := solvedWithinLimits(readRAW(c.file, c.rule)).State
		lowest, _ := state.VoltageRange()
		testkit.Near(t, fmt.Sprint(c), state.Buses[c.bus-1].Vm, c.vm, 1e-9)
		testkit.Near(t, fmt.Sprint(c), lowest, c.lowest, 5e-6)
	}
	swing := solvedWithinLimits(readRAW("swing_q_limit.raw", grid.MATPOWERQLimits)).State
	testkit.Near(t, "the reference's MVAr by MATPOWER's rule", swing.Generators[0].Qg, 10, 1e-6)
	held := solvedWithinLimits(readRAW("q_release.raw", grid.PandapowerQLimits)).State
	testkit.Near(t, "the MVAr of a generator that is never released", held.Generators[2].Qg, -15, 1e-6)
}

func TestByPSSEsRuleAGeneratorIsAtItsSetPointOrAtTheLimitThatKeepsItAway(t *testing.T) {
	limited := 0
	for seed := range uint64(60) {
		net := testgrid.Random(seed)
		net.Rules.QLimits = grid.PSSEQLimits
		for row := range net.Generators {
			g := &net.Generators[row]
			g.Qmin, g.Qmax, g.ReactiveCost = -6, 9, nil
			g.Vg = 1 + float64(g.Bus%5)/200
		}
		state := solvedWithinLimits(net).State
		testgrid.Balances(t, state)
		for row, bus := range net.Buses {
			for k, g := range net.Generators {
				off, q := state.Buses[row].Vm-g.Vg, state.Generators[k].Qg
				switch {
				case g.Bus != bus.Number || math.Abs(off) < 1e-6 && (bus.Type == grid.Reference || q > -6.00001 && q < 9.00001):
				case off < 0 && math.Abs(q-9) < 1e-6 || off > 0 && math.Abs(q+6) < 1e-6:
					limited++
				default:
					t.Errorf("seed %d: generator %d gives %g MVAr, %g p.u. off its set point", seed, k+1, q, off)
				}
			}
		}
	}
	if limited == 0 {
		t.Error("no generator reached a limit")
	}
}

func TestADistributedSlackMovesEachGeneratorByItsShare(t *testing.T) {
	for seed := range uint64(48) {
		net := testgrid.Rich(seed)
		net.Rules.Slack = grid.DistributedSlack
		byWeight, surplus, qLimits := seed%2 == 0, seed%3 == 0, seed%4 < 2
		for row := range net.Generators {
			if g := &net.Generators[row]; !g.FixedPowerFactor {
				g.Qmax = 25
				if byWeight {
					g.SlackWeight = float64((row + 1) % 3)
				}
				if surplus {
					g.Pg += 70
				}
			}
		}
		solution := testkit.Must(powerflow.Solve(net, powerflow.Options{QLimits: qLimits}))
		if !solution.Converged {
			t.Fatalf("seed %d: %s", seed, solution.Cause)
		}
		testgrid.Balances(t, solution.State)
		imbalance, total, weights := 0.0, 0.0, make([]float64, len(net.Generators))
		for row, g := range net.Generators {
			imbalance += solution.State.Generators[row].Pg - g.Pg
		}
		for row, g := range net.Generators {
			switch {
			case g.FixedPowerFactor:
			case byWeight:
				weights[row] = g.SlackWeight
			case imbalance < 0:
				weights[row] = g.Pg - g.Pmin
			default:
				weights[row] = g.Pmax - g.Pg
			}
			total += weights[row]
		}
		for row, g := range net.Generators {
			testkit.Near(t, fmt.Sprint("seed ", seed, ", generator ", row+1), solution.State.Generators[row].Pg, g.Pg+imbalance*weights[row]/total, 1e-7)
		}
	}
}

func TestADistributedSlackNamesAGeneratorThatItOverloads(t *testing.T) {
	net := twoBuses(100)
	net.Rules.Slack, net.Generators[0].Pmax = grid.DistributedSlack, 80
	testkit.Contains(t, fmt.Sprint(solved(net).Warnings), "beyond their limits", "generator 1 (bus 1) to 100 MW")
	net.Generators[0].SlackWeight = -1
	_, err := powerflow.Solve(net, powerflow.Options{})
	testkit.Fails(t, err, "generator row 1", "slack weight is -1")
	net.Rules.Slack = "shared"
	_, err = powerflow.Solve(net, powerflow.Options{})
	testkit.Fails(t, err, `the rule for the slack is "shared"`)
}

// The voltage is pypowsybl's, from flat angles.
func TestAStaleAngleDoesNotLeadToACollapsedSolution(t *testing.T) {
	lowest, _ := solved(readRAW("stale_angle.raw", grid.PSSEQLimits)).State.VoltageRange()
	testkit.Near(t, "the lowest voltage", lowest, 0.992358, 1e-6)
}

func TestStaleVoltagesDoNotChangeTheSolution(t *testing.T) {
	for seed := range uint64(100) {
		net := testgrid.Random(seed)
		want := solved(net).State
		for k := range 3 {
			bus := &net.Buses[1+(int(seed)+2*k)%(len(net.Buses)-1)]
			bus.Vm, bus.Va = 1-float64(k)/3, float64(37*(int(seed)+k)%360)
		}
		for row, got := range solved(net).State.Buses {
			testkit.Near(t, fmt.Sprint("seed ", seed), got.Vm, want.Buses[row].Vm, 1e-7)
			testkit.Near(t, fmt.Sprint("seed ", seed), math.Remainder(got.Va-want.Buses[row].Va, 360), 0, 1e-5)
		}
	}
}
