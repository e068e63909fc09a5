package opf

import (
	"context"
	"encoding/csv"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf/grid"
)

var noLimit = math.Inf(1)

// certified certifies a result, and checks the certificate.
func certified(t *testing.T, r *Result, claims ...[]float64) *Result {
	t.Helper()
	return certifiedWith(t, r, CertifySettings{Claims: claims})
}

func certifiedWith(t *testing.T, r *Result, settings CertifySettings) *Result {
	t.Helper()
	if testing.Short() {
		t.Skip("certifying takes one goroutine, so the race detector's short run has nothing to find")
	}
	r, err := Certify(t.Context(), r, settings)
	testkit.Check(t, err)
	if flaw := testkit.Must(CheckCertificate(t.Context(), r)); flaw != "" {
		t.Fatal(flaw)
	}
	return r
}

func leastProven(t *testing.T, p *Problem, relaxation Relaxation) float64 {
	t.Helper()
	return certifiedWith(t, &Result{Problem: p}, CertifySettings{Relaxation: relaxation}).Certificate.Bound([]float64{0})
}

func optimalFront(p *Problem, points int) *Result {
	return testkit.Must(Solve(context.Background(), p, Settings{Algorithm: IPM, Population: points, Workers: 1}))
}

func TestBoundsAreClarabels(t *testing.T) {
	for _, row := range testkit.Must(csv.NewReader(strings.NewReader(testkit.Text("reference", "sdp_bounds.csv"))).ReadAll())[1:] {
		t.Run(row[0]+"/"+row[1], func(t *testing.T) {
			name := row[0]
			if strings.HasPrefix(name, "pglib") {
				name = testkit.PublicCase(t, name)
			}
			p, want := testkit.Must(Open(name, Cost)), testkit.Must(strconv.ParseFloat(row[2], 64))
			if row[1] != "" {
				p.Caps = []Cap{Loss.AtMost(testkit.Must(strconv.ParseFloat(row[1], 64)))}
			}
			testkit.Near(t, "the bound over the reference", leastProven(t, p, "")/want, 1, 5e-5)
		})
	}
}

// PGLib's optima have five digits. The standard relaxation leaves 0.39% and 5.2%.
func TestTightRelaxationLimitsCurrents(t *testing.T) {
	for name, want := range map[string][2]float64{"pglib_opf_case3_lmbd": {5812.6, 3e-5}, "pglib_opf_case5_pjm": {17552, 0.0058}} {
		gap := 1 - leastProven(t, testkit.Must(Open(testkit.PublicCase(t, name), Cost)), TightRelaxation)/want[0]
		testkit.Near(t, "the gap of "+name, gap, want[1]/2, want[1]/2)
	}
}

func TestTrialFrontsAreProvenNear(t *testing.T) {
	for trial, most := range map[string]float64{"paper1": 0.0041, "paper3": 0.0026, "paper4": 0.0047, "paper5": 0.004, "paper6": 0.0047} {
		t.Run(trial, func(t *testing.T) {
			if trial != "paper1" {
				testkit.Slow(t)
			}
			r := certified(t, optimalFront(testkit.Must(Open(trial)), 100))
			if gap := r.Certificate.Gap(r.Front(), nil); !(gap > 0 && gap < most) {
				t.Errorf("the gap is %g, want under %g", gap, most)
			}
			// Most points have no solve of their own, and are bounded nearly as if they had.
			for _, i := range []int{7, 33, 61, 90} {
				point := r.Points[i].Objectives
				own := leastProven(t, r.Problem.towards(point), TightRelaxation)
				testkit.Near(t, fmt.Sprint("the bound of point ", i, " over its own"), r.Certificate.Bound(point)/own, 1, 1e-3)
			}
		})
	}
}

