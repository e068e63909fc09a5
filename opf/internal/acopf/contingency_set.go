package acopf

import (
	"slices"

	"github.com/gridfront/gridfront/internal/repeatable"
	"github.com/gridfront/gridfront/opf/internal/nlp"
	"github.com/gridfront/gridfront/opf/internal/outage"
)

// member is a contingency that a problem holds as a block.
type member struct {
	contingency
	// A member without a power flow has a homotopy parameter, and any other has limits.
	unsolved bool
	limits   []limit
	// state is from the last screening, or nil. nearest is how near to binding it was then.
	state   []busState
	nearest float64
	block   *contingencyBlock // as last posed
}

// id gives the two forms of each outage a scenario each.
func (m *member) id() nlp.BlockID {
	id := nlp.BlockID{Period: m.period, Scenario: 2*m.outage + 1}
	if m.unsolved {
		id.Scenario++
	}
	return id
}

func memberOf(id nlp.BlockID) *member {
	return &member{contingency: contingency{id.Period, (id.Scenario - 1) / 2}, unsolved: id.Scenario%2 == 0}
}

// These are in the measure of beyond.
const (
	// An element has a limit in a block from here on. That costs little.
	worthALimit = -0.3
	// A contingency that is the worst for an element gets a block from here on.
	worthABlock = -0.01
	// A solution hands a block on to the next solve down to worthKeeping, and a solve
	// keeps it down to twice that.
	worthKeeping = -0.05
)

// leastGrowth is how many blocks a round may add, beside half of those that it has.
// A block costs far more than a round, and most violations go along with the worst.
const leastGrowth = 4

// workingSet is the contingencies of one solve, as it goes from round to round.
type workingSet struct {
	members []*member
	// dropped has those that were let go. If one comes back, it stays.
	dropped map[contingency]bool
	// allowed is how much of each quantity the last solution allowed, or +Inf.
	allowed levels
}

// adopt takes up the blocks and the limits that a start has.
func (s *workingSet) adopt(start nlp.Point) {
	var last *member
	for _, key := range start.RowKeys() {
		if key.Block.Scenario <= baseCase {
			continue
		}
		if last == nil || last.id() != key.Block {
			last = memberOf(key.Block)
			if known := s.find(last.contingency, last.unsolved); known != nil {
				last = known
			} else {
				s.members = append(s.members, last)
			}
		}
		for q := range outage.Quantities {
			if slices.Contains(limitKinds[q][:], key.Kind) && s.allowed[q] < inf {
				last.addLimit(limit{q, key.Element})
			}
		}
	}
	s.members = slices.DeleteFunc(s.members, func(m *member) bool { return !m.unsolved && len(m.limits) == 0 })
}

// addLimit reports whether the limit is new.
func (m *member) addLimit(l limit) bool {
	if slices.Contains(m.limits, l) {
		return false
	}
	m.limits = append(m.limits, l)
	return true
}

func (s *workingSet) find(c contingency, unsolved bool) *member {
	if i := slices.IndexFunc(s.members, func(m *member) bool { return m.contingency == c && m.unsolved == unsolved }); i >= 0 {
		return s.members[i]
	}
	return nil
}

// holds reports whether the set has the limit of a violation.
func (s *workingSet) holds(v violation) bool {
	m := s.find(v.contingency, false)
	return m != nil && slices.Contains(m.limits, v.limit)
}

// fit fits the set to a screening. It reports whether it has added anything.
func (s *workingSet) fit(sc *screening) (grown bool) {
	most := len(s.members) + len(s.members)/2 + leastGrowth
	for _, c := range sc.unsolved {
		if len(s.members) < most && s.find(c, true) == nil {
			s.members = append(s.members, &member{contingency: c, unsolved: true})
			grown = true
		}
	}
	for _, v := range sc.critical(s.allowed) {
		if len(s.members) < most && s.find(v.contingency, false) == nil {
			s.members = append(s.members, &member{contingency: v.contingency})
		}
	}
	if s.refresh(sc, sc.threshold(s.allowed)) {
		grown = true
	}
	s.members = slices.DeleteFunc(s.members, func(m *member) bool {
		idle := m.state != nil && m.nearest < 2*worthKeeping && !s.dropped[m.contingency]
		if idle {
			s.dropped[m.contingency] = true
		}
		return idle || !m.unsolved && len(m.limits) == 0
	})
	return grown
}

// refresh solves the members again, for their states and the elements near some
// levels. It reports whether an element is new.
func (s *workingSet) refresh(sc *screening, level levels) (grown bool) {
	outages := make([][]int, len(sc.periods))
	for _, m := range s.members {
		m.state = nil
		if !m.unsolved {
			outages[m.period] = append(outages[m.period], m.outage)
		}
	}
	for t, p := range sc.periods {
		p.Screen(outages[t], p.outcomes, func(k int, flow outage.Flow) {
			if s.find(contingency{t, k}, false).read(p.List, flow, level, s.allowed) {
				grown = true
			}
		})
	}
	return grown
}

// read takes a member's state and limits from its power flow, and reports whether a limit is new.
func (m *member) read(list *outage.List, flow outage.Flow, level, allowed levels) (grown bool) {
	m.state = make([]busState, len(list.Model.Buses))
	for i := range m.state {
		m.state[i] = busState{repeatable.Phase(flow.Voltage(i)), flow.Vm(i), flow.Generated(i), flow.Balance(i), flow.Distributed(i)}
	}
	m.nearest = -inf
	for q := range outage.Quantities {
		for element := 0; level[q] < inf && element < list.Elements(q); element++ {
			value := flow.Value(q, element)
			m.nearest = max(m.nearest, beyond(q, value, allowed[q]))
			near := beyond(q, value, level[q]) > worthALimit && (q != outage.Loading || value > 0)
			if near && m.addLimit(limit{q, element}) {
				grown = true
			}
		}
	}
	return grown
}
