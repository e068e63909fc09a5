package opf

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/lanes"
	"github.com/gridfront/gridfront/opf/internal/testgrid"
	"github.com/gridfront/gridfront/opf/pareto"
	"github.com/gridfront/gridfront/opf/systems"
)

func open(name string, objectives ...Objective) *Problem {
	return testkit.Must(Open(name, objectives...))
}

func solve(t testing.TB, problem *Problem, settings Settings) *Result {
	return testkit.Must(Solve(t.Context(), problem, settings))
}

// bits tells apart any two sets of points that differ at all.
func bits(points []Point) string { return fmt.Sprintf("%x", points) }

func randomControls(problem *Problem, count int) (rows [][]float64) {
	r, controls := rand.New(rand.NewPCG(1, 2)), testkit.Must(problem.Controls())
	for range count {
		var row []float64
		for _, c := range controls {
			row = append(row, c.Min+r.Float64()*(c.Max-c.Min))
		}
		rows = append(rows, row)
	}
	return rows
}

func TestThePublishedVectorsGiveThePapersFigures(t *testing.T) {
	tolerances := map[string][]float64{"ieee30": {0.01, 0.001, 0.0001}, "ieee57": {0.2, 0.005}}
	count := 0
	for _, trial := range systems.Trials() {
		for _, published := range trial.Published() {
			count++
			point := testkit.Must(Evaluate(t.Context(), open(trial.Name), [][]float64{published.Controls})).Points[0]
			testkit.Near(t, trial.Name+" "+published.Source+": the violation", point.Violation, 0, 0)
			for m, want := range published.Objectives {
				if !math.IsNaN(want) { // garbled in the paper's text
					testkit.Near(t, trial.Name+" "+published.Source, point.Objectives[m], want, tolerances[trial.System][m])
				}
			}
		}
	}
	testkit.Near(t, "the number of vectors", float64(count), 17, 0)
}

func TestEmissionWithItsExponentialTerm(t *testing.T) {
	trial, _ := systems.FindTrial("paper3")
	point := testkit.Must(Evaluate(t.Context(), open("ieee30", Emission), [][]float64{trial.Published()[2].Controls})).Points[0]
	testkit.Near(t, "emission", point.Objectives[0], 0.2151, 1e-4)
}

func TestScoresFollowFromTheState(t *testing.T) {
	for seed := range uint64(40) {
		problem := &Problem{Network: testgrid.Random(seed), Objectives: builtins}
		if seed%2 == 1 {
			problem.Network = testgrid.Rich(seed)
		}
		for row := range problem.Network.Branches {
			b := &problem.Network.Branches[row]
			b.Rating, b.AngleMax = b.Rating/5, 2 // so that every kind of limit breaks
		}
		e := testkit.Must(NewEvaluator(problem, 0))
		for _, point := range testkit.Must(e.Evaluate(t.Context(), randomControls(problem, 5))) {
			state := testkit.Must(e.Inspect(point.Controls))
			testgrid.Balances(t, state.State)
			for m, want := range objectivesOf(state.State) {
				testkit.Near(t, builtins[m].Name, point.Objectives[m], want, 1e-6*(1+math.Abs(want)))
			}
			listed := 0.0
			for _, limit := range state.Limits {
				if limit.Broken {
					listed += limit.Excess
				}
			}
			testkit.Near(t, "the violation", point.Violation, violationOf(state.State), 1e-6)
			testkit.Near(t, "the sum of the listed excesses", listed, point.Violation, 1e-6)
		}
	}
}

func objectivesOf(s *State) []float64 {
	var cost, ripple, emission, deviation float64
	generates := make(map[int]bool)
	for row, g := range s.Network.Generators {
		p := s.Generators[row].Pg
		cost, ripple = cost+g.Cost.At(p)+g.ReactiveCost.At(s.Generators[row].Qg), ripple+g.Valve.At(p, g.Pmin)
		emission, generates[g.Bus] = emission+g.Emission.At(p, 100), generates[g.Bus] || !g.FixedPowerFactor
	}
	for row, line := range s.Network.DCLines {
		if line.Dispatched {
			cost, generates[line.From], generates[line.To] = cost+line.Cost.At(s.DCLines[row].Pf), true, true
		}
	}
	for row, b := range s.Network.Buses {
		if !generates[b.Number] {
			deviation += math.Abs(s.Buses[row].Vm - 1)
		}
	}
	return []float64{cost, cost + ripple, s.Loss(), emission, deviation}
}

