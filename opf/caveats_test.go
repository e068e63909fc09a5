package opf

import (
	"math"
	"strings"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/testgrid"
)

// The optima of the next two tests are those of MATPOWER's runopf.

func TestAnIslandThatADCLineFeedsIsNotProvenInfeasible(t *testing.T) {
	problem := open(testkit.Path("testdata", "solver", "dc_fed_island.m"), Cost)
	problem.Network.ControlDCLines()
	unsolved := optimalFront(problem, 0)
	testkit.Contains(t, unsolved.Diagnosis, "as modelled", "DC line 1")
	c := certified(t, unsolved, []float64{2405}).Certificate
	testkit.Near(t, "the bound", c.Bound([]float64{0}), 2404.847-0.05, 0.05)
	if c.Infeasible() || c.Claims[0].Verdict != Undecided {
		t.Errorf("infeasible is %v, and the optimum is called %s", c.Infeasible(), c.Claims[0].Verdict)
	}
}

func TestAngleLimitsMayReachBeyond180Degrees(t *testing.T) {
	problem := open(testkit.Path("testdata", "solver", "angle_beyond_180.m"), Cost)
	r := certified(t, optimalFront(problem, 0), []float64{1950})
	testkit.Near(t, "the optimum", r.Points[0].Objectives[0], 1948.087, 0.002)
	testkit.Near(t, "the bound", r.Certificate.Bound([]float64{0}), 1948.087-0.05, 0.05)
	if c := r.Certificate; c.Claims[0].Verdict != Reached || c.Caveats != nil {
		t.Errorf("the claim is called %s, with the caveats %q", c.Claims[0].Verdict, c.Caveats)
	}
	for _, l := range testkit.Must(r.Inspect(0)).Limits {
		if l.Broken {
			t.Errorf("%v is called broken", l)
		}
	}
	// The optimum's angle is a little above 180°, so this limit binds.
	problem.Network.Branches[0].AngleMax = 180.1
	tighter := testkit.Must(Evaluate(t.Context(), problem, controlsOf(r.Points)))
	if p := tighter.Points[0]; p.Feasible() || p.Violation > 0.1 {
		t.Errorf("the violation of a few degrees is %g", p.Violation)
	}
}

func TestWhatTheModelChangesIsACaveat(t *testing.T) {
	for want, edit := range map[string]func(*grid.Network){
		"infinite power limit": func(n *grid.Network) { n.Generators[1].Pmax = math.Inf(1) },
		"have no limit on it":  func(n *grid.Network) { n.Buses[1].Vmax = math.Inf(1) },
		"taken to end at 180°": func(n *grid.Network) { n.Branches[0].AngleMin, n.Branches[0].AngleMax = 1, 360 },
		"left out: a DC grid":  func(n *grid.Network) { n.Warnings = []string{"not modelled and left out: a DC grid (mpc.dcbus)"} },
		"unable to supply its ": func(n *grid.Network) {
			n.Branches, n.Generators[1].Control = nil, grid.ReactiveControl
			n.Buses[0].Pd = 1
		},
	} {
		problem := &Problem{Network: testgrid.Line(), Objectives: []Objective{Cost}}
		edit(problem.Network)
		r := certified(t, &Result{Problem: problem})
		testkit.Contains(t, strings.Join(r.Certificate.Caveats, "; "), want)
		r.Certificate.Caveats = nil
		testkit.Contains(t, testkit.Must(CheckCertificate(t.Context(), r)), "no caveat")
	}
}

func TestTheCheckAllowsABoundNothing(t *testing.T) {
	r := certified(t, optimalFront(&Problem{Network: testgrid.Line(), Objectives: []Objective{Cost}}, 0))
	relaxation, _, err := r.relaxation(r.Certificate.Relaxation)
	testkit.Check(t, err)
	proof := &r.Certificate.Proofs[0]
	proof.Least, _ = relaxation.Bound(proof.Weights, proof.Dual)
	if flaw := testkit.Must(CheckCertificate(t.Context(), r)); flaw != "" {
		t.Error(flaw)
	}
	proof.Least = math.Nextafter(proof.Least, math.Inf(1))
	testkit.Contains(t, testkit.Must(CheckCertificate(t.Context(), r)), "proof 1 states the bound")
}

func TestTheCheckEvaluatesPointsThatAreMarkedInfeasible(t *testing.T) {
	r := certified(t, optimalFront(cleanOrCheap(), 3))
	r.Points[1].Violation = 1 // which would take it out of the gap
	testkit.Contains(t, testkit.Must(CheckCertificate(t.Context(), r)), "point 1 was stored with a violation")
}

func TestAFrontWithHardlyAnyTradeOff(t *testing.T) {
	problem := cleanOrCheap()
	if said := optimalFront(problem, 3).CheckTradeOff(); said != "" {
		t.Errorf("of costs from 1000 to 5000 it is said that %s", said)
	}
	problem.Network.Generators[1].Cost.Coefficients[1] = 10.0001
	r := certified(t, optimalFront(problem, 3))
	testkit.Contains(t, r.CheckTradeOff(), "hardly any trade-off", "cost varies by only 0.00")
	testkit.Contains(t, r.DescribeGap(), "of the value in cost")
	if gap := r.Certificate.Gap(r.Front(), nil); !(gap < 1e-4) {
		t.Errorf("the gap is %g, although all points are within 0.001%% of the least cost", gap)
	}
}

func TestTheGapOfAShortFrontIsNoShareOfItsRange(t *testing.T) {
	r := &Result{
		Problem:     &Problem{Objectives: []Objective{Cost, Loss}},
		Points:      []Point{{Objectives: []float64{1000, 10.1}}, {Objectives: []float64{1002, 10}}},
		Certificate: &Certificate{Proofs: []Proof{{Weights: []float64{1, 0}, Least: 990.005}}, Caveats: []string{"a DC grid is left out"}},
	}
	testkit.Contains(t, r.DescribeGap(), "no feasible point as modelled", "by more than 1.2% of the best value")
}
