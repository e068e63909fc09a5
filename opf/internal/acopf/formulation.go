// Package acopf poses the AC optimal power flow for the interior-point solver,
// and traces fronts with it.
//
// Variables, in per unit: every bus's angle and magnitude, every unit's active
// power, every generator bus's reactive power, and the controlled taps and
// shunts. Equalities: the active and reactive balance of every bus.
// Inequalities: branch ratings, angle differences, and caps on objectives.
package acopf

import (
	"math"
	"slices"

	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/evaluate"
	"github.com/gridfront/gridfront/opf/internal/interior"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/objective"
)

// formulation is the read-only description of one problem.
type formulation struct {
	interior.Structure
	model              *model.Model
	lower, upper       []float64 // of the variables
	rowLower, rowUpper []float64 // of the inequalities
	// soft lists the limits on the state, as opposed to those on controls.
	softVariables []interior.Soft
	softRows      []int

	power           []int // variable of each unit
	reactive, shunt []int // variable of each bus, or -1
	controls        []int // variable of each control
	branches        []branch
	linear          []linearRow
	epigraphs       []epigraph
	cornered        []term // smooth between their corners only

	objectives []*quantity
	caps       []capRow
	// With several objectives, each has a row that the variable level bounds.
	level, firstLevelRow int
}

// linearRow is a x + b y.
type linearRow struct {
	row, x, y int
	a, b      float64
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

func newFormulation(spec evaluate.Spec) *formulation {
	m := spec.Model
	f := &formulation{model: m, level: -1}
	f.Equalities = 2 * len(m.Buses)
	f.Rows = f.Equalities
	f.Partners = make([]int, f.Rows)
	f.addBuses()
	f.addUnits()
	f.addBranches(f.addControls())
	f.addQuantities(spec)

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

func (f *formulation) row(lower, upper float64) int {
	f.rowLower, f.rowUpper = append(f.rowLower, lower), append(f.rowUpper, upper)
	f.Partners, f.Rows = append(f.Partners, -1), f.Rows+1
	return f.Rows - 1
}

func (f *formulation) limitRow(lower, upper float64) int {
	f.softRows = append(f.softRows, f.Rows)
	return f.row(lower, upper)
}

var inf = math.Inf(1)

func (f *formulation) addBuses() {
	for _, bus := range f.model.Buses {
		if bus.Type == grid.Reference {
			f.variable(bus.Va, bus.Va)
		} else {
			f.variable(-inf, inf)
		}
		if bus.Type == grid.PQ {
			f.stateVariable(max(bus.Vmin, 0), bus.Vmax, 0.5, 1.5)
		} else {
			f.variable(bus.Vmin, bus.Vmax)
		}
	}
}

func (f *formulation) addUnits() {
	m := f.model
	for _, unit := range m.Units {
		if unit.Slack {
			f.power = append(f.power, f.stateVariable(unit.Pmin, unit.Pmax, -inf, inf))
		} else {
			f.power = append(f.power, f.variable(unit.Pmin, unit.Pmax))
		}
	}
	f.reactive = slices.Repeat([]int{-1}, len(m.Buses))
	for i, bus := range m.Buses {
		if len(bus.Units) > 0 {
			f.reactive[i] = f.stateVariable(bus.Qmin, bus.Qmax, -inf, inf)
		}
	}
}

// addControls returns the variable of each controlled tap, by branch.
func (f *formulation) addControls() map[int]int {
	m, taps := f.model, make(map[int]int)
	f.shunt = slices.Repeat([]int{-1}, len(m.Buses))
	for _, c := range m.Controls {
		variable := magnitude(c.Index)
		switch c.Kind {
		case model.Power:
			variable = f.power[c.Index]
		case model.Tap:
			variable = f.variable(c.Min, c.Snap(c.Max))
			taps[c.Index] = variable
		case model.Shunt:
			variable = f.variable(c.Min/m.Base(&c), c.Snap(c.Max)/m.Base(&c))
			f.shunt[c.Index] = variable
		}
		f.controls = append(f.controls, variable)
	}
	return taps
}

func (f *formulation) addBranches(taps map[int]int) {
	m := f.model
	own := make([]complex128, len(m.Buses))
	for k := range m.Branches {
		data := &m.Branches[k]
		from, to := data.From, data.To
		b := branch{
			Branch: data, flows: flowsOf(data), rows: [4]int{2 * from, 2*from + 1, 2 * to, 2*to + 1},
			variables: []int{angle(from), angle(to), magnitude(from), magnitude(to)}, limitRow: -1,
		}
		if tap, controlled := taps[k]; controlled {
			b.variables = append(b.variables, tap)
		}
		if !math.IsInf(data.Rating, 1) {
			b.limitRow = f.limitRow(-inf, data.Rating/2+leeway)
			f.limitRow(-inf, data.Rating/2+leeway)
		}
		if !math.IsInf(data.AngleMin, 0) || !math.IsInf(data.AngleMax, 0) {
			row := f.limitRow(data.AngleMin-leeway, data.AngleMax+leeway)
			f.linear = append(f.linear, linearRow{row, angle(from), angle(to), 1, -1})
		}
		f.branches = append(f.branches, b)
		own[from] += data.Series
		own[to] += data.Series
	}
	// Active power follows the angle, and reactive power the magnitude, unless
	// a bus's branches are mainly resistive.
	for i, bus := range m.Buses {
		f.Partners[2*i], f.Partners[2*i+1] = angle(i), magnitude(i)
		if bus.Type == grid.Reference {
			f.Partners[2*i] = f.power[bus.Units[0]]
		} else if math.Abs(real(own[i])) > 3*math.Abs(imag(own[i])) {
			f.Partners[2*i], f.Partners[2*i+1] = magnitude(i), angle(i)
		}
	}
}

// capMargin keeps a point under its cap when the power flow solves it again.
const capMargin = 1e-6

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
		f.caps = append(f.caps, capRow{q, f.limitRow(-inf, scale*(c.Max-capMargin*math.Abs(c.Max))), scale})
	}
	if len(f.objectives) > 1 {
		f.level, f.firstLevelRow = f.variable(0, 0), f.Rows
		for range f.objectives {
			f.row(-inf, 0)
		}
		f.Partners[f.firstLevelRow] = f.level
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
