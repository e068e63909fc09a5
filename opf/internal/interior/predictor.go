package interior

import (
	"context"
	"math"
)

// predictorCorrector takes Mehrotra's (1992) steps, which choose the barrier anew each
// time and need about half as many factorisations as the line search. Nothing guards
// them, so it gives up when they stop making progress. It does so sooner where they circle
// near the end of a cold solve, and says so, as the line search can go on from there.
func (s *Solver) predictorCorrector(ctx context.Context, cold bool) (status Status, resumable bool) {
	best, idle, unregularised := math.Inf(1), 0, 0
	for ; ; s.iterations++ {
		e := s.assess()
		s.report(e, PredictorCorrector)
		idle++
		if e.primal+e.mean < progress*best {
			best = e.primal + e.mean
			idle = 0
		}
		switch {
		case s.solved(e):
			return Optimal, false
		case ctx.Err() != nil:
			return Cancelled, false
		case cold && min(idle, unregularised) > patienceNearTheEnd && e.mean < resumableBarrier && e.primal < resumableError:
			s.mu = max(e.mean, e.final)
			return Stalled, true
		case math.IsInf(e.excess, 0) || idle > patience || s.iterations == mostCorrectorSteps || !s.findStep(0, 0, usableResidual):
			return Stalled, false
		}
		unregularised++
		if s.regularisation > 0 {
			unregularised = 0
		}
		s.correctAims(e)
		s.solve(s.rhs, s.step, correctorResidual)
		primal, dual := s.longest(s.boundaryFraction())
		s.try(primal)
		s.moveTo(primal, dual)
		s.differentiate()
	}
}

// correctAims takes the predictor, which aimed at no barrier. The further that gets, the
// lower it sets the barrier, and each bound's aim makes up for the predictor's second-order error.
// That poses the corrector.
func (s *Solver) correctAims(e errors) {
	s.mu = e.final
	if len(s.bounds) == 0 {
		return
	}
	primal, dual := s.longest(1)
	s.eachShare(func(part int, own share) {
		sum := 0.0
		for k := range own.bounds {
			b := &own.bounds[k]
			move := b.sign * s.step[b.index]
			change := b.change(move)
			sum += float64((b.distance + float64(primal*move)) * (b.z + float64(dual*change)))
			b.aim = -move * change
		}
		s.found[part].sum = sum
	})
	fall := min(s.total()/float64(len(s.bounds))/e.mean, 1)
	centring := max(fall*fall*fall, leastCentring)
	if s.regularisation > 0 {
		centring = max(centring, regularisedCentring)
	}
	floor := barrierPerInfeasibility * e.primal * min(1, e.primal/nearlyFeasible)
	if s.lastRegularisation > 0 {
		floor *= nonconvexCaution
	}
	s.mu = max(e.final, centring*e.mean, min(e.mean, floor))
	s.eachShare(func(part int, own share) {
		for k := range own.bounds {
			own.bounds[k].aim += float64(s.mu * unevenness(own.firstBound+k))
		}
		s.poseShare(part, own)
	})
}

// unevenness weighs each bound's barrier differently, from 0.5 to 1.5. With equal
// weights, twin variables stay equal, even where that is a saddle and no minimum. Each
// step must then be regularised, and the solve crawls.
func unevenness(bound int) float64 {
	const golden = 2654435769 // 2³² over the golden ratio, as in Knuth's hash
	hash := uint32(bound) * golden
	hash = (hash ^ hash>>15) * golden // or twins would differ alike in both their bounds
	return 0.5 + float64(float64(hash)/(1<<32))
}
