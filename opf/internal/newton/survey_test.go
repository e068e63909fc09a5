package newton

import (
	"math"
	"slices"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf/internal/lanes"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/systems"
)

// The 118 ranges fill two words and begin a third. Lane 0 is outside all of them.
func TestAWatchListsWhatIsOutsideItsRange(t *testing.T) {
	m := model.ForFlow(testkit.Must(systems.Network("ieee118")))
	magnitudes := []float64{0.5, 0.95, 1, 1.05, math.Nextafter(1.05, 2)}
	for _, kernel := range lanes.Available() {
		for _, kernel := range []lanes.Kernel{kernel, kernel.Double()} {
			plan := testkit.Must(NewPlan(m, kernel))
			batch := plan.NewBatch()
			batch.Reset(plan.NewStart())
			var ranges []Range
			want := make([][]int, batch.Width())
			for bus := range m.Buses {
				ranges = append(ranges, Range{BusVm, bus, 0.95, 1.05})
				for lane := range want {
					vm := magnitudes[lane*(bus+1)%len(magnitudes)]
					if batch.HoldVm(lane, bus, vm); vm < 0.95 || vm > 1.05 {
						want[lane] = append(want[lane], bus)
					}
				}
			}
			watch := batch.Watch(ranges)
			watch.Look()
			odds := watch.All()
			for bus := 0; bus < len(ranges); bus += 2 {
				odds.Toggle(bus)
			}
			for lane := range want {
				if got := watch.Outside(lane); !slices.Equal(got, want[lane]) {
					t.Errorf("lane %d of %s has %v, want %v", lane, kernel.Name, got, want[lane])
				}
				odd := slices.DeleteFunc(want[lane], func(bus int) bool { return bus%2 == 0 })
				if got := watch.OutsideAmong(lane, odds); !slices.Equal(got, odd) {
					t.Errorf("lane %d of %s has %v among the odd ones, want %v", lane, kernel.Name, got, odd)
				}
			}
		}
	}
}
