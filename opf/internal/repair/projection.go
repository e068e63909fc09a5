package repair

import (
	"cmp"
	"math"
	"slices"
)

// term is one entry of a sparse row.
type term struct {
	index int
	value float64
}

// constraint asks that excess + row · (x - start) be at most 0, or exactly 0.
type constraint struct {
	row      []term
	excess   float64
	equality bool

	multiplier float64
	// softness is how far the constraint gives way for one unit of its multiplier.
	softness float64
	// residual is what remains of the excess.
	residual float64
	// A step takes the multiplier from before to target.
	before, target float64
}

// variable is one value that a projection may move. Moving it by d costs d² / (2 mobility).
type variable struct{ start, lower, upper, mobility float64 }

// projection finds the nearest point that meets a few linear constraints within bounds,
// by an active-set method on the dual. The point is clip(start - mobility Σ multiplier row),
// and the multipliers maximise a concave function that is quadratic for each set of clipped
// variables. So it takes Newton's step for the present set, and repeats until the set stays.
//
// The constraints are a little soft, so that those which repeat or contradict each
// other have a solution too.
type projection struct {
	variables   []variable
	constraints []constraint
	terms       []term
	x, moved    []float64 // by variable

	gram, cholesky, step []float64
	// active lists constraints, and free lists places in active.
	active, free []int
}

const (
	mostSteps = 10
	// A projection ends once each residual is within this share of the greatest excess,
	// which is about the error of the sensitivities, or within leastResidual.
	precision, leastResidual = 0.003, 1e-8
	// shortestStep is the share of Newton's step at which the line search gives up.
	shortestStep = 1e-4
	// mostActive bounds the size of the dense system.
	mostActive = 80
	// relativeSoftness is a constraint's, as a share of its diagonal entry in the Gram matrix.
	relativeSoftness = 1e-4
)

func resized(values []float64, n int) []float64 { return slices.Grow(values[:0], n)[:n] }

func (p *projection) reset() {
	p.constraints = p.constraints[:0]
	p.terms = p.terms[:0]
}

// limit asks that sign times a row fall by an excess, or more. The row is copied.
func (p *projection) limit(row []term, sign, excess float64) {
	first := len(p.terms)
	for _, t := range row {
		p.terms = append(p.terms, term{t.index, sign * t.value})
	}
	if len(row) > 0 {
		p.constraints = append(p.constraints, constraint{row: p.terms[first:], excess: excess})
	}
}

// keep asks that a row stay as it is.
func (p *projection) keep(row []term) {
	p.constraints = append(p.constraints, constraint{row: row, equality: true})
}

// solve returns the point, which is valid until the next call. It is within the
// bounds, and meets the constraints closely if it can.
func (p *projection) solve(variables []variable) []float64 {
	p.variables = variables
	p.x = resized(p.x, len(variables))
	p.moved = resized(p.moved, len(variables))
	dual := p.evaluate()
	tolerance := leastResidual
	for k := range p.constraints {
		c := &p.constraints[k]
		tolerance = max(tolerance, c.residual*precision)
		if c.equality {
			tolerance = max(tolerance, -c.residual*precision)
		}
	}
	for range mostSteps {
		worst := p.chooseActive(tolerance)
		if !(worst > tolerance) {
			break
		}
		p.findTargets()
		reached := p.searchLine(dual)
		if !(reached > dual) {
			break
		}
		dual = reached
	}
	return p.x
}

// searchLine moves the multipliers towards their targets, by ever shorter steps until
// the dual function rises. It returns that function's value.
func (p *projection) searchLine(from float64) float64 {
	for share := 1.0; ; share /= 4 {
		for _, k := range p.active {
			c := &p.constraints[k]
			c.multiplier = c.before + float64(share*(c.target-c.before))
		}
		dual := p.evaluate()
		if dual > from || share < shortestStep {
			return dual
		}
	}
}

// chooseActive chooses the constraints of a step, and returns the worst residual of any.
// Of the broken ones without a multiplier it takes only the worst few, as these
// mostly mend the others.
func (p *projection) chooseActive(tolerance float64) (worst float64) {
	const fewest, variablesForAnother = 3, 8
	p.active = p.active[:0]
	entering := p.free[:0]
	for k := range p.constraints {
		c := &p.constraints[k]
		c.before, c.target = c.multiplier, c.multiplier
		if c.equality || c.multiplier > 0 {
			p.active = append(p.active, k)
			worst = max(worst, math.Abs(c.residual))
		} else if c.residual > tolerance {
			entering = append(entering, k)
			worst = max(worst, c.residual)
		}
	}
	if room := max(min(fewest+len(p.variables)/variablesForAnother, mostActive-len(p.active)), 0); len(entering) > room {
		slices.SortStableFunc(entering, func(a, b int) int { return cmp.Compare(p.constraints[b].residual, p.constraints[a].residual) })
		entering = entering[:room]
	}
	p.active = append(p.active, entering...)
	p.free = entering[:0]
	return worst
}

