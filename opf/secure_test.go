package opf

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf/internal/testgrid"
	"github.com/gridfront/gridfront/opf/powerflow"
)

func underBranchOutages(t *testing.T, name string, objectives ...Objective) *Problem {
	p := open(testkit.PublicCase(t, name), objectives...)
	p.Outages = p.Network.BranchOutages()
	return p
}

// worstOf solves each outage of a point by an ordinary power flow of the edited grid.
func worstOf(t *testing.T, r *Result, point int) (loading, voltage, reactive float64) {
	t.Helper()
	s := testkit.Must(r.Screen(t.Context(), point, ScreenOptions{}))
	intact := testkit.Must(powerflow.Solve(s.Network, powerflow.Options{})).State
	for _, o := range s.Outages[:len(s.Outages)-s.Count(OutageSplits)] {
		solution := afterOutage(intact, o.Outage, powerflow.Options{})
		if !solution.Converged {
			t.Fatalf("point %d has no power flow after %v", point, o.Outage)
		}
		figures := extremesOf(solution.State)
		loading, voltage, reactive = max(loading, figures[0]), max(voltage, figures[3]), max(reactive, figures[4])
	}
	return loading, voltage, reactive
}

// The references are Ipopt's, with all outages in one problem.
func TestSecureOptima(t *testing.T) {
	testkit.ManyRuns(t)
	for _, row := range testkit.Reference(t, "secure_optima.csv") {
		t.Run(row.Case, func(t *testing.T) {
			want, p := row.Values, underBranchOutages(t, row.Case, Cost)
			plain := solve(t, p, Settings{Algorithm: IPM})
			s := testkit.Must(plain.Screen(t.Context(), 0, ScreenOptions{}))
			overloading := slices.DeleteFunc(slices.Clone(s.Outages), func(r OutageResult) bool { return r.Overloads == 0 || !r.Counts() })
			testkit.Near(t, "outages", float64(s.Count(OutageSolved)), want["outages"], 0)
			testkit.Near(t, "overloading outages", float64(len(overloading)), want["plain_overloading_outages"], 0)
			testkit.Near(t, "the plain loading", s.Outages[0].Loading.Value, want["plain_loading_pct"], 0.02)

			p.Caps = []Cap{OutageLoading.AtMost(want["cap_pct"])}
			capped := solve(t, p, Settings{Algorithm: IPM})
			checkFront(t, capped)
			testkit.Near(t, "the capped cost", capped.Points[0].Objectives[0], want["capped_cost_usd_h"], 2e-6*want["capped_cost_usd_h"])

			p.Objectives, p.Caps = []Objective{OutageLoading}, nil
			least := solve(t, p, Settings{Algorithm: IPM})
			checkFront(t, least)
			testkit.Near(t, "the least loading", least.Points[0].Objectives[0], want["least_loading_pct"], 1e-3)
		})
	}
}

func TestThePriceOfSecurityByEveryAlgorithm(t *testing.T) {
	p := open(testkit.PublicCase(t, "pglib_opf_case5_pjm"), Cost, OutageLoading)
	p.Caps = []Cap{OutageReactive.AtMost(150)}
	for _, algorithm := range algorithms {
		r := solve(t, p, quick(algorithm))
		checkFront(t, r)
		if len(r.Problem.Outages) != 6+5 || len(r.Points) < 4 || p.Outages != nil {
			t.Errorf("%s has %d points and lists %d outages", algorithm, len(r.Points), len(r.Problem.Outages))
		}
		for i, point := range r.Points {
			loading, _, reactive := worstOf(t, r, i)
			if testkit.Near(t, fmt.Sprint(algorithm, "'s loading"), point.Objectives[1], loading, 1e-5); reactive > 150 {
				t.Errorf("%s breaks its cap with %g MVAr", algorithm, reactive)
			}
		}
	}
}

