package front

import (
	"cmp"
	"slices"

	"github.com/gridfront/gridfront/opf/internal/coverage"
)

// edge is the front of a pair of objectives.
type edge struct {
	coverage.View
	// points go by the pair's first objective, and none dominates another in the pair.
	points                 []*Solution
	hypervolume, shortfall float64
	rugged                 bool // once it has shown different local optima
}

// secondTie puts the other objective of a pair before all the rest.
const secondTie = 100 * tieBreak

// addEdges finds where each pair's front ends. That differs from an end of the whole
// front if the end's objective leaves room to choose. Each is sought from both of the
// pair's ends, which may lead to different local optima.
func (c *coverer) addEdges(ends []*Solution) {
	var jobs []job
	var edges []*edge
	for a := range ends {
		for b := range a {
			if ends[a] == nil || ends[b] == nil {
				continue
			}
			e := &edge{View: coverage.View{Columns: []int{a, b}}}
			for _, order := range [][2]int{{a, b}, {b, a}} {
				end := c.aimAtEnd(order[0])
				end.ties[order[1]] = max(end.ties[order[1]], secondTie)
				jobs, edges = append(jobs, jobFrom(ends[a], end), jobFrom(ends[b], end)), append(edges, e, e)
			}
		}
	}
	for i, s := range c.round(jobs) {
		c.extend(edges[i], cmp.Or(s, jobs[i].from))
	}
}

// extend adds a solution to an edge, with the gaps beside it, unless it is dominated there.
func (c *coverer) extend(e *edge, s *Solution) {
	a, b := e.Columns[0], e.Columns[1]
	covers := func(p, q *Solution) bool {
		return p.Objectives[a] <= q.Objectives[a] && p.Objectives[b] <= q.Objectives[b]
	}
	if slices.ContainsFunc(e.points, func(p *Solution) bool { return covers(p, s) }) {
		return
	}
	e.points = append(slices.DeleteFunc(e.points, func(p *Solution) bool { return covers(s, p) }), s)
	slices.SortFunc(e.points, func(p, q *Solution) int { return cmp.Compare(p.Objectives[a], q.Objectives[a]) })
	front := objectivesOf(e.points)
	e.View = coverage.Pair(front, a, b)
	c.widen(e.View)
	for i, f := range front {
		front[i] = e.Scale(f)
	}
	e.hypervolume, e.shortfall = coverage.Shortfall(front)
	for k := range c.gaps {
		if c.gaps[k].edge == e {
			c.gaps[k].gain = inf // as the scale has changed
		}
	}
	for i, p := range e.points[1:] {
		if p == s || e.points[i] == s {
			c.gaps = append(c.gaps, gap{e.points[i], p, e, inf})
		}
	}
}

func (e *edge) adjacent(from, to *Solution) bool {
	i := slices.Index(e.points, to)
	return i > 0 && e.points[i-1] == from
}

// gain is what a point between two neighbours is worth to the pair, in a front of some size.
func (e *edge) gain(from, to *Solution, size int) float64 {
	share := coverage.Between(e.Scale(from.Objectives), e.Scale(to.Objectives)) / 4 / e.hypervolume
	return float64(share * coverage.PairWeight(e.shortfall, len(from.Objectives), size))
}
