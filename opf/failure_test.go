package opf

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
)

func TestAnInternalFailureLeavesItsStackAndTheFrontSoFar(t *testing.T) {
	for _, algorithm := range []Algorithm{IPM, MONBA} {
		rounds := 0
		failing := func(Progress) {
			rounds++
			if rounds == 3 {
				testkit.Text("no such file") // which panics in the module's own code
			}
		}
		result, err := Solve(t.Context(), open("paper1"), Settings{Algorithm: algorithm, Progress: failing})
		if !errors.Is(err, ErrInternal) {
			t.Fatalf("%s: the error is %v", algorithm, err)
		}
		testkit.Contains(t, err.Error(), "no such file", "testkit.go:")
		if result.Stop != Failed || len(result.Front()) < 3 {
			t.Errorf("%s: the run is %s, with %d points", algorithm, result.Stop, len(result.Front()))
		}
	}
}

func TestTheLogHasEachStep(t *testing.T) {
	var log strings.Builder
	r := solve(t, open(testkit.PublicCase(t, "case118"), Cost), Settings{Algorithm: IPM, Log: &log})
	// MATPOWER's optimum is 129660.6964.
	testkit.Contains(t, log.String(), "complementarity", fmt.Sprintf("%4d predictor-corrector", r.Iterations), " 129660.69")
	testkit.Near(t, "the lines", float64(strings.Count(log.String(), "\n")), float64(r.Iterations+2), 0)
}

func TestTheToleranceIsTheShareThatAnOptimumMayMiss(t *testing.T) {
	problem := open(testkit.PublicCase(t, "case118"), Cost)
	cost := func(tolerance float64) float64 {
		return solve(t, problem, Settings{Algorithm: IPM, Interior: InteriorOptions{tolerance}}).Front()[0][0]
	}
	least := cost(1e-10)
	for _, tolerance := range []float64{1e-3, 1e-7} {
		if missed := cost(tolerance)/least - 1; !(missed > 0 && missed < tolerance) {
			t.Errorf("a tolerance of %g misses by %g", tolerance, missed)
		}
	}
	_, err := Solve(t.Context(), problem, Settings{Interior: InteriorOptions{0.5}})
	testkit.Fails(t, err, "ipm.tolerance is 0.5")
}