func TestASecureFrontSpansItsEndsWhateverTheWorkers(t *testing.T) {
	p := underBranchOutages(t, "pglib_opf_case39_epri", Cost, OutageLoading)
	r := solve(t, p, Settings{Algorithm: IPM, Population: 12, Workers: 1})
	checkFront(t, r)
	testkit.Near(t, "points", float64(len(r.Points)), 12, 0)
	testkit.Near(t, "the least cost", r.Points[0].Objectives[0], 138415.6, 1)
	testkit.Near(t, "the least loading", r.Points[11].Objectives[1], 131.338, 0.01)
	testkit.Contains(t, fmt.Sprint(r.Warnings), "11 of the 46 outages split the grid", "branch 5 (2-30)")
	if again := solve(t, p, Settings{Algorithm: IPM, Population: 12, Workers: 3}); bits(again.Points) != bits(r.Points) {
		t.Error("the front depends on the workers")
	}
}

func TestCapsOfNoExcessAreMet(t *testing.T) {
	p := underBranchOutages(t, "pglib_opf_case5_pjm", Cost, Loss)
	p.Caps = []Cap{OutageLoading.AtMost(100), OutageVoltage.AtMost(0), OutageReactive.AtMost(0)}
	r := solve(t, p, Settings{Algorithm: IPM, Population: 6})
	checkFront(t, r)
	for i := range r.Points {
		if loading, voltage, reactive := worstOf(t, r, i); loading > 100 || voltage > 1e-6 || reactive > 1e-4 {
			t.Errorf("point %d reaches %g%%, %g p.u. and %g MVAr", i, loading, voltage, reactive)
		}
	}
}

func TestCapsOnAnExcessAreMetExactly(t *testing.T) {
	for _, o := range []Objective{OutageVoltage, OutageReactive} {
		p := underBranchOutages(t, "pglib_opf_case30_as", Cost)
		excess := func(r *Result) float64 {
			_, voltage, reactive := worstOf(t, r, 0)
			return map[string]float64{OutageVoltage.Name: voltage, OutageReactive.Name: reactive}[o.Name]
		}
		plain := excess(solve(t, p, Settings{Algorithm: IPM}))
		p.Caps = []Cap{o.AtMost(0)}
		least := 1.0 // MVAr, where 0 can be met
		if _, advice, _ := strings.Cut(solve(t, p, Settings{Algorithm: IPM}).Diagnosis, "the least that was found is"); o.Name == OutageVoltage.Name {
			testkit.Must(fmt.Sscan(advice, &least))
		}
		for _, most := range []float64{least, (least + plain) / 2} {
			p.Caps[0].Max = most
			r := solve(t, p, Settings{Algorithm: IPM})
			checkFront(t, r)
			testkit.Near(t, "the "+o.Name+" under its cap", excess(r), most*(1-2.5e-5), most*2.5e-5)
		}
	}
}

// No other point of a search may be better than what ipm calls least.
func TestEachQuantityIsMinimisedOnGridsWithEveryFeature(t *testing.T) {
	testkit.ManyRuns(t)
	for seed := range uint64(9) {
		p := &Problem{Network: testgrid.Rich(seed), Objectives: []Objective{[]Objective{OutageLoading, OutageVoltage, OutageReactive}[seed%3]}}
		for i := range p.Network.Buses {
			p.Network.Buses[i].Vmin, p.Network.Buses[i].Vmax = 0.985, 1.015
		}
		p.Network.Shunts = nil
		for k := range p.Network.Taps {
			p.Network.Taps[k].Step = 0
		}
		exact, searched := solve(t, p, Settings{Algorithm: IPM}), solve(t, p, quick(MONBA))
		if exact.Unconverged > 0 && searched.Feasible() {
			t.Errorf("seed %d: %s", seed, exact.Diagnosis)
		}
		if !exact.Feasible() {
			continue
		}
		loading, voltage, reactive := worstOf(t, exact, 0)
		least := exact.Points[0].Objectives[0]
		testkit.Near(t, fmt.Sprint("seed ", seed), least, []float64{loading, voltage, reactive}[seed%3], 1e-4)
		if searched.Feasible() && searched.Points[0].Objectives[0] < least*(1-1e-5) {
			t.Errorf("seed %d: a search finds %g, and ipm only %g", seed, searched.Points[0].Objectives[0], least)
		}
	}
}

