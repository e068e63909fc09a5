package evaluate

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

// condition asks that excess + row · (x - now) be at most 0, or exactly 0.
type condition struct {
	row    []term
	excess float64
	exact  bool
	// pull is the multiplier, give how far the condition yields to one unit of it,
	// and left what remains of the excess. A step takes pull from from to to.
	pull, give, left, from, to float64
}

// variable is one value that a projection may move. Moving it by d costs d² / ease.
type variable struct{ now, lower, upper, ease float64 }

// projector finds the nearest point that meets a few linear conditions within
// bounds. That point is clip(now - ease Σ pull row), and the pulls maximise a
// concave function that is quadratic for each set of clipped variables. So it
// solves for the present set, and repeats until the set stays.
//
// Each condition gives way by a little for each unit of pull, so that conditions
// which repeat or contradict each other have a solution too.
type projector struct {
	variables  []variable
	conditions []condition
	terms      []term
	x, moved   []float64 // by variable

	gram, factor, step []float64
	active, kept       []int
}

func resized(values []float64, n int) []float64 { return slices.Grow(values[:0], n)[:n] }

func (p *projector) reset() { p.conditions, p.terms = p.conditions[:0], p.terms[:0] }

// limit asks that sign times a row fall by an excess, or more. The row is copied.
func (p *projector) limit(row []term, sign, excess float64) {
	first := len(p.terms)
	for _, t := range row {
		p.terms = append(p.terms, term{t.index, sign * t.value})
	}
	if len(row) > 0 {
		p.conditions = append(p.conditions, condition{row: p.terms[first:], excess: excess})
	}
}

// keep asks that a row stay as it is.
func (p *projector) keep(row []term) {
	p.conditions = append(p.conditions, condition{row: row, exact: true})
}

// solve returns the point, which is valid until the next call. It is within the
// bounds, and meets the conditions closely if it can.
func (p *projector) solve(variables []variable) []float64 {
	const mostSteps, precision = 10, 0.003
	p.variables, p.x, p.moved = variables, resized(p.x, len(variables)), resized(p.moved, len(variables))
	merit, enough := p.place(), 1e-8
	for k := range p.conditions {
		c := &p.conditions[k]
		if enough = max(enough, c.left*precision); c.exact {
			enough = max(enough, -c.left*precision)
		}
	}
	for step := 0; step < mostSteps && p.activate(enough) > enough; step++ {
		p.aim()
		for share, before := 1.0, merit; ; share /= 4 {
			for _, k := range p.active {
				c := &p.conditions[k]
				c.pull = c.from + float64(share*(c.to-c.from))
			}
			if merit = p.place(); merit > before {
				break
			}
			if share < 1e-4 {
				return p.x
			}
		}
	}
	return p.x
}

// activate chooses the conditions of a step, and returns the worst error of any.
// Of the broken ones that do not pull yet it takes only the worst few, as these
// mostly mend the others.
func (p *projector) activate(enough float64) (worst float64) {
	const mostActive = 80
	p.active, p.kept = p.active[:0], p.kept[:0]
	for k := range p.conditions {
		c := &p.conditions[k]
		if c.from, c.to = c.pull, c.pull; c.exact || c.pull > 0 {
			p.active, worst = append(p.active, k), max(worst, math.Abs(c.left))
		} else if c.left > enough {
			p.kept, worst = append(p.kept, k), max(worst, c.left)
		}
	}
	if room := max(min(3+len(p.variables)/8, mostActive-len(p.active)), 0); len(p.kept) > room {
		slices.SortStableFunc(p.kept, func(a, b int) int { return cmp.Compare(p.conditions[b].left, p.conditions[a].left) })
		p.kept = p.kept[:room]
	}
	p.active = append(p.active, p.kept...)
	return worst
}

