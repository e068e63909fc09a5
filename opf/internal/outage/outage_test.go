package outage

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/lanes"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/testgrid"
	"github.com/gridfront/gridfront/opf/powerflow"
)

func screen(t *testing.T, net *grid.Network, qLimits bool, outages ...grid.Outage) (*List, []Outcome) {
	t.Helper()
	m := model.AtSetPoints(net)
	m.Outages = outages
	list, _, outcomes, err := ScreenAll(t.Context(), m, Options{Kernel: lanes.Available()[0], Workers: 1, QLimits: qLimits})
	testkit.Check(t, err)
	return list, outcomes
}

func branches(rows ...int) grid.Outage { return grid.Outage{Branches: rows} }

// small has buses from 1 with the given loads in MW, lossless branches between some pairs,
// and the slack at bus 1.
func small(loads []float64, pairs ...[2]int) *grid.Network {
	net := &grid.Network{BaseMVA: 100}
	for i, mw := range loads {
		net.Buses = append(net.Buses, grid.Bus{Number: i + 1, Type: grid.PQ, Pd: mw, Vm: 1, Vmin: 0.9, Vmax: 1.1})
	}
	for _, pair := range pairs {
		net.Branches = append(net.Branches, grid.Branch{From: pair[0], To: pair[1], X: 0.001, Rating: 100})
	}
	addGenerator(net, 1, 0, 200)
	net.Buses[0].Type = grid.Reference
	return net
}

func addGenerator(net *grid.Network, bus int, mw, most float64) {
	net.Generators = append(net.Generators, grid.Generator{Bus: bus, Pg: mw, Vg: 1, Pmax: most, Qmin: -999, Qmax: 999})
	net.Buses[bus-1].Type = grid.PV
}

func TestWhatAnOutageCutsOff(t *testing.T) {
	// Bus 2 is a star point between the slack, a tertiary (3), and a town (4, 5) with a plant (6).
	star := func(edit func(*grid.Network)) *grid.Network {
		net := small([]float64{0, 0, 0, 30, 20, 0}, [2]int{1, 2}, [2]int{2, 3}, [2]int{2, 4}, [2]int{4, 5}, [2]int{5, 6})
		addGenerator(net, 6, 10, 60)
		edit(net)
		return net
	}
	plain := func(*grid.Network) {}
	for name, c := range map[string]struct {
		edit                      func(*grid.Network)
		outage                    grid.Outage
		dead                      []int
		splits                    bool
		load, generation, loading float64
	}{
		"a tertiary":                   {plain, branches(2), []int{2}, false, 0, 0, 40},
		"a plant":                      {plain, branches(5), []int{5}, true, 0, 10, 50},
		"a plant with load":            {plain, branches(4), []int{4, 5}, true, 20, 10, 30},
		"the slack":                    {plain, branches(1), []int{0}, true, 0, 40, 50},
		"all windings":                 {plain, branches(1, 2, 3), []int{0, 1, 2}, true, 0, 40, 50},
		"a town that cannot run alone": {func(n *grid.Network) { n.Generators[1].Pmax = 49 }, branches(3), []int{3, 4, 5}, true, 50, 10, 0},
		"a town without a slack":       {func(n *grid.Network) { n.Rules.Slack = grid.SingleSlack }, branches(3), []int{3, 4, 5}, true, 50, 10, 0},
		"a town with a slack":          {func(n *grid.Network) { n.Buses[5].Type = grid.Reference }, branches(4), nil, false, 0, 0, 30},
		"a store":                      {func(n *grid.Network) { n.Stores = []grid.Store{{Bus: 3}} }, branches(2), []int{2}, true, 0, 0, 40},
		"the end of a DC line": {
			func(n *grid.Network) { n.DCLines = []grid.DCLine{{From: 3, To: 4, Pf: 25, Pt: 25}} }, branches(2), []int{2}, true, 0, 0, 40,
		},
	} {
		list, outcomes := screen(t, star(c.edit), false, c.outage)
		e, o := list.Events[0], outcomes[0]
		if !slices.Equal(e.Dead, c.dead) || e.Splits != c.splits || !o.Solved || slices.Contains(list.Counted, 0) == c.splits {
			t.Errorf("%s: the event is %+v, and the outcome %+v", name, e, o)
		}
		testkit.Near(t, name+": the load", 100*o.CutLoad, c.load, 1e-6)
		testkit.Near(t, name+": the generation", 100*o.CutGeneration, c.generation, 1e-6)
		testkit.Near(t, name+": the loading", 100*o.Worst[Loading].Value, c.loading, 0.01)
	}
}

func TestWhoTakesUpALostGeneratorsPower(t *testing.T) {
	// Three generators feed bus 4, each over a branch of its own. The third, with 30 MW, is lost.
	for _, c := range []struct {
		rule    grid.SlackRule
		weights []float64
		slack   float64
	}{
		{grid.SharedOutages, nil, 50 + 30*150.0/(150+50)},
		{grid.SharedOutages, []float64{1, 2, 7}, 50 + 10},
		{grid.SingleSlack, []float64{1, 2, 7}, 50 + 30},
		{grid.DistributedSlack, []float64{4, 1, 5}, 80 * 0.8},
		{grid.DistributedSlack, nil, 80 * 200.0 / (200 + 50)},
	} {
		net := small([]float64{0, 0, 0, 90}, [2]int{1, 4}, [2]int{2, 4}, [2]int{3, 4})
		addGenerator(net, 2, 10, 60)
		addGenerator(net, 3, 30, 40)
		net.Rules.Slack = c.rule
		for g, weight := range c.weights {
			net.Generators[g].SlackWeight = weight
		}
		_, outcomes := screen(t, net, false, grid.Outage{Generators: []int{3}})
		testkit.Near(t, fmt.Sprint(c), 100*outcomes[0].Worst[Loading].Value, c.slack, 0.01)
	}
}

