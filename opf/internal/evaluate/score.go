package evaluate

import (
	"math"
	"slices"

	"github.com/gridfront/gridfront/internal/repeatable"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/newton"
	"github.com/gridfront/gridfront/opf/internal/objective"
	"github.com/gridfront/gridfront/opf/pareto"
)

// violation adds the other excesses of a solved lane to those that the kernels
// have summed. It readies the worker to measure that lane.
func (w *Worker) violation(lane int, controls []float64, excess float64) float64 {
	p, m, base := w.plan, w.plan.Model, w.plan.Model.Network.BaseMVA
	w.solved.Lane, w.solved.Controls = lane, controls
	w.solved.Begin()
	for i, u := range p.powers {
		w.solved.MW[u] = controls[i]
	}
	for _, u := range p.slacks {
		unit := &m.Units[u]
		pg := w.batch.SlackPower(lane, unit.Bus)
		w.solved.MW[u] = pg * base
		excess += w.counted(max(unit.Pmin-pg, pg-unit.Pmax))
	}
	if !w.search {
		excess += w.controlExcess(controls)
	}
	excess += p.unsupplied + w.angleExcess(lane)
	if p.needsState {
		w.reader.Read(w.batch, lane, controls)
	}
	for i, c := range p.Caps {
		excess += w.capExcess(c, w.caps[i](&w.solved))
	}
	return excess
}

func (w *Worker) score(lane int, point *pareto.Point, violation float64) {
	point.Violation = violation
	w.keepState(point)
	for i, measure := range w.objectives {
		x := measure(&w.solved)
		if point.Objectives[i] = x; math.IsNaN(x) || math.IsInf(x, 0) {
			point.Violation = math.Inf(1)
		}
	}
	point.Violation += float64(len(w.solved.Unsolved()))
	if solved := w.inspected; solved != nil {
		solved.Unsolved = slices.Clone(w.solved.Unsolved())
		reader := newton.NewStateReader(w.plan.Model)
		reader.Read(w.batch, lane, point.Controls)
		solved.State, solved.Capped = &reader.State, nil
		for _, measure := range w.caps {
			solved.Capped = append(solved.Capped, measure(&w.solved))
		}
	}
}

func (w *Worker) counted(excess float64) float64 {
	if excess > w.tolerance {
		return excess
	}
	return 0
}

// capExcess has no tolerance: "at most 5 MW" means that. A search that repairs
// keeps a margin for the rounding between its power flow and a plain one.
func (w *Worker) capExcess(c Cap, value float64) float64 {
	if w.repair != nil && c.Func == nil {
		value += float64(1e-6 * math.Abs(c.Max))
	}
	return c.Excess(value)
}

// controlExcess is how far controls lie outside their ranges or off their steps.
func (w *Worker) controlExcess(controls []float64) (sum float64) {
	m := w.plan.Model
	for i, limits := range w.plan.ranges {
		if x := controls[i]; x < limits[0] || x > limits[1] {
			c := &m.Controls[i]
			sum += w.counted(math.Abs(x-c.Snap(x)) / m.Base(c))
		}
	}
	return sum
}

type angleLimit struct {
	branch *model.Branch
	// An angle is within its limits if, turned by this, it has a real part above
	// inside times its magnitude. That spares most branches an arc tangent.
	turn   complex128
	inside float64
}

func listAngleLimits(m *model.Model) (limits []angleLimit) {
	for k := range m.Branches {
		b := &m.Branches[k]
		if math.IsInf(b.AngleMin, 0) && math.IsInf(b.AngleMax, 0) {
			continue
		}
		lower, upper := max(b.AngleMin, -math.Pi), min(b.AngleMax, math.Pi)
		limits = append(limits, angleLimit{b, repeatable.Rect(1, -(lower+upper)/2), repeatable.Cos(max(upper-lower, 0) / 2)})
	}
	return limits
}

func (w *Worker) angleExcess(lane int) (sum float64) {
	if w.withinAngles.Has(lane) {
		return 0
	}
	for _, limit := range w.plan.angleLimits {
		b := limit.branch
		z := repeatable.Mul(w.batch.Voltage(lane, b.From), repeatable.Conj(w.batch.Voltage(lane, b.To)))
		if along := real(repeatable.Mul(z, limit.turn)); along > 0 && along*along > limit.inside*math.Abs(limit.inside)*(float64(real(z)*real(z))+float64(imag(z)*imag(z))) {
			continue
		}
		angle := repeatable.Phase(z)
		sum += w.counted(max(b.AngleMin-angle, angle-b.AngleMax))
	}
	return sum
}

// measurers prepares a worker's way to the value of each quantity.
func (w *Worker) measurers() (objectives, caps []func(*objective.Solved) float64) {
	measurer := func(q Quantity) func(*objective.Solved) float64 {
		if q.Batch != nil {
			return w.postponed(q)
		}
		if q.Func != nil {
			return func(*objective.Solved) float64 { return q.Func(&w.reader.State) }
		}
		return q.Builtin.Measure(w.plan.Model)
	}
	for _, q := range w.plan.Objectives {
		objectives = append(objectives, measurer(q))
	}
	for _, c := range w.plan.Caps {
		caps = append(caps, measurer(c.Quantity))
	}
	return objectives, caps
}
