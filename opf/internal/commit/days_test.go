package commit_test

import (
	"context"
	"math"
	"math/rand/v2"
	"path/filepath"
	"reflect"
	"slices"
	"testing"

	"github.com/gridfront/gridfront/arrowio"
	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/matpower"
)

func solve(t *testing.T, p *opf.Problem, settings opf.Settings) *opf.Result {
	t.Helper()
	r, err := opf.Solve(t.Context(), p, settings)
	testkit.Check(t, err)
	return r
}

// sixUnits is PGLib-OPF's case30_as with made-up no-load costs and least powers.
func sixUnits(t *testing.T) *opf.Problem {
	p := testkit.Must(opf.Open(testkit.PublicCase(t, "pglib_opf_case30_as"), opf.Cost))
	for i, data := range [][2]float64{{98, 36}, {28.8, 38}, {19, 48}, {16.45, 57}, {11.4, 16}, {16.4, 21}} {
		p.Network.Generators[i].Pmin = data[0]
		p.Network.Generators[i].Cost.Coefficients[0] = data[1]
	}
	testkit.Check(t, matpower.AddData(p.Network, testkit.Path("testdata", "periods", "six_units_units.csv")))
	p.Profile = testkit.Must(opf.ReadProfile(p.Network, testkit.Path("testdata", "periods", "six_units_profile.csv")))
	return p
}

// The least cost is Ipopt's, from every set of generators in every period.
func TestSixUnits(t *testing.T) {
	testkit.ManyRuns(t)
	const least = 6816.5
	r := solve(t, sixUnits(t), opf.Settings{})
	testkit.Near(t, "the least cost", r.Points[0].Objectives[0], least, 1e-3*least)
	inspection := testkit.Must(r.Inspect(0))
	if inspection.Periods[0].Generators[0].Live || inspection.Unpriced != "" {
		t.Fatalf("the reference bus's generator is on at first, or %s", inspection.Unpriced)
	}
	testkit.Contains(t, inspection.Periods[5].Prices.Note, "hold the commitment")
}

// randomDay has generators at both ends of a line, and by its seed least times, states
// before the day, ramps, reserve, a store and periods of different lengths.
func randomDay(seed uint64, generators, periods int) *opf.Problem {
	random := rand.New(rand.NewPCG(seed, 0))
	within := func(low, high float64) float64 { return low + (high-low)*random.Float64() }
	sometimes := func() bool { return random.IntN(2) == 0 }
	net := &grid.Network{Name: "random", BaseMVA: 100, Branches: []grid.Branch{{From: 1, To: 2, R: 0.02, X: 0.1, Rating: within(50, 150)}}}
	for i, kind := range []grid.BusType{grid.Reference, grid.PV} {
		net.Buses = append(net.Buses, grid.Bus{Number: i + 1, Type: kind, Pd: within(30, 70), Qd: within(5, 20), Vm: 1, Vmin: 0.95, Vmax: 1.05})
	}
	ramps, known := sometimes(), sometimes()
	for i := range generators {
		most := within(180, 330) / float64(generators)
		g := grid.Generator{
			Bus: 1 + i%2, Vg: 1, Pmin: within(0.2, 0.5) * most, Pmax: most, Qmin: -most / 4, Qmax: most / 2,
			Cost:       &grid.Cost{Coefficients: []float64{within(50, 400), within(10, 30), within(0, 0.1)}},
			Emission:   &grid.Emission{Unit: grid.MW, Gamma: within(0, 8), Beta: within(0.2, 1)},
			Commitment: &grid.Commitment{Commit: true, StartCost: within(0, 400), StartEmission: within(0, 10), MinUp: float64(random.IntN(4)), MinDown: float64(random.IntN(4))},
		}
		if ramps {
			g.Ramp = &grid.Ramp{Up: within(0.2, 0.5) * most, Down: within(0.2, 0.5) * most}
		}
		if known {
			g.Commitment.InitialHours = []float64{-5, -1, 1, 5}[random.IntN(4)]
		}
		net.Generators = append(net.Generators, g)
	}
	if random.IntN(3) == 0 {
		net.Stores = []grid.Store{{Bus: 2, MaxEnergy: 30, MaxCharge: 15, MaxDischarge: 15, ChargeEfficiency: 0.9, DischargeEfficiency: 0.9}}
	}
	profile := &grid.Profile{Series: []grid.Series{{Quantity: grid.LoadFactor}, {Quantity: grid.Reserve}}}
	reserve, load := float64(random.IntN(2))*within(5, 25), within(0.6, 1.2)
	for range periods {
		load = min(max(load+within(-0.4, 0.4), 0.5), 1.5)
		profile.Hours = append(profile.Hours, []float64{1, 1, 2}[random.IntN(3)])
		profile.Series[0].Values = append(profile.Series[0].Values, load)
		profile.Series[1].Values = append(profile.Series[1].Values, reserve)
	}
	return &opf.Problem{Network: net, Profile: profile, Objectives: []opf.Objective{opf.Cost}}
}