// place sets x, and what is left of each excess, from the pulls. It returns the
// function that the pulls maximise.
func (p *projector) place() (merit float64) {
	clear(p.x)
	for _, c := range p.conditions {
		if c.pull != 0 {
			for _, t := range c.row {
				p.x[t.index] += float64(c.pull * t.value)
			}
		}
	}
	for i, v := range p.variables {
		x := v.now - float64(v.ease*p.x[i])
		if x < v.lower {
			x = v.lower
		} else if x > v.upper {
			x = v.upper
		}
		p.x[i], p.moved[i] = x, x-v.now
		if x != v.now {
			merit += (x - v.now) * (x - v.now) / (2 * v.ease)
		}
	}
	for k := range p.conditions {
		c := &p.conditions[k]
		yielded := float64(c.give * c.pull)
		c.left = c.excess + dot(c.row, p.moved) - yielded
		merit += float64(c.pull * (c.left + float64(yielded/2)))
	}
	return merit
}

func dot(row []term, x []float64) (sum float64) {
	for _, t := range row {
		sum += float64(t.value * x[t.index])
	}
	return sum
}

// aim finds the best pulls of the active conditions if no other variable is
// clipped. A pull that would turn negative is let go, as in Lawson and Hanson's
// non-negative least squares.
func (p *projector) aim() {
	p.fillGram()
	p.kept = p.kept[:0]
	for a := range p.active {
		p.kept = append(p.kept, a)
	}
	for remaining := 1.0; len(p.kept) > 0; {
		p.solveKept()
		share := remaining
		for i, a := range p.kept {
			if c := &p.conditions[p.active[a]]; !c.exact && c.to < -share*p.step[i] {
				share = -c.to / p.step[i]
			}
		}
		still := p.kept[:0]
		for i, a := range p.kept {
			c := &p.conditions[p.active[a]]
			if !c.exact && p.step[i] < 0 && -c.to/p.step[i] <= share {
				c.to = 0
			} else {
				c.to, still = c.to+float64(share*p.step[i]), append(still, a)
			}
		}
		if len(still) == len(p.kept) {
			return
		}
		p.kept, remaining = still, remaining-share
	}
}

// fillGram finds what the pull of each active condition does to the others.
func (p *projector) fillGram() {
	const softness = 1e-4
	n, scattered := len(p.active), p.moved
	p.gram = resized(p.gram, n*n)
	clear(scattered)
	for a, k := range p.active {
		c, whole := &p.conditions[k], 0.0
		for _, t := range c.row {
			v, x := &p.variables[t.index], p.x[t.index]
			if whole += float64(v.ease * t.value * t.value); x > v.lower && x < v.upper {
				scattered[t.index] = v.ease * t.value
			}
		}
		for b, other := range p.active[:a+1] {
			p.gram[a*n+b] = dot(p.conditions[other].row, scattered)
		}
		for _, t := range c.row {
			scattered[t.index] = 0
		}
		c.give = softness * whole
		p.gram[a*n+a] += float64(c.give)
	}
}

// solveKept sets step to the change of the kept pulls that removes what is left
// of their excesses, by Cholesky's method.
func (p *projector) solveKept() {
	n := len(p.kept)
	p.factor, p.step = resized(p.factor, n*n), resized(p.step, n)
	for i, a := range p.kept {
		row, rest := p.factor[i*n:][:i+1], p.conditions[p.active[a]].left
		for j, b := range p.kept[:i+1] {
			sum, other := p.gram[a*len(p.active)+b], p.factor[j*n:][:j+1]
			for m, x := range other[:j] {
				sum -= float64(x * row[m])
			}
			if j == i {
				row[i] = 1 / math.Sqrt(max(sum, p.conditions[p.active[a]].give))
				break
			}
			row[j] = sum * other[j]
			rest -= float64(row[j] * p.step[j])
		}
		p.step[i] = rest * row[i]
	}
	for i := n - 1; i >= 0; i-- {
		p.step[i] *= p.factor[i*n+i]
		for j, x := range p.factor[i*n:][:i] {
			p.step[j] -= float64(x * p.step[i])
		}
	}
}
