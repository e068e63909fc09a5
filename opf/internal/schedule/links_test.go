package schedule_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/testgrid"
	"github.com/gridfront/gridfront/opf/powerflow"
)

func ramped(g grid.Generator, mwPerHour float64) grid.Generator {
	g.Ramp = &grid.Ramp{Up: mwPerHour, Down: mwPerHour}
	return g
}

func committed(g grid.Generator, c grid.Commitment) grid.Generator {
	g.Commitment = &c
	return g
}

func TestOptimaByHand(t *testing.T) {
	load := func(mw ...float64) grid.Series { return series(grid.ActiveLoad, 1, mw...) }
	cheap, dear := plant(0, 50, 10), plant(0, 50, 100)
	started := ramped(cheap, 5)
	started.InitialMW = new(2.0)
	peaker := committed(ramped(plant(4, 50, 10), 3), grid.Commitment{StartCost: 70})
	resting := committed(ramped(plant(4, 50, 10), 3), grid.Commitment{StartCost: 70, InitialHours: -5})
	weighted := hourly(load(10, 10, 10, 10), series(grid.On, 1, 0, 1, 1, 1))
	weighted.Weights = []float64{2, 2, 2, 2}
	for name, c := range map[string]struct {
		problem *opf.Problem
		usd     float64
	}{
		"the slack's ramp":        {oneBus(hourly(load(10, 30)), ramped(cheap, 5), dear), 250 + 1500},
		"a ramp from initial_mw":  {oneBus(hourly(load(10, 30)), started, dear), 190 + 2100},
		"a ramp over two hours":   {oneBus(&grid.Profile{Hours: []float64{1, 2}, Series: []grid.Series{load(10, 30)}}, ramped(cheap, 5), dear), 100 + 2*1200},
		"a start and a stop":      {oneBus(hourly(load(20, 20, 20, 20, 20), series(grid.On, 1, 0, 1, 1, 1, 0)), peaker, dear), 70 + 240 + 7600},
		"nothing known before":    {oneBus(hourly(load(20, 20), series(grid.On, 1, 1, 1)), peaker, dear), 400},
		"off before":              {oneBus(hourly(load(20, 20), series(grid.On, 1, 1, 1)), resting, dear), 70 + 170 + 2300},
		"a start counts but once": {oneBus(weighted, peaker, dear), 70 + 2*(270+1300)},
		"reserve": {oneBus(hourly(load(40), series(grid.Reserve, 0, 25), series(grid.On, 1, 1)),
			committed(cheap, grid.Commitment{Commit: true}), dear), 250 + 1500},
	} {
		t.Run(name, func(t *testing.T) { within(t, "the cost", least(t, c.problem), c.usd, 1e-5) })
	}
}

// schedule returns a point with the case's own values, but for some columns.
func schedule(p *opf.Problem, columns map[string][]float64) (point []float64) {
	for _, c := range testkit.Must(p.Controls()) {
		if values := columns[c.Column]; values != nil {
			point = append(point, values[c.Period-1])
		} else {
			point = append(point, c.Value)
		}
	}
	return point
}

