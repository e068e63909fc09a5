// Package relax poses the semidefinite relaxation of an optimal power flow, and
// finds dual points for it.
//
// With W = V Vᴴ, every flow is linear in W. The relaxation keeps that W is
// positive semidefinite, and drops that its rank is 1. It holds every point that
// the evaluator calls feasible, so each limit is widened by the evaluator's
// tolerance, and each balance by the power flow's.
//
// Stored dual points have a multiplier for each row of the relaxation, in order.
// So the rows of a problem must stay as they are: other rows need another name.
package relax

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/gridfront/gridfront/opf/internal/evaluate"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/proof"
)

// Relaxation is the convex program of one problem.
type Relaxation struct {
	*proof.Checker
	// Notes says what is left out.
	Notes []string

	program proof.Program
	model   *model.Model
	tight   bool
	// The nodes of W are the buses, and then those of the controlled taps and phase shifters.
	entries      map[[2]int]proof.Entry
	entryOf      map[int]proof.Entry // by variable
	transformers []transformer
	// These hold variables: by unit, by bus and source, and by injection.
	power    []int
	reactive [][]int
	injected []int
	// squares has the variable for a variable's square, and roots that for a bus's magnitude.
	squares, roots map[int]int
	// marginal is about what one per unit of power changes each objective by. It is 0
	// for one that is left out.
	marginal []float64
}

// New relaxes a problem. The names are those of its objectives, and then of its caps.
// A tight relaxation has further rows and nodes, which the literature's lacks.
func New(spec evaluate.Spec, names []string, tight bool) (*Relaxation, error) {
	r := &Relaxation{
		model: spec.Model, tight: tight,
		entries: make(map[[2]int]proof.Entry), entryOf: make(map[int]proof.Entry), squares: make(map[int]int), roots: make(map[int]int),
	}
	if err := r.addNetwork(); err != nil {
		return nil, err
	}
	if err := r.addQuantities(spec, names); err != nil {
		return nil, err
	}
	r.Checker = proof.NewChecker(&r.program)
	if r.Checker == nil {
		return nil, errTooMeshed
	}
	return r, nil
}

var errTooMeshed = errors.New("the grid is too large or too densely meshed for a certificate")

// note adds a sentence, once.
func (r *Relaxation) note(format string, args ...any) {
	if text := fmt.Sprintf(format, args...); !slices.Contains(r.Notes, text) {
		r.Notes = append(r.Notes, text)
	}
}

// tolerance is the evaluator's, and a little more for its rounding and ours.
const tolerance = model.Tolerance * 1.001

func (r *Relaxation) variable(lower, upper float64) int {
	r.program.Lower = append(r.program.Lower, lower)
	r.program.Upper = append(r.program.Upper, upper)
	return len(r.program.Lower) - 1
}

// limited returns a variable whose limits count as met within the tolerance.
func (r *Relaxation) limited(lower, upper float64) int {
	if lower-upper > 2*tolerance {
		r.require(row(-1))
	}
	return r.variable(min(lower, upper)-tolerance, max(lower, upper)+tolerance)
}

func (r *Relaxation) rangeOf(v int) (lower, upper float64) {
	return r.program.Lower[v], r.program.Upper[v]
}

// extent returns the range of a row's value, but for rounding.
func (r *Relaxation) extent(of proof.Row) (lower, upper float64) {
	lower, upper = of.Constant, of.Constant
	for _, t := range of.Terms {
		if t.Factor != 0 {
			a, b := float64(t.Factor*r.program.Lower[t.Variable]), float64(t.Factor*r.program.Upper[t.Variable])
			lower += min(a, b)
			upper += max(a, b)
		}
	}
	return lower, upper
}

// widened leaves room around a range that follows from others, so that it never binds.
func widened(lower, upper float64) (float64, float64) {
	room := 1e-3
	for _, end := range []float64{lower, upper} {
		if !math.IsInf(end, 0) {
			room += float64(0.01 * math.Abs(end))
		}
	}
	return lower - room, upper + room
}

func term(factor float64, variable int) proof.Term {
	return proof.Term{Variable: variable, Factor: factor}
}

func row(constant float64, terms ...proof.Term) proof.Row {
	return proof.Row{Constant: constant, Terms: terms}
}

// require holds the first row at or above the norm of any others.
func (r *Relaxation) require(rows ...proof.Row) {
	r.program.Constraints = append(r.program.Constraints, proof.Constraint{Rows: rows})
}

func (r *Relaxation) equate(to proof.Row, slack float64) {
	r.program.Constraints = append(r.program.Constraints, proof.Constraint{Rows: []proof.Row{to}, Equal: true, Slack: slack})
}

// underParabola requires x² ≤ square. The cone is best centred where |x| is near size.
func (r *Relaxation) underParabola(square int, size float64, x ...proof.Row) {
	r.require(append([]proof.Row{row(size/2, term(0.5/size, square)), row(-size/2, term(0.5/size, square))}, x...)...)
}

// underSecant requires the square to lie under the chord of x² over x's range.
func (r *Relaxation) underSecant(square, x int) {
	lower, upper := r.rangeOf(x)
	// The chord of a narrow range would leave the solver no interior.
	room := max(1e-3-(upper-lower), 0)
	lower -= room
	upper += room
	r.require(row(-lower*upper, term(lower+upper, x), term(-1, square)))
}

// square returns a variable that is at least x², and is x² at the true point.
func (r *Relaxation) square(x int) int {
	if _, known := r.squares[x]; !known {
		lower, upper := r.rangeOf(x)
		size := max(-lower, upper)
		r.squares[x] = r.variable(widened(0, float64(size*size)))
		r.underParabola(r.squares[x], min(max(size, 0.01), 10), row(0, term(1, x)))
	}
	return r.squares[x]
}

// magnitude returns a variable for a bus's |V|, in the convex hull of its square root.
func (r *Relaxation) magnitude(bus int) int {
	if _, known := r.roots[bus]; !known {
		square := r.program.Diagonal[bus]
		x := r.variable(r.voltages(bus))
		r.roots[bus] = x
		r.squares[x] = square
		r.underParabola(square, 1, row(0, term(1, x)))
		r.underSecant(square, x)
	}
	return r.roots[bus]
}
