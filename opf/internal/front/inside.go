package front

import (
	"slices"

	"github.com/gridfront/gridfront/opf/internal/coverage"
)

// By hypervolume alone, a front of three objectives would have most of its
// points on its edges. So the inside has a quota. With more objectives, hypervolume fills the inside by itself.
// A point is inside if every objective
// has weight there, and deep inside if no pair of objectives shows it either: another
// point dominates it in each pair. A narrow front has no points of the second kind.

// insideQuota is a little over a third of a front's size, as thinning the edges uncovers a few.
func insideQuota(size int) int { return 3 * size / 8 }

func (s *Solution) isInside() bool { return !slices.Contains(s.Idle, true) }

// hides reports whether some solutions dominate a point in each pair of objectives.
func hides(solutions []*Solution, f []float64) bool {
	for a := range f {
		for b := range a {
			if !slices.ContainsFunc(solutions, func(s *Solution) bool { return s.Objectives[a] < f[a] && s.Objectives[b] < f[b] }) {
				return false
			}
		}
	}
	return true
}

// inside lists the solutions that are inside: those that some others hide, and the rest.
func (t *tracer) inside(others []*Solution) (deep, shallow []int) {
	for i, s := range t.Solutions {
		switch {
		case !s.isInside():
		case hides(others, s.Objectives):
			deep = append(deep, i)
		default:
			shallow = append(shallow, i)
		}
	}
	return deep, shallow
}

// spared lists the solutions from which a front of some size takes its quota.
func (t *tracer) spared(size int) []int {
	if len(t.whole.Span) != 3 {
		return nil
	}
	deep, shallow := t.inside(t.some(coverage.Thin(objectivesOf(t.Solutions), size-insideQuota(size))))
	if len(deep) >= insideQuota(size) {
		return deep
	}
	// Those that are lacking are spread over the order in which they were found.
	lacking := min(insideQuota(size)-len(deep), len(shallow))
	for k := range lacking {
		deep = append(deep, shallow[k*len(shallow)/lacking])
	}
	return deep
}

// chooseInside takes gaps for a round while the inside is behind its quota, and otherwise none.
func (c *coverer) chooseInside(size int) (chosen []gap) {
	count := len(c.Solutions)
	if len(c.whole.Span) != 3 || count < firstEdgePoints || size > largeFront || c.insideTries >= size {
		return nil
	}
	deep, shallow := c.inside(c.Solutions)
	quota := insideQuota(count)
	if len(deep) < quota {
		chosen = c.choose(func(g gap) bool { return g.leadsInside() && hides(c.Solutions, c.expected(g)) })
	}
	if len(chosen) == 0 && len(deep)+len(shallow) < quota {
		chosen = c.choose(gap.leadsInside)
	}
	c.insideTries += len(chosen)
	return chosen
}

// leadsInside reports whether every objective has weight at one end of the gap or the other.
func (g gap) leadsInside() bool {
	for m, idle := range g.from.Idle {
		if idle && g.to.Idle[m] {
			return false
		}
	}
	return g.edge == nil
}
