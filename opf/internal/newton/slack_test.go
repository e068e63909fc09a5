package newton

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf/internal/lanes"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/systems"
)

func TestShares(t *testing.T) {
	inf := math.Inf(1)
	for _, c := range []struct {
		island    []Participant
		direction Direction
		want      []float64
	}{
		{[]Participant{{Weight: 1, Max: inf}, {Weight: 3}, {Max: 9}}, Raise, []float64{0.25, 0.75, 0}},
		{[]Participant{{Power: 1, Max: 4}, {Power: 3, Max: 4}, {Power: 5, Max: 4, Min: 5}}, Raise, []float64{0.75, 0.25, 0}},
		{[]Participant{{Power: 1, Max: 4}, {Power: 3, Max: 4}, {Power: 5, Max: 4, Min: 5}}, Lower, []float64{0.25, 0.75, 0}},
		{[]Participant{{Max: inf}, {Max: 9}, {Max: inf}}, Raise, []float64{0.5, 0, 0.5}},
		{[]Participant{{Power: 1, Max: 1}}, Raise, []float64{0}},
	} {
		if got := Shares(nil, c.island, c.direction); !slices.Equal(got, c.want) {
			t.Errorf("%+v has the shares %v", c, got)
		}
	}
}

// Each lane has another surplus or lack, and gets the bits that it gets alone.
func TestADistributedSlackIsALanesOwnAndCostsFewSteps(t *testing.T) {
	m := model.ForFlow(testkit.Must(systems.Network("ieee118")))
	solve := func(kernel lanes.Kernel, first int) (outputs []string) {
		b := testkit.Must(NewPlan(m, kernel)).NewBatch()
		b.SolveSetPointsFrom(OwnVoltages)
		b.Reset(b.Snapshot())
		for lane := range b.Width() {
			for g := range m.Generators {
				if !m.Generators[g].Slack {
					b.AddOutput(lane, &m.Generators[g], m.Generators[g].Pg)
				}
			}
			b.AddPower(lane, 20, 0.1*float64(first+lane-6))
			b.DistributeSlack(lane, Participants(m)[0])
		}
		if all := FirstLanes(b.Width()); b.Solve(all, Quick, nil) != all || slices.Max(b.Iterations[:]) > 5 {
			t.Errorf("%s takes %v steps", kernel.Name, b.Iterations)
		}
		for lane := range b.Width() {
			generated := 0.1 * float64(first+lane-6)
			b.Outputs(lane, func(_ *Participant, power float64) { generated += power })
			testkit.Near(t, "the generation less the loss", generated-b.Absorbed(lane), 42.42, 1e-6)
			outputs = append(outputs, fmt.Sprintf("%x %x", generated, b.Voltage(lane, 20)))
		}
		return outputs
	}
	for lane, got := range solve(lanes.Available()[0], 0) {
		if want := solve(lanes.Portable(1), lane)[0]; got != want {
			t.Errorf("lane %d has %s, and alone %s", lane, got, want)
		}
	}
}