func TestEvaluationFindsEachBrokenLink(t *testing.T) {
	second := committed(ramped(plant(2, 20, 10), 3), grid.Commitment{Commit: true, MinUp: 2, MinDown: 2, StartEmission: 7})
	p := oneBus(hourly(series(grid.Reserve, 0, 0, 0, 0, 0, 14)), ramped(plant(0, 50, 100), 8), second)
	p.Network.Stores = []grid.Store{battery(1, 2, 1)}
	p.Objectives = []opf.Objective{opf.Emission}
	for _, c := range []struct {
		on, mw, store []float64
		// The violation is on a base of 10 MW, or in hours.
		violation float64
		broken    string
	}{
		{[]float64{1, 0, 0, 1, 1}, []float64{5, 0, 0, 5, 6}, []float64{1, -1, 0, 0, 0}, 0, ""},
		{[]float64{1, 1, 1, 1, 1}, []float64{2, 6, 6, 6, 6}, nil, 0.1, "generator 2 (bus 1) in period 2: ramp is 4 MW, upper limit 3"},
		{[]float64{1, 0, 0, 1, 1}, []float64{5, 0, 0, 6, 6}, nil, 0.1, "in period 4: ramp is 6 MW, upper limit 5"},
		{[]float64{1, 0, 0, 1, 1}, []float64{7, 0, 0, 5, 6}, nil, 0.2, "in period 2: ramp is -7 MW, lower limit -5"},
		{[]float64{1, 0, 0, 1, 1}, []float64{5, 0, 0, 5, 8}, nil, 0.2, "reserve in period 5: spinning reserve is 12 MW, lower limit 14"},
		{[]float64{1, 1, 0, 1, 1}, []float64{5, 5, 0, 5, 5}, nil, 1, "in period 4: time off before a start is 1 h, lower limit 2"},
		{[]float64{0, 1, 0, 0, 1}, []float64{0, 5, 0, 0, 5}, nil, 1, "in period 3: time on before a stop is 1 h, lower limit 2"},
		{[]float64{1, 0, 0, 1, 1}, []float64{5, 3, 0, 5, 6}, nil, 0.3, "pg_1_2_mw in period 2: the power of what is off is 3"},
		{[]float64{1, 0.25, 0, 1, 1}, []float64{5, 0, 0, 5, 6}, nil, 0.25, "on_1_2 in period 2: on or off is 0.25"},
		{[]float64{1, 1, 1, 1, 1}, []float64{5, 5, 5, 5, 5}, []float64{-2, 2, 0, 0, 0}, 0.1, "store 1 (bus 1) in period 1: energy is 2 MWh, upper limit 1"},
		{[]float64{1, 1, 1, 1, 1}, []float64{5, 5, 5, 5, 5}, []float64{0, 0.5, 0, 0, 0}, 0.05, "final energy is 0 MWh, lower limit 0.5"},
	} {
		r := testkit.Must(opf.Evaluate(background, p, [][]float64{schedule(p, map[string][]float64{"on_1_2": c.on, "pg_1_2_mw": c.mw, "ps_1_mw": c.store})}))
		testkit.Near(t, "the violation for "+c.broken, r.Points[0].Violation, c.violation, 1e-9)
		testkit.Contains(t, r.Diagnosis, c.broken)
		if c.broken == "" {
			testkit.Near(t, "the emission of one start", r.Points[0].Objectives[0], 7, 0)
		}
	}
}

// randomDay has ramps, two stores, a tariff, and the reference bus's generator off for a while.
func randomDay(seed uint64) *opf.Problem {
	net := testgrid.Rich(seed)
	for i := range net.Generators {
		if g := &net.Generators[i]; g.Pmin >= 0 {
			g.Ramp = &grid.Ramp{Up: g.Pmax / 3, Down: g.Pmax / 2}
		}
	}
	for _, row := range []int{1, 3} {
		store := battery(12, 5, 0.9)
		store.Bus, store.Qmax, store.StandingLoss = net.Buses[row].Number, float64(row-1), 0.01*float64(row-1)
		net.Stores = append(net.Stores, store)
	}
	profile := hourly(series(grid.LoadFactor, 0, 0.5, 0.6, 0.9, 1, 0.7), series(grid.On, 1, 0, 0, 1, 1, 1))
	profile.Hours[2] = 2
	return &opf.Problem{Network: net, Profile: profile, Objectives: []opf.Objective{opf.Cost}}
}

// Each period, exported as a case, must give its state again in a plain power flow.
func TestRandomDaysHoldInPlainPowerFlows(t *testing.T) {
	for seed := range uint64(10) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			p := randomDay(seed)
			p.Objectives = []opf.Objective{opf.Sum(opf.Cost.Times(1), opf.Unserved.Times(500), opf.Loss.Times(3))}
			r, inspection := inspect(t, p)
			mwh := 0.0
			for period, state := range inspection.Periods {
				flow := testkit.Must(powerflow.Solve(testkit.Must(inspection.InPeriod(period)).Network(), powerflow.Options{}))
				mwh += p.Profile.Hours[period] * flow.State.Loss()
				for row, g := range state.Generators {
					testkit.Near(t, "a generator's MW", flow.State.Generators[row].Pg, g.Pg, 1e-5)
				}
				if state.Generators[0].Live != (period >= 2) {
					t.Errorf("the first generator is wrongly on or off in period %d", period+1)
				}
			}
			terms := testkit.Must(r.Terms())
			within(t, "the loss", terms.Points[0].Objectives[slices.IndexFunc(terms.Problem.Objectives, func(o opf.Objective) bool { return o.Unit == "MWh" && o.Name == "loss" })], mwh, 1e-6)
		})
	}
}

