package evolve

import (
	"math"

	"github.com/gridfront/gridfront/internal/repeatable"
	"github.com/gridfront/gridfront/opf/pareto"
)

// bat is what a bat carries beside its position.
type bat struct {
	speed           []float64
	loudness, pulse float64
}

// swarm is the variation of MONBA and MOBBA. In an iteration every bat makes one
// new point, and some make a second by local search. CPNS then picks the next
// bats from the old and the new.
type swarm struct {
	BatOptions
	basic     bool // MOBBA
	box       box
	iteration int
	inertia   float64

	bats, elite []*member
	front       [][]float64
	moves       []move
}

type move struct {
	bat, leader *member
	local       bool
	loud        bool // the bat passes the loudness test
}

func newSwarm(options Options, bounds box) *swarm {
	return &swarm{BatOptions: options.Bat, basic: options.Algorithm == MOBBA, box: bounds, inertia: options.Bat.MaxInertia}
}

func (s *swarm) plan(bats []*member, r *random) int {
	s.iteration++
	// Equation (20).
	weight := s.MaxInertia - r.unit()*(s.MaxInertia-s.MinInertia) + r.unit()*(s.inertia-(s.MaxInertia+s.MinInertia)/2)
	s.inertia = min(max(weight, s.MinInertia), s.MaxInertia)

	s.bats, s.elite, s.front, s.moves = bats, elite(bats), s.front[:0], s.moves[:0]
	for _, e := range s.elite {
		s.front = append(s.front, e.Objectives)
	}
	compromise, boundary := pareto.Compromise(s.front), pareto.Boundary(s.front)
	for _, b := range bats {
		leader := compromise
		switch r.pick(s.Leaders.Compromise, s.Leaders.Boundary, s.Leaders.Random) {
		case 1:
			leader = boundary[r.below(len(boundary))]
		case 2:
			leader = r.below(len(s.elite))
		}
		s.moves = append(s.moves, move{bat: b, leader: s.elite[leader]})
		if (s.basic || b.rank == 1 || !s.EliteSearchOnly) && r.unit() > b.pulse {
			s.moves = append(s.moves, move{b, s.elite[leader], true, r.unit() < b.loudness})
		}
	}
	return len(s.moves)
}

func (s *swarm) make(place int, child *member, r *random) {
	m := &s.moves[place]
	child.loudness, child.pulse = m.bat.loudness, m.bat.pulse
	switch {
	case m.local:
		s.searchNear(m.leader, child, r)
	case s.basic || m.bat.rank == 1:
		s.fly(m.bat, m.leader, child, r)
	default:
		// Table I: a non-elite bat lands beside a random elite one.
		clear(child.speed)
		for d, x := range s.elite[r.below(len(s.elite))].Controls {
			child.Controls[d] = s.box.clamp(d, x+s.Disturbance*x)
		}
	}
}

// fly is (15), (21) and (17), or for MOBBA (15), (16) and (17). Equation (16)
// does point away from the leader, as in Yang's original.
func (s *swarm) fly(from, leader, child *member, r *random) {
	inertia, perControl := s.inertia, r.pick(s.Draws.PerBat, s.Draws.PerControl) == 1
	if s.basic {
		inertia = 1
	}
	n, pull := len(from.Controls), s.drawPull(r)
	goal, before, speed, controls := leader.Controls[:n], from.speed[:n], child.speed[:n], child.Controls[:n]
	for d, x := range from.Controls {
		if perControl && d > 0 {
			pull = s.drawPull(r)
		}
		speed[d] = inertia*before[d] + pull*(goal[d]-x)
		controls[d] = s.box.clamp(d, x+speed[d])
	}
}

func (s *swarm) drawPull(r *random) float64 {
	frequency := s.MinFrequency + r.unit()*(s.MaxFrequency-s.MinFrequency)
	if s.basic {
		return -frequency
	}
	return frequency * r.unit()
}

// searchNear makes the paper's Lo_new. The step becomes the new bat's speed.
func (s *swarm) searchNear(leader, child *member, r *random) {
	x := child.Controls
	copy(x, leader.Controls)
	clear(child.speed)
	step := func(d int, by float64) {
		x[d] = s.box.clamp(d, x[d]+by)
		child.speed[d] = x[d] - leader.Controls[d]
	}
	size := s.StepSize * (1 + r.unit()) / float64(int64(2)<<r.below(s.StepOctaves))
	first, second := r.below(len(x)), r.below(len(x))
	a, b := s.bats[r.below(len(s.bats))], s.bats[r.below(len(s.bats))]
	switch kind := r.pick(s.Steps.Few, s.Steps.Block, s.Steps.Swarm); {
	case kind == 1:
		share := size * r.signed()
		for d := min(first, second); d <= max(first, second); d++ {
			step(d, share*(s.box.upper[d]-s.box.lower[d]))
		}
	case kind == 2 && a != b:
		const reach = 1.5
		share := reach * r.unit()
		for d := range x {
			step(d, share*(a.Controls[d]-b.Controls[d]))
		}
	default:
		for d := range x {
			if d == first || r.unit() < s.StepControls {
				step(d, size*r.signed()*(s.box.upper[d]-s.box.lower[d]))
			}
		}
	}
}

func (s *swarm) admit(place int, child *member) bool {
	m := &s.moves[place]
	if !m.local {
		return true
	}
	dominates := child.Dominates(m.leader.Point)
	if dominates && m.loud {
		// Equations (18) and (19).
		child.loudness *= s.LoudnessDecay
		child.pulse = s.PulseRate * (1 - repeatable.Exp(-s.PulseGrowth*float64(s.iteration)))
		m.bat.loudness, m.bat.pulse = child.loudness, child.pulse
		return true
	}
	return s.Acceptance == All || s.Acceptance == Dominant && (dominates || math.IsInf(m.leader.crowding, 1))
}
