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
	"github.com/gridfront/gridfront/opf/internal/newton"
	"github.com/gridfront/gridfront/opf/internal/testgrid"
)

func useAttempts(t *testing.T, others ...attempt) {
	usual := attempts
	t.Cleanup(func() { attempts = usual })
	attempts = others
}

// meshed adds enough to a grid for compensation to pay, and lists the outages of what was there.
func meshed(net *grid.Network) []grid.Outage {
	outages := slices.Concat(net.BranchOutages(), net.GeneratorOutages())
	testgrid.AddMesh(net)
	return outages
}

// The base case has a controlled tap and shunt, which lanes keep apart from the rest of Ybus.
func TestCompensationAloneFindsWhatNewtonsMethodDoes(t *testing.T) {
	usual, seen := attempts, map[kind]int{}
	for seed := range uint64(8) {
		net := testgrid.Rich(seed)
		outages := meshed(net)
		m := testkit.Must(model.ForOptimisation(net))
		m.Outages = outages
		plan := testkit.Must(newton.NewPlan(m, lanes.Available()[0]))
		base := plan.NewBatch()
		base.Reset(plan.NewStart())
		var values []float64
		for _, c := range m.Controls {
			values = append(values, c.Value)
		}
		base.SetControls([][]float64{values})
		if base.Solve(1, newton.Plain, nil) == 0 {
			t.Fatalf("seed %d has no base case", seed)
		}
		s := NewList(m).NewScreener(base)
		s.SetBaseCase(base, 0, slices.Repeat([]float64{5}, len(m.Generators)))
		by := func(some ...attempt) []Outcome {
			useAttempts(t, some...)
			outcomes, all := make([]Outcome, len(outages)), slices.Concat(s.Counted, s.LeftOut())
			s.Screen(all, outcomes, nil)
			return outcomes
		}
		got, want := by(usual[:2]...), by(attempt{method: newton.Plain})
		for k, o := range got {
			what, kind := fmt.Sprintf("seed %d, %s", seed, outages[k].Describe(net)), s.kindOf(&s.Events[k])
			if seen[kind]++; kind == uncompensated {
				continue
			}
			if !o.Solved {
				t.Errorf("%s is not solved", what)
			}
			testkit.Near(t, what+": the lowest voltage", o.Lowest.Value, want[k].Lowest.Value, 1e-7)
			for q, worst := range o.Worst {
				testkit.Near(t, fmt.Sprint(what, ": quantity ", q), worst.Value, want[k].Worst[q].Value, 1e-6)
			}
		}
	}
	if seen[branchAlone] < 100 || seen[powerLost] < 30 {
		t.Errorf("the outages by kind are %v", seen)
	}
}

func TestACompensatedOutcomeDependsOnItsOutageAlone(t *testing.T) {
	net := testgrid.Rich(1)
	outages := meshed(net)
	run := func(kernel lanes.Kernel, workers int, outages []grid.Outage) []Outcome {
		m := model.AtSetPoints(net)
		m.Outages = outages
		_, _, outcomes, err := ScreenAll(t.Context(), m, Options{Kernel: kernel, Workers: workers})
		testkit.Check(t, err)
		return outcomes
	}
	fastest := lanes.Available()[0]
	want := run(fastest, 1, outages)
	for _, kernel := range lanes.Available() {
		if !slices.Equal(run(kernel, 3, outages), want) {
			t.Errorf("three workers with the %s kernel find other outcomes", kernel.Name)
		}
	}
	for k := range outages {
		if got := run(fastest, 1, outages[k:k+1])[0]; got != want[k] {
			t.Errorf("outage %d alone has %+v, and in the list %+v", k, got, want[k])
		}
	}
}

// A load of 100 MW behind a reactance of 0.25 has the voltages cos 15° and cos 75°.
func TestACollapsedVoltageIsBelievedOnlyOfTheLastAttempt(t *testing.T) {
	net := small([]float64{0, 100}, [2]int{1, 2}, [2]int{1, 2})
	net.Branches[0].X, net.Branches[0].Shift, net.Branches[1].X = 0.02, -56, 0.25
	// The usual first attempts limit their steps, and so very seldom jump.
	long, last := attempt{method: newton.Plain}, attempts[len(attempts)-1]
	useAttempts(t, long)
	_, outcomes := screen(t, net, false, branches(1))
	testkit.Near(t, "the voltage after long steps alone", outcomes[0].Lowest.Value, math.Cos(5*math.Pi/12), 1e-7)
	useAttempts(t, long, last)
	_, outcomes = screen(t, net, false, branches(1))
	testkit.Near(t, "the voltage", outcomes[0].Lowest.Value, math.Cos(math.Pi/12), 1e-7)
}

// Bus 3 has 0.62 p.u. behind its tap, and loses a tenth of that with the shunt at bus 4.
func TestAVoltageThatIsLowAlreadyCastsDoubtOnlyIfItFalls(t *testing.T) {
	net := small([]float64{0, 10, 0, 0}, [2]int{1, 2}, [2]int{1, 2}, [2]int{1, 3}, [2]int{3, 4})
	net.Branches[2].Ratio, net.Branches[2].X = 1.8, 0.1
	net.Buses[3].Bs = 100
	_, outcomes := screen(t, net, false, branches(1), branches(4))
	testkit.Near(t, "the voltage with the shunt", outcomes[0].Lowest.Value, 1/1.8/0.9, 1e-3)
	testkit.Near(t, "the voltage without it", outcomes[1].Lowest.Value, 1/1.8, 1e-7)
	if outcomes[0].collapsed || !outcomes[1].collapsed {
		t.Errorf("the outcomes are %+v", outcomes)
	}
}
