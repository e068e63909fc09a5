package acopf

import (
	"math"
	"slices"

	"github.com/gridfront/gridfront/opf/internal/evaluate"
	"github.com/gridfront/gridfront/opf/internal/nlp"
	"github.com/gridfront/gridfront/opf/internal/objective"
	"github.com/gridfront/gridfront/opf/internal/outage"
)

// total is an objective over all periods, in the user's units.
type total struct {
	nlp.Sum
	// perLoad has, by period, how its constant changes with one per unit more of active load.
	perLoad []float64
	// slack is how far the true value of a solution may lie above the sum.
	slack float64
}

// bound returns the most that the sum may be, for the true value to be at most a
// ceiling. It stays at 0 or more for a positive one, as so small an excess counts as none.
func (t *total) bound(ceiling float64) float64 { return max(ceiling-t.slack, min(ceiling, 0)) }

// total returns an objective's, and poses it if it is not among those known.
func (f *formulation) total(o *objective.Builtin, known map[*objective.Builtin]*total) *total {
	if known[o] != nil {
		return known[o]
	}
	t := &total{perLoad: make([]float64, len(f.blocks))}
	known[o] = t
	for _, part := range o.Parts {
		other := f.total(part.Builtin, known)
		t.AddSum(&other.Sum, part.Weight)
		t.slack += float64(part.Weight * other.slack)
		for period, perLoad := range other.perLoad {
			t.perLoad[period] += float64(part.Weight * perLoad)
		}
	}
	if o.Parts != nil {
		return t
	}
	for period, weight := range f.periodWeights(o) {
		if weight != 0 {
			f.addForm(t, &f.blocks[period], o.Form(f.blocks[period].Model), weight)
		}
	}
	for ; o != nil; o = o.Relaxation {
		t.AddSum(f.Account(o.Name), 1)
	}
	return t
}

// periodWeights returns what each period's form counts in a total. The form of a worst
// value is one variable that bounds it in all periods, so it counts once.
func (f *formulation) periodWeights(o *objective.Builtin) []float64 {
	weights, sum := make([]float64, len(f.blocks)), 0.0
	if o.OverPeriods() == objective.WorstPeriod {
		weights[0] = 1
		return weights
	}
	for t := range weights {
		weights[t] = f.blocks[t].Weight
		sum += weights[t]
	}
	if o.OverPeriods() == objective.Mean {
		for t := range weights {
			weights[t] /= sum
		}
	}
	return weights
}

// cornered is a variable with a curve that has corners. piece returns the two around a value.
type cornered struct {
	variable nlp.Var
	piece    func(x float64) (lower, upper float64)
}

func (f *formulation) addForm(t *total, k *Block, form objective.Form, weight float64) {
	t.Constant += float64(weight * form.Constant)
	t.perLoad[k.ID.Period] += float64(weight * form.PerLoad)
	for _, term := range form.Terms {
		v := f.variableOf(k, term)
		if term.Kind == objective.Worst {
			t.slack += float64(term.Coefficients[1] * term.Scale * passingRoom[term.Index])
			term.Scale /= worstUnits
		}
		if term.Lines != nil {
			lines, base := lowered(term.Lines)
			t.Constant += float64(weight * base)
			height, scale := f.addEpigraph(v, lines)
			t.Add(height, weight*scale)
			continue
		}
		t.Terms = append(t.Terms, nlp.Term{Var: v, Weight: weight, Offset: term.Offset, Scale: term.Scale, Coefficients: term.Coefficients, Curve: term.Curve})
		if term.Piece != nil {
			f.corners = append(f.corners, cornered{v, term.Piece})
		}
	}
}

func (f *formulation) variableOf(k *Block, term objective.Term) nlp.Var {
	switch term.Kind {
	case objective.Power:
		return k.Power[term.Index]
	case objective.Reactive:
		return k.Reactive[term.Index]
	case objective.Magnitude:
		return k.terminals[term.Index].magnitude
	case objective.Source:
		return k.source(term.Index)
	case objective.Injection:
		return k.injections[term.Index]
	case objective.Stability:
		return f.lIndexVariable()
	case objective.Worst:
		return f.worstVariable(outage.Quantity(term.Index))
	}
	panic("acopf: an objective's term is of no known kind")
}

