package outage

import (
	"slices"

	"github.com/gridfront/gridfront/internal/repeatable"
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
	// way is the impedance from a set's first bus to each of its others.
	way, impedance []float64
}

func newSearch(m *model.Model) *search {
	s := &search{model: m, branches: make([][]int, len(m.Buses)), mark: make([]int, len(m.Buses)), way: make([]float64, len(m.Buses))}
	for k := range m.Branches {
		b := &m.Branches[k]
		s.impedance = append(s.impedance, 1/repeatable.Abs(b.Series))
		s.branches[b.From], s.branches[b.To] = append(s.branches[b.From], k), append(s.branches[b.To], k)
	}
	return s
}

// explore finds an event's Cut, if it has one, and its detour.
func (s *search) explore(e *Event) {
	for _, k := range e.Branches {
		part, detour := s.around(&s.model.Branches[k], e.Branches)
		if e.detour = max(e.detour, detour); part != nil {
			e.Cut = newCut(s.model, part)
			return
		}
	}
}

// around returns the part that is separated, or else the impedance of a short way around.
func (s *search) around(lost *model.Branch, out []int) (part []int, detour float64) {
	if lost.From == lost.To {
		return nil, 0
	}
	s.stamp += 2
	for side, bus := range [2]int{lost.From, lost.To} {
		s.sets[side], s.mark[bus], s.way[bus] = append(s.sets[side][:0], bus), s.stamp+side, 0
	}
	for next := 0; ; next++ {
		for side := range s.sets {
			if next == len(s.sets[side]) {
				return s.sets[side], 0
			}
			bus := s.sets[side][next]
			for _, k := range s.branches[bus] {
				switch other := s.model.Branches[k].From + s.model.Branches[k].To - bus; {
				case s.mark[other] == s.stamp+side || slices.Contains(out, k):
				case s.mark[other] >= s.stamp:
					return nil, s.way[bus] + s.impedance[k] + s.way[other]
				default:
					s.sets[side], s.mark[other], s.way[other] = append(s.sets[side], other), s.stamp+side, s.way[bus]+s.impedance[k]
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
