package outage

import (
	"slices"

	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/newton"
)

// Pickup has the generators of one island after an outage: those that it has lost, and
// those that take up its imbalance.
type Pickup struct {
	Lost    []int
	Sharing []newton.Participant
	// Offset is the load, in per unit, that is cut off along with generators, up to their
	// capacity. The others need not make up for it.
	Offset float64
	// OffsetBuses are the dead buses, if one more MW at any of them would add to the Offset.
	OffsetBuses []int
}

// findOffset fills in that of an island.
func (l *List) findOffset(e *Event, island int, p *Pickup) {
	m := l.Model
	load, capacity := 0.0, 0.0
	p.OffsetBuses = p.OffsetBuses[:0]
	for _, i := range e.Dead {
		if l.island[i] == island {
			load += m.Network.Buses[m.Buses[i].Row].Pd / m.Network.BaseMVA
			p.OffsetBuses = append(p.OffsetBuses, i)
		}
	}
	for k := 0; len(p.OffsetBuses) > 0 && k < len(l.participants[island]); k++ {
		if g := &l.participants[island][k]; e.IsDead(g.Bus) {
			capacity += max(g.Max, 0)
		}
	}
	p.Offset = min(max(load, 0), capacity)
	if load < 0 || load >= capacity {
		p.OffsetBuses = p.OffsetBuses[:0]
	}
}

// islandAfter numbers the islands after an outage: the model's own, and then the parts
// that run on by themselves. A dead bus goes with the island that it was part of.
func (l *List) islandAfter(e *Event, bus int) int {
	for k, buses := range e.apart {
		if has(buses, bus) {
			return len(l.Model.Islands) + k
		}
	}
	return l.island[bus]
}

// remaining appends the generators that an island of islandAfter is left with.
func (l *List) remaining(found []newton.Participant, e *Event, island int) []newton.Participant {
	before := island
	if k := island - len(l.Model.Islands); k >= 0 {
		before = l.island[e.apart[k][0]]
	}
	for _, p := range l.participants[before] {
		if !e.Loses(p.Generator) && l.islandAfter(e, p.Bus) == island {
			found = append(found, p)
		}
	}
	return found
}

// Distributes reports whether the generators share every imbalance, and not only lost power.
func (l *List) Distributes() bool { return l.Model.Network.Rules.Slack == grid.DistributedSlack }

// Pickups visits each island that has supply and has lost a generator, or with a
// distributed slack each that has supply. It reuses p for all of them.
func (l *List) Pickups(e *Event, p *Pickup, visit func()) {
	if len(e.Generators) == 0 && !l.Distributes() {
		return
	}
	m := l.Model
	for island := range len(m.Islands) + len(e.apart) {
		p.Lost = p.Lost[:0]
		for _, g := range e.Generators {
			if l.islandAfter(e, m.Generators[g].Bus) == island {
				p.Lost = append(p.Lost, g)
			}
		}
		if len(p.Lost) == 0 && !l.Distributes() {
			continue
		}
		l.findOffset(e, island, p)
		p.Sharing = l.remaining(p.Sharing[:0], e, island)
		if m.Network.Rules.Slack == grid.SingleSlack {
			p.Sharing = slices.DeleteFunc(p.Sharing, func(g newton.Participant) bool { return !l.Role(e, g.Bus).Reference })
		}
		if len(p.Sharing) > 0 {
			visit()
		}
	}
}

// IsFirstReference reports whether a reference bus is the first of its island after an outage.
func (l *List) IsFirstReference(e *Event, bus int) bool {
	for _, p := range l.remaining(nil, e, l.islandAfter(e, bus)) {
		if l.Role(e, p.Bus).Reference {
			return p.Bus == bus
		}
	}
	return false
}
