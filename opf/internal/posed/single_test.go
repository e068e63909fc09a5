package posed

import (
	"math"
	"slices"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf/internal/evaluate"
	"github.com/gridfront/gridfront/opf/internal/lanes"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/objective"
	"github.com/gridfront/gridfront/opf/internal/testgrid"
)

// line has its cheap generator limited to 70 of the 100 MW, so its least cost is 700 + 1500.
func line() Single {
	net := testgrid.Line()
	net.Generators[0].Pmax = 70
	spec := evaluate.Spec{Model: testkit.Must(model.ForOptimisation(net)), Objectives: []evaluate.Quantity{{Builtin: objective.Cost}}}
	return Single{testkit.Must(evaluate.NewPlan(spec, lanes.Available()[0]))}
}

func TestASolutionIsInspectedAsOnePeriod(t *testing.T) {
	problem := line()
	front := problem.Solve(t.Context(), Options{Size: 1, Workers: 1, Progress: func(Front) {}})
	if len(front.Solutions) != 1 || !front.Solutions[0].Converged {
		t.Fatalf("the front is %+v", front)
	}
	controls := front.Solutions[0].Controls
	point := problem.NewWorker().Inspect(controls)
	testkit.Near(t, "the cost", point.Objectives[0], 2200, 0.01)
	testkit.Near(t, "the dear generator's MW", point.State().Generators[1].Pg, 30, 1e-3)
	if o := point.Operation(); len(o.States) != 1 || !slices.Equal(o.Controls, controls) {
		t.Errorf("the start is %+v", o)
	}
}

func TestAPointWithoutAPowerFlowHasNoState(t *testing.T) {
	// The line carries at most 1000 MW.
	point := line().NewWorker().Inspect([]float64{5000, 1, 1})
	if point.State() != nil || !math.IsInf(point.Violation, 1) {
		t.Errorf("the point is %+v", point)
	}
}
