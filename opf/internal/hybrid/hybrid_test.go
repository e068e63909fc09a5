package hybrid

import (
	"math"
	"slices"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/evaluate"
	"github.com/gridfront/gridfront/opf/internal/lanes"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/objective"
	"github.com/gridfront/gridfront/opf/internal/posed"
	"github.com/gridfront/gridfront/opf/internal/testgrid"
	"github.com/gridfront/gridfront/opf/pareto"
)

func TestTheSearchEndsAtTheBestValvePoint(t *testing.T) {
	// The cheap generator's ripple has a zero every 40 MW. At 100 MW it adds 900 $/h, more
	// than the 800 $/h that it costs to leave 20 MW to the dear generator.
	net := testgrid.Line()
	net.Generators[0].Valve = &grid.Valve{D: 900, E: math.Pi / 40}
	net.Generators[1].Valve = &grid.Valve{}
	m := testkit.Must(model.ForOptimisation(net))
	spec := func(b *objective.Builtin) evaluate.Spec {
		return evaluate.Spec{Model: m, Objectives: []evaluate.Quantity{{Builtin: b}}}
	}
	plan := testkit.Must(evaluate.NewPlan(spec(objective.ValveCost), lanes.Available()[0]))
	run := New(Problem{Plan: plan, Builtin: plan.Spec, Columns: []int{0}, Relaxed: spec(objective.Cost)},
		posed.Options{Size: 1, Workers: 1, Seed: 1, Progress: func(posed.Front) {}})
	seed := run.Seeds(t.Context())[0]
	testkit.Near(t, "the relaxation's cost, with its ripple", seed.Objectives[0], 1900, 0.01)
	found := run.Improve(t.Context(), [][]float64{seed.Controls})
	testkit.Near(t, "the least cost", found[pareto.Front(found)[0]].Objectives[0], 1800, 0.01)
}

func TestThinningKeepsTheEndsAndDropsTheCrowded(t *testing.T) {
	var front []pareto.Point
	for _, x := range []float64{0, 0.01, 0.02, 0.5, 0.98, 1} {
		front = append(front, pareto.Point{Objectives: []float64{x, 1 - x}})
	}
	if kept := Thin(front, 3); !slices.Equal(slices.Sorted(slices.Values(kept)), []int{0, 3, 5}) {
		t.Errorf("it keeps %v", kept)
	}
}
