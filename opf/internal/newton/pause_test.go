package newton

import (
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf/internal/lanes"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/testgrid"
)

func TestLanesPauseOnlyWhereTheRestOfTheMethodAlternates(t *testing.T) {
	for steps, want := range map[string]string{"ssNNcNcN": "...x.x.x", "NccNcN": "...x.x", "NcNc": "....", "NNN": "..x"} {
		for step := range len(steps) {
			if got := (Method{Steps: steps}).alternatesFrom(step); got != (want[step] == 'x') {
				t.Errorf("%s alternates from step %d: %t", steps, step, got)
			}
		}
	}
}

// insatiable changes nothing, but never lets its lanes count as solved.
type insatiable Lanes

func (i insatiable) Adjust(lane int) bool { return Lanes(i).Has(lane) }

func TestFlowsThatPausedAtDifferentStepsEachTakeAllOfTheirs(t *testing.T) {
	m := testkit.Must(model.ForOptimisation(testgrid.Line()))
	plan := testkit.Must(NewPlan(m, lanes.Portable(3)))
	b, start, method := plan.NewBatch(), plan.NewStart(), Method{"NcNcNcNcNcN", 1, 1}
	flows := make([]Paused, 2)
	// One lane pauses at once. Beside another, it pauses when that is solved.
	for k := range flows {
		b.Reset(start)
		b.SetControls([][]float64{{20, 1, 1}})
		if _, paused := b.SolveMost(FirstLanes(k+1), method, insatiable(1)); paused != 1 {
			t.Fatalf("the lanes %b paused", paused)
		}
		b.Save(0, &flows[k])
	}
	if flows[0].steps == flows[1].steps {
		t.Fatalf("both paused after %d steps", flows[0].steps)
	}
	converged, paused := b.Resume(flows, method, insatiable(3), true)
	if all := len(method.Steps); converged != 0 || paused != 0 || b.Iterations[0] != all || b.Iterations[1] != all {
		t.Errorf("the lanes took %v steps; %b converged and %b paused", b.Iterations[:2], converged, paused)
	}
	angle, _ := testgrid.LineFlow(80)
	for lane := range flows {
		radians := make([]float64, 2)
		b.Angles(lane, radians)
		testkit.Near(t, "the angle across the line", radians[0]-radians[1], angle, 1e-8)
	}
}
