package opf

import (
	"slices"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf/pareto"
	"github.com/gridfront/gridfront/opf/systems"
)

// compromises are the paper's, from its Tables II to V.
var compromises = map[string][]float64{
	"paper1": {833.6576, 4.9630}, "paper2": {857.8741, 5.8954}, "paper3": {884.6227, 3.7791, 0.2043}, "paper4": {42085.43, 10.84},
}

func hypervolumeRatio(r *Result) float64 {
	trial, _ := systems.FindTrial(r.Problem.Network.Name)
	return pareto.Hypervolume(pareto.Normalise(r.Front(), trial.Ideal, trial.Nadir), slices.Repeat([]float64{1.1}, len(trial.Ideal))) / trial.Hypervolume
}

func dominates(r *Result, objectives []float64) bool {
	return slices.ContainsFunc(ranked(r.Points), func(p pareto.Point) bool { return p.Dominates(pareto.Point{Objectives: objectives}) })
}

func TestTheSixTrials(t *testing.T) {
	testkit.ManyRuns(t)
	for name, least := range map[string]float64{"paper1": 0.996, "paper2": 0.9935, "paper3": 1.003, "paper4": 0.992, "paper5": 0.945, "paper6": 0.984} {
		t.Run(name, func(t *testing.T) {
			if t.Parallel(); name == "paper5" || name == "paper6" {
				testkit.Slow(t)
			}
			var ratios []float64
			for seed := range uint64(10) {
				for _, algorithm := range []Algorithm{MONBA, MOBBA, NSGA2} {
					result := solve(t, open(name), Settings{Algorithm: algorithm, Seed: seed + 1, Workers: 1})
					if checkFront(t, result); algorithm == MONBA {
						ratios = append(ratios, hypervolumeRatio(result))
					}
				}
			}
			if median(ratios) < least {
				t.Errorf("MONBA's hypervolume ratios are %.4f, want a median of %g", ratios, least)
			}
		})
	}
}

func TestMONBADominatesThePapersCompromises(t *testing.T) {
	testkit.ManyRuns(t)
	for _, name := range []string{"paper1", "paper2", "paper4"} {
		found := false
		for seed := uint64(1); seed <= 30 && !found; seed++ {
			found = dominates(solve(t, open(name), Settings{Seed: seed}), compromises[name])
		}
		if !found {
			t.Errorf("no front of 30 dominates the compromise of %s", name)
		}
	}
}

func checkEnds(t *testing.T, r *Result) {
	trial, _ := systems.FindTrial(r.Problem.Network.Name)
	for m, i := range r.Boundary() {
		testkit.Near(t, trial.Name+": the least "+trial.Objectives[m], r.Points[i].Objectives[m], trial.Ideal[m], 1e-4*trial.Ideal[m])
	}
}

func TestInteriorPointFrontsOfTheTrials(t *testing.T) {
	testkit.ManyRuns(t)
	for name, least := range map[string]float64{"paper1": 0.999, "paper3": 0.995, "paper4": 0.999, "paper5": 0.995, "paper6": 0.999} {
		result := solve(t, open(name), Settings{Algorithm: IPM})
		checkFront(t, result)
		checkEnds(t, result)
		if ratio := hypervolumeRatio(result); ratio < least || len(result.Points) != 100 || result.Unconverged != 0 {
			t.Errorf("%s: %d points with a ratio of %.5f, and %d unconverged", name, len(result.Points), ratio, result.Unconverged)
		}
	}
}

func TestHybridOnValvePoints(t *testing.T) {
	testkit.ManyRuns(t)
	for seed := range uint64(10) {
		result := solve(t, open("paper2"), Settings{Algorithm: Hybrid, Seed: seed + 1})
		checkFront(t, result)
		checkEnds(t, result)
		if ratio := hypervolumeRatio(result); ratio < 0.998 {
			t.Errorf("seed %d: the ratio is %.5f", seed+1, ratio)
		}
	}
}

func TestTheLeastCostUnderThePapersCaps(t *testing.T) {
	// The costs were found independently, by sequential quadratic programming.
	for name, want := range map[string]float64{"paper1": 833.058, "paper2": 856.196, "paper3": 882.915, "paper4": 41818.47} {
		problem, settings := open(name), Settings{Algorithm: IPM, Seed: 1}
		for m, o := range problem.Objectives[1:] {
			problem.Caps = append(problem.Caps, o.AtMost(compromises[name][m+1]))
		}
		if problem.Objectives = problem.Objectives[:1]; name == "paper2" {
			settings.Algorithm = Hybrid
		}
		best := solve(t, problem, settings).Points[0]
		testkit.Near(t, name, best.Objectives[0], want, 1e-4*want)
		if again := testkit.Must(Evaluate(t.Context(), open(name), [][]float64{best.Controls})); !dominates(again, compromises[name]) {
			t.Errorf("%s: %v does not dominate the paper's compromise", name, again.Points[0].Objectives)
		}
	}
}

func BenchmarkTrial(b *testing.B) {
	for _, trial := range systems.Trials() {
		b.Run(trial.Name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				solve(b, open(trial.Name), Settings{Seed: 1})
			}
		})
	}
}
