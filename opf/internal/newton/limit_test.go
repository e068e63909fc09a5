package newton

import (
	"slices"
	"testing"
	"time"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf/internal/lanes"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/systems"
)

var sink uint64 = 3

// cyclesPerSecond times a chain of multiplications, which take three cycles each on amd64.
func cyclesPerSecond() float64 {
	const length = 1e8
	x, began := sink, time.Now()
	for range int(length) {
		x *= x
	}
	sink = x
	return 3 * length / time.Since(began).Seconds()
}

// BenchmarkLimit shows how near each loop is to what a core can compute and move.
// The bytes count each vector once if it is read, and once more if it is written.
func BenchmarkLimit(b *testing.B) {
	plan := testkit.Must(NewPlan(model.ForFlow(testkit.Must(systems.Network("ieee118"))), lanes.Available()[0]))
	batch, clock := plan.NewBatch(), cyclesPerSecond()
	batch.Reset(plan.NewStart())
	buses, links, upper, updates := len(plan.position), len(slices.Concat(plan.neighbours...)), len(slices.Concat(plan.upper...)), 0
	for _, row := range plan.upper {
		updates += len(row) * len(row)
	}
	blocks := buses + 2*upper
	for _, loop := range []struct {
		name           string
		program        *lanes.Program
		flops, vectors int
	}{
		{"mismatch", &plan.mismatch, 8*links + 16*buses, 10 * buses},
		{"factorise", &plan.factorise, 14*links + 17*buses + 16*updates + 12*upper, 5*buses + 4*blocks},
		{"substitute", &plan.substitute, 16*upper + 6*buses, 2*blocks + 4*buses},
	} {
		b.Run(loop.name, func(b *testing.B) {
			for b.Loop() {
				loop.program.Run(batch.memory)
			}
			cycles := clock * b.Elapsed().Seconds() / float64(b.N)
			b.ReportMetric(float64(loop.flops*plan.Width())/cycles, "flops/cycle")
			b.ReportMetric(float64(loop.vectors*plan.Width()*8)/cycles, "bytes/cycle")
		})
	}
}
