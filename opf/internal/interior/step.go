package interior

// poseShare sets a part of the Newton system's right-hand side, for the bounds' aims.
func (s *Solver) poseShare(part int, own share) {
	rhs := s.rhs
	for i := own.first; i < own.end; i++ {
		rhs[i] = -s.balance[i]
	}
	for k := range own.bounds {
		b := &own.bounds[k]
		rhs[b.index] += float64(b.sign * b.aim * b.nearness)
	}
	rc := piece(s.system, rhs[len(s.balance):], part)
	for r, c := range piece(s.system, s.point.c, part) {
		rc[r] = -c
	}
}

// findStep has every bound aim at one product, and solves the Newton system to a goal. It
// regularises by least or more, until the step is one of descent.
func (s *Solver) findStep(aim, least, goal float64) bool {
	s.problem.Hessian(s.point.w[:s.Variables], 1, s.multipliers, s.hessian)
	for _, n := range s.fixedEntries[1] {
		s.hessian[n] = 0
	}
	s.eachShare(func(part int, own share) {
		clear(s.barrier[own.first:own.end])
		for k := range own.bounds {
			b := &own.bounds[k]
			b.aim = aim
			s.barrier[b.index] += float64(b.z * b.nearness)
		}
		s.poseShare(part, own)
	})
	for _, i := range s.fixed {
		s.barrier[i] = 1
	}
	for delta := least; delta < mostRegularisation; {
		if s.factorise(delta) && s.solve(s.rhs, s.step, goal) < usableResidual {
			s.regularisation = delta
			if delta > 0 {
				s.lastRegularisation = delta
				s.nonconvex = true
			}
			return true
		}
		switch {
		case delta > 0:
			delta *= regularisationGrowth
		case s.lastRegularisation > 0:
			delta = max(s.lastRegularisation/regularisationDecay, leastRegularisation)
		default:
			delta = firstRegularisation
		}
	}
	return false
}

// boundaryFraction is the share of its distance to a bound that one step may cover.
func (s *Solver) boundaryFraction() float64 { return max(leastBoundaryFraction, 1-s.mu) }

// longest returns the shares of a step, up to 1, after which the distances and the
// multipliers have covered a given share of their way to 0.
func (s *Solver) longest(fraction float64) (primal, dual float64) {
	// Each part finds the greatest share of that way that the whole step would cover.
	s.eachShare(func(part int, own share) {
		primal, dual, step := fraction, fraction, s.step
		for k := range own.bounds {
			b := &own.bounds[k]
			move := b.sign * step[b.index]
			if fall := -move * b.nearness; fall > primal {
				primal = fall
			}
			if dz := b.change(move); -dz > dual*b.z {
				dual = -dz / b.z
			}
		}
		s.found[part].primal, s.found[part].dual = primal, dual
	})
	for _, found := range s.found {
		primal, dual = max(primal, found.primal), max(dual, found.dual)
	}
	return fraction / primal, fraction / dual
}

func (s *Solver) try(length float64) {
	s.eachShare(func(_ int, own share) {
		trial, step := s.trial.w[own.first:own.end], s.step[own.first:own.end]
		for i, x := range s.point.w[own.first:own.end] {
			trial[i] = x + float64(length*step[i])
		}
	})
	s.measure(&s.trial)
}

// moveTo makes the trial point the current one, and steps the multipliers of the rows and of the bounds.
func (s *Solver) moveTo(rowLength, boundLength float64) {
	least, most := s.mu/multiplierSpread, s.mu*multiplierSpread
	s.eachShare(func(part int, own share) {
		for k := range own.bounds {
			b := &own.bounds[k]
			b.z += float64(boundLength * b.change(b.sign*s.step[b.index]))
			b.setDistanceTo(s.trial.w[b.index])
			if product := b.z * b.distance; product < least || product > most {
				b.z = min(max(product, least), most) / b.distance
			}
		}
		multipliers := piece(s.system, s.multipliers, part)
		for r, dy := range piece(s.system, s.step[len(s.point.w):], part) {
			multipliers[r] += float64(rowLength * dy)
		}
	})
	s.point, s.trial = s.trial, s.point
}
