package opf

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/gridfront/gridfront/internal/table"
	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/testgrid"
	"github.com/gridfront/gridfront/opf/powerflow"
)

// afterOutage edits a copy of the network as the manual words it, and solves that.
func afterOutage(intact *State, o Outage, options powerflow.Options) *powerflow.Solution {
	net, lost, room := intact.Network.Clone(), 0.0, 0.0
	// Only the slack is off its set point, even if a reactive limit has made another unit help it.
	slack := slices.IndexFunc(net.Generators, func(g grid.Generator) bool {
		return !g.OutOfService && testkit.Must(net.Bus(g.Bus)).Type == grid.Reference
	})
	net.Generators[slack].Pg = intact.Generators[slack].Pg
	for _, row := range o.Branches {
		net.Branches[row-1].OutOfService = true
	}
	for _, row := range o.Generators {
		net.Generators[row-1].OutOfService, lost = true, lost+net.Generators[row-1].Pg
	}
	// A dispatchable load holds no voltage and takes no share. A DC line that loses all
	// its power stands in for it, as the bus's own load may depend on the voltage.
	for row := range net.Generators {
		if g := &net.Generators[row]; g.FixedPowerFactor && !g.OutOfService {
			g.OutOfService = true
			net.DCLines = append(net.DCLines, grid.DCLine{From: g.Bus, To: net.Buses[1].Number, Pf: -g.Pg, Qf: g.Qg})
		}
	}
	headroom := func(row int) float64 {
		if g := net.Generators[row]; !g.OutOfService {
			return max(g.Pmax-g.Pg, 0)
		}
		return 0
	}
	for row := range net.Generators {
		room += headroom(row)
	}
	for row := range net.Generators {
		net.Generators[row].Pg += lost * headroom(row) / room
	}
	for row, b := range intact.Buses {
		net.Buses[row].Vm, net.Buses[row].Va = b.Vm, b.Va
	}
	return testkit.Must(powerflow.Solve(net, options))
}

// extremesOf returns the loading, the lowest and highest voltage, and the two excesses.
func extremesOf(s *State) (figures [5]float64) {
	net := s.Network
	for row, b := range net.Branches {
		if rating := b.EmergencyRating(); rating > 0 {
			figures[0] = max(figures[0], 100*s.Branches[row].RatedFlow/rating)
		}
	}
	figures[1], figures[2] = s.VoltageRange()
	over, under := make(map[int]float64), make(map[int]float64)
	source := func(bus int, q, lower, upper float64) { over[bus], under[bus] = over[bus]+q-upper, under[bus]+lower-q }
	for row, g := range net.Generators {
		if s.Generators[row].Live && !g.FixedPowerFactor {
			source(g.Bus, s.Generators[row].Qg, g.Qmin, g.Qmax)
		}
	}
	for row, d := range net.DCLines {
		if d.HoldsVoltage && !d.OutOfService {
			source(d.From, s.DCLines[row].Qf, d.QminF, d.QmaxF)
			source(d.To, s.DCLines[row].Qt, d.QminT, d.QmaxT)
		}
	}
	for row, b := range net.Buses {
		if s.Buses[row].Live {
			figures[3] = max(figures[3], b.Vmin-s.Buses[row].Vm, s.Buses[row].Vm-b.Vmax)
			figures[4] = max(figures[4], over[b.Number], under[b.Number])
		}
	}
	return figures
}

func withUnitsHoldingVoltage(net *grid.Network) *grid.Network {
	for _, g := range net.Generators {
		if bus := testkit.Must(net.Bus(g.Bus)); bus.Type == grid.PQ && !g.OutOfService && !g.FixedPowerFactor {
			bus.Type = grid.PV
		}
	}
	return net
}

func TestEachOutageMatchesAPowerFlowOfTheEditedGrid(t *testing.T) {
	compared := make(map[string]int)
	for seed := range uint64(16) {
		net, options := withUnitsHoldingVoltage(testgrid.Rich(seed)), powerflow.Options{QLimits: seed%2 == 1}
		for k := range net.Branches {
			net.Branches[k].RatingB, net.Branches[k].RatingC = float64(k%2*70), float64(k%3*90)
		}
		for u := range net.Generators {
			if g := &net.Generators[u]; !g.FixedPowerFactor && u%2 == 0 {
				g.Qmin, g.Qmax = -8, 12
			}
		}
		intact := testkit.Must(powerflow.Solve(net, options))
		if !intact.Converged {
			continue
		}
		outages := append(testkit.Must(loadOutages(net, "all", table.ReadCSV)), Outage{Branches: []int{2, 5}}, Outage{Branches: []int{3}, Generators: []int{1, 2}})
		for _, r := range testkit.Must(Screen(t.Context(), net, ScreenOptions{Outages: outages, QLimits: options.QLimits})).Outages {
			what := fmt.Sprintf("seed %d, %s", seed, r.Outage.Describe(net))
			if r.Status == OutageSplits {
				continue
			}
			want := afterOutage(intact.State, r.Outage, options)
			if want.Converged != (r.Status == OutageSolved) {
				t.Errorf("%s is %s, but the power flow says %q", what, r.Status, want.Cause)
			} else if want.Converged {
				compared[fmt.Sprint(r.Outage.Kind(), options.QLimits)]++
				for i, got := range []Extreme{r.Loading, r.VmMin, r.VmMax, r.VoltageExcess, r.ReactiveExcess} {
					testkit.Near(t, fmt.Sprint(what, ", figure ", i), got.Value, extremesOf(want.State)[i], [...]float64{1e-5, 1e-7, 1e-7, 1e-6, 1e-4}[i])
				}
			}
		}
	}
	if len(compared) < 6 {
		t.Errorf("some kind of outage was never compared: %v", compared)
	}
}

