package evaluate

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf/internal/lanes"
	"github.com/gridfront/gridfront/opf/pareto"
	"github.com/gridfront/gridfront/opf/systems"
)

// scattered returns points from the typical one out to some that have no power flow.
func scattered(p *Plan, count int) (points []pareto.Point) {
	r := rand.New(rand.NewPCG(5, 6))
	for range count {
		controls, reach := p.Typical(), 3*r.Float64()*r.Float64()*r.Float64()
		for i, c := range p.Model.Controls {
			controls[i] += reach * (c.Min + r.Float64()*(c.Max-c.Min) - controls[i])
		}
		points = append(points, pareto.Point{Controls: controls, Objectives: make([]float64, 1)})
	}
	return points
}

func TestPointsThatWereSetAsideComeOutTheSame(t *testing.T) {
	const count = 150
	fastest := lanes.Available()[0]
	for _, name := range []string{"ieee30", "ieee57"} {
		for _, kernel := range []lanes.Kernel{fastest, fastest.Double(), lanes.Portable(3)} {
			p := planOf(testkit.Must(systems.Network(name)), kernel)
			want, got := scattered(p, count), scattered(p, count)
			p.NewSearchWorker(true).Evaluate(want)
			w, setAside := p.NewSearchWorker(true), false
			for batch := range slices.Chunk(got, p.Width()) {
				w.EvaluateMost(batch)
				setAside = setAside || w.stragglers.count > 0
			}
			w.EvaluateRest()
			if !setAside && p.Width() >= 3 {
				t.Errorf("%s, %s: no point was set aside", name, kernel.Name)
			}
			for i := range want {
				if fmt.Sprint(got[i]) != fmt.Sprint(want[i]) {
					t.Fatalf("%s, %s: point %d is %v, want %v", name, kernel.Name, i, got[i], want[i])
				}
			}
		}
	}
}
