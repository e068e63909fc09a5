package evolve

import (
	"math"
	"slices"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf/pareto"
)

func member(f float64, controls ...float64) *Member {
	return &Member{Point: pareto.Point{Controls: controls, Objectives: []float64{f}}, Rank: 1}
}

func printedSwarm(bat BatOptions) *swarm {
	options := testkit.Must(Options{Algorithm: MONBA2019, Bat: bat}.WithDefaults())
	return newSwarm(options, Setup{Lower: []float64{-100}, Upper: []float64{100}}).(*swarm)
}

func TestLoudnessAndPulseRateFollowEquations18And19(t *testing.T) {
	s, bat, r := printedSwarm(BatOptions{PulseGrowth: 0.1}), member(1, 0), newRandom(1, 0, 0)
	loud, rate, accepted := 0.95, 0.5, 0
	for iteration := 1; iteration <= 40; iteration++ {
		if s.Plan([]*Member{bat}, &r) == 1 {
			continue
		}
		better := iteration%4 != 0
		child := member(map[bool]float64{true: 0, false: 2}[better], 0)
		s.Make(1, child, &r)
		admitted := s.Admit(1, child)
		if admitted != (better && s.moves[1].loud) {
			t.Fatalf("iteration %d: admitted is %v, against condition (22)", iteration, admitted)
		}
		if admitted {
			loud, rate, accepted = 0.9*loud, 0.5*(1-math.Exp(-0.1*float64(iteration))), accepted+1
		}
		for _, m := range []*Member{bat, child} {
			testkit.Near(t, "the loudness", m.Memory[loudness], loud, 1e-14)
			testkit.Near(t, "the pulse rate", m.Memory[pulse], rate, 1e-14)
		}
	}
	if accepted < 5 {
		t.Errorf("only %d local points were accepted", accepted)
	}
}

func TestLoudnessAndPulseRateAreTheOddsOfTheLocalSearch(t *testing.T) {
	s, bat, r := printedSwarm(BatOptions{}), member(1, 0), newRandom(1, 0, 0)
	atRest(bat, 0.3, 0.2)
	searches, loud := float64(s.Plan(slices.Repeat([]*Member{bat}, 10_000), &r)-10_000), 0.0
	for _, m := range s.moves {
		if m.loud {
			loud++
		}
	}
	testkit.Near(t, "the share that searches", searches/10_000, 1-0.2, 0.015)
	testkit.Near(t, "the share that is loud", loud/searches, 0.3, 0.015)
}

func TestAFlightKeepsTheInertiaOfEquation20(t *testing.T) {
	s, bat, weight := printedSwarm(BatOptions{}), member(1, 0), 0.9
	atRest(bat, 0.95, 0.5)
	bat.Memory[speeds] = 10
	for iteration := range 50 {
		r := newRandom(1, iteration, 0)
		twin := r
		u2, u3 := twin.Unit(), twin.Unit()
		weight = min(max(0.9-u2*0.5+u3*(weight-0.65), 0.4), 0.9)
		s.Plan([]*Member{bat}, &r)
		// A bat that is its own leader feels no pull, so (21) leaves only the inertia.
		child := member(0, 0)
		s.Make(0, child, &r)
		testkit.Near(t, "the new position", child.Controls[0], 10*weight, 1e-12)
	}
}

func TestAProbeGrowsWhenItPaysAndOtherwiseTurnsRound(t *testing.T) {
	p := newProbes(2, 0.2)
	p.learn(probe{0, 0.15}, true)
	p.learn(probe{1, 0.15}, false)
	p.learn(probe{}, false)
	testkit.Near(t, "the one that paid", p[0], 0.4, 1e-15)
	testkit.Near(t, "the other", p[1], -0.15, 1e-15)
}