func TestPublishedPointsAndClaims(t *testing.T) {
	p := testkit.Must(Open("paper1"))
	given := testkit.Must(Evaluate(t.Context(), p, testkit.Must(p.ReadControls(testkit.Path("opf/systems/data/paper1_published.csv")))))
	// At 4.963 MW the standard relaxation's least cost is 832.798, and the least known is 833.058.
	want := map[Verdict][][]float64{
		Impossible: {{795, 5}, {832.7, 4.963}, {noLimit, 2.7}, {798.9, noLimit}},
		Undecided:  {{833.03, 4.963}},
		Reached:    {{833.1, 4.963}, {900, 6}, {noLimit, 2.83}, {798.92, noLimit}},
	}
	for verdict, claims := range want {
		for _, claim := range certified(t, given, claims...).Certificate.Claims {
			if claim.Verdict != verdict || (claim.Witness != nil) != (verdict == Reached) {
				t.Errorf("%v is %s, want %s", claim.Objectives, claim.Verdict, verdict)
			}
		}
	}
	c := certifiedWith(t, given, CertifySettings{Relaxation: StandardRelaxation}).Certificate
	i := slices.IndexFunc(given.Points, func(p Point) bool { return math.Abs(p.Objectives[0]-833.6576) < 0.01 })
	testkit.Near(t, "the bound of the paper's compromise", c.Bound(given.Points[i].Objectives), 832.798, 0.01)
	if given.Certificate != nil {
		t.Error("Certify changed its argument")
	}
}

func TestCertificateArithmetic(t *testing.T) {
	c := &Certificate{Proofs: []Proof{{Weights: []float64{1, 0}, Least: 10}, {Weights: []float64{0, 1}, Least: 1}, {Weights: []float64{1, 5}, Least: 30}}}
	for loss, want := range map[float64]float64{2: 20, 5: 10, noLimit: 10} {
		testkit.Near(t, "the bound", c.Bound([]float64{99, loss}), want-1e-12, 1e-12)
	}
	if !math.IsInf(c.Bound([]float64{99, 0.5}), 1) || !math.IsNaN(c.Bound([]float64{math.NaN(), math.NaN()})) || c.Excludes([]float64{20, 2}) || c.Infeasible() {
		t.Error("an edge of the certificate is wrong")
	}
	// The ranges are 10 and 4. (22, 2) meets the third proof after 2/30 of them, and (12, 6) the first after 2/10.
	testkit.Near(t, "the gap", c.Gap([][]float64{{22, 2}, {12, 6}}, nil), 0.2, 1e-12)
	testkit.Near(t, "the gap of one point", c.Gap([][]float64{{22, 2}}, nil), 2.0/32, 1e-12)
}

func TestInfeasibleCasesAreProven(t *testing.T) {
	for name, spoil := range map[string]func(*Problem){
		"a cap on loss": func(p *Problem) { p.Caps = []Cap{Loss.AtMost(2.7)} },
		"a cap on cost": func(p *Problem) { p.Caps = []Cap{Cost.AtMost(798)} },
		"too much load": func(p *Problem) { p.Network.Buses[4].Pd += 160 },
		"a weak line":   func(p *Problem) { p.Network.Branches[33].Rating = 3 },
		"a lost island": func(p *Problem) { p.Network.Branches[33].OutOfService = true },
		"low voltage":   func(p *Problem) { p.Network.Buses[29].Qd, p.Network.Buses[29].Vmin = 20, 1.09 },
	} {
		p := testkit.Must(Open("ieee30"))
		spoil(p)
		if c := certified(t, &Result{Problem: p}, []float64{2000, 50}).Certificate; !c.Infeasible() || c.Claims[0].Verdict != Impossible {
			t.Errorf("with %s, the case is not proven infeasible", name)
		}
	}
	p := testkit.Must(Open("ieee30"))
	if p.Caps = []Cap{Loss.AtMost(2.8291)}; certified(t, &Result{Problem: p}).Certificate.Infeasible() {
		t.Error("a cap just above the least loss is called infeasible")
	}
}

