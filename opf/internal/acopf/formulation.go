// Package acopf poses the AC optimal power flow for the interior-point solver,
// and traces fronts with it.
//
// Variables, in per unit: every bus's angle and magnitude, every unit's active
// power, every generator bus's reactive power, and the controlled taps, shunts and
// DC lines. Equalities: the active and reactive balance of every bus.
// Inequalities: branch ratings, angle differences, and caps on objectives.
package acopf

import (
	"math"
	"slices"

	"github.com/gridfront/gridfront/opf/internal/evaluate"
	"github.com/gridfront/gridfront/opf/internal/interior"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/objective"
)

// formulation is the read-only description of one problem.
type formulation struct {
	interior.Structure
	spec               evaluate.Spec
	model              *model.Model
	lower, upper       []float64 // of the variables
	rowLower, rowUpper []float64 // of the inequalities
	// soft lists the limits on the state, as opposed to those on controls.
	softVariables []interior.Soft
	softRows      []int

	power           []int // variable of each unit
	reactive, shunt []int // variable of each bus, or -1
	tap             []int // variable of each branch, or -1
	transfer        []int // variable of each DC line, or -1
	// sources has, for each bus, the variable that limits each of its sources: the
	// bus's reactive power, or its own where they share at least cost.
	sources   [][]int
	lIndex    int   // variable, or -1
	controls  []int // variable of each control
	angleRows []int // of each branch, or -1

	// A row is the sum of what these add to it.
	network
	linear []linearTerm
	curved []rowTerm
	parts  []part
	// followers fill in further variables of a start, in order, from those of the
	// intact network.
	followers []func(x []float64)
	// pressers set, in order, the variables that only an objective's weight presses to
	// their right values. Where it has little, the barrier holds them well off.
	pressers []func(x []float64)
	cornered []term // smooth between their corners only

	// security is nil unless an objective or a cap depends on outages.
	security *security

	objectives []*quantity
	caps       []capRow
	// With several objectives, each has a row that the variable level bounds.
	level, firstLevelRow int

	// The partners of the equalities and of the inequalities, until they are joined.
	partners [2][]int
}

type linearTerm struct {
	row, variable int
	factor        float64
}

type rowTerm struct {
	term
	row int
}

// part adds any other functions to rows. It serves all workers at once.
type part interface {
	addValues(x, c []float64)
	jacobian(x []float64, w *entries)
	hessian(x, multipliers []float64, w *entries)
}

type capRow struct {
	*quantity
	row   int
	scale float64
}

func angle(bus int) int     { return 2 * bus }
func magnitude(bus int) int { return 2*bus + 1 }

// leeway widens the limits on the state, well within what the evaluator allows,
// so that a problem whose limits leave no room still has an interior.
const leeway = model.Tolerance / 20

// pose lists the variables and rows, given how many of the rows are equalities.
func pose(spec evaluate.Spec, watched []bool, equalities int) *formulation {
	f := &formulation{spec: spec, model: spec.Model, level: -1, lIndex: -1}
	f.Equalities, f.Rows = equalities, equalities
	f.addBuses()
	f.addUnits()
	f.addSources()
	f.addControls()
	f.addBalances(watched)
	f.addShares()
	f.addQuantities(spec)
	return f
}

// newFormulation has the branch limits that a screen watches, or all if that is nil.
func newFormulation(spec evaluate.Spec, watched []bool) *formulation {
	// The solver wants the equalities first, so a first draft counts them.
	f := pose(spec, watched, len(pose(spec, watched, 0).partners[0]))
	f.Partners = slices.Concat(f.partners[0], f.partners[1])

	x, problem := f.middle(), f.newProblem()
	w := &entries{recording: true}
	problem.derivatives(x, make([]float64, f.Variables), w)
	f.Jacobian, w.places = w.places, nil
	problem.hessian(x, 1, make([]float64, f.Rows), w)
	f.Hessian = w.places
	return f
}

