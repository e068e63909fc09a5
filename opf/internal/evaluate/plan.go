// Package evaluate turns control vectors into objectives and violation, with
// one power flow each.
package evaluate

import (
	"math"
	"slices"

	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/lanes"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/newton"
	"github.com/gridfront/gridfront/opf/internal/objective"
	"github.com/gridfront/gridfront/opf/pareto"
)

// Quantity is a built-in objective, or the user's function if Func is set.
type Quantity struct {
	Builtin *objective.Builtin
	Func    func(*grid.State) float64
	// Batch, if set, is Func for many states.
	Batch func(states []*grid.State, values []float64)
}

// Cap is an upper limit on a quantity.
type Cap struct {
	Quantity
	Max float64
}

// Excess is how far a value lies above the cap, relative to the cap.
func (c Cap) Excess(value float64) float64 {
	if c.Max == 0 {
		return max(value, 0)
	}
	return max(value-c.Max, 0) / math.Abs(c.Max)
}

// Spec is a problem as the evaluator sees it.
type Spec struct {
	Model      *model.Model
	Objectives []Quantity
	Caps       []Cap
}

// Plan is what all workers share. It is read-only.
type Plan struct {
	Spec
	flow  *newton.Plan
	start *newton.Start
	// These list generators: that of each control of power, the slacks, and those whose powers are held.
	dispatched, slacks, held []int
	runs                     []run // of the dispatched

	// The kernels sum the excesses over all other limits on the state.
	slackLimits []model.Limit
	angleLimits []angleLimit
	// ranges has the controls' limits side by side. They are crossed for one with steps.
	ranges [][2]float64
	// stepped lists the controls with steps.
	stepped []int
	// unsupplied is the violation of the islands without supply.
	unsupplied float64
	needsState bool
	// hasNearFolds is set where the power flow's solutions can lie close together.
	hasNearFolds bool
}

// NewPlan prepares the evaluation of a problem on one kernel.
func NewPlan(spec Spec, kernel lanes.Kernel) (*Plan, error) {
	m := spec.Model
	flow, err := newton.NewPlan(m, kernel)
	if err != nil {
		return nil, err
	}
	p := &Plan{Spec: spec, flow: flow}
	for u, control := range m.ControlsOf(model.Power, len(m.Generators)) {
		switch {
		case control >= 0:
			p.dispatched = append(p.dispatched, u)
		case m.Generators[u].Slack:
			p.slacks = append(p.slacks, u)
		default:
			p.held = append(p.held, u)
		}
	}
	p.runs = runsOf(p.dispatched)
	p.listLimits()
	p.hasNearFolds = hasNearFolds(m)
	p.needsState = slices.ContainsFunc(spec.Objectives, func(q Quantity) bool { return q.Func != nil }) ||
		slices.ContainsFunc(spec.Caps, func(c Cap) bool { return c.Func != nil })
	p.findStart()
	return p, nil
}

// Width returns how many points a worker solves at once.
func (p *Plan) Width() int { return p.flow.Width() }

// findStart solves one typical operating point. Every candidate starts from it,
// and takes its first steps with the Jacobian there.
func (p *Plan) findStart() {
	p.start = p.flow.NewStart()
	w, one := p.NewWorker(), newton.FirstLanes(1)
	w.batch.Reset(p.start)
	w.load([]pareto.Point{{Controls: p.Typical()}})
	w.batch.Estimate(one)
	converged := w.batch.Solve(one, newton.Careful, nil)
	if converged != 0 && p.isGoodStart(w.batch) {
		p.start = w.batch.Snapshot()
	}
}