// lowered takes a constant out of lines that are all but flat, such as a fixed cost. In units
// of their slope they would lie so high that a solve spends most of its steps on getting there.
func lowered(lines []objective.Line) (rest []objective.Line, base float64) {
	const highest = 1e3 // in slopes
	base = lines[0].Intercept
	if slices.ContainsFunc(lines, func(l objective.Line) bool { return highest*math.Abs(l.Slope) >= math.Abs(base) }) {
		return lines, 0
	}
	for _, l := range lines {
		rest = append(rest, objective.Line{Intercept: l.Intercept - base, Slope: l.Slope})
	}
	return rest, base
}

// addEpigraph adds a variable that lies above some lines in another. Minimising brings
// it down to the greatest of them, which makes their corners smooth for the solver.
// The lines' value is scale times the variable.
func (f *formulation) addEpigraph(of nlp.Var, lines []objective.Line) (height nlp.Var, scale float64) {
	const (
		leastScale = 1e-6 // for lines that are all flat
		farthest   = 1e3  // per unit, which stands for an infinite bound
		clearance  = 0.01 // of a start above the lines, as far as the solver pushes a cold one
	)
	scale = leastScale
	for _, l := range lines {
		scale = max(scale, math.Abs(l.Slope))
	}
	lines = slices.Clone(lines)
	for i, l := range lines {
		lines[i] = objective.Line{Intercept: l.Intercept / scale, Slope: l.Slope / scale}
	}
	greatest := func(x float64) float64 {
		most := -inf
		for _, l := range lines {
			most = max(most, l.Intercept+float64(l.Slope*x))
		}
		return most
	}
	// Without a ceiling, the barrier would push it up for ever where it has no weight.
	bounds := f.Range(of)
	ceiling := 1 + max(greatest(max(bounds.Lower, -farthest)), greatest(min(bounds.Upper, farthest)))
	height = f.Var(nlp.Global.Key(epigraph, f.epigraphs), -inf, ceiling)
	f.epigraphs++
	for _, l := range lines {
		row := f.Row(nlp.Global.Key(epigraph, f.epigraphRows), l.Intercept, inf)
		f.epigraphRows++
		f.Add(row, height, 1)
		f.Add(row, of, -l.Slope)
	}
	f.OnStart(func(x []float64) { x[height] = greatest(x[of]) + clearance })
	f.OnSolved(func(x []float64) { x[height] = greatest(x[of]) })
	return height, scale
}

// capLimit is a row that holds scale times a total's terms.
type capLimit struct {
	*total
	row   nlp.Row
	scale float64
}

// capMargin is the share of a ceiling by which a solve stays under it. It covers what
// the power flow's tolerance can add when it solves the point again.
const capMargin = 1e-6

// JustUnder returns the most that a solve may have under a ceiling.
func JustUnder(ceiling float64) float64 { return ceiling - float64(capMargin*math.Abs(ceiling)) }

func (f *formulation) addCap(c evaluate.Cap, t *total) {
	scale := 1 / t.MeanSlope(f.typical())
	row := f.Row(nlp.Global.Key(capRow, len(f.caps)), -inf, scale*(t.bound(JustUnder(c.Max))-t.Constant))
	f.SoftenRow(row)
	for _, term := range t.Terms {
		term.Weight *= scale
		f.AddTerm(row, term)
	}
	f.caps = append(f.caps, capLimit{t, row, scale})
	if c.Builtin == objective.LIndex {
		// From beyond its cap the index would stall a solve, so it starts a tenth below.
		const inside = 0.9
		index := f.lIndexVariable()
		f.OnStart(func(x []float64) { x[index] = min(x[index], inside*c.Max) })
	}
}