// keepsTimes is the test's own reading of the least times.
func keepsTimes(c *grid.Commitment, hours, on []float64) bool {
	state, lasted := on[0], math.Inf(1)
	if c.InitialHours != 0 {
		state, lasted = max(math.Copysign(1, c.InitialHours), 0), math.Abs(c.InitialHours)
	}
	for t := range on {
		if on[t] != state {
			if lasted < []float64{c.MinDown, c.MinUp}[int(state)] {
				return false
			}
			state, lasted = on[t], 0
		}
		lasted += hours[t]
	}
	return true
}

// covers reports whether what is on in each period could meet its load, give or take the store and the losses.
func covers(p *opf.Problem, on [][]float64) bool {
	for t, factor := range p.Profile.Series[0].Values {
		load, least, most := factor*(p.Network.Buses[0].Pd+p.Network.Buses[1].Pd), 0.0, 0.0
		for i, g := range p.Network.Generators {
			least += on[i][t] * g.Pmin
			most += on[i][t] * g.Pmax
		}
		stored := float64(15 * len(p.Network.Stores))
		sheds := p.Objectives[0].Terms != nil
		if most == 0 || !sheds && most+stored < load+p.Profile.Series[1].Values[t] || least-stored > 1.1*load {
			return false
		}
	}
	return true
}

// enumerate solves each commitment as a given one, and returns the feasible optima.
func enumerate(t *testing.T, p *opf.Problem) (points [][]float64) {
	generators, periods := len(p.Network.Generators), p.Profile.Len()
	for code := range 1 << (generators * periods) {
		given, on, allowed := p.Clone(), make([][]float64, generators), true
		for i := range on {
			for period := range periods {
				on[i] = append(on[i], float64(code>>(i*periods+period)&1))
			}
			allowed = allowed && keepsTimes(p.Network.Generators[i].Commitment, p.Profile.Hours, on[i])
			given.Profile.Series = append(given.Profile.Series, grid.Series{Quantity: grid.On, Element: i + 1, Values: on[i]})
		}
		if allowed && covers(p, on) {
			points = append(points, solve(t, given, opf.Settings{Population: 6, Workers: 1}).Front()...)
		}
	}
	return points
}

