package repair

import (
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
)

// The answers are worked out by hand, from the conditions of optimality.
func TestProjection(t *testing.T) {
	free, all := variable{0, -10, 10, 1}, []term{{0, 1}, {1, 1}, {2, 1}}
	for name, c := range map[string]struct {
		variables []variable
		pose      func(p *projection)
		want      []float64
	}{
		"nothing is broken": {[]variable{free, free, free}, func(p *projection) { p.limit(all, 1, -1) }, []float64{0, 0, 0}},
		"each moves by its mobility": {[]variable{free, free, {0, -10, 10, 4}}, func(p *projection) {
			p.limit(all, 1, 6)
		}, []float64{-1, -1, -4}},
		"a bound hands on its part": {[]variable{free, free, {0, -1, 0.5, 1}}, func(p *projection) {
			p.limit(all, -1, 6)
		}, []float64{2.75, 2.75, 0.5}},
		"one beyond its bound is made up for": {[]variable{free, free, {3, 0, 1, 1}}, func(p *projection) { p.keep(all) }, []float64{1, 1, 1}},
		"the worse of two alike mends both": {[]variable{free, free, free}, func(p *projection) {
			p.limit(all[:1], 1, 1)
			p.limit(all[:1], 1, 2)
			p.limit(all[:1], 1, 2)
			p.keep(all)
		}, []float64{-2, 1, 1}},
		"mending one would break another": {[]variable{free, free, free}, func(p *projection) {
			p.limit(all[:1], 1, 2)
			p.limit(all[1:2], 1, -0.5)
			p.keep(all)
		}, []float64{-2, 0.5, 1.5}},
		"contradictions meet halfway": {[]variable{free, free, free}, func(p *projection) {
			p.limit(all[:1], 1, 1)
			p.limit(all[:1], -1, 3)
		}, []float64{1, 0, 0}},
	} {
		var p projection
		c.pose(&p)
		for i, x := range p.solve(c.variables) {
			testkit.Near(t, name, x, c.want[i], 0.005)
		}
	}
}