func TestOnePeriodIsTheProblemWithoutAProfile(t *testing.T) {
	for _, o := range []opf.Objective{opf.Cost, opf.Loss, opf.VoltageDeviation, opf.LIndex} {
		p := testkit.Must(opf.Open("ieee30", o))
		rate := solve(t, p, opf.Settings{Algorithm: opf.IPM}).Points[0].Objectives[0]
		p.Profile = &grid.Profile{Hours: []float64{2, 0.5}, Weights: []float64{1, 6}}
		if o.Name == "cost" || o.Name == "loss" {
			rate *= 5
		}
		within(t, o.Name, least(t, p), rate, 1e-4)
	}
}

func TestTheWorstPeriodSetsAnOutageObjective(t *testing.T) {
	p := testkit.Must(opf.Open(testkit.PublicCase(t, "pglib_opf_case14_ieee"), opf.OutageLoading))
	p.Outages = p.Network.BranchOutages()
	alone := solve(t, p, opf.Settings{Algorithm: opf.IPM}).Points[0].Objectives[0]
	p.Profile = hourly(series(grid.LoadFactor, 0, 0.6, 1, 0.8))
	within(t, "the worst loading", least(t, p), alone, 1e-4)
	p.Network.Stores = []grid.Store{battery(60, 30, 0.9)}
	p.Network.Stores[0].Bus = 3
	if helped := least(t, p); helped > 0.95*alone {
		t.Errorf("with a store the worst loading is %g, and %g without", helped, alone)
	}
}

func TestRoughDays(t *testing.T) {
	p := testkit.Must(opf.Open("ieee30", opf.Cost))
	p.Profile = hourly(series(grid.LoadFactor, 0, 0.8, 1, 0.9))
	p.Network.Generators[0].Ramp = &grid.Ramp{Up: 15, Down: 15}
	smooth, settings := least(t, p), opf.Settings{Population: 16, Iterations: 10}
	above := func(what string, most float64) {
		r := solve(t, p, settings)
		if got := r.Points[0].Objectives[0]; got < smooth*(1-1e-6) || got > smooth*most || r.Settings.Algorithm != opf.Hybrid {
			t.Errorf("with %s, %s finds %g beside the relaxation's %g", what, r.Settings.Algorithm, got, smooth)
		}
	}
	// These are floors on measured quality.
	p.Objectives = []opf.Objective{opf.ValveCost}
	above("valve points", 1.08)
	p.Objectives = []opf.Objective{opf.Cost, {Name: "import", Unit: "MWh", Func: func(s *opf.State) float64 { return s.Generators[0].Pg }}}
	above("a function", 1.0001)
	p.Objectives = p.Objectives[:1]
	for i := range p.Network.Taps {
		p.Network.Taps[i].Step = 0.0125
	}
	above("steps", 1.001)
}

func TestRefusals(t *testing.T) {
	refused := func(p *opf.Problem, parts ...string) {
		t.Helper()
		_, err := opf.Solve(background, p, opf.Settings{})
		testkit.Fails(t, err, parts...)
	}
	refused(oneBus(hourly(series(grid.On, 1, 1, 0)), plant(0, 50, 1)), "no generator is on in period 2")
	refused(oneBus(hourly(series(grid.Reserve, 0, 1)), plant(0, 50, 1)), "reserve_mw", "commit")
	refused(oneBus(hourly(series(grid.LoadFactor, 0, make([]float64, 9000)...)), plant(0, 50, 1)), "9000 periods", "too many")
	p := oneBus(hourly(series(grid.LoadFactor, 0, 1)), plant(0, 50, 1))
	_, err := opf.Certify(background, solve(t, p, opf.Settings{}), opf.CertifySettings{})
	testkit.Fails(t, err, "cannot certify", "periods")
	p.Objectives = []opf.Objective{opf.Curtailment}
	refused(p, "curtailment needs", "pmax")
	p.Objectives = []opf.Objective{opf.Sum(opf.Cost.Times(1), opf.Unserved.Times(0))}
	refused(p, "weight of unserved")
}
