// Package outage solves the power flows that follow the loss of branches and
// units, one outage in each vector lane.
//
// After an outage the controls stay as they were, every bus with a live unit
// holds its voltage, and the slack takes the change in loss. A lost unit's power
// goes to the others of its island, in proportion to their headroom.
package outage

import (
	"fmt"
	"math"
	"slices"

	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/model"
)

// List is a model's outages in the model's own terms. It is read-only.
type List struct {
	Model   *model.Model
	Outages []grid.Outage
	Events  []Event // by outage
	// Ratings has each branch's emergency rating in per unit, or +Inf.
	Ratings []float64
	// Whole lists the outages that split nothing.
	Whole []int

	island    []int        // by bus
	voltages  [][2]float64 // the limits of each bus
	regulated []int        // the buses that hold their voltage
}

// Event is what an outage takes out of a model. It leaves out what is not live.
type Event struct {
	Branches, Units []int
	// Roles has the buses whose role changes.
	Roles []Role
	// Cut is nil unless the outage splits the grid.
	Cut *Cut

	detour float64 // the impedance of a way around the lost branches
}

// Role is what a bus holds after an outage, and its reactive limits then.
type Role struct {
	Bus                int
	HoldsVm, Reference bool
	Qmin, Qmax         float64
}

// Cut is a part that an outage separates from the rest, or leaves without a unit.
type Cut struct {
	Buses int
	// Bus is one of them, and Load is theirs in per unit.
	Bus  int
	Load float64
}

// Of returns the outages of a model: its own, or else every branch and generator.
func Of(m *model.Model) []grid.Outage {
	if len(m.Outages) > 0 {
		return m.Outages
	}
	return slices.Concat(m.Network.BranchOutages(), m.Network.GeneratorOutages())
}

// Check says what is wrong with a list of outages, or returns nil.
func Check(net *grid.Network, outages []grid.Outage) error {
	for k, o := range outages {
		if err := o.Check(net); err != nil {
			return fmt.Errorf("outage %d of the list: %w", k+1, err)
		}
	}
	return nil
}

// NewList takes a model whose outages have passed Check.
func NewList(m *model.Model) *List {
	l := &List{Model: m, Outages: Of(m), island: make([]int, len(m.Buses))}
	for island, buses := range m.Islands {
		for _, i := range buses {
			l.island[i] = island
		}
	}
	for i := range m.Buses {
		own := &m.Network.Buses[m.Buses[i].Row]
		if l.voltages = append(l.voltages, [2]float64{own.Vmin, own.Vmax}); m.Buses[i].Type != grid.PQ {
			l.regulated = append(l.regulated, i)
		}
	}
	branchOf, unitOf := make([]int, len(m.Network.Branches)+1), make([]int, len(m.Network.Generators)+1)
	for k := range m.Branches {
		row, rating := m.Branches[k].Row, math.Inf(1)
		if mva := m.Network.Branches[row].EmergencyRating(); mva > 0 {
			rating = mva / m.Network.BaseMVA
		}
		branchOf[row+1], l.Ratings = k+1, append(l.Ratings, rating)
	}
	for u := range m.Units {
		unitOf[m.Units[u].Row+1] = u + 1
	}
	search := newSearch(m)
	l.Events = make([]Event, len(l.Outages))
	for k, o := range l.Outages {
		e := &l.Events[k]
		e.Branches, e.Units = live(o.Branches, branchOf), live(o.Generators, unitOf)
		if search.explore(e); e.Cut == nil {
			l.assignRoles(e)
		}
		if e.Cut == nil {
			l.Whole = append(l.Whole, k)
		}
	}
	return l
}

// live looks rows up in a table that has each one's place plus 1, or else 0.
func live(rows, table []int) (places []int) {
	for _, row := range rows {
		if table[row] > 0 {
			places = append(places, table[row]-1)
		}
	}
	slices.Sort(places)
	return slices.Compact(places)
}