// evaluate sets x and the residuals from the multipliers, and returns the dual function.
func (p *projection) evaluate() (dual float64) {
	x, moved := p.x, p.moved[:len(p.x)]
	clear(x)
	for k := range p.constraints {
		if c := &p.constraints[k]; c.multiplier != 0 {
			for _, t := range c.row {
				x[t.index] += float64(c.multiplier * t.value)
			}
		}
	}
	for i, v := range p.variables[:len(x)] {
		to := v.start - float64(v.mobility*x[i])
		if to < v.lower {
			to = v.lower
		} else if to > v.upper {
			to = v.upper
		}
		x[i] = to
		moved[i] = to - v.start
		if to != v.start {
			dual += (to - v.start) * (to - v.start) / (2 * v.mobility)
		}
	}
	for k := range p.constraints {
		c := &p.constraints[k]
		yielded := float64(c.softness * c.multiplier)
		c.residual = c.excess + dot(c.row, moved) - yielded
		dual += float64(c.multiplier * (c.residual + float64(yielded/2)))
	}
	return dual
}

func dot(row []term, x []float64) (sum float64) {
	for _, t := range row {
		sum += float64(t.value * x[t.index])
	}
	return sum
}

// findTargets finds the best multipliers of the active constraints if no other variable is
// clipped. One that would turn negative is fixed at 0, as in Lawson and Hanson's
// non-negative least squares.
func (p *projection) findTargets() {
	p.fillGram()
	p.free = p.free[:0]
	for a := range p.active {
		p.free = append(p.free, a)
	}
	for remaining := 1.0; len(p.free) > 0; {
		p.solveFree()
		share := remaining
		for i, a := range p.free {
			if c := &p.constraints[p.active[a]]; !c.equality && c.target < -share*p.step[i] {
				share = -c.target / p.step[i]
			}
		}
		stillFree := p.free[:0]
		for i, a := range p.free {
			c := &p.constraints[p.active[a]]
			if !c.equality && p.step[i] < 0 && -c.target/p.step[i] <= share {
				c.target = 0
			} else {
				c.target += float64(share * p.step[i])
				stillFree = append(stillFree, a)
			}
		}
		if len(stillFree) == len(p.free) {
			return
		}
		p.free = stillFree
		remaining -= share
	}
}

// fillGram finds what the multiplier of each active constraint does to the others.
func (p *projection) fillGram() {
	n, scattered := len(p.active), p.moved
	p.gram = resized(p.gram, n*n)
	clear(scattered)
	for a, k := range p.active {
		c, unclipped := &p.constraints[k], 0.0
		for _, t := range c.row {
			v, x := &p.variables[t.index], p.x[t.index]
			unclipped += float64(v.mobility * t.value * t.value)
			if x > v.lower && x < v.upper {
				scattered[t.index] = v.mobility * t.value
			}
		}
		for b, other := range p.active[:a+1] {
			p.gram[a*n+b] = dot(p.constraints[other].row, scattered)
		}
		for _, t := range c.row {
			scattered[t.index] = 0
		}
		c.softness = relativeSoftness * unclipped
		p.gram[a*n+a] += float64(c.softness)
	}
}

// solveFree sets step to the change of the free multipliers that removes their
// residuals, by Cholesky's method. The factor's diagonal is stored inverted.
func (p *projection) solveFree() {
	n := len(p.free)
	p.cholesky = resized(p.cholesky, n*n)
	p.step = resized(p.step, n)
	for i, a := range p.free {
		c, row := &p.constraints[p.active[a]], p.cholesky[i*n:][:i+1]
		rest := c.residual
		for j, b := range p.free[:i+1] {
			sum, other := p.gram[a*len(p.active)+b], p.cholesky[j*n:][:j+1]
			for m, x := range other[:j] {
				sum -= float64(x * row[m])
			}
			if j == i {
				row[i] = 1 / math.Sqrt(max(sum, c.softness))
				break
			}
			row[j] = sum * other[j]
			rest -= float64(row[j] * p.step[j])
		}
		p.step[i] = rest * row[i]
	}
	for i := n - 1; i >= 0; i-- {
		p.step[i] *= p.cholesky[i*n+i]
		for j, x := range p.cholesky[i*n:][:i] {
			p.step[j] -= float64(x * p.step[i])
		}
	}
}