// edited returns a network without an event's elements, with a lost generator's power shared by hand.
func edited(net *grid.Network, intact *grid.State, m *model.Model, e *Event) *grid.Network {
	net = net.Clone()
	lost, headroom := 0.0, 0.0
	for _, k := range e.Branches {
		net.Branches[m.Branches[k].Row].OutOfService = true
	}
	for _, i := range e.Dead {
		net.Buses[m.Buses[i].Row].Type = grid.Isolated
	}
	for row := range net.Generators {
		g := &net.Generators[row]
		g.Pg = intact.Generators[row].Pg
		g.OutOfService = slices.ContainsFunc(e.Generators, func(lost int) bool { return m.Generators[lost].Row == row })
		if g.OutOfService {
			lost += g.Pg
		} else {
			headroom += g.Pmax - g.Pg
		}
	}
	load, capacity := 0.0, 0.0
	for _, bus := range net.Buses {
		for _, g := range net.Generators {
			if bus.Type == grid.Isolated && g.Bus == bus.Number {
				capacity += g.Pmax
			}
		}
		if bus.Type == grid.Isolated {
			load += bus.Pd
		}
	}
	lost -= min(load, capacity)
	for row := range net.Generators {
		if g := &net.Generators[row]; net.Rules.Slack == grid.SharedOutages {
			g.Pg += lost * (g.Pmax - g.Pg) / headroom
		}
	}
	return net
}

func TestEachOutageMatchesAPowerFlowOfWhatRemains(t *testing.T) {
	splits := 0
	for seed := range uint64(42) {
		net := testgrid.Random(seed)
		rated := len(net.Branches)
		for k := range net.Branches {
			net.Branches[k].Rating = 100
			net.Branches[k].OutOfService = k > 0 && k%2 == 0 && k%6 != 0
		}
		for row := range net.Generators {
			net.Generators[row].Qmin, net.Generators[row].Qmax = -10, 12
			net.Generators[row].SlackWeight = float64(seed % 3 / 2 * uint64(1+row))
		}
		net.Rules.Slack = []grid.SlackRule{grid.SharedOutages, grid.SingleSlack, grid.DistributedSlack}[seed%3]
		net.Rules.QLimits = []grid.QLimitRule{grid.PSSEQLimits, grid.PandapowerQLimits}[seed/6%2]
		options := powerflow.Options{QLimits: seed%2 == 0}
		outages := append(Of(model.ForFlow(net)), branches(1, 2, 4), branches(4, 6, 8))
		if seed >= 36 {
			testgrid.AddMesh(net) // so that compensation solves them
		}
		intact := testkit.Must(powerflow.Solve(net, options)).State
		list, outcomes := screen(t, net, options.QLimits, outages...)
		for k, o := range outcomes {
			e, what := &list.Events[k], fmt.Sprintf("seed %d, %s", seed, list.Outages[k].Describe(net))
			want := testkit.Must(powerflow.Solve(edited(net, intact, list.Model, e), options))
			if len(e.Dead) == len(net.Buses) {
				continue
			}
			if want.Converged != o.Solved {
				t.Fatalf("%s has %+v, but the power flow says %q", what, o, want.Cause)
			}
			if !o.Solved {
				continue
			}
			lowest, highest := want.State.VoltageRange()
			loading := slices.MaxFunc(want.State.Branches[:rated], func(a, b grid.BranchState) int { return int(math.Copysign(1, a.MVA()-b.MVA())) }).MVA()
			testkit.Near(t, what+": the lowest voltage", o.Lowest.Value, lowest, 1e-7)
			testkit.Near(t, what+": the highest voltage", o.Highest.Value, highest, 1e-7)
			testkit.Near(t, what+": the loading", 100*o.Worst[Loading].Value, loading, 1e-4)
			if e.Splits {
				splits++
			}
		}
	}
	if splits < 100 {
		t.Errorf("only %d outages split a grid", splits)
	}
}

func TestAnInternalBusJoinsItsBranchesAndHasNoVoltageOfNote(t *testing.T) {
	net := small([]float64{0, 0, 0, 50}, [2]int{1, 2}, [2]int{1, 4}, [2]int{2, 3}, [2]int{2, 4})
	net.Buses[1].Internal = true
	net.Branches[0].Ratio, net.Branches[2].Ratio, net.Branches[3].Ratio = 0.8, 1.25, 1.25
	list, outcomes := screen(t, net, false)
	if got := fmt.Sprint(list.Outages[0].Branches, list.Outages[1].Branches, len(list.Outages)); got != "[1 3 4] [2] 3" {
		t.Errorf("the outages are %s", got)
	}
	testkit.Near(t, "the highest voltage", outcomes[1].Highest.Value, 1, 1e-9)
	testkit.Near(t, "the excess", outcomes[1].Worst[Voltage].Value, 0, 0)
}
