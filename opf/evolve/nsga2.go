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
	parents []*Member
}

func newGenetic(options Options, setup Setup) Breeder {
	g := &genetic{GeneticOptions: options.Genetic, box: box{setup.Lower, setup.Upper}, size: setup.Population}
	if g.MutationRate == 0 {
		g.MutationRate = 1 / float64(len(setup.Lower))
	}
	return g
}

func (g *genetic) Plan(parents []*Member, _ *Random) int {
	g.parents = parents
	return g.size
}

func (g *genetic) Admit(int, *Member) bool { return true }

func (g *genetic) Make(_ int, child *Member, r *Random) {
	// A copy of a parent would waste an evaluation.
	for range 10 {
		mother, father := g.tournament(r).Controls, g.tournament(r).Controls
		copy(child.Controls, mother)
		if r.Unit() < g.CrossoverRate {
			g.cross(child.Controls, father, r)
		}
		g.mutate(child.Controls, r)
		if !slices.Equal(child.Controls, mother) {
			return
		}
	}
}

func (g *genetic) tournament(r *Random) *Member {
	a, b := g.parents[r.Below(len(g.parents))], g.parents[r.Below(len(g.parents))]
	if b.Dominates(a.Point) || !a.Dominates(b.Point) && b.Crowding > a.Crowding {
		return b
	}
	return a
}

func (g *genetic) cross(x, other []float64, r *Random) {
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
		u := float64(r.Unit() * (2 - repeatable.Pow(1+2*room/(high-low), -order)))
		if u > 1 {
			u = 1 / (2 - u)
		}
		x[d] = g.box.clamp(d, float64((low+high)/2)+float64(side*repeatable.Pow(u, 1/order)*(high-low)))
	}
}

func (g *genetic) mutate(x []float64, r *Random) {
	order := g.MutationIndex + 1
	for d := range x {
		span := g.box.upper[d] - g.box.lower[d]
		if r.Unit() >= g.MutationRate || span == 0 {
			continue
		}
		u, room, side := 2*float64(r.Unit()), x[d]-g.box.lower[d], -1.0
		if u > 1 {
			u, room, side = 2-u, g.box.upper[d]-x[d], 1
		}
		step := 1 - repeatable.Pow(u+float64((1-u)*repeatable.Pow(max(1-room/span, 0), order)), 1/order)
		x[d] = g.box.clamp(d, x[d]+float64(side*step*span))
	}
}
