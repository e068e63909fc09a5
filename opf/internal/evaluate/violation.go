package evaluate

import (
	"math"

	"github.com/gridfront/gridfront/internal/repeatable"
	"github.com/gridfront/gridfront/opf/internal/model"
)

// listLimits prepares the sums of the excesses that the kernels leave out.
func (p *Plan) listLimits() {
	m := p.Model
	for l := range m.Limits() {
		switch l.Kind {
		case model.PowerLimit:
			if l.OnState {
				p.slackLimits = append(p.slackLimits, l)
			}
		case model.AngleLimit:
			p.angleLimits = append(p.angleLimits, newAngleLimit(l, &m.Branches[l.Index]))
		case model.VoltageLimit, model.ReactiveLimit, model.FlowLimit:
			// The kernels sum these.
		case model.SourceLimit:
			// This holds as long as the bus's ReactiveLimit does.
		case model.RangeLimit:
			// All controls are held against their ranges below.
		}
	}
	for i, c := range m.Controls {
		if c.Step == 0 {
			p.ranges = append(p.ranges, [2]float64{c.Min, c.Max})
		} else {
			p.ranges = append(p.ranges, [2]float64{math.Inf(1), math.Inf(-1)})
			p.stepped = append(p.stepped, i)
		}
	}
	for _, island := range m.Unsupplied {
		// Loads of both signs can cancel, but the island still cannot run.
		p.unsupplied += max(repeatable.Hypot(island.MW, island.MVAr)/m.Network.BaseMVA, 2*model.Tolerance)
	}
}

// violation adds the other excesses of the lane that was read to those that the kernels have summed.
func (w *Worker) violation(excess float64) float64 {
	p, lane := w.plan, w.solved.Lane
	for _, l := range p.slackLimits {
		excess += w.beyond(l, w.batch.SlackPower(lane, p.Model.Generators[l.Index].Bus))
	}
	if !w.search {
		excess += w.controlExcess(w.solved.Controls)
	}
	excess += p.unsupplied + w.angleExcess(lane)
	for i, c := range p.Caps {
		excess += w.capExcess(c, w.caps[i](&w.solved))
	}
	return excess
}

func (w *Worker) beyond(l model.Limit, value float64) float64 {
	return w.counted(max(l.Lower-value, value-l.Upper))
}

func (w *Worker) counted(excess float64) float64 {
	if excess > w.tolerance {
		return excess
	}
	return 0
}

// capMargin is the share of a cap by which a search that repairs stays under it. It covers
// the rounding between that search's power flow and a plain one.
const capMargin = 1e-6

// capExcess has no tolerance: "at most 5 MW" means that.
func (w *Worker) capExcess(c Cap, value float64) float64 {
	if w.repair != nil && c.Func == nil {
		value += float64(capMargin * math.Abs(c.Max))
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

// angleLimit spares most branches an arc tangent. An angle is within its limits if,
// turned by turn, its cosine is above leastCosine.
type angleLimit struct {
	model.Limit
	turn        complex128
	leastCosine float64
}

func newAngleLimit(l model.Limit, b *model.Branch) angleLimit {
	lower, upper := b.AngleArc()
	return angleLimit{l, repeatable.Rect(1, -(lower+upper)/2), repeatable.Cos(max(upper-lower, 0) / 2)}
}

// surelyHolds takes a number whose phase is the angle difference.
func (l *angleLimit) surelyHolds(z complex128) bool {
	along := real(repeatable.Mul(z, l.turn))
	square := float64(real(z)*real(z)) + float64(imag(z)*imag(z))
	return along > 0 && along*along > l.leastCosine*math.Abs(l.leastCosine)*square
}

func (w *Worker) angleExcess(lane int) (sum float64) {
	if w.withinAngles.Has(lane) {
		return 0
	}
	for i := range w.plan.angleLimits {
		l := &w.plan.angleLimits[i]
		b := &w.plan.Model.Branches[l.Index]
		z := repeatable.Mul(w.batch.Voltage(lane, b.From), repeatable.Conj(w.batch.Voltage(lane, b.To)))
		if !l.surelyHolds(z) {
			sum += w.beyond(l.Limit, b.NearAngleLimits(repeatable.Phase(z)))
		}
	}
	return sum
}
