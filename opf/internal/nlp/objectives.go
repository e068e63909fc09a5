package nlp

import (
	"math"
	"slices"
)

// Sum is a constant and a sum of functions of one variable each.
type Sum struct {
	Constant float64
	Terms    []Term
}

// Add adds a multiple of a variable.
func (s *Sum) Add(v Var, factor float64) { s.Terms = append(s.Terms, Polynomial(v, 0, factor)) }

// AddSum adds a multiple of another sum.
func (s *Sum) AddSum(other *Sum, weight float64) {
	s.Constant += float64(weight * other.Constant)
	for _, t := range other.Terms {
		t.Weight *= weight
		s.Terms = append(s.Terms, t)
	}
}

// Value returns the sum at x.
func (s *Sum) Value(x []float64) float64 {
	total := s.Constant
	for i := range s.Terms {
		value, _, _ := s.Terms[i].At(x)
		total += value
	}
	return total
}

// Has reports whether the sum depends on a variable.
func (s *Sum) Has(v Var) bool {
	return slices.ContainsFunc(s.Terms, func(t Term) bool { return t.Var == v })
}

// MeanSlope returns the mean size of the terms' slopes that are not zero, or else 1.
func (s *Sum) MeanSlope(x []float64) float64 {
	total, count := 0.0, 0.0
	for i := range s.Terms {
		_, slope, _ := s.Terms[i].At(x)
		if slope != 0 && !math.IsNaN(slope) && !math.IsInf(slope, 0) {
			total += math.Abs(slope)
			count++
		}
	}
	if count == 0 {
		return 1
	}
	return total / count
}

// Objectives are what a problem minimises.
type Objectives struct {
	Sums []*Sum
	// Slopes has each one's typical change with one unit of a variable.
	Slopes []float64
	// With several objectives, each has a row that the variable Level bounds: see
	// Scalarisation. Otherwise there are no Rows, and Level is None.
	Level Var
	Rows  []Row
}

var level = NewKind("level")

// Minimise sets the objectives. Their slopes are taken at a typical point.
func (b *Builder) Minimise(sums []*Sum, typical []float64) *Objectives {
	o := &Objectives{Sums: sums, Level: None}
	for _, sum := range sums {
		o.Slopes = append(o.Slopes, sum.MeanSlope(typical))
	}
	if len(sums) > 1 {
		o.Level = b.Var(Global.Key(level, 0), 0, 0)
		for m := range sums {
			row := b.Row(Global.Key(level, m), math.Inf(-1), 0)
			b.Add(row, o.Level, -1)
			b.Pivot(row, o.Level)
			o.Rows = append(o.Rows, row)
		}
	}
	b.objectives = o
	return o
}

// ScaledSlope is the size to which a solve scales an objective's slopes: that of a
// cost in $/MWh, for which the solver's starting barrier suits.
const ScaledSlope = 30

// Scalarisation turns the objectives f into one, and may narrow the problem for one solve:
//
//	minimise LevelWeight·level + Σ Weights·f   subject to   Scales·f - level ≤ Ceilings.
type Scalarisation struct {
	Weights, Scales, Ceilings []float64
	LevelWeight               float64
	LevelRange                Range
	// Magnitude is the typical size of what is minimised, as that may be near zero.
	Magnitude float64
	// Ranges replace the bounds of some variables, in order.
	Ranges []VarRange
}

// VarRange is the bounds of a variable.
type VarRange struct {
	Var Var
	Range
}

// Feasibility returns the scalarisation that asks for nothing but a feasible point.
func (o *Objectives) Feasibility() *Scalarisation {
	n := len(o.Sums)
	// With its scale and the level at 0, a row holds by itself under a positive ceiling.
	return &Scalarisation{Weights: make([]float64, n), Scales: make([]float64, n), Ceilings: slices.Repeat([]float64{1}, n), Magnitude: 1}
}

// Only returns the scalarisation that minimises one objective.
func (o *Objectives) Only(objective int) *Scalarisation {
	s := o.Feasibility()
	s.Weights[objective] = ScaledSlope / o.Slopes[objective]
	return s
}

// Narrowed returns a copy with one more variable's bounds replaced.
func (s *Scalarisation) Narrowed(v Var, lower, upper float64) *Scalarisation {
	narrowed := *s
	narrowed.Ranges = append(slices.Clip(s.Ranges), VarRange{v, Range{lower, upper}})
	return &narrowed
}

// Levelled returns a point with the least level that a scalarisation allows there.
func (o *Objectives) Levelled(s *Scalarisation, p Point) Point {
	least := s.LevelRange.Lower
	for m, sum := range o.Sums {
		least = max(least, float64(s.Scales[m]*sum.Value(p.X))-s.Ceilings[m])
	}
	p.X = slices.Clone(p.X)
	p.X[o.Level] = least
	return p
}

// lagrangianWeight is the weight of an objective in the Lagrangian, where what is
// minimised has the given weight.
func (o *Objectives) lagrangianWeight(s *Scalarisation, m int, weight float64, multipliers []float64) float64 {
	if o.Level == None {
		return weight * s.Weights[m]
	}
	return float64(weight*s.Weights[m]) + float64(s.Scales[m]*multipliers[o.Rows[m]])
}
