package interior

import (
	"context"
	"math"
)

// hasten takes Mehrotra's (1992) predictor and corrector steps, which choose the
// barrier anew each time and need about half as many factorisations as descend.
// No line search guards them, so it gives up when they stop making progress.
// It does so sooner in a cold solve that came most of the way, which descend can resume;
// but not where it needs shifts, as it would there settle on a poor optimum.
func (s *Solver) hasten(ctx context.Context, cold bool) (status Status, resumable bool) {
	const patience, patienceNearTheEnd, mostSteps, goal = 30, 12, 200, 1e-6
	best, idle, unshifted, leastShift := math.Inf(1), 0, 0, 0.0
	for ; ; s.iterations++ {
		e := s.assess()
		if idle++; e.primal+e.mean < 0.9*best {
			best, idle = e.primal+e.mean, 0
		}
		switch s.aimAll(0); {
		case s.solved(e):
			return Optimal, false
		case ctx.Err() != nil:
			return Cancelled, false
		case min(idle, unshifted) > patienceNearTheEnd && cold && e.mean < hastyBarrier/10 && e.primal < 1 && !math.IsInf(e.excess, 0):
			s.mu = max(e.mean, e.final)
			return Stalled, true
		case idle > patience || s.iterations == mostSteps || math.IsInf(e.excess, 0) || !s.findStep(leastShift, usableResidual):
			return Stalled, false
		}
		if unshifted++; s.shift > 0 {
			unshifted = 0
		}
		s.correctAims(e)
		s.pose()
		s.solve(s.rhs, s.step, goal)
		primal, dual := s.longest(s.step, s.reach())
		s.try(s.step, primal)
		s.moveTo(s.step, primal, dual)
		s.differentiate()
		// A shift that only just makes the system convex gives a long, wild step.
		if leastShift == 0 && primal < 0.2 {
			leastShift = 4 * s.shift
		} else {
			leastShift = 0
		}
	}
}

// correctAims takes a step that aimed at no barrier. The further that gets, the lower
// it sets the barrier, and each bound's aim makes up for that step's second-order error.
func (s *Solver) correctAims(e errors) {
	primal, dual := s.longest(s.step, 1)
	sum := 0.0
	for k := range s.bounds {
		b := &s.bounds[k]
		move := b.sign * s.step[b.index]
		change := b.change(move)
		sum += float64((b.distance + float64(primal*move)) * (b.z + float64(dual*change)))
		b.aim = -move * change
	}
	fall := min(sum/float64(len(s.bounds))/e.mean, 1)
	share := max(fall*fall*fall, 1e-3)
	if s.shift > 0 {
		share = max(share, 0.3)
	}
	// Far from feasible, a low barrier would jam the point against its bounds.
	room := 0.03 * e.primal * min(1, 10*e.primal)
	if s.lastShift > 0 {
		room *= 10 // a problem that is not convex would also settle on a poor optimum
	}
	if s.mu = e.final; len(s.bounds) > 0 {
		s.mu = max(e.final, share*e.mean, min(e.mean, room))
	}
	for k := range s.bounds {
		s.bounds[k].aim += float64(s.mu * unevenness(k))
	}
}

// unevenness weighs each bound's barrier differently, from 0.5 to 1.5. With equal
// weights, twin variables stay equal, even where that is a saddle and no minimum. Each
// step must then be shifted, and the solve crawls.
func unevenness(bound int) float64 {
	const golden = 2654435769 // 2³² over the golden ratio
	hash := uint32(bound) * golden
	hash = (hash ^ hash>>15) * golden // or twins would differ alike in both their bounds
	return 0.5 + float64(float64(hash)/(1<<32))
}
