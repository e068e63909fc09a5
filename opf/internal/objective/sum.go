package objective

import (
	"cmp"
	"slices"

	"github.com/gridfront/gridfront/opf/internal/model"
)

// SumName is the name of every weighted sum.
const SumName = "weighted_sum"

// Part is an objective in a sum. Its weight is negative if it is maximised, and never 0.
type Part struct {
	*Builtin
	Weight float64
}

// AsParts returns the parts of a sum, any other objective as its one part, and none for nil.
func (b *Builtin) AsParts() []Part {
	switch {
	case b == nil:
		return nil
	case b.Parts != nil:
		return b.Parts
	}
	return []Part{{b, 1}}
}

// Sum returns a weighted sum as one objective.
func Sum(parts []Part) *Builtin {
	sum := &Builtin{
		Name: SumName, Parts: parts,
		Measure: func(m *model.Model) func(*Solved) float64 {
			var measures []func(*Solved) float64
			for _, p := range parts {
				measures = append(measures, p.Measure(m))
			}
			return func(s *Solved) (total float64) {
				for i, measure := range measures {
					total += float64(parts[i].Weight * measure(s))
				}
				return total
			}
		},
		Form: func(m *model.Model) (form Form) {
			for _, p := range parts {
				part := p.Form(m)
				form.Constant += float64(p.Weight * part.Constant)
				form.PerLoad += float64(p.Weight * part.PerLoad)
				for _, t := range part.Terms {
					form.Terms = append(form.Terms, t.times(p.Weight))
				}
			}
			return form
		},
		Rough: func(m *model.Model) (obstacle string) {
			for _, p := range parts {
				obstacle = cmp.Or(obstacle, p.Obstacle(m))
				if obstacle == "" && p.Check(m) == nil && p.negatesBound(m) {
					obstacle = "a maximised " + p.Name
				}
			}
			return obstacle
		},
	}
	if slices.ContainsFunc(parts, func(p Part) bool { return p.Form == nil }) {
		sum.Form = nil
	}
	if slices.ContainsFunc(parts, func(p Part) bool { return p.Relaxation != nil }) {
		relaxed := slices.Clone(parts)
		for i, p := range parts {
			relaxed[i].Builtin = cmp.Or(p.Relaxation, p.Builtin)
		}
		sum.Relaxation = Sum(relaxed)
	}
	return sum
}

func (t Term) times(weight float64) Term {
	t.Lines = slices.Clone(t.Lines)
	t.Coefficients = slices.Clone(t.Coefficients)
	for i, line := range t.Lines {
		t.Lines[i] = Line{weight * line.Intercept, weight * line.Slope}
	}
	t.Breakpoints = slices.Clone(t.Breakpoints)
	for i := range t.Breakpoints {
		t.Breakpoints[i].Cost *= weight
	}
	for i := range t.Coefficients {
		t.Coefficients[i] *= weight
	}
	if curve := t.Curve; curve != nil {
		t.Curve = func(u float64) (value, slope, curvature float64) {
			value, slope, curvature = curve(u)
			return weight * value, weight * slope, weight * curvature
		}
	}
	return t
}
