package opf

import (
	"math"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
)

func TestBatchFunctionsGiveWhatSingleOnesDo(t *testing.T) {
	var calls atomic.Int64
	lowest := func(s *State) float64 {
		if s.Generators[1].Pg > 75 {
			return math.NaN()
		}
		vm, _ := s.VoltageRange()
		return -vm
	}
	batch := func(states []*State, values []float64) {
		calls.Add(1)
		for i, s := range states {
			values[i] = lowest(s)
		}
	}
	evaluate := func(own Objective) []Point {
		problem, err := Open("ieee30", Cost, own)
		testkit.Check(t, err)
		own.Name = "capped"
		problem.Caps = []Cap{own.AtMost(-1.2)}
		controls, err := problem.Controls()
		testkit.Check(t, err)
		rows := make([][]float64, 100)
		for i := range rows {
			for _, c := range controls {
				rows[i] = append(rows[i], c.Min+(c.Max-c.Min)*float64(i)/99)
			}
		}
		rows[7][0] = -1e6 // no power flow
		result, err := Evaluate(t.Context(), problem, rows)
		testkit.Check(t, err)
		return result.Points
	}
	single, batched := evaluate(Objective{Name: "lowest", Func: lowest}), evaluate(Objective{Name: "lowest", Func: lowest, Batch: batch})
	if calls.Load() != 4 {
		t.Errorf("100 points took %d calls of an objective and a cap, not two each", calls.Load())
	}
	for i, want := range single {
		if got := batched[i]; math.IsInf(want.Violation, 1) != math.IsInf(got.Violation, 1) {
			t.Errorf("row %d has the violation %g, not %g", i, got.Violation, want.Violation)
		} else if !math.IsInf(want.Violation, 1) && (!slices.Equal(got.Objectives, want.Objectives) || math.Abs(got.Violation-want.Violation) > 1e-12) {
			t.Errorf("row %d is %v and %g, not %v and %g", i, got.Objectives, got.Violation, want.Objectives, want.Violation)
		}
	}
}
