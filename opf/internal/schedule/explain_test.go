package schedule_test

import (
	"strings"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf"
	"github.com/gridfront/gridfront/opf/grid"
)

// behindALine moves the load to a second bus, behind a line without losses.
func behindALine(p *opf.Problem, mva float64) *opf.Problem {
	net := p.Network
	net.Buses = append(net.Buses, grid.Bus{Number: 2, Type: grid.PQ, Pd: 10, Vm: 1, Vmin: 0.9, Vmax: 1.1})
	net.Buses[0].Pd = 0
	net.Branches = []grid.Branch{{From: 1, To: 2, X: 0.001, Rating: mva}}
	return p
}

func TestAnInfeasibleDaySaysWhenHowMuchAndWhy(t *testing.T) {
	load := func(factors ...float64) *grid.Profile { return hourly(series(grid.LoadFactor, 0, factors...)) }
	stored := oneBus(load(0.1, 1.5, 0.1), plant(0, 10, 1))
	stored.Network.Stores = []grid.Store{battery(2, 6, 1)}
	slow := ramped(plant(0, 50, 1), 4)
	slow.InitialMW = new(6.0)
	reserved := oneBus(hourly(series(grid.Reserve, 0, 0, 5), series(grid.On, 1, 1, 1)), committed(plant(0, 12, 1), grid.Commitment{Commit: true}))
	causes := []string{"ramps", "energy", "least outputs", "network", "capacity", "reserve"}
	for _, c := range []struct {
		problem     *opf.Problem
		what, cause string
	}{
		{oneBus(load(1, 2), slow), "cannot be served: 6 MW in period 2.", "ramps"},
		{stored, "cannot be served: 3 MW in period 2.", "energy"},
		{oneBus(load(1, 0.5, 0.7), plant(8, 50, 1)), "surplus: 3 MW in period 2, 1 MW in period 3.", "least outputs"},
		{behindALine(oneBus(load(0.5, 1), plant(0, 50, 1)), 8), "2 MW in period 2.", "network"},
		{oneBus(load(1, 3), plant(0, 25, 1)), "5 MW in period 2.", "capacity"},
		{reserved, "3 MW in period 2.", "reserve"},
	} {
		diagnosis := testkit.Must(opf.Solve(background, c.problem, opf.Settings{})).Diagnosis
		testkit.Contains(t, diagnosis, c.what)
		for _, cause := range causes {
			if strings.Contains(diagnosis, cause) != (cause == c.cause) {
				t.Errorf("the cause is %s, but the diagnosis is: %s", c.cause, diagnosis)
			}
		}
	}
}

func TestOnePeriodSaysWhatLoadToShed(t *testing.T) {
	p := behindALine(oneBus(nil, plant(0, 50, 30)), 8)
	testkit.Contains(t, testkit.Must(opf.Solve(background, p, opf.Settings{Algorithm: opf.IPM})).Diagnosis, "shedding 2 MW", "at bus 2")
	p.Objectives = []opf.Objective{opf.Unserved, opf.Cost}
	r := solve(t, p, opf.Settings{Population: 5})
	testkit.Near(t, "the least unserved", r.Points[0].Objectives[0], 2, 1e-3)
	testkit.Near(t, "the most unserved", r.Points[len(r.Points)-1].Objectives[0], 10, 1e-3)
	testkit.Contains(t, r.Problem.Objectives[0].Column()+".", "unserved_mw.")
	testkit.Near(t, "the load that is served", testkit.Must(r.Problem.Inspect(r.Points[0].Controls)).State.Network.Buses[1].Pd, 8, 1e-3)
}

func TestLoadIsShedAtItsPowerFactor(t *testing.T) {
	p := oneBus(hourly(series(grid.LoadFactor, 0, 1, 0, 2)), plant(0, 50, 30))
	p.Network.Generators[0].Qmax = 1.5 // which serves 7.5 MW
	p.Objectives = []opf.Objective{opf.Unserved}
	within(t, "the unserved energy", least(t, p), 2.5+12.5, 1e-5)
}
