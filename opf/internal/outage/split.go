package outage

import (
	"cmp"
	"slices"

	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/model"
)

// splitter finds the parts into which an outage breaks the islands, and which of them
// keep their supply.
type splitter struct {
	*search
	load []float64 // MW by island
	// active marks the buses with load or generation of any kind.
	active []bool
	ties   []model.Tie
	parts  []part // only room
}

// part is a connected set of buses after an outage.
type part struct {
	// buses is sorted. It is nil for the rest of an island, which is seldom needed.
	buses          []int
	size           int
	load, capacity float64 // MW
	// hasGenerator counts only those that hold a voltage.
	hasGenerator, hasReference bool
}

func newSplitter(l *List) *splitter {
	m := l.Model
	s := &splitter{search: newSearch(l), load: make([]float64, len(m.Islands)), active: make([]bool, len(m.Buses)), ties: m.Ties()}
	hasStore := make(map[int]bool)
	for _, store := range m.Network.Stores {
		hasStore[store.Bus] = hasStore[store.Bus] || !store.OutOfService
	}
	for i := range m.Buses {
		own := &m.Network.Buses[m.Buses[i].Row]
		s.load[l.island[i]] += own.Pd
		s.active[i] = own.Pd != 0 || own.Qd != 0 || len(m.Buses[i].Generators) > 0 || hasStore[own.Number]
	}
	for _, tie := range s.ties {
		for _, end := range tie.Fixed {
			s.active[end.Bus] = true
		}
	}
	return s
}

// split fills in what an event cuts off.
func (s *splitter) split(e *Event) {
	m := s.Model
	var islands []int
	for _, k := range e.Branches {
		islands = append(islands, s.island[m.Branches[k].From])
	}
	for _, g := range e.Generators {
		if m.Generators[g].Slack {
			islands = append(islands, s.island[m.Generators[g].Bus])
		}
	}
	slices.Sort(islands)
	for _, island := range slices.Compact(islands) {
		s.splitIsland(e, island)
	}
	slices.Sort(e.Dead)
	for _, i := range e.Dead {
		e.Generators = append(e.Generators, m.Buses[i].Generators...)
		e.Splits = e.Splits || s.active[i]
	}
	slices.Sort(e.Generators)
	e.Generators = slices.Compact(e.Generators)
	s.addInjections(e)
}

// addInjections finds the ties and the injections that end with an event's buses and generators.
func (s *splitter) addInjections(e *Event) {
	m := s.Model
	if len(e.Dead)+len(e.Generators) == 0 {
		return
	}
	for k := range m.Injections {
		if e.Loses(m.Injections[k].Generator) {
			e.Injections = append(e.Injections, k)
		}
	}
	for _, tie := range s.ties {
		if !slices.ContainsFunc(tie.Fixed, func(end model.Feed) bool { return e.IsDead(end.Bus) }) {
			continue
		}
		e.Ties = append(e.Ties, tie)
		if tie.Injection >= 0 {
			e.Injections = append(e.Injections, tie.Injection)
		}
	}
	slices.Sort(e.Injections)
}

// splitIsland keeps the main part. Where that has a reference, so does any other part
// with one. Otherwise the reference is cut off, and is lost as any generator would be.
func (s *splitter) splitIsland(e *Event, island int) {
	parts := s.separate(e, island)
	s.parts = parts
	if len(parts) == 1 && len(e.Generators) == 0 {
		return
	}
	s.describe(parts, e, island)
	main := 0
	for k := range parts {
		if s.compare(&parts[k], &parts[main]) > 0 {
			main = k
		}
	}
	for k, p := range parts {
		switch {
		case k == main && p.hasGenerator:
		case p.hasReference && parts[main].hasReference:
			e.apart = append(e.apart, s.busesOf(parts, k, island))
		default:
			e.Dead = append(e.Dead, s.busesOf(parts, k, island)...)
		}
	}
}

// separate returns an island's parts, until the next call. The first is the rest, which the others leave.
func (s *splitter) separate(e *Event, island int) []part {
	parts, inRest := append(s.parts[:0], part{}), -1
	for _, k := range e.Branches {
		for _, end := range [2]int{s.Model.Branches[k].From, s.Model.Branches[k].To} {
			if s.island[end] != island || end == inRest || partOf(parts, end) > 0 {
				continue
			}
			if inRest < 0 {
				inRest = end
				continue
			}
			buses, detour := s.between([2]int{inRest, end}, e.Branches)
			e.detour = max(e.detour, detour)
			if buses == nil {
				continue
			}
			if buses[0] == inRest {
				inRest = end
			}
			parts = append(parts, part{buses: slices.Sorted(slices.Values(buses))})
		}
	}
	return parts
}

func partOf(parts []part, bus int) int {
	return max(slices.IndexFunc(parts, func(p part) bool { return has(p.buses, bus) }), 0)
}

func (s *splitter) busesOf(parts []part, k, island int) []int {
	if k > 0 {
		return parts[k].buses
	}
	return slices.DeleteFunc(slices.Clone(s.Model.Islands[island]), func(bus int) bool { return partOf(parts, bus) > 0 })
}

func (s *splitter) describe(parts []part, e *Event, island int) {
	m, rest := s.Model, &parts[0]
	rest.size = len(m.Islands[island])
	rest.load = s.load[island]
	for k := 1; k < len(parts); k++ {
		p := &parts[k]
		p.size = len(p.buses)
		for _, i := range p.buses {
			p.load += m.Network.Buses[m.Buses[i].Row].Pd
		}
		rest.size -= p.size
		rest.load -= p.load
	}
	for _, g := range s.participants[island] {
		if e.Loses(g.Generator) {
			continue
		}
		p := &parts[partOf(parts, g.Bus)]
		p.capacity += float64(g.Max * m.Network.BaseMVA)
		if s.canBeReference(e, g.Bus) {
			p.hasGenerator = true
			p.hasReference = p.hasReference || m.Buses[g.Bus].Type == grid.Reference
		}
	}
}

// compare prefers the part that can supply itself, and then the one with more load.
func (s *splitter) compare(a, b *part) int {
	const sameLoad = 1e-6 // MW: the rest's load is a difference, with its rounding
	byLoad := 0
	if max(a.load-b.load, b.load-a.load) > sameLoad {
		byLoad = cmp.Compare(a.load, b.load)
	}
	return cmp.Or(
		prefer(s.suppliesItself(a), s.suppliesItself(b)), prefer(a.hasGenerator, b.hasGenerator),
		byLoad, prefer(a.hasReference, b.hasReference), cmp.Compare(a.size, b.size))
}

func (s *splitter) suppliesItself(p *part) bool {
	return p.hasReference || p.hasGenerator && p.capacity >= p.load && s.Model.Network.Rules.Slack != grid.SingleSlack
}

func prefer(a, b bool) int {
	switch {
	case a == b:
		return 0
	case a:
		return 1
	}
	return -1
}
