package outage

import (
	"math"
	"slices"

	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/newton"
)

// Role is what a bus holds after an outage, and its reactive limits then.
type Role struct {
	Bus                int
	HoldsVm, Reference bool
	Qmin, Qmax         float64
}

// Role returns what a bus holds after an outage. A dead bus is a reference without
// limits: it keeps its voltage, and so has no equations and no effect on the rest.
func (l *List) Role(e *Event, bus int) Role {
	for _, role := range e.Roles {
		if role.Bus == bus {
			return role
		}
	}
	if e.IsDead(bus) {
		return Role{bus, true, true, math.Inf(-1), math.Inf(1)}
	}
	b := &l.Model.Buses[bus]
	return Role{bus, b.Type != grid.PQ, b.Type == grid.Reference, b.Qmin, b.Qmax}
}

func (e *Event) setRole(role Role) {
	e.Roles = append(slices.DeleteFunc(e.Roles, func(r Role) bool { return r.Bus == role.Bus }), role)
}

// canBeReference reports whether a bus is left with a generator that holds its voltage.
func (l *List) canBeReference(e *Event, bus int) bool {
	b := &l.Model.Buses[bus]
	return b.Type != grid.PQ && slices.ContainsFunc(b.Sources, func(s model.Source) bool { return s.Generator >= 0 && !e.Loses(s.Generator) })
}

// assignRoles follows MATPOWER: a bus that loses all its generators is a load bus, and
// an island that loses its reference takes its first generator bus.
func (l *List) assignRoles(e *Event) {
	m := l.Model
	for _, g := range e.Generators {
		role := Role{Bus: m.Generators[g].Bus}
		if e.IsDead(role.Bus) {
			continue
		}
		bus := &m.Buses[role.Bus]
		for _, source := range bus.Sources {
			if !e.Loses(source.Generator) {
				role.HoldsVm = bus.Type != grid.PQ
				role.Qmin += source.Qmin
				role.Qmax += source.Qmax
			}
		}
		role.Reference = bus.Type == grid.Reference && l.canBeReference(e, role.Bus)
		e.setRole(role)
	}
	for _, g := range e.Generators {
		if m.Generators[g].Slack {
			l.replaceReference(e, l.island[m.Generators[g].Bus])
		}
	}
}

// replaceReference gives what remains of an island a reference, unless it has one.
func (l *List) replaceReference(e *Event, island int) {
	remaining := l.remaining(nil, e, island)
	if slices.ContainsFunc(remaining, func(p newton.Participant) bool { return l.Role(e, p.Bus).Reference }) {
		return
	}
	if first := slices.IndexFunc(remaining, func(p newton.Participant) bool { return l.canBeReference(e, p.Bus) }); first >= 0 {
		role := l.Role(e, remaining[first].Bus)
		role.Reference = true
		e.setRole(role)
	}
}
