package evolve

import (
	"math"

	"github.com/gridfront/gridfront/internal/elementwise"
	"github.com/gridfront/gridfront/opf/pareto"
)

// echoes remembers the last local steps that paid. On a large problem most of
// them touch different controls, so their gains add up. Without echoes each gain
// stays with one bat, and only one of an iteration can be built on.
type echoes struct {
	// These go by echo, as a ring. For each objective in turn, origins has its value where the
	// step began, and changes what the step added. They lie side by side, as a draw looks at many.
	steps            [][]float64
	feasible         []bool // where the step began
	origins, changes []float64
	next             int
	// These are the extent of the present front.
	ideal, span []float64
}

func (e *echoes) rescale(front [][]float64) {
	e.ideal, e.span = pareto.Extent(front)
	for m, nadir := range e.span {
		e.span[m] = max(nadir-e.ideal[m], 1e-6*math.Abs(nadir), 1e-100)
	}
}

// unit is what a change of an objective is measured in, at a point with the value x. The change
// leads through the front if the sum of those measures is negative. So an objective weighs the
// more, the better the point is in it.
func (e *echoes) unit(m int, x float64) float64 {
	return max(x-e.ideal[m], 0) + float64(0.05*e.span[m])
}

// paid reports whether a step lessened the violation, or else led through the front.
func (e *echoes) paid(from, to *Member) bool {
	if from.Violation != to.Violation || math.IsInf(to.Violation, 1) {
		return to.Violation < from.Violation
	}
	sum := 0.0
	for m, x := range from.Objectives {
		sum += (to.Objectives[m] - x) / e.unit(m, x)
	}
	return sum < 0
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
	objectives := len(from.Objectives)
	if e.next == len(e.steps) {
		e.steps = append(e.steps, make([]float64, len(from.Controls)))
		e.feasible = append(e.feasible, false)
		e.origins = append(e.origins, make([]float64, objectives)...)
		e.changes = append(e.changes, make([]float64, objectives)...)
	}
	elementwise.ScaledGap(e.steps[e.next], to.Controls, from.Controls, 1)
	e.feasible[e.next] = from.Feasible()
	for m, x := range from.Objectives {
		e.origins[e.next*objectives+m] = x
		e.changes[e.next*objectives+m] = to.Objectives[m] - x
	}
	e.next = (e.next + 1) % kept
}

// draw adds up from 1 to 15 echoes, and reports whether it found any. Mostly they
// are such as suit the point. A third of the time they are any, forwards or
// backwards: steps that paid run along the limits that bind, where a new one at
// random seldom does.
func (e *echoes) draw(step []float64, at *Member, r *Random) (found bool) {
	if len(e.steps) == 0 {
		return false
	}
	count := 1 << r.Below(4)
	count += r.Below(count)
	if share, mixed := float64(1.5*r.Unit()), r.Below(3) == 0; !mixed {
		return e.addSuiting(step, count, share, at, r)
	}
	for range count {
		echo := r.Below(len(e.steps))
		elementwise.AddScaled(step, e.steps[echo], 2*float64(r.Signed()))
	}
	return true
}

// addSuiting tries count times to add a share of an echo that suits a point.
func (e *echoes) addSuiting(step []float64, count int, share float64, at *Member, r *Random) (found bool) {
	const onStack = 8 // objectives
	units := make([]float64, 0, onStack)
	for m, x := range at.Objectives {
		units = append(units, e.unit(m, x))
	}
	for range count {
		if echo := e.suiting(at, units, r); echo >= 0 {
			elementwise.AddScaled(step, e.steps[echo], share)
			found = true
		}
	}
	return found
}

// suiting returns the nearest of a few echoes that would pay at a point, or -1.
func (e *echoes) suiting(at *Member, units []float64, r *Random) (nearest int) {
	n, feasible := len(units), at.Feasible()
	here, span := at.Objectives[:n], e.span[:n]
	// Distances compare as their bits do, and integers are chosen without a branch.
	far := math.Float64bits(math.Inf(1))
	nearest, least := -1, far
	for range 4 {
		echo := r.Below(len(e.steps))
		origin, change := e.origins[echo*n:][:n], e.changes[echo*n:][:n]
		var sum, distance float64
		for m, unit := range units {
			sum += change[m] / unit
			distance += math.Abs(here[m]-origin[m]) / span[m]
		}
		bits := math.Float64bits(distance)
		if e.feasible[echo] != feasible {
			bits = far
		}
		if feasible {
			if !(sum < 0) {
				bits = far
			}
		}
		if bits < least {
			nearest = echo
		}
		least = min(least, bits)
	}
	return nearest
}
