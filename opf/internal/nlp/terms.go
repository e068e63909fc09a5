package nlp

import (
	"slices"

	"github.com/gridfront/gridfront/internal/team"
)

// Add adds a multiple of a variable to a row.
func (b *Builder) Add(r Row, v Var, factor float64) {
	b.linear = append(b.linear, linearTerm{r, v, factor})
}

// AddTerm adds a function of one variable to a row.
func (b *Builder) AddTerm(r Row, t Term) { b.curved = append(b.curved, curvedTerm{t, r}) }

// AddProduct adds a multiple of the product of two different variables to a row.
func (b *Builder) AddProduct(r Row, u, v Var, factor float64) {
	b.products = append(b.products, product{r, u, v, factor})
}

// AddFunction adds anything else to rows.
func (b *Builder) AddFunction(f Function) { b.functions = append(b.functions, f) }

// Term is Weight times a polynomial plus a curve, both in u = Offset + Scale x.
type Term struct {
	Var                   Var
	Weight, Offset, Scale float64
	// Coefficients go from the constant upwards.
	Coefficients []float64
	// Curve may be nil.
	Curve func(u float64) (value, slope, curvature float64)
}

// Polynomial returns one in a variable, from the constant upwards.
func Polynomial(v Var, coefficients ...float64) Term {
	return Term{Var: v, Weight: 1, Scale: 1, Coefficients: coefficients}
}

// At returns the term and its two derivatives.
func (t *Term) At(x []float64) (value, slope, curvature float64) {
	u := t.Offset + float64(t.Scale*x[t.Var])
	for _, c := range slices.Backward(t.Coefficients) {
		curvature = float64(curvature*u) + float64(2*slope)
		slope = float64(slope*u) + value
		value = float64(value*u) + c
	}
	if t.Curve != nil {
		v, s, c := t.Curve(u)
		value += v
		slope += s
		curvature += c
	}
	return float64(t.Weight * value), float64(t.Weight * slope * t.Scale), float64(t.Weight * curvature * t.Scale * t.Scale)
}

type linearTerm struct {
	row      Row
	variable Var
	factor   float64
}

type curvedTerm struct {
	Term
	row Row
}

type product struct {
	row    Row
	u, v   Var
	factor float64
}

// terms is all that the rows of a problem hold.
type terms struct {
	functions []Function
	linear    []linearTerm
	curved    []curvedTerm
	products  []product
	// team shares the functions, or is nil.
	team *team.Team
}

// clip returns terms that are copied when they grow.
func (t *terms) clip() terms {
	return terms{slices.Clip(t.functions), slices.Clip(t.linear), slices.Clip(t.curved), slices.Clip(t.products), nil}
}

func (t *terms) forSolver() terms {
	own := *t
	own.functions = make([]Function, len(t.functions))
	for i, f := range t.functions {
		own.functions[i] = f.ForSolver()
	}
	return own
}

func (t *terms) addValues(x, rows []float64) {
	t.team.Split(len(t.functions), func(_, i int) { t.functions[i].AddValues(x, rows) })
	for _, l := range t.linear {
		rows[l.row] += float64(l.factor * x[l.variable])
	}
	for i := range t.curved {
		value, _, _ := t.curved[i].At(x)
		rows[t.curved[i].row] += value
	}
	for _, p := range t.products {
		rows[p.row] += float64(p.factor * x[p.u] * x[p.v])
	}
}

func (t *terms) jacobian(x []float64, w *Entries) {
	t.eachFunction(w, func(f Function, w *Entries) { f.Jacobian(x, w) })
	for _, l := range t.linear {
		w.First(l.row, l.variable, l.factor)
	}
	for i := range t.curved {
		c := &t.curved[i]
		_, slope, _ := c.At(x)
		w.First(c.row, c.Var, slope)
	}
	for _, p := range t.products {
		w.First(p.row, p.u, p.factor*x[p.v])
		w.First(p.row, p.v, p.factor*x[p.u])
	}
}

func (t *terms) hessian(x, multipliers []float64, w *Entries) {
	t.eachFunction(w, func(f Function, w *Entries) { f.Hessian(x, multipliers, w) })
	for i := range t.curved {
		c := &t.curved[i]
		_, _, curvature := c.At(x)
		w.Second(c.Var, c.Var, multipliers[c.row]*curvature)
	}
	for _, p := range t.products {
		w.Second(p.u, p.v, p.factor*multipliers[p.row])
	}
}