// matchEnumeration's share of days is a floor on measured quality.
func matchEnumeration(t *testing.T, days uint64, generators, periods int) {
	exact := 0
	for seed := range days {
		p := randomDay(seed, generators, periods)
		r, all := solve(t, p, opf.Settings{Workers: 1}), enumerate(t, p)
		if r.Feasible() != (len(all) > 0) {
			t.Fatalf("seed %d: %d commitments are feasible, but the search has %v", seed, len(all), r.Front())
		}
		if !r.Feasible() {
			exact++
			continue
		}
		point, least := r.Points[0], slices.MinFunc(all, slices.Compare)[0]
		excess := point.Objectives[0]/least - 1
		t.Logf("seed %d: %.2g above the least of %d, with a gap of %.2f%%", seed, excess, len(all), *point.RelaxationGap)
		if excess < 1e-5 {
			exact++
		}
		if excess < -1e-5 || excess > 0.03 || point.Objectives[0]*(1-*point.RelaxationGap/100) > least*(1+1e-6) {
			t.Errorf("seed %d: %g with a gap of %g%%, but the least is %g", seed, point.Objectives[0], *point.RelaxationGap, least)
		}
	}
	if float64(exact) < 0.85*float64(days) {
		t.Errorf("%d of %d days have their optimum", exact, days)
	}
}

func TestSmallDaysMatchEnumeration(t *testing.T) { matchEnumeration(t, 8, 3, 3) }

func TestMoreDaysMatchEnumeration(t *testing.T) {
	testkit.Long(t)
	matchEnumeration(t, 60, 3, 4)
	matchEnumeration(t, 10, 8, 1)
}

func TestOnePeriodWithoutAProfile(t *testing.T) {
	p := randomDay(3, 4, 1)
	p.Network.Stores = nil
	p.Profile = &grid.Profile{Hours: []float64{1}, Series: []grid.Series{{Quantity: grid.LoadFactor, Values: []float64{1}}, {Quantity: grid.Reserve, Values: []float64{0}}}}
	least := slices.MinFunc(enumerate(t, p), slices.Compare)[0]
	p.Profile = nil
	testkit.Near(t, "the least cost", solve(t, p, opf.Settings{}).Points[0].Objectives[0], least, 1e-5*least)
}

func TestACapAndAFrontMatchEnumeration(t *testing.T) {
	p := randomDay(1, 3, 2)
	p.Objectives = []opf.Objective{opf.Cost, opf.Emission}
	all, r := enumerate(t, p), solve(t, p, opf.Settings{Population: 12, Workers: 1})
	for _, f := range r.Front() {
		if slices.ContainsFunc(all, func(other []float64) bool { return other[0] < 0.999*f[0] && other[1] < 0.999*f[1] }) {
			t.Errorf("another commitment betters %v", f)
		}
	}
	for m, end := range r.Boundary() {
		least := slices.MinFunc(all, func(a, b []float64) int { return slices.Compare(a[m:], b[m:]) })[m]
		testkit.Near(t, "an end", r.Points[end].Objectives[m], least, 1e-4*least)
	}
	p.Objectives, p.Caps = p.Objectives[:1], []opf.Cap{opf.Emission.AtMost(r.Points[r.Compromise()].Objectives[1] + 1)}
	least := slices.MinFunc(enumerate(t, p), slices.Compare)[0]
	testkit.Near(t, "the capped cost", solve(t, p, opf.Settings{}).Points[0].Objectives[0], least, 1e-4*least)
}

func TestAFrontIsStoredAndReplaysWithOtherWorkers(t *testing.T) {
	p := randomDay(1, 8, 4)
	p.Objectives = []opf.Objective{opf.Cost, opf.Emission}
	r, path := solve(t, p, opf.Settings{Population: 5, Workers: 1}), filepath.Join(t.TempDir(), "front.arrow")
	testkit.Check(t, arrowio.WriteFile(path, r))
	stored := testkit.Must(arrowio.ReadFile(path))
	if len(r.Points) != 5 || r.Points[2].RelaxationGap == nil || !reflect.DeepEqual(stored.Points, r.Points) {
		t.Fatalf("%d points have %v, and are not stored as they are", len(r.Points), r.Front())
	}
	stored.Settings.Workers = 3
	if again := testkit.Must(opf.Rerun(t.Context(), stored)); !again.Same {
		t.Error(again.Message)
	}
}

