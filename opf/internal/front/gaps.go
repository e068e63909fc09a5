package front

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

// firstEdgePoints show an edge's shape, and decide which local optima the others start from.
const firstEdgePoints = 10

type coverer struct {
	*tracer
	gaps     []gap
	known    map[*Solution]bool
	reviewed int // the front's size when all gains were last found anew
	// insideTries counts the solves for the inside's quota. A front may have no inside.
	insideTries int
	// taken has the solutions and the points that solves were expected to give,
	// scaled. Of the latter, missed has those that did not come, in their own units.
	taken, missed [][]float64
}

// cover aims at the most promising gaps until the front has its size.
func (t *tracer) cover(ends []*Solution, size int) {
	c := &coverer{tracer: t, known: make(map[*Solution]bool)}
	if len(ends) > 2 {
		c.addEdges(ends)
	}
	for attempts := 2 * t.wanted; attempts > 0 && len(t.Solutions) < t.wanted && t.ctx.Err() == nil; {
		c.survey()
		chosen := c.next(size)
		if len(chosen) == 0 {
			return
		}
		c.fill(chosen)
		attempts -= len(chosen)
	}
}

// next takes the gaps for one round from the list.
func (c *coverer) next(size int) []gap {
	if size > largeFront && len(c.Solutions) >= largeFront {
		return c.chooseWidest()
	}
	if chosen := c.chooseInside(size); len(chosen) > 0 {
		return chosen
	}
	return c.choose(func(gap) bool { return true })
}

// largeFront is the size beyond which a front is dense enough to grow by halving its
// widest gaps. Finding each point's hypervolume would cost far more than solving for it.
const largeFront = 500

// chooseWidest grows the front by up to a quarter.
func (c *coverer) chooseWidest() (chosen []gap) {
	// A gap is filled already if a point lies within this share of its squared width of its middle.
	const filled = 0.1
	c.gaps = slices.DeleteFunc(c.gaps, func(g gap) bool { return g.edge != nil && !g.edge.adjacent(g.from, g.to) })
	for k, g := range c.gaps {
		c.gaps[k].gain = separation(c.whole.Scale(g.from.Objectives), c.whole.Scale(g.to.Objectives))
	}
	slices.SortStableFunc(c.gaps, func(a, b gap) int { return cmp.Compare(b.gain, a.gain) })
	for ; len(c.gaps) > 0 && len(chosen) < min(len(c.Solutions)/4, c.wanted-len(c.Solutions)); c.gaps = c.gaps[1:] {
		g := c.gaps[0]
		middle := c.whole.Scale(c.expected(g))
		if !slices.ContainsFunc(c.taken, func(other []float64) bool { return separation(middle, other) <= filled*g.gain }) {
			chosen = append(chosen, g)
			c.taken = append(c.taken, middle)
		}
	}
	return chosen
}

// survey scales the front to its extent so far, and adds the gaps around its new points.
func (c *coverer) survey() {
	front := objectivesOf(c.Solutions)
	c.scaleTo(c.Solutions)
	c.taken = c.taken[:0]
	for _, f := range append(front, c.missed...) {
		c.taken = append(c.taken, c.whole.Scale(f))
	}
	if len(c.whole.Span) == 2 {
		c.listAdjacent()
		return
	}
	// A gain may have been found in another scale, or beside a point that never came.
	if len(front) > c.reviewed*3/2 {
		c.reviewed = len(front)
		for k := range c.gaps {
			c.gaps[k].gain = inf
		}
	}
	for i, s := range c.Solutions {
		if !c.known[s] && len(c.whole.Span) <= coverage.MostObjectives {
			c.known[s] = true
			for _, k := range neighbours(c.taken[i], c.taken[:i]) {
				c.gaps = append(c.gaps, gap{s, c.Solutions[k], nil, inf})
			}
		}
	}
}

