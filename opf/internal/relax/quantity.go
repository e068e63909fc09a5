package relax

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/evaluate"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/newton"
	"github.com/gridfront/gridfront/opf/internal/objective"
	"github.com/gridfront/gridfront/opf/internal/proof"
)

// addQuantities gives each objective and cap a variable that is nowhere above its true value.
func (r *Relaxation) addQuantities(spec evaluate.Spec, names []string) error {
	for i, q := range spec.Objectives {
		v, marginal, err := r.quantity(q.Builtin)
		if err != nil && i > 0 && q.Builtin.Screens() && q.Builtin.Parts == nil {
			r.note("outages are left out, so the bounds hold whatever %s is", names[i])
			v, marginal, err = r.variable(-1, 1), 0, nil
		}
		if err != nil {
			return fmt.Errorf("cannot bound the objective %s: %w", names[i], err)
		}
		r.program.Objectives = append(r.program.Objectives, v)
		r.marginal = append(r.marginal, marginal)
	}
	for i, c := range spec.Caps {
		v, marginal, err := r.quantity(c.Builtin)
		if err != nil {
			r.note("the cap on %s is left out: %v", names[len(spec.Objectives)+i], err)
		} else {
			r.require(row(c.Max/marginal, term(-1/marginal, v)))
		}
	}
	return nil
}

var errNotConvex = errors.New("the relaxation cannot express it")

func (r *Relaxation) quantity(b *objective.Builtin) (variable int, marginal float64, err error) {
	if b == nil {
		return 0, 0, errors.New("it is a function of the user's own")
	}
	var sum proof.Row
	parts, steepest, slopes := b.Parts, 0.0, []float64(nil)
	if len(parts) == 0 {
		parts = []objective.Part{{Builtin: b, Weight: 1}}
	}
	for _, part := range parts {
		smooth := cmp.Or(part.Relaxation, part.Builtin)
		if smooth.Screens() {
			return 0, 0, errors.New("the relaxation has no outages")
		} else if smooth.Form == nil {
			return 0, 0, errNotConvex
		} else if smooth != part.Builtin {
			r.note("%s is bounded by %s, without its %s", part.Name, smooth.Name, part.Obstacle(r.model))
		}
		form := smooth.Form(r.model)
		sum.Constant += float64(part.Weight * form.Constant)
		steepest += float64(part.Weight * math.Abs(form.PerLoad))
		for _, t := range form.Terms {
			below, slope, err := r.underestimate(t)
			if err != nil {
				return 0, 0, err
			}
			below = scaled(below, part.Weight)
			sum.Constant += below.Constant
			sum.Terms = append(sum.Terms, below.Terms...)
			if slope > 0 {
				slopes = append(slopes, part.Weight*slope)
			}
		}
	}
	lower, upper := widened(r.extent(sum))
	if math.IsNaN(upper-lower) || math.IsInf(upper-lower, 0) {
		return 0, 0, errors.New("it is not finite within the units' limits")
	}
	marginal = 1
	slices.Sort(slopes)
	if len(slopes) > 0 {
		marginal = slopes[len(slopes)/2]
	}
	// A form that takes the load for granted is out by what the power flow leaves of each
	// balance. The evaluator's sum of many terms rounds, and so does the form's constant.
	slack := float64(steepest*2*newton.Tolerance*float64(len(r.model.Buses))) + float64(1e-12*max(-lower, upper))
	variable = r.variable(lower, upper)
	sum.Terms = append(sum.Terms, term(-1, variable))
	r.equate(scaled(sum, 1/marginal), slack/marginal)
	return variable, marginal, nil
}

// underestimate returns a row that equals the term, or is less, at the true point,
// and about how steep the term is.
func (r *Relaxation) underestimate(t objective.Term) (below proof.Row, slope float64, err error) {
	c := slices.Concat(t.Coefficients, make([]float64, 3))
	higher := slices.ContainsFunc(c[3:], func(x float64) bool { return x != 0 })
	constant := c[0] + float64(t.Offset*(c[1]+float64(c[2]*t.Offset)))
	linear, quadratic := t.Scale*(c[1]+float64(2*c[2]*t.Offset)), c[2]*t.Scale*t.Scale
	var x int
	switch t.Kind {
	case objective.Power:
		x = r.power[t.Index]
	case objective.Reactive:
		x = r.reactive[t.Index][0]
	case objective.Source:
		bus := r.model.Generators[t.Index].Bus
		x = r.reactive[bus][slices.IndexFunc(r.model.Buses[bus].Sources, func(s model.Source) bool { return s.Generator == t.Index })]
	case objective.Injection:
		x = r.injected[t.Index]
	case objective.Magnitude:
		if linear == 0 && !higher && t.Lines == nil && t.Curve == nil {
			return row(constant, term(quadratic, r.program.Diagonal[t.Index])), 0, nil
		}
		x = r.magnitude(t.Index)
	case objective.Stability, objective.Worst:
		return below, 0, errNotConvex
	}
	lower, upper := r.rangeOf(x)
	addGreatest := func(lines []objective.Line) {
		greatest, steepness := r.greatest(x, lines)
		below.Terms = append(below.Terms, greatest)
		slope += steepness
	}
	switch {
	case len(t.Lines) > 0:
		addGreatest(r.underBreakpoints(t, lower, upper))
		return below, slope, nil
	case higher:
		addGreatest(underPolynomial(t, lower, upper))
		r.note("a polynomial cost above the second degree is replaced by lines under it")
	default:
		below = row(constant, term(linear, x))
		slope = math.Abs(linear) + float64(math.Abs(quadratic)*min(max(-lower, upper), 10))
		if quadratic != 0 {
			below.Terms = append(below.Terms, term(quadratic, r.square(x)))
		}
		if quadratic < 0 {
			r.underSecant(r.square(x), x)
			r.note("a concave curve is replaced by its chord")
		}
	}
	if t.Curve != nil {
		lines, convex := underCurve(t, lower, upper)
		if lines == nil {
			return below, 0, errors.New("it has a curve that is neither convex nor concave")
		}
		addGreatest(lines)
		if !convex {
			r.note("a concave curve is replaced by its chord")
		}
	}
	return below, slope, nil
}

