// Package acopf poses the AC optimal power flow on the builder of package nlp, and
// solves it. docs/model.md states its equations.
//
// A block is the network of one period in one scenario: the base case, or a
// contingency. Couplings join the periods' base cases. Branch limits and
// contingencies are lazy constraints.
package acopf

import (
	"math"

	"github.com/gridfront/gridfront/opf/internal/evaluate"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/nlp"
	"github.com/gridfront/gridfront/opf/internal/objective"
)

// Spec is a problem. Its curves may have corners only for Refine and Least.
type Spec struct {
	Periods []Period
	// Objectives and Caps are built in and have a Form. They are totals over the periods.
	Objectives []evaluate.Quantity
	Caps       []evaluate.Cap
	Couplings  []Coupling
}

// Period is a network at one time. The periods' models need not be alike.
type Period struct {
	Model *model.Model
	// Weight is what its rates are multiplied by in a total: its hours, times how often it counts.
	Weight float64
}

// OnePeriod returns the problem of a single operating point.
func OnePeriod(spec evaluate.Spec) Spec {
	return Spec{Periods: []Period{{spec.Model, 1}}, Objectives: spec.Objectives, Caps: spec.Caps}
}

// Coupling joins the base cases of the periods, which it gets in order. It may add
// variables and rows under kinds of its own. What it books on the builder's account
// of an objective's name is added to that objective's total as it is.
type Coupling interface {
	Link(*nlp.Builder, []Block)
}

// The kinds of variable. Each is in per unit or radians.
var (
	angle           = nlp.NewKind("voltage angle")
	magnitude       = nlp.NewKind("voltage magnitude")
	activePower     = nlp.NewKind("generator's active power")
	busReactive     = nlp.NewKind("bus's reactive generation")
	sourceReactive  = nlp.NewKind("source's reactive power")
	slackPower      = nlp.NewKind("reference bus's active generation")
	injection       = nlp.NewKind("injection")
	phaseShift      = nlp.NewKind("phase shift")
	tapRatio        = nlp.NewKind("tap ratio")
	susceptance     = nlp.NewKind("shunt susceptance")
	epigraph        = nlp.NewKind("epigraph")
	worstValue      = nlp.NewKind("worst value after an outage")
	homotopy        = nlp.NewKind("homotopy parameter")
	activeBalance   = nlp.NewKind("active balance")
	reactiveBalance = nlp.NewKind("reactive balance")
	reactiveSharing = nlp.NewKind("sharing of reactive power")
	angleDifference = nlp.NewKind("angle difference")
	capRow          = nlp.NewKind("cap")
	// These name a variable and a row.
	pickup = nlp.NewKind("pickup of lost power")
	lIndex = nlp.NewKind("L-index")
	// flowLimit goes by a branch's end, and the others by lower and upper.
	flowLimit     = [2]nlp.Kind{nlp.NewKind("flow at the From end"), nlp.NewKind("flow at the To end")}
	voltageLimit  = [2]nlp.Kind{nlp.NewKind("lower voltage limit"), nlp.NewKind("upper voltage limit")}
	reactiveLimit = [2]nlp.Kind{nlp.NewKind("lower reactive limit"), nlp.NewKind("upper reactive limit")}
)

// The scenarios of a period. Those of contingencies are positive.
const (
	baseCase = 0
	noLoad   = -1 // the network of the L-index
)

var inf = math.Inf(1)

// leeway widens the limits on the state, well within what the evaluator allows,
// so that a problem whose limits leave no room still has an interior.
const leeway = model.Tolerance / 20

// formulation is all of a problem but the base cases' branches and the lazy
// constraints. Each problem that is solved is a clone of it that has some of those.
type formulation struct {
	*nlp.Builder
	blocks     []Block
	objectives *nlp.Objectives
	// totals go by objective.
	totals []*total
	caps   []capLimit
	// corners has the terms that are smooth only between their corners.
	corners []cornered
	// epigraphs and epigraphRows count those so far, for their keys.
	epigraphs, epigraphRows int
}

func pose(spec Spec) *formulation {
	f := &formulation{Builder: nlp.NewBuilder()}
	for t, period := range spec.Periods {
		f.blocks = append(f.blocks, addBlock(f.Builder, t, period))
	}
	for _, coupling := range spec.Couplings {
		coupling.Link(f.Builder, f.blocks)
	}
	totals := make(map[*objective.Builtin]*total)
	var sums []*nlp.Sum
	for _, o := range spec.Objectives {
		t := f.total(o.Builtin, totals)
		f.totals = append(f.totals, t)
		sums = append(sums, &t.Sum)
	}
	for _, c := range spec.Caps {
		f.addCap(c, f.total(c.Builtin, totals))
	}
	f.objectives = f.Minimise(sums, f.typical())
	return f
}

// controls returns those of all periods in turn, in the user's units.
func (f *formulation) controls(x []float64) (controls []float64) {
	for t := range f.blocks {
		controls = append(controls, f.blocks[t].ControlsAt(x)...)
	}
	return controls
}
