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
	// QLimits holds generators within their reactive limits, as package powerflow does.
	QLimits bool

	batch *newton.Variants
	// These are of the base case, in per unit: the power of each generator, and the square
	// of what each branch carries.
	power, baseFlows []float64

	group []int     // the outage in each lane
	flows []float64 // of the group, as SquaredFlows has them
	// limited has, by lane and then by regulated bus, what became of its reactive limits.
	limited [lanes.MaxWidth][]newton.LimitState

	// These are only room.
	sizes, shares []float64
	order         []int
	pickup        Pickup
}

// NewScreener returns a screener for the power flows of a batch's plan.
func (l *List) NewScreener(like *newton.Batch) *Screener {
	m := l.Model
	return &Screener{
		List: l, batch: like.NewVariants(), sizes: make([]float64, len(l.Events)),
		power: make([]float64, len(m.Generators)), baseFlows: make([]float64, len(m.Branches)),
	}
}

// SetBaseCase takes the operating point from a solved lane, and the MW of all its generators.
func (s *Screener) SetBaseCase(from *newton.Batch, lane int, mw []float64) {
	m := s.Model
	s.batch.SetBaseCase(from, lane)
	for g, x := range mw {
		s.power[g] = x / m.Network.BaseMVA
	}
	flows := s.batch.SquaredFlows()
	for k := range s.baseFlows {
		s.baseFlows[k] = flows[k*s.batch.Width()]
	}
}

// attempts are tried in turn, each on the outages that those before have left.
var attempts = []newton.Method{
	// This solves nearly all, and keeps the few others from holding up their batches.
	{Steps: "NccNcc", MaxAngleStep: newton.Quick.MaxAngleStep, MaxVmStep: newton.Quick.MaxVmStep},
	{Steps: "NNNcNcNcNc", MaxAngleStep: newton.Quick.MaxAngleStep, MaxVmStep: newton.Quick.MaxVmStep},
	newton.Damped,
}

// Screen solves some outages, and fills in their outcomes. Unless visit is nil, it
// sees the power flow of each one that is solved.
//
// Long steps can jump to the lower of two solutions. So a collapsed voltage is believed
// only of the last attempt, whose steps are short.
func (s *Screener) Screen(outages []int, outcomes []Outcome, visit func(outage int, flow Flow)) {
	s.order = s.sorted(append(s.order[:0], outages...))
	pending := s.order
	for attempt, method := range attempts {
		isSettled := func(k int) bool {
			return outcomes[k].Solved && (outcomes[k].Lowest.Value >= newton.Collapsed || attempt == len(attempts)-1)
		}
		left := pending[:0]
		for group := range slices.Chunk(pending, s.batch.Width()) {
			s.solve(group, method, outcomes)
			for lane, k := range group {
				if visit != nil && isSettled(k) {
					visit(k, Flow{s, lane})
				}
			}
			// This writes over the group, which a Flow reads, and so comes last.
			for _, k := range group {
				if !isSettled(k) {
					left = append(left, k)
				}
			}
		}
		pending = left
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
	// A lost generator changes a bus's type, and takes more steps than nearly any branch.
	const perGenerator = 1
	// Power that is cut off comes a long way, of about this impedance in per unit.
	const wayToSlack = 0.1
	e := &s.Events[outage]
	way := e.detour
	if len(e.Dead) > 0 {
		way = wayToSlack
	}
	for _, k := range e.Branches {
		sum += float64(s.baseFlows[k] * way * way)
	}
	for _, g := range e.Generators {
		sum += float64(s.power[g]*s.power[g]) + perGenerator
	}
	return sum
}

func (s *Screener) solve(group []int, method newton.Method, outcomes []Outcome) {
	s.group = group
	s.batch.Rewind()
	for lane, k := range group {
		e := &s.Events[k]
		s.takeOut(lane, e)
		outcomes[k] = Outcome{Imbalance: s.takeUp(lane, e)}
	}
	solved := s.batch.Solve(newton.FirstLanes(len(group)), method, nil)
	if s.QLimits {
		solved = s.enforceReactiveLimits(solved, method)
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
			s.batch.HoldReactive(lane, role.Bus, -m.Buses[role.Bus].Qd)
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
