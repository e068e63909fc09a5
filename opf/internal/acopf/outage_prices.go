package acopf

import (
	"math"
	"slices"

	"github.com/gridfront/gridfront/opf/internal/interior"
	"github.com/gridfront/gridfront/opf/internal/outage"
)

// copyShare is what the copies add to a solution's multipliers.
type copyShare struct {
	gradient []float64 // of their part of the Lagrangian, in the intact variables
	balances []float64 // summed over the copies, by the intact network's rows
	limits   []copyLimit
	// capacity has, by a unit's variable, what a higher Pmax saves through its share of lost power.
	capacity []float64
}

// copyLimit is what easing a limit in one copy saves, by one per unit.
type copyLimit struct {
	limit
	event *outage.Event
	// Lower and Upper stand for a branch's From and To ends.
	Sides
}

func (j *joint) share(list *outage.List, at interior.Iterate) *copyShare {
	p := j.intact
	share := &copyShare{gradient: make([]float64, p.Variables), balances: make([]float64, 2*len(p.model.Buses))}
	jacobian := make([]float64, len(j.Jacobian))
	j.Derivatives(at.X, make([]float64, j.Variables), jacobian)
	for k := len(p.Jacobian); k < len(jacobian); k++ {
		if e := j.Jacobian[k]; e.Col < p.Variables {
			share.gradient[e.Col] += float64(jacobian[k] * at.Multipliers[e.Row])
		}
	}
	for _, c := range j.copies {
		for i, t := range c.terminals {
			share.balances[2*i] += at.Multipliers[t.active]
			share.balances[2*i+1] += at.Multipliers[t.reactive]
		}
	}
	share.capacity = make([]float64, p.Variables)
	for _, part := range j.extra.parts {
		shares, _ := part.(products)
		for _, t := range shares {
			share.capacity[t.b] += float64(t.factor * at.X[t.a] * at.Multipliers[t.row])
		}
	}
	for _, s := range j.spans {
		if s.key[1] < 0 {
			continue
		}
		l, y := copyLimit{limit: limitOf(s.key[1]), event: &list.Events[s.key[0]]}, at.Multipliers[s.rows[0]:s.rows[1]]
		if l.quantity == outage.Loading {
			loading := at.X[p.security.worst[outage.Loading]] / worstUnits
			l.Sides = Sides{y[0] * loading * loading, y[1] * loading * loading}
		} else {
			lower, upper := l.busLimits(list, l.event)
			if !math.IsInf(lower, 0) {
				l.Lower = y[0]
			}
			if !math.IsInf(upper, 0) {
				l.Upper = y[len(y)-1]
			}
		}
		share.limits = append(share.limits, l)
	}
	return share
}

// addTo makes prices count the outages: one more MW of load is drawn in every copy.
func (s *copyShare) addTo(r *reading) {
	if s == nil {
		return
	}
	r.multipliers = slices.Clone(r.multipliers)
	for row, y := range s.balances {
		r.multipliers[row] += y
	}
	for i, slope := range s.gradient {
		r.pull[i] -= slope / r.first
	}
}

// addToLimits adds, to each limit that binds in the intact grid, what easing the
// same limit saves after the outages.
func (s *copyShare) addToLimits(r *reading, prices *Prices) {
	if s == nil {
		return
	}
	m, base := r.model, r.model.Network.BaseMVA
	pressed := func(l copyLimit, variable int, base float64) (lower, upper float64) {
		x, scale := r.x[variable], r.first*base
		return sides(-l.Lower/scale, x, r.lower[variable], inf).Lower, sides(l.Upper/scale, x, -inf, r.upper[variable]).Upper
	}
	for u, unit := range m.Units {
		if own := &prices.Generators[unit.Row]; m.Generator(u).Pmax/base-r.x[r.power[u]] < Binding {
			own.Pmax = max(own.Pmax+s.capacity[r.power[u]]/(r.first*base), 0)
		}
	}
	for _, l := range s.limits {
		switch l.quantity {
		case outage.Voltage:
			bus := &prices.Buses[m.Buses[l.element].Row]
			lower, upper := pressed(l, magnitude(l.element), 1)
			bus.Vmin, bus.Vmax = bus.Vmin+lower, bus.Vmax+upper
		case outage.Reactive:
			for k, source := range m.Buses[l.element].Sources {
				if own := &prices.Sources[l.element][k]; !slices.Contains(l.event.Units, source.Unit) {
					lower, upper := pressed(l, r.sources[l.element][k], base)
					own.Lower, own.Upper = own.Lower+lower, own.Upper+upper
				}
			}
		default:
			row, data := r.branches[l.element].limitRow, m.Branches[l.element].Row
			binds := func(row int) bool { return r.rowUpper[row-r.Equalities]-r.rows[row] < Binding }
			// An emergency rating is a limit of its own.
			if b := &m.Network.Branches[data]; row >= 0 && b.RatingB <= 0 && b.RatingC <= 0 && (binds(row) || binds(row+1)) {
				prices.Branches[data].From += l.Lower / (r.first * base)
				prices.Branches[data].To += l.Upper / (r.first * base)
			}
		}
	}
}
