package acopf

import (
	"cmp"
	"slices"

	"github.com/gridfront/gridfront/opf/internal/coverage"
)

// A front of three or more objectives is bounded by the fronts of its pairs, which
// may bulge far beyond its ends. So each pair's front is traced as an edge, in its
// own scale, and the inside is filled between the points that are known. Each solve
// goes halfway between two points, where it promises the most hypervolume.

// gap is a place halfway between two solutions where a point could go.
type gap struct {
	from, to *Solution
	edge     *edge // nil for a gap in the whole front
	// gain is as last found. It only falls as the front grows.
	gain float64
}

// edge is the front of a pair of objectives.
type edge struct {
	coverage.View
	points                 [][]float64 // scaled
	hypervolume, shortfall float64
}

type coverer struct {
	*tracer
	gaps  []gap
	known map[*Solution]bool
	// taken has the solutions and the points that solves were expected to give,
	// scaled. Of the latter, missed has those that did not come, in their own units.
	taken, missed [][]float64
}

// cover aims at the most promising gaps until the front has its size.
func (t *tracer) cover(ends []*Solution) {
	c := &coverer{tracer: t, known: make(map[*Solution]bool)}
	if len(ends) > 2 {
		c.addEdges(ends)
	}
	for attempts := 2 * t.wanted; attempts > 0 && len(t.Solutions) < t.wanted && t.ctx.Err() == nil; {
		c.survey()
		chosen := c.choose()
		if len(chosen) == 0 {
			return
		}
		c.fill(chosen)
		attempts -= len(chosen)
	}
}

// addEdges finds where each pair's front ends. That differs from an end of the whole
// front if the end's objective leaves room to choose.
func (c *coverer) addEdges(ends []*Solution) {
	// Each is sought from both of the pair's ends, which may lead to different local optima.
	var jobs []job
	var pairs [][2]int
	towards := func(a, b int) {
		end := c.aimAtEnd(a)
		end.ties[b] = 100 * tieBreak
		jobs = append(jobs, job{end, ends[a], ends[a], 0}, job{end, ends[b], ends[b], 0})
	}
	for a := range ends {
		for b := range a {
			if ends[a] != nil && ends[b] != nil {
				pairs = append(pairs, [2]int{a, b})
				towards(a, b)
				towards(b, a)
			}
		}
	}
	solved := c.round(jobs)
	best := func(m, first int) *Solution {
		own, other := cmp.Or(solved[first], ends[m]), solved[first+1]
		if other != nil && other.Objectives[m] < own.Objectives[m]-float64(resolution*c.whole.Span[m]) {
			return other
		}
		return own
	}
	for i, pair := range pairs {
		from, to := best(pair[0], 4*i), best(pair[1], 4*i+2)
		e := &edge{View: coverage.Pair(pair[0], pair[1], from.Objectives, to.Objectives)}
		c.widen(e.View)
		e.add(from)
		e.add(to)
		c.gaps = append(c.gaps, gap{from, to, e, inf})
	}
}

func (e *edge) add(s *Solution) {
	e.points = append(e.points, e.Scale(s.Objectives))
	e.hypervolume, e.shortfall = coverage.Shortfall(e.points)
}

// survey scales the front to its extent so far, and adds the gaps around its new points.
func (c *coverer) survey() {
	front := objectivesOf(c.Solutions)
	c.scaleTo(front)
	c.taken = c.taken[:0]
	for _, f := range append(front, c.missed...) {
		c.taken = append(c.taken, c.whole.Scale(f))
	}
	for i, s := range c.Solutions {
		if !c.known[s] && len(c.objectives) <= coverage.MostObjectives {
			c.known[s] = true
			for _, k := range neighbours(c.taken[i], c.taken[:i]) {
				c.gaps = append(c.gaps, gap{s, c.Solutions[k], nil, inf})
			}
		}
	}
}

