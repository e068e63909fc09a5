package evolve

import (
	"math"

	"github.com/gridfront/gridfront/opf/pareto"
)

// echoes remembers the last local steps that paid. On a large problem most of
// them touch different controls, so their gains add up. Without echoes each gain
// stays with one bat, and only one of an iteration can be built on.
type echoes struct {
	heard []echo
	next  int
	// These are the extent of the present front.
	ideal, span []float64
}

type echo struct {
	step []float64
	// from and to are the objectives at its two ends.
	from, to []float64
	feasible bool // where it began
}

func (e *echoes) rescale(front [][]float64) {
	e.ideal, e.span = pareto.Extent(front)
	for m, nadir := range e.span {
		e.span[m] = max(nadir-e.ideal[m], 1e-6*math.Abs(nadir), 1e-100)
	}
}

// leadsThrough reports whether a change of the objectives leads through the front
// at a point. An objective weighs the more, the better the point is in it.
func (e *echoes) leadsThrough(at, from, to []float64) bool {
	sum := 0.0
	for m, x := range at {
		sum += (to[m] - from[m]) / (max(x-e.ideal[m], 0) + float64(0.05*e.span[m]))
	}
	return sum < 0
}

// paid reports whether a step lessened the violation, or else led through the front.
func (e *echoes) paid(from, to *Member) bool {
	if from.Violation != to.Violation || math.IsInf(to.Violation, 1) {
		return to.Violation < from.Violation
	}
	return e.leadsThrough(from.Objectives, from.Objectives, to.Objectives)
}

// extends reports whether a point is better in some objective than the whole front.
func (e *echoes) extends(point *Member) bool {
	for m, x := range point.Objectives {
		if x < e.ideal[m] {
			return true
		}
	}
	return false
}

func (e *echoes) hear(from, to *Member) {
	const kept = 150
	if math.IsInf(from.Violation, 1) {
		return
	}
	if e.next == len(e.heard) {
		e.heard = append(e.heard, echo{step: make([]float64, len(from.Controls))})
	}
	h := &e.heard[e.next]
	h.from, h.to, h.feasible = append(h.from[:0], from.Objectives...), append(h.to[:0], to.Objectives...), from.Feasible()
	setGap(h.step, 1, to.Controls, from.Controls)
	e.next = (e.next + 1) % kept
}

// draw adds up from 1 to 15 echoes, and reports whether it found any. Mostly they
// are such as suit the point. A third of the time they are any, forwards or
// backwards: steps that paid run along the limits that bind, where a new one at
// random seldom does.
func (e *echoes) draw(step []float64, at *Member, r *Random) (found bool) {
	if len(e.heard) == 0 {
		return false
	}
	count := 1 << r.Below(4)
	count += r.Below(count)
	share, mixed := float64(1.5*r.Unit()), r.Below(3) == 0
	for range count {
		var h *echo
		if mixed {
			h, share = &e.heard[r.Below(len(e.heard))], float64(2*float64(r.Signed()))
		} else if h = e.suiting(at, r); h == nil {
			continue
		}
		for d, x := range h.step[:len(step)] {
			step[d] += float64(share * x)
		}
		found = true
	}
	return found
}

// suiting returns the nearest of a few echoes that would pay at a point, or nil.
func (e *echoes) suiting(at *Member, r *Random) (nearest *echo) {
	least := math.Inf(1)
	for range 4 {
		h := &e.heard[r.Below(len(e.heard))]
		if h.feasible != at.Feasible() || h.feasible && !e.leadsThrough(at.Objectives, h.from, h.to) {
			continue
		}
		distance := 0.0
		for m, x := range at.Objectives {
			distance += math.Abs(x-h.from[m]) / e.span[m]
		}
		if distance < least {
			nearest, least = h, distance
		}
	}
	return nearest
}
