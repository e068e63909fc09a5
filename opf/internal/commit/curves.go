package commit

import (
	"math"
	"slices"

	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/objective"
)

// curve is what a generator that is on adds to each part of the objectives in one period.
// It is known at some powers, in per unit, and taken as straight between them.
type curve struct {
	powers []float64
	// values goes by part, and then by power.
	values [][]float64
	// lines has, by part, some whose greatest is nowhere above the true curve.
	lines [][]objective.Line
}

const (
	// segments is how many a smooth curve is cut into. A parabola then lies within
	// 1/576 of its square term's rise over the range.
	segments = 12
	// farthest stands for a limit that is infinite, in per unit.
	farthest = 100
)

func finite(limit float64) float64 {
	if math.IsInf(limit, 0) {
		return math.Copysign(farthest, limit)
	}
	return limit
}

// curvesOf returns each generator's, for a period that counts for some hours.
func curvesOf(m *model.Model, parts []*objective.Builtin, hours float64) []curve {
	terms := make([][][]objective.Term, len(m.Generators))
	for u := range terms {
		terms[u] = make([][]objective.Term, len(parts))
	}
	for k, part := range parts {
		for _, term := range part.Form(m).Terms {
			if term.Kind == objective.Power {
				terms[term.Index][k] = append(terms[term.Index][k], term)
			}
		}
	}
	curves := make([]curve, len(m.Generators))
	for u, generator := range m.Generators {
		c := &curves[u]
		c.powers = bends(slices.Concat(terms[u]...), finite(generator.Pmin), finite(generator.Pmax))
		for _, ofPart := range terms[u] {
			c.add(func(power float64) (sum float64) {
				for i := range ofPart {
					sum += float64(hours * ofPart[i].Value(power))
				}
				return sum
			})
		}
	}
	return curves
}

// bends returns a range's ends, the corners of some terms, and further powers if one is curved.
func bends(terms []objective.Term, lower, upper float64) []float64 {
	const near = 1e-9
	var inside []float64
	for _, term := range terms {
		for k := 1; k < len(term.Lines); k++ {
			a, b := term.Lines[k-1], term.Lines[k]
			inside = append(inside, (a.Intercept-b.Intercept)/(b.Slope-a.Slope))
		}
		curved := term.Curve != nil || slices.ContainsFunc(term.Coefficients[min(2, len(term.Coefficients)):], func(c float64) bool { return c != 0 })
		for k := 1; curved && k < segments; k++ {
			inside = append(inside, lower+(upper-lower)*float64(k)/segments)
		}
	}
	powers := append(slices.DeleteFunc(inside, func(power float64) bool { return !(power > lower+near && power < upper-near) }), lower, upper)
	slices.Sort(powers)
	return slices.CompactFunc(powers, func(a, b float64) bool { return math.Abs(a-b) < near })
}

// add adds a part. Its lines are the chords of the lower convex hull, each lowered
// by as much as it lies above the curve at its middle.
func (c *curve) add(at func(power float64) float64) {
	var values []float64
	var hull []int
	slope := func(a, b int) float64 { return (values[b] - values[a]) / (c.powers[b] - c.powers[a]) }
	for i, power := range c.powers {
		values = append(values, at(power))
		for len(hull) > 1 {
			const straight = 1e-9
			before, after := slope(hull[len(hull)-2], hull[len(hull)-1]), slope(hull[len(hull)-1], i)
			if after-before > straight*math.Abs(before) {
				break
			}
			hull = hull[:len(hull)-1]
		}
		hull = append(hull, i)
	}
	var lines []objective.Line
	for k, b := range hull[1:] {
		a := hull[k]
		excess := max(float64((values[a]+values[b])/2)-at((c.powers[a]+c.powers[b])/2), 0)
		lines = append(lines, objective.Line{Intercept: values[a] - float64(slope(a, b)*c.powers[a]) - excess, Slope: slope(a, b)})
	}
	if lines == nil {
		lines = []objective.Line{{Intercept: values[0]}}
	}
	c.values = append(c.values, values)
	c.lines = append(c.lines, lines)
}

func (c *curve) least() float64 { return c.powers[0] }
func (c *curve) most() float64  { return c.powers[len(c.powers)-1] }

// weighted returns the sum of the parts at one of the powers.
func (c *curve) weighted(weights []float64, i int) (sum float64) {
	for k, weight := range weights {
		sum += float64(weight * c.values[k][i])
	}
	return sum
}
