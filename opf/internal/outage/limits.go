package outage

import (
	"slices"

	"github.com/gridfront/gridfront/opf/internal/newton"
)

// reactiveTolerance is MATPOWER's, in MVAr.
const reactiveTolerance = 5e-6

// enforceReactiveLimits fixes all the buses that break a limit at once, releases
// none, and solves again until none is left. It returns the lanes that get there.
func (s *Screener) enforceReactiveLimits(solved newton.Lanes, method newton.Method) newton.Lanes {
	for pending := solved; pending != 0; {
		var changed newton.Lanes
		for lane := range s.group {
			if !pending.Has(lane) {
				continue
			}
			limited, possible := s.limit(lane)
			if limited {
				solved &^= 1 << lane
			}
			if limited && possible {
				changed |= 1 << lane
			}
		}
		if changed == 0 {
			break
		}
		pending = s.batch.Solve(changed, method, nil)
		solved |= pending
	}
	return solved
}

// limit holds a lane's buses within their reactive limits. That is not possible
// if it leaves an island without a unit that holds a voltage.
func (s *Screener) limit(lane int) (limited, possible bool) {
	m, e, flow := s.Model, &s.Events[s.group[lane]], Flow{s, lane}
	var orphaned []int
	for _, i := range s.regulated {
		if !(flow.Value(Reactive, i)*m.Network.BaseMVA > reactiveTolerance) {
			continue
		}
		role := s.Role(e, i)
		s.batch.HoldReactive(lane, i, min(max(flow.Generated(i), role.Qmin), role.Qmax)-m.Buses[i].Qd)
		if limited = true; s.batch.IsReference(lane, i) {
			s.batch.AddPower(lane, i, s.batch.SlackPower(lane, i))
			s.batch.SetReference(lane, i, false)
			orphaned = append(orphaned, s.island[i])
		}
	}
	for _, island := range orphaned {
		buses := m.Islands[island]
		heir := slices.IndexFunc(buses, func(i int) bool {
			return s.batch.HoldsVm(lane, i) && !s.batch.IsReference(lane, i) && s.hasUnit(e, i)
		})
		if heir < 0 {
			return true, false
		}
		s.batch.SetReference(lane, buses[heir], true)
	}
	return limited, true
}
