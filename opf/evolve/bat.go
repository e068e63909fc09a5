package evolve

import (
	"math"

	"github.com/gridfront/gridfront/internal/repeatable"
	"github.com/gridfront/gridfront/opf/pareto"
)

// A bat's Memory holds its loudness, its pulse rate and then its speed.
const (
	loudness = iota
	pulse
	speeds
)

// swarm is the variation of MONBA and MOBBA. In an iteration every bat makes one
// new point, and some make a second by local search. CPNS then picks the next
// bats from the old and the new.
type swarm struct {
	BatOptions
	basic     bool // MOBBA
	box       box
	iteration int
	inertia   float64

	bats, elite []*Member
	front       [][]float64
	moves       []move
}

type move struct {
	bat, leader *Member
	local       bool
	loud        bool // the bat passes the loudness test
}

func newSwarm(options Options, setup Setup) Breeder {
	return &swarm{
		BatOptions: options.Bat, basic: options.Algorithm == MOBBA, box: box{setup.Lower, setup.Upper}, inertia: options.Bat.MaxInertia,
	}
}

// atRest gives a bat its memory.
func atRest(bat *Member, loudness, pulse float64) {
	bat.Memory = append(append(bat.Memory, loudness, pulse), make([]float64, len(bat.Controls))...)
}

func (s *swarm) Plan(bats []*Member, r *Random) int {
	s.iteration++
	// Equation (20).
	weight := s.MaxInertia - r.Unit()*(s.MaxInertia-s.MinInertia) + r.Unit()*(s.inertia-(s.MaxInertia+s.MinInertia)/2)
	s.inertia = min(max(weight, s.MinInertia), s.MaxInertia)

	s.bats, s.elite, s.front, s.moves = bats, Elite(bats), s.front[:0], s.moves[:0]
	for _, e := range s.elite {
		s.front = append(s.front, e.Objectives)
	}
	compromise, boundary := pareto.Compromise(s.front), pareto.Boundary(s.front)
	for _, b := range bats {
		if len(b.Memory) == 0 {
			atRest(b, s.Loudness, s.PulseRate)
		}
		leader := compromise
		switch r.Pick(s.Leaders.Compromise, s.Leaders.Boundary, s.Leaders.Random) {
		case 1:
			leader = boundary[r.Below(len(boundary))]
		case 2:
			leader = r.Below(len(s.elite))
		}
		s.moves = append(s.moves, move{bat: b, leader: s.elite[leader]})
		if (s.basic || b.Rank == 1 || !s.EliteSearchOnly) && r.Unit() > b.Memory[pulse] {
			s.moves = append(s.moves, move{b, s.elite[leader], true, r.Unit() < b.Memory[loudness]})
		}
	}
	return len(s.moves)
}

func (s *swarm) Make(place int, child *Member, r *Random) {
	m := &s.moves[place]
	atRest(child, m.bat.Memory[loudness], m.bat.Memory[pulse])
	switch {
	case m.local:
		s.searchNear(m.leader, child, r)
	case s.basic || m.bat.Rank == 1:
		s.fly(m.bat, m.leader, child, r)
	default:
		// Table I: a non-elite bat lands beside a random elite one.
		for d, x := range s.elite[r.Below(len(s.elite))].Controls {
			child.Controls[d] = s.box.clamp(d, x+s.Disturbance*x)
		}
	}
}

// fly is (15), (21) and (17), or for MOBBA (15), (16) and (17). Equation (16)
// does point away from the leader, as in Yang's original.
func (s *swarm) fly(from, leader, child *Member, r *Random) {
	inertia, perControl := s.inertia, r.Pick(s.Draws.PerBat, s.Draws.PerControl) == 1
	if s.basic {
		inertia = 1
	}
	n, pull := len(from.Controls), s.drawPull(r)
	goal, before, speed, controls := leader.Controls[:n], from.Memory[speeds:][:n], child.Memory[speeds:][:n], child.Controls[:n]
	for d, x := range from.Controls {
		if perControl && d > 0 {
			pull = s.drawPull(r)
		}
		speed[d] = inertia*before[d] + pull*(goal[d]-x)
		controls[d] = s.box.clamp(d, x+speed[d])
	}
}

func (s *swarm) drawPull(r *Random) float64 {
	frequency := s.MinFrequency + r.Unit()*(s.MaxFrequency-s.MinFrequency)
	if s.basic {
		return -frequency
	}
	return frequency * r.Unit()
}

// searchNear makes the paper's Lo_new. The step becomes the new bat's speed.
func (s *swarm) searchNear(leader, child *Member, r *Random) {
	x := child.Controls
	copy(x, leader.Controls)
	step := func(d int, by float64) {
		x[d] = s.box.clamp(d, x[d]+by)
		child.Memory[speeds+d] = x[d] - leader.Controls[d]
	}
	size := s.StepSize * (1 + r.Unit()) / float64(int64(2)<<r.Below(s.StepOctaves))
	first, second := r.Below(len(x)), r.Below(len(x))
	a, b := s.bats[r.Below(len(s.bats))], s.bats[r.Below(len(s.bats))]
	switch kind := r.Pick(s.Steps.Few, s.Steps.Block, s.Steps.Swarm); {
	case kind == 1:
		share := size * r.Signed()
		for d := min(first, second); d <= max(first, second); d++ {
			step(d, share*(s.box.upper[d]-s.box.lower[d]))
		}
	case kind == 2 && a != b:
		const reach = 1.5
		share := reach * r.Unit()
		for d := range x {
			step(d, share*(a.Controls[d]-b.Controls[d]))
		}
	default:
		for d := range x {
			if d == first || r.Unit() < s.StepControls {
				step(d, size*r.Signed()*(s.box.upper[d]-s.box.lower[d]))
			}
		}
	}
}

func (s *swarm) Admit(place int, child *Member) bool {
	m := &s.moves[place]
	if !m.local {
		return true
	}
	dominates := child.Dominates(m.leader.Point)
	if dominates && m.loud {
		// Equations (18) and (19).
		child.Memory[loudness] *= s.LoudnessDecay
		child.Memory[pulse] = s.PulseRate * (1 - repeatable.Exp(-s.PulseGrowth*float64(s.iteration)))
		m.bat.Memory[loudness], m.bat.Memory[pulse] = child.Memory[loudness], child.Memory[pulse]
		return true
	}
	return s.Acceptance == All || s.Acceptance == Dominant && (dominates || math.IsInf(m.leader.Crowding, 1))
}
