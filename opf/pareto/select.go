package pareto

import (
	"math"
	"slices"
)

// Sorter selects survivors by CPNS, and reuses its buffers from call to call.
// The zero value is ready to use.
type Sorter struct {
	entries  []entry
	layers   []layer
	starts   []int
	standing []Standing
	keys     []key
	// These are room for sortKeys.
	merged []key
	runs   []int // where each begins, and where the last ends
}

// Standing is a point's place in a population.
type Standing struct {
	Index, Rank int
	// Crowding is the crowding distance (26) within the point's rank.
	Crowding float64
}

// Select returns the best n points by rank (27) and then by crowding distance
// (28). They come by rank, and within a rank by their first objective. A point
// that repeats another is taken only when no other is left, and ranks last. The
// result is valid until the next call.
func (s *Sorter) Select(points []Point, n int) []Standing {
	s.rank(points)
	n = min(max(n, 0), len(points))
	last := 1
	for _, e := range s.entries {
		last = max(last, e.rank+1)
	}
	s.starts = append(s.starts[:0], make([]int, last+2)...)
	for i := range s.entries {
		if s.entries[i].repeat {
			s.entries[i].rank = last
		}
		s.starts[s.entries[i].rank+1]++
	}
	for rank := range last {
		s.starts[rank+1] += s.starts[rank]
	}
	s.standing = slices.Grow(s.standing[:0], len(points))[:len(points)]
	for _, e := range s.entries {
		s.standing[s.starts[e.rank]] = Standing{Index: e.index, Rank: e.rank}
		s.starts[e.rank]++ // which makes it the rank's end
	}
	for rank := 1; rank < last && s.starts[rank-1] < n; rank++ {
		group := s.standing[s.starts[rank-1]:s.starts[rank]]
		s.crowd(points, group)
		if room := n - s.starts[rank-1]; room < len(group) {
			s.keepLeastCrowded(group, room)
		}
	}
	return s.standing[:n]
}

func (s *Sorter) crowd(points []Point, group []Standing) {
	if len(group) <= 2 {
		for i := range group {
			group[i].Crowding = math.Inf(1)
		}
		return
	}
	for m := range points[group[0].Index].Objectives {
		s.keys = s.keys[:0]
		for i, member := range group {
			s.keys = append(s.keys, key{points[member.Index].Objectives[m], i})
		}
		s.sortKeys()
		first, last := s.keys[0], s.keys[len(group)-1]
		span := last.value - first.value
		if span == 0 {
			continue // a flat objective tells no point from another
		}
		for i := 1; i < len(group)-1; i++ {
			group[s.keys[i].index].Crowding += (s.keys[i+1].value - s.keys[i-1].value) / span
		}
		group[first.index].Crowding, group[last.index].Crowding = math.Inf(1), math.Inf(1)
	}
}

// keepLeastCrowded moves the chosen members to the start, in their order.
func (s *Sorter) keepLeastCrowded(group []Standing, room int) {
	s.keys = s.keys[:0]
	for i, member := range group {
		s.keys = append(s.keys, key{-member.Crowding, i})
	}
	s.sortKeys()
	for _, dropped := range s.keys[room:] {
		group[dropped.index].Rank = 0
	}
	kept := 0
	for _, member := range group {
		if member.Rank != 0 {
			group[kept] = member
			kept++
		}
	}
}