func TestAScreeningAccountsForEveryOutage(t *testing.T) {
	net := testkit.Must(Load(testkit.PublicCase(t, "pglib_opf_case57_ieee")))
	s := testkit.Must(Screen(t.Context(), net, ScreenOptions{}))
	testkit.Near(t, "outages", float64(len(s.Outages)), 80+7, 0)
	order := []OutageStatus{OutageSolved, OutageDiverged, OutageSplits}
	for i, r := range s.Outages[1:] {
		if before := s.Outages[i]; r.Loading.Value > before.Loading.Value || slices.Index(order, r.Status) < slices.Index(order, before.Status) {
			t.Errorf("%v comes before %v", before, r)
		}
	}
	// Bus 33 and its 3.8 MW hang on bus 32 alone.
	if last := s.Outages[86]; s.Count(OutageSplits) != 1 || last.Outage.Describe(net) != "branch 45 (32-33)" || last.CutBuses != 1 || math.Abs(last.CutLoad-3.8) > 1e-9 || !last.Loading.Found() {
		t.Errorf("the one outage that splits is %+v", last)
	}
	if !slices.ContainsFunc(s.Outages, func(r OutageResult) bool { return r.Status == OutageDiverged && r.Outage.Row() == 48 }) {
		t.Error("branch 48 does not diverge")
	}
}

// twoIslands has two triangles, each with a unit at two of its buses.
func twoIslands() *grid.Network {
	net := &grid.Network{Name: "two", BaseMVA: 100}
	for _, first := range []int{0, 10} {
		for i, kind := range []grid.BusType{grid.Reference, grid.PV, grid.PQ} {
			net.Buses = append(net.Buses, grid.Bus{Number: first + i, Type: kind, Pd: float64(i / 2 * 90), Vm: 1, Vmin: 0.9, Vmax: 1.1})
			net.Branches = append(net.Branches, grid.Branch{From: first + i, To: first + (i+1)%3, X: 0.001, Rating: 100})
			if i < 2 {
				net.Generators = append(net.Generators, grid.Generator{Bus: first + i, Pg: 30, Vg: 1, Pmax: 80, Qmin: -99, Qmax: 99})
			}
		}
	}
	return net
}

func TestLostPowerStaysInItsIsland(t *testing.T) {
	net := twoIslands()
	screen := func(o Outage) OutageResult {
		return testkit.Must(Screen(t.Context(), net, ScreenOptions{Outages: []Outage{o}})).Outages[0]
	}
	// One unit then gives all 90 MW, 10 more than it has, and two thirds go the direct way.
	for _, unit := range []int{1, 2, 3, 4} {
		r := screen(Outage{Generators: []int{unit}})
		testkit.Near(t, "the loading", r.Loading.Value, 60, 0.01)
		testkit.Near(t, "the shortfall", r.Shortfall, 10, 1e-6)
	}
	testkit.Near(t, "the shortfall of both", screen(Outage{Generators: []int{1, 4}}).Shortfall, 20, 1e-6)
	if r := screen(Outage{Generators: []int{3, 4}}); r.Status != OutageSplits || r.CutBuses != 3 || r.CutLoad != 90 {
		t.Errorf("an island without units is %+v", r)
	}
	if r := screen(Outage{Branches: []int{2, 3}}); r.Status != OutageSplits || r.CutLoad != 90 {
		t.Errorf("a bus without branches is %+v", r)
	}
	if r := screen(Outage{Generators: []int{2}}); !r.VmMax.Found() || r.VmMax.At != 0 {
		t.Errorf("the highest voltage is %+v, not at bus 0", r.VmMax)
	}
	net.Generators[1].Pmax = math.Inf(1)
	testkit.Near(t, "the shortfall without a limit", screen(Outage{Generators: []int{1}}).Shortfall, 0, 0)
}

func TestAScreeningDependsOnNeitherKernelNorWorkers(t *testing.T) {
	net := testkit.Must(Load(testkit.PublicCase(t, "case300")))
	run := func(workers int) string {
		return fmt.Sprintf("%v", testkit.Must(Screen(t.Context(), net, ScreenOptions{Workers: workers})).Outages)
	}
	want := run(1)
	onEachKernel(t, func(t *testing.T) {
		if run(3) != want {
			t.Error("the screening differs")
		}
	})
}

func TestWhatCannotBeScreened(t *testing.T) {
	net := twoIslands()
	_, err := Screen(t.Context(), net, ScreenOptions{Outages: []Outage{{Branches: []int{1}}, {Generators: []int{5}}}})
	testkit.Fails(t, err, "outage 2", "unknown generator 5")
	_, err = Screen(t.Context(), net, ScreenOptions{Outages: []Outage{{Name: "nothing"}}})
	testkit.Fails(t, err, "takes nothing out")
	_, err = Screen(t.Context(), nil, ScreenOptions{})
	testkit.Fails(t, err, "no network")
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err = Screen(cancelled, net, ScreenOptions{}); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled screening gives %v", err)
	}
	net.Branches[0].OutOfService = true
	idle := testkit.Must(Screen(t.Context(), net, ScreenOptions{Outages: []Outage{{Branches: []int{1}}}}))
	testkit.Contains(t, fmt.Sprint(idle.Warnings), "change nothing", "branch 1 (0-1)")
	net.ScaleLoad(1e4)
	if _, err = Screen(t.Context(), net, ScreenOptions{}); !errors.Is(err, ErrNoPowerFlow) {
		t.Errorf("a case without a power flow gives %v", err)
	}
}
