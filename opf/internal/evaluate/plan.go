// Package evaluate turns control vectors into objectives and violation, with
// one power flow each.
package evaluate

import (
	"math"
	"slices"

	"github.com/gridfront/gridfront/internal/repeatable"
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
	flow   *newton.Plan
	start  *newton.Start
	slacks []int // units
	// heldUnits have their powers held, and no control for them.
	heldUnits   []int
	angleLimits []angleLimit
	// ranges has the controls' limits side by side. They are crossed for one with steps.
	ranges     [][2]float64
	powers     []int // the unit of each control of power
	unsupplied float64
	needsState bool
}

// NewPlan prepares the evaluation of a problem on one kernel.
func NewPlan(spec Spec, kernel lanes.Kernel) (*Plan, error) {
	m := spec.Model
	flow, err := newton.NewPlan(m, kernel)
	if err != nil {
		return nil, err
	}
	p := &Plan{Spec: spec, flow: flow}
	for _, c := range m.Controls {
		if c.Step == 0 {
			p.ranges = append(p.ranges, [2]float64{c.Min, c.Max})
		} else {
			p.ranges = append(p.ranges, [2]float64{math.Inf(1), math.Inf(-1)})
		}
	}
	for u, control := range m.ControlsOf(model.Power, len(m.Units)) {
		switch {
		case control >= 0:
			p.powers = append(p.powers, u)
		case m.Units[u].Slack:
			p.slacks = append(p.slacks, u)
		default:
			p.heldUnits = append(p.heldUnits, u)
		}
	}
	for _, island := range m.Unsupplied {
		// Loads of both signs can cancel, but the island still cannot run.
		p.unsupplied += max(repeatable.Hypot(island.MW, island.MVAr)/m.Network.BaseMVA, 2*model.Tolerance)
	}
	p.angleLimits = listAngleLimits(m)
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
	w.load([]pareto.Point{{Controls: balanced(p.Model)}})
	if w.batch.Estimate(one); w.batch.Solve(one, newton.Careful, nil) != 0 && w.batch.Plausible().Has(0) {
		p.start = w.batch.Snapshot()
	}
}

// balanced returns the network's own set points, within their ranges, with the
// units moved towards their limits until they cover the load and a small loss.
func balanced(m *model.Model) []float64 {
	const typicalLoss = 0.02
	shortfall, up, down := 0.0, 0.0, 0.0
	for _, bus := range m.Buses {
		shortfall += float64((bus.Pd + bus.Ip + bus.Zp + bus.Gs) * (1 + typicalLoss))
	}
	for _, unit := range m.Units {
		shortfall -= min(max(unit.Pg, unit.Pmin), unit.Pmax)
	}
	for _, c := range m.Controls {
		if x := c.Snap(c.Value); c.Kind == model.Power {
			up, down = up+(c.Max-x)/m.Network.BaseMVA, down+(x-c.Min)/m.Network.BaseMVA
		}
	}
	controls := make([]float64, len(m.Controls))
	for i, c := range m.Controls {
		x := c.Snap(c.Value)
		if c.Kind == model.Power && shortfall > 0 {
			x += float64((c.Max - x) * min(shortfall/up, 1))
		} else if c.Kind == model.Power && shortfall < 0 {
			x -= float64((x - c.Min) * min(-shortfall/down, 1))
		}
		controls[i] = x
	}
	return controls
}