// On this case, units that stand a tolerance below their limits save 0.3% of the cost.
func TestBoundAllowsForTheTolerance(t *testing.T) {
	p := testkit.Must(Open(testkit.PublicCase(t, "pglib_opf_case197_snem"), Cost))
	wider := p.Clone()
	for i := range wider.Network.Generators {
		wider.Network.Generators[i].Pmin -= 0.99e-6 * p.Network.BaseMVA
	}
	r := certified(t, testkit.Must(Evaluate(t.Context(), p, [][]float64{optimalFront(wider, 100).Points[0].Controls})))
	if point := r.Points[0]; !point.Feasible() || point.Objectives[0] > 0.997*1.5017 {
		t.Fatalf("the point costs %v, and has a violation of %g", point.Objectives, point.Violation)
	}
	if gap := r.Certificate.Gap(r.Front(), nil); gap > 3.4e-4 {
		t.Errorf("the gap is %g", gap)
	}
}

func TestWhatIsRelaxedOrRefused(t *testing.T) {
	own := Objective{Name: "peak", Func: func(*State) float64 { return 1 }}
	stepped := testkit.Must(Open("ieee30", Cost))
	stepped.Network.Taps[0].Step = 0.0125
	capped := func(o Objective, most float64) *Problem {
		p := testkit.Must(Open("ieee30", Cost))
		p.Caps = []Cap{o.AtMost(most)}
		return p
	}
	for note, p := range map[string]*Problem{
		"valve_cost is bounded by cost, without its valve points": testkit.Must(Open("ieee30", ValveCost)),
		"stepped taps":                               stepped,
		"the cap on peak is left out":                capped(own, 2),
		"the cap on lost is left out":                capped(Objective{Name: "lost"}, 2),
		"the cap on l_index is left out":             capped(LIndex, 0.13),
		"the cap on outage_loading is left out":      capped(OutageLoading, 150),
		"the bounds hold whatever outage_loading is": testkit.Must(Open("ieee30", Cost, OutageLoading)),
	} {
		c := certified(t, &Result{Problem: p}).Certificate
		testkit.Contains(t, strings.Join(c.Relaxed, "\n"), note)
		testkit.Near(t, "the bound where "+note, c.Bound([]float64{0, 150}[:len(p.Objectives)]), 798.915, 0.002)
	}
	for _, o := range []Objective{own, {Name: "lost"}, LIndex, Sum(Cost.Times(1), LIndex.Times(100))} {
		_, err := Certify(t.Context(), &Result{Problem: testkit.Must(Open("ieee30", Cost, o))}, CertifySettings{})
		testkit.Fails(t, err, "cannot bound the objective "+o.Name)
	}
	_, err := Certify(t.Context(), &Result{Problem: testkit.Must(Open("ieee30", OutageLoading, Cost))}, CertifySettings{})
	testkit.Fails(t, err, "cannot bound the objective outage_loading")
	stepped.Network.Buses[29].Vmax = noLimit
	_, err = Certify(t.Context(), &Result{Problem: stepped}, CertifySettings{})
	testkit.Fails(t, err, "upper limit on every voltage", "bus 30")
	for _, claim := range [][]float64{{1}, {noLimit, noLimit}, {math.NaN(), 1}, {-noLimit, 1}} {
		_, err := Certify(t.Context(), &Result{Problem: testkit.Must(Open("ieee30"))}, CertifySettings{Claims: [][]float64{claim}})
		testkit.Fails(t, err, "claim 1")
	}
}

