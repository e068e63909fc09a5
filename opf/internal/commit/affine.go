package commit

import (
	"slices"

	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/nlp"
)

// affine is a constant and multiples of variables. With it, one rule serves the generators
// whose state is a variable and those whose state is decided.
type affine struct {
	constant float64
	terms    []multiple
}

type multiple struct {
	variable nlp.Var
	factor   float64
}

func constant(value float64) affine { return affine{constant: value} }
func variable(v nlp.Var) affine     { return affine{terms: []multiple{{v, 1}}} }

// is reports whether it is a constant with that value.
func (a affine) is(value float64) bool { return len(a.terms) == 0 && a.constant == value }

// plus returns the sum with a multiple of another.
func (a affine) plus(factor float64, other affine) affine {
	sum := affine{a.constant + float64(factor*other.constant), slices.Clone(a.terms)}
	for _, term := range other.terms {
		i := slices.IndexFunc(sum.terms, func(own multiple) bool { return own.variable == term.variable })
		if i < 0 {
			i = len(sum.terms)
			sum.terms = append(sum.terms, multiple{variable: term.variable})
		}
		sum.terms[i].factor += float64(factor * term.factor)
	}
	sum.terms = slices.DeleteFunc(sum.terms, func(term multiple) bool { return term.factor == 0 })
	return sum
}

func (a affine) at(x []float64) float64 {
	sum := a.constant
	for _, term := range a.terms {
		sum += float64(term.factor * x[term.variable])
	}
	return sum
}

// leeway widens each row as package schedule does, so that there is always an interior.
const leeway = model.Tolerance / 20

// atMostZero adds the row a ≤ 0, unless the variables' ranges see to it or there are none.
func atMostZero(b *nlp.Builder, key nlp.Key, a affine) {
	most := a.constant
	for _, term := range a.terms {
		bounds := b.Range(term.variable)
		most += max(term.factor*bounds.Lower, term.factor*bounds.Upper)
	}
	if most <= 0 || len(a.terms) == 0 {
		return
	}
	row := b.Row(key, -inf, leeway-a.constant)
	for _, term := range a.terms {
		b.Add(row, term.variable, term.factor)
	}
}

// book adds a multiple of it to a sum.
func (a affine) book(sum *nlp.Sum, factor float64) {
	sum.Constant += float64(factor * a.constant)
	for _, term := range a.terms {
		if factor != 0 {
			sum.Add(term.variable, factor*term.factor)
		}
	}
}

func scaled(factor float64, a affine) affine { return affine{}.plus(factor, a) }
