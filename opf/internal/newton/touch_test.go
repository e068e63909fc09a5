package newton

import (
	"slices"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/lanes"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/systems"
)

// once makes a change the first time that it sees a lane.
type once struct {
	seen   Lanes
	change func(lane int)
}

func (o *once) Adjust(lane int) bool {
	if o.seen.Has(lane) {
		return false
	}
	o.seen |= 1 << lane
	o.change(lane)
	return true
}

func TestRenewingWhatIsTouchedGivesTheBitsOfAWholeMismatch(t *testing.T) {
	net := testkit.Must(systems.Network("ieee118"))
	for i := range net.Buses {
		net.Buses[i].ZIP = grid.ZIP{Zp: 0.1, Ip: 0.2, Zq: 0.3, Iq: 0.4}
	}
	m := model.ForFlow(net)
	plan := testkit.Must(NewPlan(m, lanes.Available()[0]))
	// One lane touches few rows, and all lanes touch too many to renew singly.
	for _, count := range []int{1, plan.Width()} {
		solve := func(setVm func(*Batch, int, int, float64), addOutput func(*Batch, int, *model.Generator, float64)) []float64 {
			b := plan.NewBatch()
			b.Reset(b.Origin(func() {}))
			change := func(lane int) {
				setVm(b, lane, m.Generators[lane+4].Bus, 1.02)
				addOutput(b, lane, &m.Generators[lane], 0.1)
			}
			// It ends a step after the change, before Newton's method could mend a wrong residual.
			adjuster := &once{change: change}
			b.Solve(FirstLanes(count), Method{"NNN", 1, 1}, nil)
			b.Solve(FirstLanes(count), Method{"N", 1, 1}, adjuster)
			if adjuster.seen != FirstLanes(count) {
				t.Fatalf("the adjuster saw the lanes %b", adjuster.seen)
			}
			return b.memory[plan.buses*b.width : plan.free*b.width]
		}
		if !slices.Equal(solve((*Batch).Regulate, (*Batch).Redispatch), solve((*Batch).HoldVm, (*Batch).AddOutput)) {
			t.Errorf("the states of %d lanes differ", count)
		}
	}
}