// neighbours returns the nearest of the others in each direction: those with no
// nearer neighbour inside the sphere that has them and the point as its poles.
func neighbours(point []float64, others [][]float64) (found []int) {
	order, distances := make([]int, len(others)), make([]float64, len(others))
	for k, other := range others {
		order[k], distances[k] = k, separation(point, other)
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(distances[a], distances[b]) })
	for _, k := range order {
		if !slices.ContainsFunc(found, func(n int) bool { return distances[n]+separation(others[n], others[k]) < distances[k] }) {
			if found = append(found, k); len(found) == 3*len(point) {
				break
			}
		}
	}
	return found
}

// separation is a squared distance that ignores the direction (1, 1, …), along
// which a solve moves freely.
func separation(a, b []float64) float64 {
	sum, squares := 0.0, 0.0
	for m := range a {
		sum += a[m] - b[m]
		squares += float64((a[m] - b[m]) * (a[m] - b[m]))
	}
	return squares - sum*sum/float64(len(a))
}

// expected returns the point that a gap should give. It lies below the middle by as
// much as the tangent planes at the gap's ends suggest.
func (c *coverer) expected(g gap) []float64 {
	depth := func(from, to *Solution) float64 {
		rise, total := 0.0, 0.0
		for m, weight := range from.weights {
			rise, total = rise+float64(weight*(to.Objectives[m]-from.Objectives[m])), total+float64(weight*c.whole.Span[m])
		}
		return max(rise/total/2, 1e-12)
	}
	a, b := depth(g.from, g.to), depth(g.to, g.from)
	point := make([]float64, len(c.objectives))
	for m, span := range c.whole.Span {
		point[m] = (g.from.Objectives[m]+g.to.Objectives[m])/2 - float64(span*(a*b/(a+b)))
	}
	return point
}

func (c *coverer) gain(g gap) float64 {
	if e := g.edge; e != nil {
		a, b := e.Scale(g.from.Objectives), e.Scale(g.to.Objectives)
		return max(b[0]-a[0], 0) * max(a[1]-b[1], 0) / 4 / e.hypervolume * coverage.PairWeight(e.shortfall, len(c.objectives), c.wanted)
	}
	return coverage.Gain(c.whole.Scale(c.expected(g)), c.taken)
}

// choose takes the gaps for one round from the list.
func (c *coverer) choose() (chosen []gap) {
	const perRound, leastGain = 8, 1e-12
	for greatest := 0.0; len(c.gaps) > 0 && len(chosen) < min(perRound, c.wanted-len(c.Solutions)) && c.ctx.Err() == nil; {
		place := 0
		for k := range c.gaps {
			if c.gaps[k].gain > c.gaps[place].gain {
				place = k
			}
		}
		g := &c.gaps[place]
		if now := c.gain(*g); now < g.gain {
			g.gain = now
			continue
		}
		// A much smaller gain waits: this round may open greater ones.
		if greatest = max(greatest, g.gain); !(g.gain > max(leastGain, greatest/3)) {
			break
		}
		chosen, c.taken = append(chosen, *g), append(c.taken, c.whole.Scale(c.expected(*g)))
		c.gaps = slices.Delete(c.gaps, place, place+1)
	}
	return chosen
}

func (c *coverer) fill(gaps []gap) {
	jobs := make([]job, len(gaps))
	for i, g := range gaps {
		if jobs[i] = c.between(g.from, g.to, 0.5, c.whole); g.edge != nil {
			jobs[i] = c.between(g.from, g.to, 0.5, g.edge.View)
		}
	}
	for i, s := range c.round(jobs) {
		g := gaps[i]
		switch {
		case g.edge != nil && s != nil:
			g.edge.add(s)
			c.gaps = append(c.gaps, gap{g.from, s, g.edge, inf}, gap{s, g.to, g.edge, inf})
		case g.edge == nil && !slices.Contains(c.Solutions, s):
			c.missed = append(c.missed, c.expected(g))
		}
	}
}