func TestPricesCountTheOutages(t *testing.T) {
	p := underBranchOutages(t, "pglib_opf_case5_pjm", Cost)
	p.Caps = []Cap{OutageLoading.AtMost(100)}
	cost := func(p *Problem) float64 { return solve(t, p, Settings{Algorithm: IPM}).Points[0].Objectives[0] }
	r := solve(t, p, Settings{Algorithm: IPM})
	prices := testkit.Must(r.Inspect(0)).State.Prices
	for row := range p.Network.Buses {
		more, less := p.Clone(), p.Clone()
		more.Network.Buses[row].Pd += 0.5
		less.Network.Buses[row].Pd -= 0.5
		testkit.Near(t, fmt.Sprint("the price at bus ", row+1), prices.Buses[row].Active, cost(more)-cost(less), 0.02)
	}
	tighter, looser := p.Clone(), p.Clone()
	tighter.Caps[0].Max, looser.Caps[0].Max = 99.95, 100.05
	testkit.Near(t, "the cap's rate", r.Points[0].CapRates[0], 10*(cost(tighter)-cost(looser)), 0.1)
}

// The same limits hold after an outage, and a unit's capacity sets its share of a lost one.
func TestPricesOfLimitsCountTheOutages(t *testing.T) {
	p := open(testkit.PublicCase(t, "pglib_opf_case5_pjm"), Sum(Cost.Times(1), OutageLoading.Times(20), OutageVoltage.Times(1e4), OutageReactive.Times(0.2)))
	for k := range p.Network.Branches {
		p.Network.Branches[k].RatingB, p.Network.Branches[k].RatingC = 0, 0
	}
	p.Network.Generators[2].Qmax = 60
	seen := make(map[string]bool)
	for _, l := range testkit.Must(solve(t, p, Settings{Algorithm: IPM}).Inspect(0)).Limits {
		if !l.Binds() || !l.Upper {
			continue
		}
		step := map[bool]float64{true: 1e-4, false: 0.02}[strings.HasPrefix(l.Quantity, "voltage")]
		least := func(by float64) float64 {
			eased := p.Clone()
			switch net := eased.Network; strings.TrimSuffix(l.Quantity, " after an outage") {
			case "voltage":
				net.Buses[l.Row].Vmax += by
			case "apparent power":
				net.Branches[l.Row].Rating += by
			case "active power":
				net.Generators[l.Row].Pmax += by
			default: // the first two units share the first bus
				net.Generators[l.Row].Qmax += by
			}
			return solve(t, eased, Settings{Algorithm: IPM}).Points[0].Objectives[0]
		}
		want := (least(-step) - least(step)) / (2 * step)
		testkit.Near(t, l.String(), l.Price, want, 5e-4*want)
		seen[l.Quantity] = true
	}
	if len(seen) < 4 {
		t.Errorf("only these bind: %v", seen)
	}
}

func TestACapThatCannotBeMetIsExplained(t *testing.T) {
	p := underBranchOutages(t, "pglib_opf_case14_ieee", Cost, Loss)
	p.Caps = []Cap{OutageLoading.AtMost(100)}
	for _, algorithm := range []Algorithm{IPM, MONBA, Hybrid} {
		r := solve(t, p, quick(algorithm))
		testkit.Contains(t, r.Diagnosis, "outage_loading ≤ 100 % cannot be met", "184.40", "the flow on branch 2 (1-5) after the outage of branch 1 (1-2)")
		loading, _, _ := worstOf(t, r, 0)
		testkit.Near(t, "the nearest point's loading", loading, 184.403, 0.01)
	}
	var least float64
	testkit.Must(fmt.Sscanf(solve(t, p, quick(IPM)).Diagnosis, "the cap outage_loading ≤ 100 %% cannot be met: the least that was found is %g", &least))
	p.Caps[0].Max = least
	checkFront(t, solve(t, p, quick(IPM)))
}