// Role returns what a bus holds after an outage.
func (l *List) Role(e *Event, bus int) Role {
	for _, role := range e.Roles {
		if role.Bus == bus {
			return role
		}
	}
	b := &l.Model.Buses[bus]
	return Role{bus, b.Type != grid.PQ, b.Type == grid.Reference, b.Qmin, b.Qmax}
}

// Generates reports whether a unit is left after an outage, and can hold a voltage.
func (l *List) Generates(e *Event, unit int) bool {
	return !l.Model.Units[unit].Tied && !slices.Contains(e.Units, unit)
}

func (l *List) hasUnit(e *Event, bus int) bool {
	return slices.ContainsFunc(l.Model.Buses[bus].Units, func(u int) bool { return l.Generates(e, u) })
}

// assignRoles follows MATPOWER: a bus that loses all its units is a load bus, and
// an island that loses its reference takes its first generator bus.
func (l *List) assignRoles(e *Event) {
	m := l.Model
	for _, u := range e.Units {
		role := Role{Bus: m.Units[u].Bus}
		if slices.ContainsFunc(e.Roles, func(r Role) bool { return r.Bus == role.Bus }) {
			continue
		}
		bus := &m.Buses[role.Bus]
		for _, source := range bus.Sources {
			if !slices.Contains(e.Units, source.Unit) {
				role.HoldsVm, role.Qmin, role.Qmax = bus.Type != grid.PQ, role.Qmin+source.Qmin, role.Qmax+source.Qmax
			}
		}
		role.Reference = bus.Type == grid.Reference && l.hasUnit(e, role.Bus)
		e.Roles = append(e.Roles, role)
	}
	for _, u := range e.Units {
		island := m.Islands[l.island[m.Units[u].Bus]]
		if !m.Units[u].Slack || slices.ContainsFunc(island, func(i int) bool { return l.Role(e, i).Reference }) {
			continue
		}
		first := slices.IndexFunc(island, func(i int) bool { return l.hasUnit(e, i) })
		if first < 0 {
			e.Cut = newCut(m, island)
			return
		}
		heir := l.Role(e, island[first])
		heir.Reference = true
		e.Roles = append(slices.DeleteFunc(e.Roles, func(r Role) bool { return r.Bus == heir.Bus }), heir)
	}
}

// Pickup is how the units of one island make up for those that it has lost.
type Pickup struct {
	Lost, Sharing []int
	// Equal is set if the sharing units have no upper limit, and so take equal
	// shares. Otherwise their shares go by their headroom.
	Equal bool
}

// Pickup fills in that of the island of the event's k-th unit. It reports false
// if an earlier unit is of the same island.
func (l *List) Pickup(e *Event, k int, p *Pickup) bool {
	m := l.Model
	island := l.island[m.Units[e.Units[k]].Bus]
	here := func(u int) bool { return l.island[m.Units[u].Bus] == island }
	if slices.ContainsFunc(e.Units[:k], here) {
		return false
	}
	*p = Pickup{Lost: p.Lost[:0], Sharing: p.Sharing[:0]}
	for u := range m.Units {
		switch unlimited := math.IsInf(l.Capacity(u), 1); {
		case !here(u):
		case slices.Contains(e.Units, u):
			p.Lost = append(p.Lost, u)
		case m.Units[u].IsLoad:
		case unlimited && !p.Equal:
			p.Sharing, p.Equal = append(p.Sharing[:0], u), true
		case unlimited == p.Equal:
			p.Sharing = append(p.Sharing, u)
		}
	}
	return true
}

// Capacity returns a unit's own upper limit in per unit, even where its power is held.
func (l *List) Capacity(unit int) float64 {
	return l.Model.Generator(unit).Pmax / l.Model.Network.BaseMVA
}

// VoltageLimits returns a bus's own limits, even where its voltage is held.
func (l *List) VoltageLimits(bus int) (lower, upper float64) {
	return l.voltages[bus][0], l.voltages[bus][1]
}

// Idle lists the outages that take out nothing that is live.
func (l *List) Idle() (outages []int) {
	for k := range l.Events {
		if len(l.Events[k].Branches)+len(l.Events[k].Units) == 0 {
			outages = append(outages, k)
		}
	}
	return outages
}