// greatest returns a term that is at least each line in x, and the lines' mean steepness.
func (r *Relaxation) greatest(x int, lines []objective.Line) (proof.Term, float64) {
	lower, upper := r.rangeOf(x)
	least, most, steepness := math.Inf(-1), math.Inf(-1), 0.0
	for _, line := range lines {
		a, b := at(line, lower), at(line, upper)
		least = max(least, min(a, b))
		most = max(most, a, b)
		steepness += math.Abs(line.Slope) / float64(len(lines))
	}
	unit := max(steepness, 1e-9)
	v := r.variable(widened(least/unit, most/unit))
	for _, line := range lines {
		r.require(row(-line.Intercept/unit, term(1, v), term(-line.Slope/unit, x)))
	}
	return term(unit, v), steepness
}

func at(line objective.Line, x float64) float64 { return line.Intercept + float64(line.Slope*x) }

// through returns the line through a point, lowered by more than the rounding of a curve.
func through(x, value, slope float64) objective.Line {
	rise := float64(slope * x)
	return objective.Line{Intercept: value - rise - float64(1e-11*(math.Abs(value)+math.Abs(rise))), Slope: slope}
}

// underBreakpoints lowers the lines of a cost's hull where they are not under the
// cost, which can be so only beyond its breakpoints.
func (r *Relaxation) underBreakpoints(t objective.Term, lower, upper float64) []objective.Line {
	lines, cost := slices.Clone(t.Lines), grid.Cost{Breakpoints: t.Breakpoints}
	if len(t.Breakpoints) == 0 {
		return lines
	}
	for i := range lines {
		for _, x := range []float64{lower, upper} {
			lines[i].Intercept -= max(at(lines[i], x)-cost.At(t.Offset+float64(t.Scale*x)), 0)
		}
		lines[i] = through(lower, at(lines[i], lower), lines[i].Slope)
	}
	if len(lines) < len(t.Breakpoints)-1 {
		r.note("a piecewise-linear cost is replaced by its convex hull")
	}
	return lines
}

// pieces is the number of intervals into which a curve's range is cut.
const pieces = 64

func between(lower, upper float64, k, of int) float64 {
	return lower + float64((upper-lower)*(float64(k)/float64(of)))
}

// underCurve returns the tangents of a convex curve, the chord of a concave one, or nil.
func underCurve(t objective.Term, lower, upper float64) (lines []objective.Line, convex bool) {
	least, most := 0.0, 0.0
	for k := range pieces + 1 {
		x := between(lower, upper, k, pieces)
		value, slope, curvature := t.Curve(t.Offset + float64(t.Scale*x))
		lines = append(lines, through(x, value, slope*t.Scale))
		least = min(least, curvature)
		most = max(most, curvature)
	}
	switch {
	case t.Piece != nil || least < 0 && most > 0:
		return nil, false
	case least < 0:
		a, b := at(lines[0], lower), at(lines[pieces], upper)
		return []objective.Line{through(lower, a, (b-a)/(upper-lower))}, false
	}
	return lines, true
}

// underPolynomial takes the slopes of a polynomial's chords, and lowers a line of each
// until it is under all samples by the most that the curve can sag between two.
func underPolynomial(t objective.Term, lower, upper float64) (lines []objective.Line) {
	const fine = 16
	cost, values := grid.Cost{Coefficients: t.Coefficients}, make([]float64, fine*pieces+1)
	place := func(k int) float64 { return between(lower, upper, k, fine*pieces) }
	for k := range values {
		values[k] = cost.At(t.Offset + float64(t.Scale*place(k)))
	}
	reach, size, curvature := math.Abs(t.Offset)+float64(math.Abs(t.Scale)*max(-lower, upper)), 0.0, 0.0
	for degree, c := range slices.Backward(t.Coefficients) {
		size = float64(size*reach) + math.Abs(c)
		if degree >= 2 {
			curvature = float64(curvature*reach) + float64(float64(degree*(degree-1))*math.Abs(c))
		}
	}
	step := t.Scale * (place(1) - lower)
	sag := float64(curvature*step*step/8) + float64(1e-12*size)
	for k := 0; k < fine*pieces; k += fine {
		slope, height := (values[k+fine]-values[k])/(place(k+fine)-place(k)), math.Inf(1)
		for n, value := range values {
			height = min(height, value-float64(slope*(place(n)-lower)))
		}
		lines = append(lines, through(lower, height-sag, slope))
	}
	return lines
}
