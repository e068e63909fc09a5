package front

import (
	"slices"

	"github.com/gridfront/gridfront/opf/internal/nlp"
)

// Along is Toward with spans of the caller's own, and also returns a start for it. That
// is near a solution, whose Weights are nil if it has no multipliers. With one objective
// it minimises that.
func (s Scale) Along(target, span []float64, near nlp.Solution) (*nlp.Scalarisation, nlp.Point) {
	if s.objectives.Level == nlp.None {
		return s.objectives.Only(0), near.Point
	}
	view := s.whole
	view.Span = slices.Clone(span)
	s.widen(view)
	goal, start := s.scalarise(s.aimAt(target, view)), near.Cold()
	if near.Weights != nil {
		start = s.adopt(goal, &Solution{Solution: near})
	}
	return goal, s.objectives.Levelled(goal, start)
}
