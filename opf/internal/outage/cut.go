package outage

import (
	"slices"

	"github.com/gridfront/gridfront/opf/internal/model"
)

// search finds the outages that split the grid. It grows a set of buses from each
// end of a lost branch in turn, until the two meet or one can grow no more. So
// it visits little more than the shortest loop, or the smaller part.
type search struct {
	model    *model.Model
	branches [][]int // by bus
	// A bus is in a set if its mark is stamp plus the set's number.
	mark  []int
	stamp int
	sets  [2][]int
}

func newSearch(m *model.Model) *search {
	s := &search{model: m, branches: make([][]int, len(m.Buses)), mark: make([]int, len(m.Buses))}
	for k := range m.Branches {
		b := &m.Branches[k]
		s.branches[b.From], s.branches[b.To] = append(s.branches[b.From], k), append(s.branches[b.To], k)
	}
	return s
}

// cut returns a part that the loss of some branches separates, or nil.
func (s *search) cut(out []int) *Cut {
	for _, k := range out {
		if part := s.separated(&s.model.Branches[k], out); part != nil {
			return newCut(s.model, part)
		}
	}
	return nil
}

func (s *search) separated(lost *model.Branch, out []int) []int {
	if lost.From == lost.To {
		return nil
	}
	s.stamp += 2
	for side, bus := range [2]int{lost.From, lost.To} {
		s.sets[side], s.mark[bus] = append(s.sets[side][:0], bus), s.stamp+side
	}
	for next := 0; ; next++ {
		for side := range s.sets {
			if next == len(s.sets[side]) {
				return s.sets[side]
			}
			bus := s.sets[side][next]
			for _, k := range s.branches[bus] {
				switch other := s.model.Branches[k].From + s.model.Branches[k].To - bus; {
				case s.mark[other] == s.stamp+side || slices.Contains(out, k):
				case s.mark[other] >= s.stamp:
					return nil
				default:
					s.sets[side], s.mark[other] = append(s.sets[side], other), s.stamp+side
				}
			}
		}
	}
}

func newCut(m *model.Model, buses []int) *Cut {
	cut := &Cut{Buses: len(buses), Bus: buses[0]}
	for _, i := range buses {
		cut.Load += m.Network.Buses[m.Buses[i].Row].Pd / m.Network.BaseMVA
	}
	return cut
}
