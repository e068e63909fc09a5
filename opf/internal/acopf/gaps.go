package acopf

import (
	"cmp"
	"math"
	"slices"
)

// gap is a place halfway between two nodes where a point could go.
type gap struct {
	job
	at   []float64
	room float64 // to the nearest node or earlier aim
}

// fillGaps aims at the widest gaps until the front has its size. Halfway between
// two ends lies the front of just those two objectives, so the edges of a front
// are traced along with its inside.
func (t *tracer) fillGaps(size int) {
	const perRound = 8
	var gaps []gap
	var visited [][]float64
	visit := func(at []float64) {
		visited = append(visited, at)
		for i := range gaps {
			gaps[i].room = min(gaps[i].room, separation(gaps[i].at, at))
		}
	}
	known := make(map[*node]bool)
	for attempts := 2 * size; attempts > 0 && len(t.nodes) < size && t.ctx.Err() == nil; {
		for i, n := range t.nodes {
			if !known[n] {
				known[n] = true
				visit(n.at)
				gaps = append(gaps, gapsAround(n, t.nodes[:i], visited)...)
			}
		}
		var jobs []job
		for widest := 0.0; len(gaps) > 0 && len(jobs) < min(perRound, size-len(t.nodes)); {
			best := slices.MaxFunc(gaps, func(a, b gap) int { return cmp.Compare(a.room, b.room) })
			// A much narrower gap waits: this round may open wider ones.
			if widest = max(widest, best.room); best.room < max(10*resolution, 0.7*widest) {
				break
			}
			jobs = append(jobs, best.job)
			visit(best.at)
		}
		if len(jobs) == 0 {
			return
		}
		t.round(jobs)
		attempts -= len(jobs)
	}
}

func gapsAround(n *node, others []*node, visited [][]float64) (gaps []gap) {
	const neighbours = 12
	others = slices.Clone(others)
	slices.SortStableFunc(others, func(a, b *node) int { return cmp.Compare(separation(a.at, n.at), separation(b.at, n.at)) })
	for _, other := range others[:min(neighbours, len(others))] {
		g := gap{job: job{n, other, 0.5}, room: inf}
		g.at = g.target().at
		for _, at := range visited {
			g.room = min(g.room, separation(g.at, at))
		}
		gaps = append(gaps, g)
	}
	return gaps
}

// separation ignores the direction (1, 1, …), along which a solve moves freely.
func separation(a, b []float64) float64 {
	sum, squares := 0.0, 0.0
	for m := range a {
		sum += a[m] - b[m]
		squares += (a[m] - b[m]) * (a[m] - b[m])
	}
	return math.Sqrt(max(squares-sum*sum/float64(len(a)), 0))
}
