package evaluate

import (
	"math"
	"math/cmplx"

	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/newton"
	"github.com/gridfront/gridfront/opf/pareto"
)

// violation adds the other excesses of a solved lane to those that the kernels
// have summed. It readies the worker to measure that lane.
func (w *Worker) violation(lane int, controls []float64, excess float64) float64 {
	p, m, base := w.plan, w.plan.Model, w.plan.Model.Network.BaseMVA
	for i := range m.Controls {
		if m.Controls[i].Kind != model.Power {
			break
		}
		w.mw[m.Controls[i].Index] = controls[i]
	}
	for _, u := range p.slacks {
		unit := &m.Units[u]
		pg := w.batch.SlackPower(lane, unit.Bus)
		w.mw[u] = pg * base
		excess += w.counted(max(unit.Pmin-pg, pg-unit.Pmax))
	}
	if !w.search {
		excess += w.controlExcess(controls)
	}
	excess += p.unsupplied + w.angleExcess(lane)
	if p.needsState {
		w.reader.Read(w.batch, lane, controls)
	}
	for _, c := range p.Caps {
		excess += w.capExcess(c, w.measure(lane, c.Quantity))
	}
	return excess
}

func (w *Worker) score(lane int, point *pareto.Point, violation float64) {
	point.Violation = violation
	for i, q := range w.plan.Objectives {
		x := w.measure(lane, q)
		if point.Objectives[i] = x; math.IsNaN(x) || math.IsInf(x, 0) {
			point.Violation = math.Inf(1)
		}
	}
	if solved := w.inspected; solved != nil {
		reader := newton.NewStateReader(w.plan.Model)
		reader.Read(w.batch, lane, point.Controls)
		solved.State, solved.Capped = &reader.State, nil
		for _, c := range w.plan.Caps {
			solved.Capped = append(solved.Capped, w.measure(lane, c.Quantity))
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
		value += 1e-6 * math.Abs(c.Max)
	}
	return c.Excess(value)
}

// controlExcess is how far controls lie outside their ranges or off their steps.
func (w *Worker) controlExcess(controls []float64) (sum float64) {
	m := w.plan.Model
	for i, x := range controls {
		if c := &m.Controls[i]; x < c.Min || x > c.Max || c.Step != 0 {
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
		limits = append(limits, angleLimit{b, cmplx.Rect(1, -(lower+upper)/2), math.Cos(max(upper-lower, 0) / 2)})
	}
	return limits
}

func (w *Worker) angleExcess(lane int) (sum float64) {
	for _, limit := range w.plan.angleLimits {
		b := limit.branch
		z := w.batch.Voltage(lane, b.From) * cmplx.Conj(w.batch.Voltage(lane, b.To))
		if along := real(z * limit.turn); along > 0 && along*along > limit.inside*math.Abs(limit.inside)*(real(z)*real(z)+imag(z)*imag(z)) {
			continue
		}
		angle := cmplx.Phase(z)
		sum += w.counted(max(b.AngleMin-angle, angle-b.AngleMax))
	}
	return sum
}

func (w *Worker) measure(lane int, q Quantity) (sum float64) {
	m, base := w.plan.Model, w.plan.Model.Network.BaseMVA
	switch {
	case q.Func != nil:
		return q.Func(&w.reader.State)
	case q.Builtin == model.Loss:
		sum = w.batch.Absorbed(lane)
		for _, i := range w.plan.conductive {
			sum -= m.Buses[i].Gs * w.batch.Vm(lane, i) * w.batch.Vm(lane, i)
		}
		return sum * base
	case q.Builtin == model.VoltageDeviation:
		for i := range m.Buses {
			if m.Buses[i].Type == grid.PQ {
				sum += math.Abs(w.batch.Vm(lane, i) - 1)
			}
		}
	case q.Builtin == model.Emission:
		for u, mw := range w.mw {
			sum += m.Generator(u).Emission.At(mw, base)
		}
	default:
		for u, mw := range w.mw {
			g := m.Generator(u)
			sum += g.Cost.At(mw)
			if unit := &m.Units[u]; g.ReactiveCost != nil {
				sum += g.ReactiveCost.At(base * (unit.QOffset + unit.QShare*(w.batch.Q(lane, unit.Bus)+m.Buses[unit.Bus].Qd)))
			}
			if q.Builtin == model.ValveCost && g.Valve != nil {
				sum += g.Valve.At(mw, g.Pmin)
			}
		}
	}
	return sum
}
