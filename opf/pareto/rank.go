package pareto

import (
	"cmp"
	"math"
	"slices"
)

// Point is a solution.
type Point struct {
	Controls   []float64
	Objectives []float64
	// Violation is 0 for a feasible point. It is +Inf for one that could not be
	// evaluated, whose objectives are then ignored.
	Violation float64
}

// Feasible reports whether the point breaks no limit.
func (p Point) Feasible() bool { return p.Violation == 0 }

// Dominates reports whether p is better than q: by less violation (23), or else
// by being no worse in any objective and better in one (24).
func (p Point) Dominates(q Point) bool {
	if p.Violation != q.Violation || math.IsInf(p.Violation, 1) {
		return p.Violation < q.Violation
	}
	return covers(p.Objectives, q.Objectives) && !slices.Equal(p.Objectives, q.Objectives)
}

// covers reports whether a is nowhere worse than b.
func covers(a, b []float64) bool {
	for m, x := range a {
		if x > b[m] {
			return false
		}
	}
	return true
}

// Ranks returns each point's rank: 1 if no other dominates it, 2 if only points
// of rank 1 do, and so on.
func Ranks(points []Point) []int {
	var s Sorter
	s.rank(points)
	ranks := make([]int, len(points))
	for _, e := range s.entries {
		ranks[e.index] = e.rank
	}
	return ranks
}

// Front returns the indices of the points of rank 1, without repeats, ordered
// by their objectives.
func Front(points []Point) (indices []int) {
	var s Sorter
	s.rank(points)
	for _, e := range s.entries {
		if e.rank == 1 && !e.repeat {
			indices = append(indices, e.index)
		}
	}
	return indices
}

type entry struct {
	violation, first float64
	index, rank      int
	repeat           bool // of the point before it
}

// rank sorts the entries so that none is dominated by a later one, and then
// finds each one's front by bisection: O(N log N) for two objectives, and close
// to that for three.
func (s *Sorter) rank(points []Point) {
	s.entries = s.entries[:0]
	for i, p := range points {
		e := entry{violation: p.Violation, index: i}
		if !math.IsInf(p.Violation, 1) && len(p.Objectives) > 0 {
			e.first = p.Objectives[0]
		}
		s.entries = append(s.entries, e)
	}
	compare := func(a, b entry) int {
		switch {
		case a.violation < b.violation, a.violation == b.violation && a.first < b.first:
			return -1
		case a.violation > b.violation, a.first > b.first:
			return 1
		case math.IsInf(a.violation, 1):
			return 0
		}
		return slices.Compare(points[a.index].Objectives, points[b.index].Objectives)
	}
	slices.SortFunc(s.entries, func(a, b entry) int {
		if order := compare(a, b); order != 0 {
			return order
		}
		return cmp.Compare(a.index, b.index)
	})
	ranksAbove, open := 0, 0
	for i := range s.entries {
		e := &s.entries[i]
		if i > 0 && compare(s.entries[i-1], *e) == 0 {
			e.rank, e.repeat = s.entries[i-1].rank, true
			continue
		}
		if i > 0 && e.violation != s.entries[i-1].violation {
			ranksAbove, open = ranksAbove+open, 0
		}
		f := points[e.index].Objectives
		low := 0
		for high := open; low < high; {
			if middle := (low + high) / 2; s.layers[middle].covers(f) {
				low = middle + 1
			} else {
				high = middle
			}
		}
		if low == open {
			if open++; open > len(s.layers) {
				s.layers = append(s.layers, layer{})
			}
			s.layers[low].reset()
		}
		s.layers[low].add(f)
		e.rank = ranksAbove + low + 1
	}
}

// layer tells whether any of its points covers a later one. The first objective
// is settled by the order, so up to three objectives it needs only the
// staircase of the other two.
type layer struct {
	stairs [][2]float64 // rising in the first entry, falling in the second
	all    [][]float64  // for more objectives
}

func (l *layer) reset() { l.stairs, l.all = l.stairs[:0], l.all[:0] }

func tail(f []float64) (step [2]float64) {
	for m := 1; m < len(f); m++ {
		step[m-1] = f[m]
	}
	return step
}

// above returns the first stair that lies to the right of x.
func (l *layer) above(x float64) int {
	low := 0
	for high := len(l.stairs); low < high; {
		if middle := (low + high) / 2; l.stairs[middle][0] <= x {
			low = middle + 1
		} else {
			high = middle
		}
	}
	return low
}

func (l *layer) covers(f []float64) bool {
	if len(f) > 3 {
		return slices.ContainsFunc(l.all, func(g []float64) bool { return covers(g, f) })
	}
	step := tail(f)
	i := l.above(step[0])
	return i > 0 && l.stairs[i-1][1] <= step[1]
}

func (l *layer) add(f []float64) {
	if len(f) > 3 {
		l.all = append(l.all, f)
		return
	}
	step := tail(f)
	from := l.above(step[0])
	to := from
	for to < len(l.stairs) && l.stairs[to][1] >= step[1] {
		to++
	}
	if from == to {
		l.stairs = slices.Insert(l.stairs, from, step)
		return
	}
	l.stairs[from] = step
	l.stairs = slices.Delete(l.stairs, from+1, to)
}
