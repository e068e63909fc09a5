package opf

import (
	"slices"

	"github.com/gridfront/gridfront/opf/internal/evaluate"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/objective"
)

// Every algorithm minimises, and so sees a maximised objective negated. The points
// that leave this package have the natural sign again.

// maximisedPrefix marks a name in a list of objectives, as in "loss,max:l_index".
const maximisedPrefix = "max:"

// Maximised returns the objective, to be maximised.
func (o Objective) Maximised() Objective {
	o.Maximise = true
	return o
}

// Best returns the word for the objective's better end: "least" or "most".
func (o Objective) Best() string {
	if o.Maximise {
		return "most"
	}
	return "least"
}

// signed negates a value if the objective is maximised.
func (o Objective) signed(value float64) float64 {
	if o.Maximise {
		return 0 - value // unlike -value, this leaves no negative zero
	}
	return value
}

func maximises(objectives []Objective) bool {
	return slices.ContainsFunc(objectives, func(o Objective) bool { return o.Maximise })
}

// Negated returns a point's objectives with the maximised ones negated. That takes
// them to what package pareto needs, and back. It returns the slice itself if
// there is nothing to negate.
func (p *Problem) Negated(objectives []float64) []float64 {
	if p == nil || !maximises(p.Objectives) {
		return objectives
	}
	negated := slices.Clone(objectives)
	for m := range min(len(negated), len(p.Objectives)) {
		negated[m] = p.Objectives[m].signed(negated[m])
	}
	return negated
}

// negatedPoints is Negated for points.
func (p *Problem) negatedPoints(points []Point) []Point {
	if p == nil || !maximises(p.Objectives) {
		return points
	}
	negated := slices.Clone(points)
	for i := range negated {
		negated[i].Objectives = p.Negated(negated[i].Objectives)
	}
	return negated
}

// minimised returns the built-in objective as the algorithms see it, or nil.
func (o Objective) minimised() *objective.Builtin {
	b := o.builtin()
	if b != nil && o.Maximise {
		return objective.Negated(b)
	}
	return b
}

// minimisedQuantity returns the objective as the algorithms see it.
func (o Objective) minimisedQuantity(m *model.Model) (evaluate.Quantity, error) {
	q, err := o.quantity(m)
	switch {
	case err != nil:
		return q, err
	case q.Builtin != nil:
		q.Builtin = objective.WithSoundForm(o.minimised(), m)
	case o.Maximise:
		q.Func = func(state *State) float64 { return -o.Func(state) }
		if o.Batch != nil {
			q.Batch = func(states []*State, values []float64) {
				o.Batch(states, values)
				for i := range values {
					values[i] = -values[i]
				}
			}
		}
	}
	return q, nil
}

// sameSide reports whether two caps limit the same quantity from the same side.
func (c Cap) sameSide(other Cap) bool {
	return c.Objective.Name == other.Objective.Name && c.Objective.Maximise == other.Objective.Maximise
}

// hasMaximised reports whether the objective, or a term of it, is maximised.
func (o Objective) hasMaximised() bool {
	return o.Maximise || slices.ContainsFunc(o.Terms, func(t Term) bool { return t.Objective.Maximise })
}