func TestWhatCannotGoWithCommitment(t *testing.T) {
	refuses := func(change func(*opf.Problem), algorithm opf.Algorithm, words string) {
		t.Helper()
		p := randomDay(1, 3, 2)
		change(p)
		_, err := opf.Solve(t.Context(), p, opf.Settings{Algorithm: algorithm})
		testkit.Fails(t, err, words, "on_ columns")
	}
	for _, algorithm := range []opf.Algorithm{opf.MONBA, opf.NSGA2, opf.IPM} {
		refuses(func(*opf.Problem) {}, algorithm, string(algorithm)+" cannot decide which generators run")
	}
	refuses(func(p *opf.Problem) { p.Network.Shunts = []grid.ShuntControl{{Bus: 2, Max: 10, Step: 5}} }, "", "stepped controls")
	refuses(func(p *opf.Problem) { p.Objectives[0] = opf.Cost.Maximised() }, "", "commitment cannot go with")
	refuses(func(p *opf.Problem) {
		p.Network.Generators[0].Valve = &grid.Valve{D: 10, E: 0.1}
		p.Objectives[0] = opf.ValveCost
	}, "", "valve points")
}

func TestADayWithoutACommitmentSaysSo(t *testing.T) {
	p := randomDay(1, 3, 2)
	p.Profile.Series[0].Values[1] = 10
	r := solve(t, p, opf.Settings{})
	if r.Feasible() {
		t.Fatal("ten times the load is served")
	}
	testkit.Contains(t, r.Diagnosis+r.Warnings[len(r.Warnings)-1], "in period 2", "no commitment was found")
}

func TestAnInterruptedSearchKeepsItsPoints(t *testing.T) {
	p := randomDay(1, 3, 2)
	p.Objectives = []opf.Objective{opf.Cost, opf.Emission}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	r := testkit.Must(opf.Solve(ctx, p, opf.Settings{Progress: func(progress opf.Progress) {
		if len(progress.Front()) > 0 {
			cancel()
		}
	}}))
	if r.Stop != opf.Interrupted || !r.Feasible() {
		t.Errorf("%s, with %d points", r.Stop, len(r.Points))
	}
}

func TestCommitmentGoesWithTheOtherFeatures(t *testing.T) {
	testkit.ManyRuns(t)
	for name, change := range map[string]func(*opf.Problem){
		"a sum with load shedding": func(p *opf.Problem) {
			p.Profile.Series[0].Values[1] = 3
			p.Objectives[0] = opf.Sum(opf.Cost.Times(1), opf.Emission.Times(20), opf.Unserved.Times(300))
		},
		"a mean over the periods": func(p *opf.Problem) { p.Objectives[0] = opf.Sum(opf.Cost.Times(1), opf.VoltageDeviation.Times(1e4)) },
		"loss":                    func(p *opf.Problem) { p.Objectives[0] = opf.Sum(opf.Cost.Times(1), opf.Loss.Times(300)) },
		"weights":                 func(p *opf.Problem) { p.Profile.Weights = []float64{5, 0.5} },
		"held voltages":           func(p *opf.Problem) { p.Hold = []string{"vg"} },
		"reactive control":        func(p *opf.Problem) { p.Network.Generators[1].Control = grid.ReactiveControl },
		"one that must run":       func(p *opf.Problem) { p.Network.Generators[2].Commitment.Commit = false },
		"outages": func(p *opf.Problem) {
			p.Network.Branches = append(p.Network.Branches, p.Network.Branches[0])
			p.Outages = []opf.Outage{{Branches: []int{1}}}
			p.Caps = []opf.Cap{opf.OutageLoading.AtMost(60)}
		},
	} {
		t.Run(name, func(t *testing.T) {
			p := randomDay(4, 3, 2)
			change(p)
			r, least := solve(t, p, opf.Settings{Workers: 1}), slices.MinFunc(enumerate(t, p), slices.Compare)[0]
			if !r.Feasible() || r.Points[0].Objectives[0] > least*(1+1e-4) {
				t.Errorf("%v, but enumeration has %g", r.Front(), least)
			}
		})
	}
}
