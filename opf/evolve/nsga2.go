package evolve

import (
	"slices"

	"github.com/gridfront/gridfront/internal/repeatable"
)

// genetic is NSGA-II's variation: binary tournaments, simulated binary crossover
// and polynomial mutation, both in their bounded forms.
type genetic struct {
	GeneticOptions
	box     box
	size    int
	parents []*member
}

func newGenetic(options GeneticOptions, bounds box, size int) *genetic {
	if options.MutationRate == 0 {
		options.MutationRate = 1 / float64(len(bounds.lower))
	}
	return &genetic{GeneticOptions: options, box: bounds, size: size}
}

func (g *genetic) plan(parents []*member, _ *random) int {
	g.parents = parents
	return g.size
}

func (g *genetic) admit(int, *member) bool { return true }

func (g *genetic) make(_ int, child *member, r *random) {
	// A copy of a parent would waste an evaluation.
	for range 10 {
		mother, father := g.tournament(r).Controls, g.tournament(r).Controls
		copy(child.Controls, mother)
		if r.unit() < g.CrossoverRate {
			g.cross(child.Controls, father, r)
		}
		g.mutate(child.Controls, r)
		if !slices.Equal(child.Controls, mother) {
			return
		}
	}
}

func (g *genetic) tournament(r *random) *member {
	a, b := g.parents[r.below(len(g.parents))], g.parents[r.below(len(g.parents))]
	if b.Dominates(a.Point) || !a.Dominates(b.Point) && b.crowding > a.crowding {
		return b
	}
	return a
}

func (g *genetic) cross(x, other []float64, r *random) {
	order := g.CrossoverIndex + 1
	for d := range x {
		coins := r.next()
		low, high := min(x[d], other[d]), max(x[d], other[d])
		if coins&1 == 0 || high-low < 1e-14 {
			continue
		}
		room, side := low-g.box.lower[d], -0.5
		if coins&2 == 0 {
			room, side = g.box.upper[d]-high, 0.5
		}
		u := r.unit() * (2 - repeatable.Pow(1+2*room/(high-low), -order))
		if u > 1 {
			u = 1 / (2 - u)
		}
		x[d] = g.box.clamp(d, (low+high)/2+side*repeatable.Pow(u, 1/order)*(high-low))
	}
}

func (g *genetic) mutate(x []float64, r *random) {
	order := g.MutationIndex + 1
	for d := range x {
		span := g.box.upper[d] - g.box.lower[d]
		if r.unit() >= g.MutationRate || span == 0 {
			continue
		}
		u, room, side := 2*r.unit(), x[d]-g.box.lower[d], -1.0
		if u > 1 {
			u, room, side = 2-u, g.box.upper[d]-x[d], 1
		}
		step := 1 - repeatable.Pow(u+(1-u)*repeatable.Pow(max(1-room/span, 0), order), 1/order)
		x[d] = g.box.clamp(d, x[d]+side*step*span)
	}
}
