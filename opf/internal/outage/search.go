package outage

import (
	"slices"

	"github.com/gridfront/gridfront/internal/repeatable"
)

// search finds out whether two buses are still joined. It is a breadth-first search from
// both in turn, until the two meet or one can grow no more. So it visits little more than
// the shortest loop, or the smaller part.
type search struct {
	*List
	// A bus is in a set if its mark is stamp plus the set's number.
	mark  []int
	stamp int
	sets  [2][]int
	// way is the impedance from a set's first bus to each of its others.
	way       []float64
	impedance []float64 // by branch
}

func newSearch(l *List) *search {
	m := l.Model
	s := &search{List: l, mark: make([]int, len(m.Buses)), way: make([]float64, len(m.Buses))}
	s.impedance = make([]float64, len(m.Branches))
	for k := range m.Branches {
		s.impedance[k] = 1 / repeatable.Abs(m.Branches[k].Series)
	}
	return s
}

// between returns the whole part of one of two buses, which lasts until the next call. If
// they are still joined, it returns the impedance of a short way between them instead.
func (s *search) between(ends [2]int, out []int) (part []int, detour float64) {
	s.stamp += len(s.sets)
	for side, bus := range ends {
		s.sets[side] = s.sets[side][:0]
		s.add(side, bus, 0)
	}
	for next := 0; ; next++ {
		for side := range s.sets {
			if next == len(s.sets[side]) {
				return s.sets[side], 0
			}
			bus := s.sets[side][next]
			for _, k := range s.branchesAt[bus] {
				other := s.Model.Branches[k].From + s.Model.Branches[k].To - bus
				switch {
				case s.mark[other] == s.stamp+side || slices.Contains(out, k):
				case s.mark[other] >= s.stamp:
					return nil, s.way[bus] + s.impedance[k] + s.way[other]
				default:
					s.add(side, other, s.way[bus]+s.impedance[k])
				}
			}
		}
	}
}

func (s *search) add(side, bus int, way float64) {
	s.sets[side] = append(s.sets[side], bus)
	s.mark[bus] = s.stamp + side
	s.way[bus] = way
}
