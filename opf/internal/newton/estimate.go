package newton

import (
	"github.com/gridfront/gridfront/internal/repeatable"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/lanes/slot"
	"github.com/gridfront/gridfront/opf/internal/model"
)

// Estimate moves loaded lanes to the voltages of a linear model, which owe
// nothing to the start.
func (b *Batch) Estimate(which Lanes) {
	p, m := b.plan, b.plan.model
	if b.estimator == nil {
		b.estimator = m.NewEstimator(func(bus *model.Bus) float64 {
			if bus.Type == grid.PQ {
				return 0
			}
			return model.Held
		})
	}
	e := b.estimator
	for lane := range b.width {
		if !which.Has(lane) {
			continue
		}
		for i := range m.Buses {
			e.Vm[i] = b.Vm(lane, i)
			e.Va[i] = m.Buses[i].Va
			e.Power[i] = *b.bus(lane, i, slot.PSet) + b.slackTarget(lane, i)
			e.Power[i] -= m.Buses[i].Ip + m.Buses[i].Zp
		}
		for _, island := range m.Islands {
			surplus := 0.0
			for _, i := range island {
				surplus += e.Power[i]
			}
			for _, i := range island {
				e.Power[i] -= surplus / float64(len(island))
			}
		}
		for k, tap := range p.taps {
			e.Ratios[k] = 1 / *b.cell(lane, tap.inverseRatio)
		}
		for k, s := range p.shifterOf {
			e.Shifts[k] = s.branch.Shift + *b.cell(lane, s.at+shiftAngle)
		}
		e.Solve()
		for i, bus := range m.Buses {
			vm, va := b.bus(lane, i, slot.Vm), e.Va[i]
			switch bus.Type {
			case grid.PQ:
				*vm = e.Vm[i]
			case grid.Reference:
				va = bus.Va
			}
			sin, cos := repeatable.Sincos(va)
			*b.bus(lane, i, slot.E), *b.bus(lane, i, slot.F) = *vm*cos, *vm*sin
		}
	}
}

// slackTarget is what a bus's slack, if it has one, is expected to give beyond the set injection.
func (b *Batch) slackTarget(lane, bus int) float64 {
	m := b.plan.model
	if m.Buses[bus].Type != grid.Reference || b.isDistributed(lane) {
		return 0
	}
	slack := &m.Generators[m.Buses[bus].Generators[0]]
	return min(max(slack.Pg, slack.Pmin), slack.Pmax)
}

// spreadImbalance shares each island's lack of power among its buses, for one
// step. Far from the solution the losses are wrong, and a small, remote slack
// that had to cover the error would be dragged to a false solution.
func (b *Batch) spreadImbalance(active Lanes) {
	p := b.plan
	for _, island := range p.model.Islands {
		for lane := range b.width {
			if !active.Has(lane) {
				continue
			}
			surplus := 0.0
			for _, i := range island {
				surplus += b.slackTarget(lane, i) - b.SlackPower(lane, i)
			}
			for _, i := range island {
				b.setResidual(lane, i, angle, -b.SlackPower(lane, i)-surplus/float64(len(island)))
			}
		}
	}
}