func violationOf(s *State) (sum float64) {
	beyond := func(x, lower, upper float64) float64 { return max(lower-x, x-upper, 0) }
	at := make(map[int]grid.BusState)
	for row, b := range s.Network.Buses {
		sum, at[b.Number] = sum+beyond(s.Buses[row].Vm, b.Vmin, b.Vmax), s.Buses[row]
	}
	for row, g := range s.Network.Generators {
		sum += (beyond(s.Generators[row].Pg, g.Pmin, g.Pmax) + beyond(s.Generators[row].Qg, g.Qmin, g.Qmax)) / 100
	}
	for row, line := range s.Network.DCLines {
		if solved := s.DCLines[row]; line.HoldsVoltage {
			sum += (beyond(solved.Qf, line.QminF, line.QmaxF) + beyond(solved.Qt, line.QminT, line.QmaxT)) / 100
		}
	}
	for row, b := range s.Network.Branches {
		if f := s.Branches[row]; b.Rating > 0 && b.RatesCurrent {
			sum += beyond(max(math.Hypot(f.Pf, f.Qf)/at[b.From].Vm, math.Hypot(f.Pt, f.Qt)/at[b.To].Vm), 0, b.Rating) / 100
		} else if b.Rating > 0 {
			sum += beyond(s.Branches[row].MVA(), 0, b.Rating) / 100
		}
		if !b.OutOfService {
			sum += beyond(at[b.From].Va-at[b.To].Va, b.AngleMin, b.AngleMax) * math.Pi / 180
		}
	}
	return sum
}

// onEachKernel also tries the portable kernel at AVX-512's width, which checks
// that layout, and every address in it, on any processor.
func onEachKernel(t *testing.T, test func(t *testing.T)) {
	defer func(fastest lanes.Kernel) { kernel = fastest }(kernel)
	for _, kernel = range append(lanes.Available(), lanes.Portable(lanes.MaxWidth)) {
		t.Run(fmt.Sprint(kernel.Name, "×", kernel.Width), test)
	}
}

func TestAllKernelsAgreeBitForBit(t *testing.T) {
	var first []string
	onEachKernel(t, func(t *testing.T) {
		var got []string
		for _, problem := range []*Problem{open("paper2"), open("paper6"), {Network: testgrid.Rich(5), Objectives: builtins}} {
			got = append(got, bits(testkit.Must(Evaluate(t.Context(), problem, randomControls(problem, 21))).Points))
			got = append(got, bits(solve(t, problem, Settings{Seed: 3, Population: 30, Iterations: 8}).Points))
		}
		if first == nil {
			first = got
		} else if !slices.Equal(got, first) {
			t.Error("the results differ from the first kernel's")
		}
	})
}

func TestALaneIsNotDisturbedByItsNeighboursOrItsPast(t *testing.T) {
	problem := open("ieee57")
	names, rows := testkit.Must(problem.ControlNames()), randomControls(problem, 19)
	// These diverge, overflow, and make a pivot singular.
	rows[1][0], rows[6][0], rows[7][slices.Index(names, "tap_19")], rows[12][slices.Index(names, "vg_2_pu")] = 1e5, 1e300, 0, 0
	onEachKernel(t, func(t *testing.T) {
		for i, together := range testkit.Must(testkit.Must(NewEvaluator(problem, 1)).Evaluate(t.Context(), rows)) {
			alone := testkit.Must(Evaluate(t.Context(), problem, rows[i:i+1])).Points
			if bits(alone) != bits([]Point{together}) || math.IsInf(together.Violation, 1) != slices.Contains([]int{1, 6, 7, 12}, i) {
				t.Errorf("row %d gives %v alone, and %v in a batch", i, alone[0].Objectives, together.Objectives)
			}
		}
	})
}

func TestNoAllocationForACandidate(t *testing.T) {
	problem := open("paper6")
	worker := testkit.Must(NewEvaluator(problem, 1)).posed.NewLandscape(true).NewEvaluator()
	var batch []pareto.Point
	rows := randomControls(problem, 50)
	for _, row := range rows {
		batch = append(batch, pareto.Point{Controls: slices.Clone(row), Objectives: make([]float64, 2)})
	}
	// The repair changes the controls, and keeps what it learns of each limit that it meets.
	testkit.Near(t, "the allocations", testing.AllocsPerRun(3, func() {
		for i, row := range rows {
			copy(batch[i].Controls, row)
		}
		worker.Evaluate(batch)
	}), 0, 0)
}

func TestEvaluateNeverRepairs(t *testing.T) {
	problem := open("ieee30")
	row := slices.Clone(solve(t, problem, Settings{Algorithm: IPM, Population: 2}).Points[0].Controls)
	row[slices.Index(testkit.Must(problem.ControlNames()), "vg_2_pu")] = 0.95
	result := testkit.Must(Evaluate(t.Context(), problem, [][]float64{slices.Clone(row)}))
	if result.Feasible() || !slices.Equal(result.Points[0].Controls, row) {
		t.Errorf("the point became %v", result.Points[0])
	}
	testkit.Contains(t, result.Diagnosis, "generator 2 (bus 2): reactive power", "MVAr, lower limit -20")
}

func BenchmarkEvaluation(b *testing.B) {
	for _, name := range []string{"ieee30", "ieee57", "ieee118"} {
		b.Run(name, func(b *testing.B) {
			e, rows := testkit.Must(NewEvaluator(open(name), 1)), randomControls(open(name), 1000)
			for b.Loop() {
				testkit.Must(e.Evaluate(b.Context(), rows))
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(rows)), "ns/evaluation")
		})
	}
}

var builtins = []Objective{Cost, ValveCost, Loss, Emission, VoltageDeviation}
