// Package posed is what stands between package opf and each kind of problem. A
// kind says what its controls are, evaluates them, and solves for them. Package
// opf adds the algorithms' names, the checks of a front, and the result.
package posed

import (
	"context"

	"github.com/gridfront/gridfront/opf/evolve"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/acopf"
	"github.com/gridfront/gridfront/opf/internal/evaluate"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/pareto"
)

// Problem is a problem that is ready to be evaluated and solved. Several
// goroutines may use it at once.
type Problem interface {
	// Controls lists the entries of a point. Callers read only their names, ranges,
	// steps and values, and whether they are optional.
	Controls() []model.Control
	// Warnings name what the case holds but the problem leaves out.
	Warnings() []string
	// BatchSize is how many points a worker should get at once.
	BatchSize() int
	// NewWorker returns a worker that takes controls as they are.
	NewWorker() Worker
	// NewLandscape begins an evolutionary search. Its evaluators move controls onto
	// their steps and, with repairs, change them to meet the limits.
	NewLandscape(repairs bool) evolve.Problem
	// Solve finds the front by the best method that the kind has.
	Solve(ctx context.Context, options Options) Front
}

// Worker serves one goroutine.
type Worker interface {
	// Evaluate gives a point without a power flow NaN objectives and an infinite violation.
	evolve.Evaluator
	// Inspect evaluates one point, and keeps its states.
	Inspect(controls []float64) Inspected
}

// Inspected is all that is known of one point.
type Inspected struct {
	pareto.Point
	// Periods is empty if a power flow failed. Without a profile there is one.
	Periods []Period
	// Capped has the value of each capped quantity.
	Capped []float64
	// Limits are those that belong to no period's model, such as ramps.
	Limits []Limit
	// Diverged is such as " in period 3" if one of several power flows failed.
	Diverged string
}

// State returns the first period's state, or nil if a power flow failed.
func (i Inspected) State() *grid.State {
	if len(i.Periods) == 0 {
		return nil
	}
	return i.Periods[0].State
}

// Operation returns the point as a start for the interior-point method. It has no
// states if a power flow failed.
func (i Inspected) Operation() (o acopf.Operation) {
	for _, period := range i.Periods {
		o.Controls = append(o.Controls, period.Controls...)
		o.States = append(o.States, period.State)
	}
	return o
}

// Period is one solved network of a point.
type Period struct {
	// Model is the network as the point has it, and Controls are that model's.
	Model    *model.Model
	Controls []float64
	State    *grid.State
	// Unsolved lists the outages that have no power flow.
	Unsolved []int
	// Prices is nil until the point is priced.
	Prices *acopf.Prices

	// Where the model has more generators than the user's network, Shown is the state of
	// the latter, and Extra tells what the generator in one of the further rows stands for.
	Shown *grid.State
	Extra func(row int) (element, kind string, ownRow int)
	// Weight is the hours for which the period counts in a total, or 0 without any total.
	Weight float64
}

// ForUser returns the state of the network that the user knows.
func (p Period) ForUser() *grid.State {
	if p.Shown != nil {
		return p.Shown
	}
	return p.State
}

// Limit is a value between bounds, in physical units. The names are those of opf.Limit.
type Limit struct {
	Element, Kind string
	Row           int
	// Period counts from 1. It is 0 for a limit of no one period.
	Period         int
	Quantity, Unit string
	// Base is what one per unit is in the Unit.
	Base                float64
	Value, Lower, Upper float64
	Prices              acopf.Sides
}

// Options say how to solve.
type Options struct {
	// Size is the most points in the front.
	Size    int
	Workers int
	Seed    uint64
	// Evolution is how to evolve, for a kind that goes on from its solutions that way.
	Evolution evolve.Options
	// Progress is called on the goroutine that called Solve. It is not nil.
	Progress func(soFar Front)
}

// Front is what a solve found. The caller evaluates its points again, and keeps
// those that no other dominates. If ctx ended, it is the front so far.
type Front struct {
	Solutions []Solution
	// Solves counts the interior-point solves, Failed those that did not converge,
	// and Iterations their Newton steps.
	Solves, Failed, Iterations int
	// Evaluations counts the points that a search has evaluated.
	Evaluations int
	// Done is the share of the work that is done.
	Done     float64
	Warnings []string
}

// Solution is one point of a Front.
type Solution struct {
	Controls []float64
	// Converged is false for a point that only shows which limits cannot be met.
	Converged bool
	// These are those of opf.Point, or nil.
	Rates, CapRates []float64
	RelaxationGap   *float64
}

// Explainer is a Problem that can say why it has no feasible point.
type Explainer interface {
	// Explain returns a sentence, or "" if it finds no cause.
	Explain(ctx context.Context) string
}

// Pricer is a Problem whose points have prices.
type Pricer interface {
	// HeldAt returns the problem that is left with a point's choice of elements held. It
	// takes the objectives and caps of the spec, and a point that has its power flows.
	HeldAt(controls []float64, smooth evaluate.Spec) Held
}

// Held is a problem for the interior-point method, which Inspected.Operation can start.
type Held struct {
	Spec acopf.Spec
	// Common is set if all points have this same problem.
	Common bool
	// Controls returns the point that has a solution's controls.
	Controls func(ofModels []float64) []float64
	// Price sets the prices of a point's periods, their states and its limits.
	Price func(*acopf.Multipliers, *Inspected)
}

// FrontOf converts a traced front whose controls are the problem's own.
func FrontOf(traced *acopf.Front) Front {
	front := Front{Solves: traced.Solves, Failed: traced.Failed, Iterations: traced.Iterations, Done: traced.Done}
	for _, s := range traced.Solutions {
		if s.Controls != nil {
			front.Solutions = append(front.Solutions, Solution{Controls: s.Controls, Converged: s.Converged, Rates: s.Rates, CapRates: s.CapRates})
		}
	}
	return front
}
