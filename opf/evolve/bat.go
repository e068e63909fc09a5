package evolve

import (
	"github.com/gridfront/gridfront/internal/elementwise"
	"github.com/gridfront/gridfront/internal/repeatable"
	"github.com/gridfront/gridfront/opf/pareto"
)

// A bat's Memory holds its loudness, its pulse rate and then its speed.
const (
	loudness = iota
	pulse
	speeds
)

// swarm is the Breeder of MONBA and MOBBA. In an iteration every bat makes one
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

	// These learn from the local steps so far.
	probes probes
	echoes echoes
	trails trails
}

type move struct {
	bat, leader *Member
	local       bool
	loud        bool // the bat passes the loudness test
	probe       probe
}

func newSwarm(options Options, setup Setup) Breeder {
	return &swarm{
		BatOptions: options.Bat, basic: options.Algorithm == MOBBA, box: box{setup.Lower, setup.Upper},
		inertia: options.Bat.MaxInertia, probes: newProbes(len(setup.Lower), options.Bat.StepSize),
	}
}

// atRest gives a bat its memory.
func atRest(bat *Member, loudness, pulse float64) {
	bat.Memory = append(append(bat.Memory, loudness, pulse), make([]float64, len(bat.Controls))...)
}

func (s *swarm) Plan(bats []*Member, r *Random) int {
	s.iteration++
	s.inertia = s.nextInertia(r.Unit(), r.Unit())
	s.bats, s.elite, s.front, s.moves = bats, Elite(bats), s.front[:0], s.moves[:0]
	for _, e := range s.elite {
		s.front = append(s.front, e.Objectives)
	}
	compromise, boundary := pareto.Compromise(s.front), pareto.Boundary(s.front)
	s.echoes.rescale(s.front)
	if s.Steps.Trail > 0 {
		s.trails.record(s.elite, append(boundary, compromise))
	}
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
		first, flies := move{bat: b, leader: s.elite[leader]}, s.basic || b.Rank == 1
		second := first
		if first.local = !s.EliteSearchOnly; flies {
			first.local = r.Pick(s.Moves.Flight, s.Moves.Local) == 1
		}
		s.moves = append(s.moves, first)
		if (flies || !s.EliteSearchOnly) && r.Unit() > b.Memory[pulse] {
			second.local, second.loud = true, r.Unit() < b.Memory[loudness]
			s.moves = append(s.moves, second)
		}
	}
	return len(s.moves)
}

// nextInertia is equation (20).
func (s *swarm) nextInertia(u2, u3 float64) float64 {
	weight := s.MaxInertia - float64(u2*(s.MaxInertia-s.MinInertia)) + float64(u3*(s.inertia-float64((s.MaxInertia+s.MinInertia)/2)))
	return min(max(weight, s.MinInertia), s.MaxInertia)
}

func (s *swarm) Make(place int, child *Member, r *Random) {
	m := &s.moves[place]
	atRest(child, m.bat.Memory[loudness], m.bat.Memory[pulse])
	switch {
	case m.local:
		// This is the paper's Lo_new. The step becomes the new bat's speed.
		step := child.Memory[speeds:]
		s.drawStep(step, m, r)
		elementwise.StepWithin(child.Controls, m.leader.Controls, step, s.box.lower, s.box.upper)
	case s.basic || m.bat.Rank == 1:
		s.fly(m.bat, m.leader, child, r)
	default:
		// Table I: a non-elite bat lands beside a random elite one.
		for d, x := range s.elite[r.Below(len(s.elite))].Controls {
			child.Controls[d] = x + float64(s.Disturbance*x)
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
	speed := child.Memory[speeds:]
	if perControl {
		goal, controls := leader.Controls[:len(speed)], from.Controls[:len(speed)]
		for d := range speed {
			speed[d] = s.drawPull(r) * (goal[d] - controls[d])
		}
	} else {
		elementwise.ScaledGap(speed, leader.Controls, from.Controls, s.drawPull(r))
	}
	elementwise.AddScaled(speed, from.Memory[speeds:], inertia)
	copy(child.Controls, from.Controls)
	elementwise.AddScaled(child.Controls, speed, 1)
}

func (s *swarm) drawPull(r *Random) float64 {
	frequency := s.MinFrequency + float64(r.Unit()*(s.MaxFrequency-s.MinFrequency))
	if s.basic {
		return -frequency
	}
	return frequency * r.Unit()
}

// drawStep fills in a local step, which is all zeros at first. Where a kind of step
// has nothing to go by yet, a few controls move.
func (s *swarm) drawStep(step []float64, m *move, r *Random) {
	const (
		block = iota + 1
		gap
		probe
		echo
		trail
	)
	size := s.StepSize * (1 + float64(r.Unit())) / float64(int64(2)<<r.Below(s.StepOctaves))
	first, second := r.Below(len(step)), r.Below(len(step))
	a, b := s.bats[r.Below(len(s.bats))], s.bats[r.Below(len(s.bats))]
	switch kind := r.Pick(s.Steps.Few, s.Steps.Block, s.Steps.Swarm, s.Steps.Probe, s.Steps.Echo, s.Steps.Trail); {
	case kind == block:
		share := size * r.Signed()
		for d := min(first, second); d <= max(first, second); d++ {
			step[d] = share * s.box.span(d)
		}
	case kind == gap && a != b:
		const reach = 1.5
		elementwise.ScaledGap(step, a.Controls, b.Controls, reach*r.Unit())
	case kind == probe && s.probes.draw(step, &m.probe, m.leader, &s.box, r):
	case kind == echo && s.echoes.draw(step, m.leader, r):
	case kind == trail && s.trails.draw(step, m.leader, r):
	default:
		for d := range step {
			if d == first || r.Unit() < s.StepControls {
				step[d] = size * r.Signed() * s.box.span(d)
			}
		}
	}
}

func (s *swarm) Admit(place int, child *Member) bool {
	m := &s.moves[place]
	if !m.local {
		return true
	}
	dominates, paid := child.Dominates(m.leader.Point), s.echoes.paid(m.leader, child)
	s.probes.learn(m.probe, paid)
	if paid && s.Steps.Echo > 0 {
		s.echoes.hear(m.leader, child)
	}
	if dominates && m.loud {
		// Equations (18) and (19).
		child.Memory[loudness] *= s.LoudnessDecay
		child.Memory[pulse] = s.PulseRate * (1 - repeatable.Exp(-s.PulseGrowth*float64(s.iteration)))
		copy(m.bat.Memory[:speeds], child.Memory)
		return true
	}
	return s.Acceptance == All || s.Acceptance == Dominant && (dominates || paid || s.echoes.extends(child))
}