// listAdjacent finds the gaps of a front of two objectives, which is a line.
func (c *coverer) listAdjacent() {
	line := slices.SortedFunc(slices.Values(c.Solutions), func(a, b *Solution) int { return cmp.Compare(a.Objectives[0], b.Objectives[0]) })
	c.gaps = c.gaps[:0]
	for i, s := range line[1:] {
		c.gaps = append(c.gaps, gap{line[i], s, nil, inf})
	}
}

// neighbours returns the nearest of the others in each direction: those with no
// nearer neighbour inside the sphere that has them and the point as its poles.
func neighbours(point []float64, others [][]float64) (found []int) {
	type candidate struct {
		index    int
		distance float64
	}
	candidates := make([]candidate, len(others))
	for k, other := range others {
		candidates[k] = candidate{k, separation(point, other)}
	}
	// An even spread gives a point fewer neighbours than three for each objective.
	for len(candidates) > 0 && len(found) < 3*len(point) {
		nearest := slices.MinFunc(candidates, func(a, b candidate) int { return cmp.Compare(a.distance, b.distance) })
		found = append(found, nearest.index)
		candidates = slices.DeleteFunc(candidates, func(c candidate) bool {
			return c == nearest || nearest.distance+separation(others[nearest.index], others[c.index]) < c.distance
		})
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
	a, b := max(g.from.depth(g.to, c.whole.Span)/2, 1e-12), max(g.to.depth(g.from, c.whole.Span)/2, 1e-12)
	point := make([]float64, len(c.whole.Span))
	for m, span := range c.whole.Span {
		point[m] = float64((g.from.Objectives[m]+g.to.Objectives[m])/2) - float64(span*(a*b/(a+b)))
	}
	return point
}

func (c *coverer) gain(g gap) (sum float64) {
	if g.edge != nil && !g.edge.adjacent(g.from, g.to) {
		return 0
	}
	if len(c.whole.Span) <= coverage.MostObjectives {
		sum = coverage.Gain(c.whole.Scale(c.expected(g)), c.taken)
	}
	if e := g.edge; e != nil {
		sum += e.gain(g.from, g.to, c.wanted)
	}
	return sum
}

// choose takes the gaps for one round from those that qualify.
func (c *coverer) choose(qualifies func(gap) bool) (chosen []gap) {
	const (
		perRound  = 8     // solves, which keep a few cores busy, and see one another's gain only as a guess
		leastGain = 1e-12 // below which a hypervolume is rounding
	)
	for greatest := 0.0; len(c.gaps) > 0 && len(chosen) < min(perRound, c.wanted-len(c.Solutions)) && c.ctx.Err() == nil; {
		place := -1
		for k, g := range c.gaps {
			if (place < 0 || g.gain > c.gaps[place].gain) && qualifies(g) {
				place = k
			}
		}
		if place < 0 {
			break
		}
		g := &c.gaps[place]
		if now := c.gain(*g); now < g.gain {
			g.gain = now
			continue
		}
		// A much smaller gain waits: this round may open greater ones.
		greatest = max(greatest, g.gain)
		if !(g.gain > max(leastGain, greatest/3)) {
			break
		}
		chosen = append(chosen, *g)
		c.taken = append(c.taken, c.whole.Scale(c.expected(*g)))
		c.gaps = slices.Delete(c.gaps, place, place+1)
	}
	return chosen
}

func (c *coverer) fill(gaps []gap) {
	jobs := make([]job, len(gaps))
	for i, g := range gaps {
		if g.edge == nil {
			jobs[i] = c.between(g.from, g.to, 0.5, c.whole)
		} else {
			jobs[i] = c.between(g.from, g.to, 0.5, g.edge.View)
			g.edge.rugged = g.edge.rugged || jobs[i].straddles()
			jobs[i].thorough = !c.problem.Costly() && (g.edge.rugged || len(g.edge.points) < firstEdgePoints)
		}
	}
	for i, s := range c.round(jobs) {
		g := gaps[i]
		switch {
		case g.edge != nil && s != nil:
			c.extend(g.edge, s)
		case g.edge == nil && (s == nil || !s.admitted):
			c.missed = append(c.missed, c.expected(g))
		}
	}
}