func (f *formulation) variable(lower, upper float64) int {
	f.lower, f.upper, f.Variables = append(f.lower, lower), append(f.upper, upper), f.Variables+1
	return f.Variables - 1
}

// stateVariable has limits that an infeasible case may break, as far as least and most.
func (f *formulation) stateVariable(lower, upper, least, most float64) int {
	f.softVariables = append(f.softVariables, interior.Soft{Index: f.Variables, Lower: min(least, lower-leeway), Upper: max(most, upper+leeway)})
	return f.variable(lower-leeway, upper+leeway)
}

// equality adds a row that must be 0. Its partner is a variable on which it
// depends strongly, and which no other row has, or else -1.
func (f *formulation) equality(partner int) int {
	f.partners[0] = append(f.partners[0], partner)
	return len(f.partners[0]) - 1
}

// add adds a multiple of a variable to a row.
func (f *formulation) add(row, variable int, factor float64) {
	f.linear = append(f.linear, linearTerm{row, variable, factor})
}

// addPolynomial adds one in a variable to a row, from the constant upwards.
func (f *formulation) addPolynomial(row, variable int, coefficients ...float64) {
	f.curved = append(f.curved, rowTerm{polynomial(variable, coefficients...), row})
}

func (f *formulation) row(lower, upper float64) int {
	f.rowLower, f.rowUpper = append(f.rowLower, lower), append(f.rowUpper, upper)
	f.partners[1], f.Rows = append(f.partners[1], -1), f.Rows+1
	return f.Rows - 1
}

// limitRow adds an inequality that an infeasible case may break.
func (f *formulation) limitRow(lower, upper float64) int {
	f.softRows = append(f.softRows, f.Rows)
	return f.row(lower, upper)
}

var inf = math.Inf(1)

// JustUnder keeps a point under a ceiling when the power flow solves it again.
func JustUnder(ceiling float64) float64 { return ceiling - float64(1e-6*math.Abs(ceiling)) }

func (f *formulation) addQuantities(spec evaluate.Spec) {
	built := make(map[*objective.Builtin]*quantity)
	get := func(kind *objective.Builtin) *quantity {
		if built[kind] == nil {
			built[kind] = f.newQuantity(kind.Form(f.model))
		}
		return built[kind]
	}
	for _, o := range spec.Objectives {
		f.objectives = append(f.objectives, get(o.Builtin))
	}
	for _, c := range spec.Caps {
		q := get(c.Builtin)
		scale := 1 / q.marginal
		f.caps = append(f.caps, capRow{q, f.limitRow(-inf, scale*q.bound(JustUnder(c.Max))), scale})
		if c.Builtin == objective.LIndex {
			// The index's rows hold at a start whatever it is. From beyond its cap, a solve would stall.
			f.followers = append(f.followers, func(x []float64) { x[f.lIndex] = min(x[f.lIndex], 0.9*c.Max) })
		}
	}
	if len(f.objectives) > 1 {
		f.level, f.firstLevelRow = f.variable(0, 0), f.Rows
		for range f.objectives {
			f.row(-inf, 0)
		}
		f.partners[1][f.firstLevelRow-f.Equalities] = f.level
	}
}

// soft lists the limits on the state in the solver's numbering.
func (f *formulation) soft() []interior.Soft {
	soft := slices.Clone(f.softVariables)
	for _, row := range f.softRows {
		soft = append(soft, interior.Soft{Index: f.bound(row)})
	}
	return soft
}

// bound returns the place of an inequality's bounds, after the variables'.
func (f *formulation) bound(row int) int { return f.Variables + row - f.Equalities }

// controlsAt returns the controls in the user's units.
func (f *formulation) controlsAt(x []float64) []float64 {
	controls := make([]float64, len(f.controls))
	for i, variable := range f.controls {
		c := &f.model.Controls[i]
		controls[i] = min(max(x[variable]*f.model.Base(c), c.Min), c.Max)
	}
	return controls
}