func TestFlawsAreFound(t *testing.T) {
	r := certified(t, optimalFront(testkit.Must(Open("ieee30")), 4), []float64{795, 5}, []float64{900, 6})
	for flaw, spoil := range map[string]func(*Result, *Certificate){
		"proves only":                  func(_ *Result, c *Certificate) { c.Proofs[0].Least += 0.001 },
		"proof 3 states":               func(_ *Result, c *Certificate) { c.Proofs[2].Dual = make([]float64, len(c.Proofs[2].Dual)) },
		"proof 1 states":               func(r *Result, _ *Certificate) { r.Problem.Network.Buses[4].Pd -= 0.01 },
		"proof 2 does not fit":         func(_ *Result, c *Certificate) { c.Proofs[1].Weights = []float64{-1, 1} },
		"claim 2 is called impossible": func(_ *Result, c *Certificate) { c.Claims[1].Verdict = Impossible },
		"its point does not reach it":  func(_ *Result, c *Certificate) { c.Claims[1].Objectives = []float64{820, 5} },
		"claim 2 is called open, but":  func(_ *Result, c *Certificate) { c.Claims[1].Verdict = Undecided },
		"stored with the figures [700 3]": func(_ *Result, c *Certificate) {
			c.Claims[1].Witness = &Point{Controls: c.Claims[1].Witness.Controls, Objectives: []float64{700, 3}}
		},
		// On its bound, a point would have no gap.
		"point 1 was stored with a cost": func(r *Result, c *Certificate) {
			r.Points = slices.Clone(r.Points)
			r.Points[1].Objectives = []float64{c.Bound(r.Points[1].Objectives) + 1e-6, r.Points[1].Objectives[1]}
		},
		"point 0 is marked feasible, but": func(r *Result, _ *Certificate) { r.Points = []Point{{Objectives: []float64{795, 5}}} },
	} {
		copied, c := *r, *r.Certificate
		copied.Problem, copied.Certificate, c.Proofs, c.Claims = r.Problem.Clone(), &c, slices.Clone(c.Proofs), slices.Clone(c.Claims)
		spoil(&copied, &c)
		testkit.Contains(t, testkit.Must(CheckCertificate(t.Context(), &copied)), flaw)
	}
}

// impatient is a context that ends after it has been asked some number of times.
type impatient struct {
	context.Context
	left *int
}

func (c impatient) Err() error {
	if *c.left--; *c.left < 0 {
		return context.Canceled
	}
	return nil
}

func TestInterruptedSolveIsWeakerAndTrue(t *testing.T) {
	r, bounds := &Result{Problem: testkit.Must(Open("ieee30", Cost))}, []float64(nil)
	for asked := 1; asked < 14; asked += 3 {
		stopped := testkit.Must(Certify(impatient{t.Context(), new(asked)}, r, CertifySettings{}))
		if flaw := testkit.Must(CheckCertificate(t.Context(), stopped)); flaw != "" || stopped.Certificate.Stop != Interrupted {
			t.Errorf("after %d iterations the certificate is %s, with the flaw %q", asked, stopped.Certificate.Stop, flaw)
		}
		bounds = append(bounds, stopped.Certificate.Bound([]float64{0}))
	}
	if bounds[0] > 700 || slices.Max(bounds) < 790 || slices.Max(bounds) > 798.9152 {
		t.Errorf("the bounds are %v", bounds)
	}
}

// meshed joins each bus to some random others, which makes the cliques enormous.
func meshed(buses, links int) *Problem {
	r, net := rand.New(rand.NewPCG(1, 0)), &grid.Network{Name: "meshed", BaseMVA: 100}
	for i := 1; i <= buses; i++ {
		net.Buses = append(net.Buses, grid.Bus{Number: i, Type: grid.PQ, Pd: 5, Qd: 1, Vm: 1, Vmin: 0.9, Vmax: 1.1})
		for range min(i-1, links) {
			net.Branches = append(net.Branches, grid.Branch{From: 1 + r.IntN(i-1), To: i, R: 0.02, X: 0.1})
		}
		if i%10 == 1 {
			cost := &grid.Cost{Coefficients: []float64{0, 10 + 10*r.Float64(), 0.05}}
			net.Generators = append(net.Generators, grid.Generator{Bus: i, Vg: 1, Pmax: 200, Qmin: -100, Qmax: 100, Cost: cost})
		}
	}
	net.Buses[0].Type = grid.Reference
	return &Problem{Network: net, Objectives: []Objective{Cost}}
}

func TestLargeCliquesAreCutOrRefused(t *testing.T) {
	testkit.Slow(t)
	r := certified(t, optimalFront(meshed(200, 4), 100))
	testkit.Contains(t, strings.Join(r.Certificate.Relaxed, "\n"), "the cliques are cut")
	if gap := r.Certificate.Gap(r.Front(), nil); gap > 1e-5 {
		t.Errorf("the gap is %g", gap)
	}
	_, err := Certify(t.Context(), &Result{Problem: meshed(4000, 4)}, CertifySettings{})
	testkit.Fails(t, err, "too densely meshed")
}
