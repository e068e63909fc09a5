//repeatable:exempt any dual point will do: package proof decides what it shows

package conic

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// direction is a change of the variables, the rows and the multipliers.
type direction struct {
	x, s, z []float64
	// scaledS is S s, and z is Sᵀ scaledZ.
	scaledS, scaledZ []float64
}

func newDirection(variables, rows int) *direction {
	vector := func() []float64 { return make([]float64, rows) }
	return &direction{make([]float64, variables), vector(), vector(), vector(), vector()}
}

func (d *direction) addScaled(factor float64, other *direction) {
	floats.AddScaled(d.x, factor, other.x)
	floats.AddScaled(d.s, factor, other.s)
	floats.AddScaled(d.z, factor, other.z)
	floats.AddScaled(d.scaledS, factor, other.scaledS)
	floats.AddScaled(d.scaledZ, factor, other.scaledZ)
}

// newton solves, for a share of the residuals,
//
//	Aᵀz = share dual,   s = A x + share primal,   S s + S⁻ᵀz = target,
//
// with s = 0 for the equalities. It starts from x = 0, where the last two hold for
// the cones, and each pass keeps them so. It passes again while that pays.
func (s *Solver) newton(d *direction, share float64, target []float64, passes int) {
	clear(d.x)
	clear(d.z)
	floats.ScaleTo(d.s, share, s.primal)
	for i := range s.blocks {
		b := &s.blocks[i]
		b.scale(b.of(d.scaledS), b.of(d.s))
		floats.SubTo(b.of(d.scaledZ), b.of(target), b.of(d.scaledS))
		b.scaleTransposed(b.of(d.z), b.of(d.scaledZ))
	}
	wanted := 0.01 * s.size(s.dual, s.primal)
	last := s.misfit(d, share)
	for pass := range passes {
		s.correction()
		d.addScaled(1, s.change)
		misfit := s.misfit(d, share)
		if pass > 0 && !(misfit < last) {
			d.addScaled(-1, s.change)
		}
		if misfit < wanted || pass > 0 && !(misfit < last/2) {
			break
		}
		last = misfit
	}
	for _, r := range s.equalities {
		d.s[r] = 0
	}
}

// size is the largest of some dual residuals, and of the equalities' rows.
func (s *Solver) size(dual, rows []float64) float64 {
	size := floats.Norm(dual, math.Inf(1))
	for _, r := range s.equalities {
		size = max(size, math.Abs(rows[r]))
	}
	return size
}

// misfit sets the right-hand side to what a direction leaves, and returns its size.
func (s *Solver) misfit(d *direction, share float64) float64 {
	variables := s.side[:len(d.x)]
	floats.ScaleTo(variables, share, s.dual)
	s.a.subtractTransposed(variables, d.z)
	for e, r := range s.equalities {
		s.side[len(d.x)+e] = d.s[r]
	}
	return s.size(variables, d.s)
}

// correction finds the change that removes the misfit.
func (s *Solver) correction() {
	c := s.change
	s.factors.solve(s.side)
	floats.ScaleTo(c.x, -1, s.side[:len(c.x)])
	clear(c.s)
	s.a.times(c.s, c.x)
	for e, r := range s.equalities {
		c.z[r] = s.side[len(c.x)+e]
	}
	for i := range s.blocks {
		b := &s.blocks[i]
		b.scale(b.of(c.scaledS), b.of(c.s))
		floats.ScaleTo(b.of(c.scaledZ), -1, b.of(c.scaledS))
		b.scaleTransposed(b.of(c.z), b.of(c.scaledZ))
	}
}
