package pareto

import (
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
	index, rank int
	repeat      bool // of the point before it
}

// sortEntries makes an entry for each point, in the order of their violations and then of
// their objectives. Those of a point that could not be evaluated do not count.
func (s *Sorter) sortEntries(points []Point) {
	objectives := func(index int) []float64 {
		if p := &points[index]; !math.IsInf(p.Violation, 1) {
			return p.Objectives
		}
		return nil
	}
	s.keys = s.keys[:0]
	for i := range points {
		first := 0.0
		if f := objectives(i); len(f) > 0 {
			first = f[0]
		}
		s.keys = append(s.keys, key{first, i})
	}
	s.sortKeys()
	// The later objectives decide only among the few points that are equal in the first.
	for start, end := 0, 1; start < len(s.keys); start, end = end, end+1 {
		for end < len(s.keys) && s.keys[end].value == s.keys[start].value {
			end++
		}
		if end-start > 1 {
			slices.SortStableFunc(s.keys[start:end], func(a, b key) int { return slices.Compare(objectives(a.index), objectives(b.index)) })
		}
	}
	for i := range s.keys {
		s.keys[i].value = points[s.keys[i].index].Violation
	}
	s.sortKeys()
	s.entries = s.entries[:0]
	for i, k := range s.keys {
		repeat := i > 0 && k.value == s.keys[i-1].value && slices.Equal(objectives(k.index), objectives(s.keys[i-1].index))
		s.entries = append(s.entries, entry{index: k.index, repeat: repeat})
	}
}

// rank sorts the entries so that none is dominated by a later one, and then
// finds each one's front by bisection: O(N log N) for two objectives, and close
// to that for three.
func (s *Sorter) rank(points []Point) {
	s.sortEntries(points)
	ranksAbove, open := 0, 0
	for i := range s.entries {
		e := &s.entries[i]
		if e.repeat {
			e.rank = s.entries[i-1].rank
			continue
		}
		if i > 0 && points[e.index].Violation != points[s.entries[i-1].index].Violation {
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
	stairs []stair     // rising in the second objective, falling in the third
	all    [][]float64 // for more objectives
}

func (l *layer) reset() { l.stairs, l.all = l.stairs[:0], l.all[:0] }

// stair has a point's second and third objective, or 0 for one that it lacks.
type stair struct{ second, third float64 }

func tail(f []float64) (step stair) {
	if len(f) > 1 {
		step.second = f[1]
	}
	if len(f) > 2 {
		step.third = f[2]
	}
	return step
}

// above returns the first stair that lies to the right of x.
func (l *layer) above(x float64) int {
	low := 0
	for high := len(l.stairs); low < high; {
		if middle := (low + high) / 2; l.stairs[middle].second <= x {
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
	i := l.above(step.second)
	return i > 0 && l.stairs[i-1].third <= step.third
}

func (l *layer) add(f []float64) {
	if len(f) > 3 {
		l.all = append(l.all, f)
		return
	}
	step := tail(f)
	from := l.above(step.second)
	to := from
	for to < len(l.stairs) && l.stairs[to].third >= step.third {
		to++
	}
	if from == to {
		l.stairs = slices.Insert(l.stairs, from, step)
		return
	}
	l.stairs[from] = step
	if to > from+1 {
		l.stairs = slices.Delete(l.stairs, from+1, to)
	}
}
