package outage

import (
	"slices"

	"github.com/gridfront/gridfront/opf/internal/newton"
)

// enforceReactiveLimits changes bus types and solves again, until the network's rule
// asks for no further change. It returns the lanes that get there.
func (s *Screener) enforceReactiveLimits(solved newton.Lanes, method newton.Method) newton.Lanes {
	for lane := range s.group {
		s.limited[lane] = append(s.limited[lane][:0], make([]newton.LimitState, len(s.regulated))...)
	}
	for pending := solved; pending != 0; {
		var again newton.Lanes
		for lane := range s.group {
			if !pending.Has(lane) {
				continue
			}
			references, changed := s.limitBuses(lane)
			if !changed && !s.releaseBuses(lane) {
				continue
			}
			solved &^= 1 << lane
			if s.passReferences(lane, references) {
				again |= 1 << lane
			}
		}
		if again == 0 {
			break
		}
		pending = s.batch.Solve(again, method, nil)
		solved |= pending
	}
	return solved
}

// limitBuses holds a lane's buses within their reactive limits, and returns the
// reference buses among those that were not.
func (s *Screener) limitBuses(lane int) (references []int, changed bool) {
	m, flow := s.Model, Flow{s, lane}
	for k, i := range s.regulated {
		if !(flow.Value(Reactive, i)*m.Network.BaseMVA > newton.ReactiveTolerance) {
			continue
		}
		role := s.Role(flow.event(), i)
		if role.Reference && !newton.LimitsReference(m.Network.Rules.QLimits) {
			continue
		}
		side, q := int8(1), role.Qmax
		if flow.Generated(i) < role.Qmin {
			side, q = -1, role.Qmin
		}
		s.batch.HoldReactive(lane, i, q-m.Buses[i].Qd)
		s.limited[lane][k].Side = side
		changed = true
		if s.batch.IsReference(lane, i) {
			references = append(references, i)
		}
	}
	return references, changed
}

// releaseBuses lets those whose voltage has recovered hold it again.
func (s *Screener) releaseBuses(lane int) (changed bool) {
	m := s.Model
	for k, i := range s.regulated {
		state := &s.limited[lane][k]
		if state.Recovered(m.Network.Rules.QLimits, s.batch.Vm(lane, i), m.Buses[i].Vm) && state.Release() {
			s.batch.HoldVm(lane, i, m.Buses[i].Vm)
			changed = true
		}
	}
	return changed
}

// passReferences hands each role to the first PV bus of its island, and reports whether each has one.
func (s *Screener) passReferences(lane int, references []int) bool {
	e := Flow{s, lane}.event()
	for _, reference := range references {
		first := slices.IndexFunc(s.regulated, func(i int) bool {
			return s.batch.HoldsVm(lane, i) && !s.batch.IsReference(lane, i) &&
				s.canBeReference(e, i) && s.islandAfter(e, i) == s.islandAfter(e, reference)
		})
		if first < 0 {
			return false
		}
		s.batch.PassReference(lane, reference, s.regulated[first])
	}
	return true
}
