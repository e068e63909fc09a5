package commit

import (
	"context"
	"fmt"
	"slices"

	"github.com/gridfront/gridfront/opf/internal/acopf"
	"github.com/gridfront/gridfront/opf/internal/evaluate"
	"github.com/gridfront/gridfront/opf/internal/nlp"
	"github.com/gridfront/gridfront/opf/internal/objective"
	"github.com/gridfront/gridfront/opf/internal/schedule"
)

// alone is the coupling of one period that is cut out of a solved day. The stores keep their
// powers, and each generator stays within its ramps of what it gave before and after.
type alone struct {
	*problem
	t      int
	period *schedule.Period
	day    *detail
}

// Link implements acopf.Coupling.
func (a alone) Link(b *nlp.Builder, blocks []acopf.Block) {
	lack := constant(a.reserve(a.t))
	for u, generator := range a.period.Model.Generators {
		v := blocks[0].Power[u]
		if power, ran := a.day.power(a.t, generator.Row); ran && a.isStore(a.period, u) {
			b.SetRange(v, power, power)
		} else if generator.Row < len(a.place) {
			a.limitRamps(b, v, generator.Row)
		}
		if a.holdsReserve(generator.Row) {
			lack = lack.plus(1, variable(v))
			lack.constant -= finite(a.Generator(a.t, generator.Row).Pmax / a.Network.BaseMVA)
		}
	}
	if a.reserve(a.t) > 0 {
		atMostZero(b, blocks[0].ID.Key(reserveRow, 0), lack)
	}
}

func (a alone) limitRamps(b *nlp.Builder, v nlp.Var, row int) {
	const room = 1e-4 // per unit, so that the range has an interior
	ramp, base := a.Network.Generators[row].Ramp, a.Network.BaseMVA
	if ramp == nil || a.day.relaxed {
		return
	}
	narrow := func(lower, upper float64) {
		own := b.Range(v)
		b.SetRange(v, own.Clamp(min(lower, own.Upper)-room), own.Clamp(max(upper, own.Lower)+room))
	}
	if last, ran := a.day.power(a.t-1, row); ran {
		narrow(last-ramp.Down*a.Hours(a.t)/base, last+ramp.Up*a.Hours(a.t)/base)
	}
	if next, runs := a.day.power(a.t+1, row); runs {
		narrow(next-ramp.Up*a.Hours(a.t+1)/base, next+ramp.Down*a.Hours(a.t+1)/base)
	}
}

// outcome is one period's optimum under some states.
type outcome struct {
	feasible bool
	// value is the weighted sum of the quantities.
	value      float64
	quantities []float64
	order      *meritOrder
}

// solvePeriod minimises the day's weighted sum in one period, with its caps priced.
func (p *problem) solvePeriod(ctx context.Context, day *detail, t int, states []int) outcome {
	key := periodKey(t, states)
	found, known := day.solved[key]
	if !known {
		found = p.solvePeriodAnew(ctx, day, t, states)
	}
	if day.solved != nil {
		day.solved[key] = found
	}
	return found
}

func periodKey(t int, states []int) string { return fmt.Sprint(t, keyOf(states)) }

func (p *problem) solvePeriodAnew(ctx context.Context, day *detail, t int, states []int) outcome {
	period, err := p.Period(t, p.running(t, states))
	if err != nil || len(period.Model.Buses) == 0 {
		return outcome{}
	}
	solver := acopf.NewSolver(acopf.Spec{
		Periods: []acopf.Period{{Model: period.Model, Weight: p.Counted(t)}}, Objectives: p.inOnePeriod(t),
		Couplings: []acopf.Coupling{alone{p, t, period, day}},
	}, 1)
	weights := day.weights()
	solution := solver.Solve(nlp.Tentative(ctx), 0, weightedGoal(solver, weights), solver.ColdStart())
	if !solution.Converged {
		return outcome{}
	}
	found := outcome{feasible: true, quantities: solution.Objectives}
	for q, value := range solution.Objectives {
		found.value += float64(weights[q] * value)
	}
	found.order = p.newMeritOrder(t, period, solver.Multipliers(solution).Margins(0), p.partWeights(weights))
	return found
}

// inOnePeriod returns the quantities so that the periods' add up to about the day's. A mean
// and a worst value are no totals, and count by the period's share of the time.
func (p *problem) inOnePeriod(t int) []evaluate.Quantity {
	hours := 0.0
	for other := range p.Periods() {
		hours += float64(p.Counted(other))
	}
	quantities := slices.Clone(p.quantities)
	for q := range quantities {
		parts := slices.Clone(partsOf(quantities[q].Builtin))
		for i := range parts {
			if parts[i].OverPeriods() != objective.Total {
				parts[i].Weight *= p.Counted(t) / hours
			}
		}
		quantities[q].Builtin = objective.Sum(parts)
	}
	return quantities
}