func TestAnOutageWithoutASolutionIsNamed(t *testing.T) {
	p := underBranchOutages(t, "pglib_opf_case57_ieee", Cost, OutageLoading)
	for _, algorithm := range []Algorithm{IPM, NSGA2} {
		r := solve(t, p, Settings{Algorithm: algorithm, Population: 8, Iterations: 5})
		testkit.Contains(t, r.Diagnosis, "have a power flow: branch 48 (35-36). To leave them out", "--outages list.csv")
		testkit.Near(t, "the violation", r.Points[0].Violation, 1, 0)
		testkit.Contains(t, testkit.Must(r.Inspect(0)).Limits[0].String(), "the outage of branch 48 (35-36)")
	}
	p.Outages = slices.Delete(p.Outages, 47, 48)
	checkFront(t, solve(t, p, Settings{Algorithm: IPM, Population: 4}))
}

func TestAllOutagesWithoutASolutionAreNamedAtOnce(t *testing.T) {
	testkit.Slow(t)
	p := underBranchOutages(t, "pglib_opf_case300_ieee", OutageLoading)
	diagnosis := solve(t, p, Settings{Algorithm: IPM}).Diagnosis
	p.Outages = slices.DeleteFunc(p.Outages, func(o Outage) bool { return strings.Contains(diagnosis, o.Describe(p.Network)) })
	checkFront(t, solve(t, p, Settings{Algorithm: IPM}))
}

// At the least cost one of these outages has no solution, but a dearer point gives it one.
func TestAnOutageThatDivergesIsMadeSolvable(t *testing.T) {
	p := underBranchOutages(t, "pglib_opf_case500_goc", Cost)
	plain := solve(t, p, Settings{Algorithm: IPM})
	if testkit.Must(plain.Screen(t.Context(), 0, ScreenOptions{})).Count(OutageDiverged) == 0 {
		t.Fatal("no outage diverges at the least cost")
	}
	p.Caps = []Cap{OutageLoading.AtMost(1000)}
	r := solve(t, p, Settings{Algorithm: IPM})
	checkFront(t, r)
	if rise := r.Points[0].Objectives[0]/plain.Points[0].Objectives[0] - 1; rise < 0 || rise > 0.001 {
		t.Errorf("the cost rises by %g", rise)
	}
}

func TestSecurityInASumAndWithHeldControls(t *testing.T) {
	p := underBranchOutages(t, "pglib_opf_case5_pjm", Sum(Cost.Times(1), OutageLoading.Times(1e5)))
	r := solve(t, p, Settings{Algorithm: IPM})
	loading, _, _ := worstOf(t, r, 0)
	testkit.Near(t, "the loading at a high price", loading, 81.588, 0.01)

	p = &Problem{Network: testkit.Must(r.Inspect(0)).Network(), Objectives: []Objective{OutageLoading}, Hold: []string{"pg"}}
	r = solve(t, p, Settings{Algorithm: IPM})
	checkFront(t, r)
	loading, _, _ = worstOf(t, r, 0)
	testkit.Near(t, "the loading with held powers", r.Points[0].Objectives[0], loading, 1e-5)
}

func TestAListOfOutagesAloneSecuresNothing(t *testing.T) {
	r := solve(t, underBranchOutages(t, "pglib_opf_case5_pjm", Cost), Settings{Algorithm: IPM})
	testkit.Contains(t, fmt.Sprint(r.Warnings), "only stored")
}

func TestSecurityThatCannotBePosed(t *testing.T) {
	testkit.Fails(t, open("ieee57", OutageLoading).Validate(), "outage_loading needs branch ratings")
	p := open("ieee30", OutageVoltage)
	p.Outages = []Outage{{Branches: []int{13}}}
	testkit.Fails(t, p.Validate(), "an outage that does not split the grid")
	p.Outages = []Outage{{Branches: []int{math.MaxInt}}}
	testkit.Fails(t, p.Validate(), "outage 1 of the list", "unknown branch")
}
