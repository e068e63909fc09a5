package outage

import (
	"cmp"
	"slices"

	"github.com/gridfront/gridfront/opf/internal/lanes"
	"github.com/gridfront/gridfront/opf/internal/newton"
)

// Screener solves the outages of one operating point after another, on one
// goroutine. What it finds for an outage depends on the point and that outage alone.
type Screener struct {
	*List
	// QLimits holds units within their reactive limits, as package powerflow does.
	QLimits bool

	batch *newton.Variants
	power []float64 // of each unit at the point, in per unit
	// effort is the square of what each branch carries at the point.
	effort  []float64
	sizes   []float64 // by outage
	pickup  Pickup
	order   []int
	settled [lanes.MaxWidth]bool
	group   []int     // the outage in each lane
	flows   []float64 // of the group, as SquaredFlows has them
}

// NewScreener returns a screener for the power flows of a batch's plan.
func (l *List) NewScreener(like *newton.Batch) *Screener {
	return &Screener{
		List: l, batch: like.NewVariants(), sizes: make([]float64, len(l.Events)),
		power: make([]float64, len(l.Model.Units)), effort: make([]float64, len(l.Model.Branches)),
	}
}

// Depart takes the operating point from a solved lane, and the MW of all its units.
func (s *Screener) Depart(from *newton.Batch, lane int, mw []float64) {
	s.batch.Depart(from, lane)
	for u, x := range mw {
		s.power[u] = x / s.Model.Network.BaseMVA
	}
	flows := s.batch.SquaredFlows()
	for k := range s.effort {
		s.effort[k] = flows[k*s.batch.Width()]
	}
}

// attempts are tried in turn, each on the outages that those before have left.
var attempts = []newton.Method{
	// This solves nearly all, and keeps the few others from holding up their batches.
	{Steps: "NccNcc", MaxAngleStep: 1.5, MaxVmStep: 0.4},
	{Steps: "NNNcNcNcNc", MaxAngleStep: 1.5, MaxVmStep: 0.4},
	// This takes short steps, and has enough of them for a solution near the nose.
	{Steps: "NNNNNNNNNNNNNNNNNNNNNNNN", MaxAngleStep: 0.5, MaxVmStep: 0.15},
}

// collapsed is the voltage below which a quick solution may be a false one.
const collapsed = 0.7

// Screen solves some outages that split nothing, and fills in their outcomes.
// Unless visit is nil, it sees the power flow of each one that is solved.
func (s *Screener) Screen(outages []int, outcomes []Outcome, visit func(outage int, flow Flow)) {
	s.order = s.sorted(append(s.order[:0], outages...))
	pending := s.order
	for attempt, method := range attempts {
		doubted := pending[:0]
		for group := range slices.Chunk(pending, s.batch.Width()) {
			s.solve(group, method, outcomes)
			for lane, k := range group {
				s.settled[lane] = outcomes[k].Solved && (outcomes[k].Lowest.Value >= collapsed || attempt == len(attempts)-1)
				if s.settled[lane] && visit != nil {
					visit(k, Flow{s, lane})
				}
			}
			for lane, k := range group {
				if !s.settled[lane] {
					doubted = append(doubted, k)
				}
			}
		}
		pending = doubted
	}
}

// sorted puts like with like, because a batch takes as many steps as its slowest lane.
func (s *Screener) sorted(outages []int) []int {
	for _, k := range outages {
		s.sizes[k] = s.size(k)
	}
	slices.SortFunc(outages, func(a, b int) int { return cmp.Compare(s.sizes[a], s.sizes[b]) })
	return outages
}

// size is a guess at the square of the angle by which an outage moves the state.
func (s *Screener) size(outage int) (sum float64) {
	e := &s.Events[outage]
	for _, k := range e.Branches {
		sum += float64(s.effort[k] * e.detour * e.detour)
	}
	for _, u := range e.Units {
		sum += float64(s.power[u]*s.power[u]) + 1
	}
	return sum
}

func (s *Screener) solve(group []int, method newton.Method, outcomes []Outcome) {
	s.group = group
	s.batch.Rewind()
	for lane, k := range group {
		outcomes[k] = Outcome{Shortfall: s.load(lane, &s.Events[k])}
	}
	solved := s.batch.Solve(newton.FirstLanes(len(group)), method, nil)
	if s.QLimits {
		solved = s.enforceReactiveLimits(solved, method)
	}
	s.measure(solved, outcomes)
}

// load makes an outage happen in a lane. It returns the lost power for which the
// other units lack the headroom.
func (s *Screener) load(lane int, e *Event) (shortfall float64) {
	m := s.Model
	for _, k := range e.Branches {
		s.batch.RemoveBranch(lane, k)
	}
	for _, role := range e.Roles {
		if s.batch.SetReference(lane, role.Bus, role.Reference); !role.HoldsVm && s.batch.HoldsVm(lane, role.Bus) {
			s.batch.HoldReactive(lane, role.Bus, -m.Buses[role.Bus].Qd)
		}
	}
	for k := 0; k < len(m.Injections) && len(e.Units) > 0; k++ {
		if slices.Contains(e.Units, m.Injections[k].Unit) {
			s.batch.SetInjection(lane, k, 0)
		}
	}
	// The slack's own power is no part of its bus's set injection.
	change := func(u int, by float64) {
		if unit := &m.Units[u]; !unit.Slack {
			s.batch.AddOutput(lane, unit, by)
		}
	}
	for k := range e.Units {
		if !s.Pickup(e, k, &s.pickup) {
			continue
		}
		lost, room := 0.0, 0.0
		for _, u := range s.pickup.Lost {
			change(u, -s.power[u])
			lost += s.power[u]
		}
		for _, u := range s.pickup.Sharing {
			room += s.weight(u)
		}
		if !s.pickup.Equal {
			shortfall += max(lost-room, 0)
		}
		for _, u := range s.pickup.Sharing {
			if room > NoRoom {
				change(u, lost*s.weight(u)/room)
			}
		}
	}
	return shortfall
}

// NoRoom is the headroom, in per unit, up to which an island has none. The slack
// then takes all of a lost unit's power.
const NoRoom = 1e-6

func (s *Screener) weight(unit int) float64 {
	if s.pickup.Equal {
		return 1
	}
	return max(s.Capacity(unit)-s.power[unit], 0)
}
