package outage

import (
	"slices"

	"github.com/gridfront/gridfront/opf/internal/lanes"
	"github.com/gridfront/gridfront/opf/internal/newton"
)

// Screener solves the outages of one operating point after another, on one
// goroutine. What it finds for an outage depends on the point and that outage alone.
type Screener struct {
	*List
	// QLimits holds generators within their reactive limits, as package powerflow does.
	QLimits bool

	batch *newton.Variants
	rankings
	power []float64 // of each generator in the base case, in per unit

	group []int // the outage in each lane
	// limited has, by lane and then by regulated bus, what became of its reactive limits.
	limited [lanes.MaxWidth][]newton.LimitState

	// These are only room.
	sizes, shares []float64
	order, taken  []int
	pickup        Pickup
}

// NewScreener returns a screener for the power flows of a batch's plan.
func (l *List) NewScreener(like *newton.Batch) *Screener { return l.newScreener(like.NewVariants()) }

func (l *List) newScreener(batch *newton.Variants) *Screener {
	return &Screener{
		List: l, batch: batch, rankings: l.newRankings(batch),
		power: make([]float64, len(l.Model.Generators)), sizes: make([]float64, len(l.Events)),
	}
}

// fork returns a screener that solves groups of the same base case, on another goroutine.
func (s *Screener) fork() *Screener {
	other := &Screener{List: s.List, QLimits: s.QLimits, batch: s.batch.NewVariants(), rankings: s.rankings, power: s.power}
	other.batch.ShareBaseCase(s.batch)
	return other
}

// SetBaseCase takes the operating point from a solved lane, and the MW of all its generators.
func (s *Screener) SetBaseCase(from *newton.Batch, lane int, mw []float64) {
	s.batch.SetBaseCase(from, lane)
	s.setPowers(mw)
}

func (s *Screener) setPowers(mw []float64) {
	for g, x := range mw {
		s.power[g] = x / s.Model.Network.BaseMVA
	}
}

// Screen solves some outages, and fills in their outcomes. Unless visit is nil, it
// sees the power flow of each one that is solved.
func (s *Screener) Screen(outages []int, outcomes []Outcome, visit func(outage int, flow Flow)) {
	s.order = append(s.order[:0], outages...)
	s.makeAttempts(s.order, outcomes, func(a *attempt, outages []int) {
		for group := range slices.Chunk(outages, s.batch.Width()) {
			s.solve(group, a, outcomes)
			for lane, k := range group {
				if visit != nil && a.settles(&outcomes[k]) {
					visit(k, Flow{s, lane})
				}
			}
		}
	})
}

func (s *Screener) solve(group []int, a *attempt, outcomes []Outcome) {
	s.group = group
	s.batch.Rewind()
	for lane, k := range group {
		e := &s.Events[k]
		s.takeOut(lane, e)
		outcomes[k] = Outcome{Imbalance: s.takeUp(lane, e)}
	}
	var solved newton.Lanes
	if a.compensate != nil {
		solved = a.compensate(s.batch, newton.FirstLanes(len(group)))
	} else {
		solved = s.batch.Solve(newton.FirstLanes(len(group)), a.method, nil)
	}
	if s.QLimits {
		solved = s.enforceReactiveLimits(solved, a.method)
	}
	s.measure(solved, outcomes)
}

// takeOut makes an outage happen in a lane.
func (s *Screener) takeOut(lane int, e *Event) {
	m := s.Model
	for _, k := range e.Branches {
		s.batch.RemoveBranch(lane, k)
	}
	for _, role := range e.Roles {
		s.batch.SetReference(lane, role.Bus, role.Reference)
		if !role.HoldsVm && s.batch.HoldsVm(lane, role.Bus) {
			s.batch.FreeVm(lane, role.Bus, -m.Buses[role.Bus].Qd)
		}
	}
	for _, i := range e.Dead {
		s.batch.RemoveBus(lane, i)
	}
	for _, g := range e.Generators {
		s.addOutput(lane, g, -s.power[g])
	}
	for _, k := range e.Injections {
		s.batch.SetInjection(lane, k, 0)
	}
	for _, tie := range e.Ties {
		for _, end := range tie.Fixed {
			s.batch.AddPower(lane, end.Bus, -end.P)
		}
	}
}

// addOutput passes over a slack, whose power is no part of its bus's set injection.
func (s *Screener) addOutput(lane, generator int, power float64) {
	if g := &s.Model.Generators[generator]; !g.Slack {
		s.batch.AddOutput(lane, g, power)
	}
}

// takeUp has the generators that remain make up for those that are lost.
func (s *Screener) takeUp(lane int, e *Event) (imbalance Imbalance) {
	m, p := s.Model, &s.pickup
	for _, i := range e.Dead {
		imbalance.CutLoad += m.Network.Buses[m.Buses[i].Row].Pd / m.Network.BaseMVA
		for _, g := range m.Buses[i].Generators {
			if m.Generators[g].IsLoad {
				imbalance.CutLoad -= s.power[g]
			} else {
				imbalance.CutGeneration += s.power[g]
			}
		}
	}
	s.Pickups(e, p, func() {
		lost, headroom := -p.Offset, 0.0
		for _, g := range p.Lost {
			lost += s.power[g]
		}
		for i := range p.Sharing {
			p.Sharing[i].Power = s.power[p.Sharing[i].Generator]
		}
		s.shares = newton.Shares(s.shares, p.Sharing, newton.Raise)
		for i, share := range s.shares {
			if share == 0 {
				continue
			}
			headroom += p.Sharing[i].Headroom(newton.Raise)
			if !s.Distributes() {
				s.addOutput(lane, p.Sharing[i].Generator, float64(lost*share))
			}
		}
		imbalance.Shortfall += max(lost-headroom, 0)
		if s.Distributes() {
			s.batch.DistributeSlack(lane, p.Sharing)
		}
	})
	return imbalance
}
