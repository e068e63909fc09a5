package schedule

import (
	"slices"

	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/evaluate"
	"github.com/gridfront/gridfront/opf/internal/objective"
)

// totals turns what each period measures into a day's objectives and caps. The parts of
// a weighted sum are measured apart, as one may be a total and another the worst period's.
type totals struct {
	*Day
	// measured has each built-in objective that is needed, once.
	measured []*objective.Builtin
}

func newTotals(d *Day, quantities []evaluate.Quantity) totals {
	all := totals{Day: d}
	for _, q := range quantities {
		for _, part := range q.Builtin.AsParts() {
			if !slices.Contains(all.measured, part.Builtin) {
				all.measured = append(all.measured, part.Builtin)
			}
		}
	}
	return all
}

// builtin returns an objective of a course. Rates has what was measured, by period.
func (all totals) builtin(b *objective.Builtin, c *course, rates [][]float64) (sum float64) {
	for _, part := range b.AsParts() {
		place := slices.Index(all.measured, part.Builtin)
		value := all.overPeriods(part.OverPeriods(), func(t int) float64 { return rates[t][place] })
		switch part.Builtin {
		case objective.Cost, objective.ValveCost:
			value += all.Starts(c.on, startCost) + all.wear(c)
		case objective.Emission:
			value += all.Starts(c.on, startEmission)
		}
		sum += float64(part.Weight * value)
	}
	return sum
}

// own returns the total of the user's function, which is taken as a rate.
func (all totals) own(q evaluate.Quantity, states []*grid.State) float64 {
	values := make([]float64, len(states))
	if q.Batch != nil {
		q.Batch(states, values)
	} else {
		for t, state := range states {
			values[t] = q.Func(state)
		}
	}
	return all.overPeriods(objective.Total, func(t int) float64 { return values[t] })
}

func (d *Day) overPeriods(rule objective.Aggregate, value func(t int) float64) float64 {
	sum, hours, worst := 0.0, 0.0, -inf
	for t := range d.Periods() {
		sum += float64(d.Counted(t) * value(t))
		hours += d.Counted(t)
		worst = max(worst, value(t))
	}
	switch rule {
	case objective.Mean:
		return sum / hours
	case objective.WorstPeriod:
		return worst
	case objective.Total:
		return sum
	}
	panic("schedule: an objective has no known aggregate")
}

func startCost(c *grid.Commitment) float64     { return c.StartCost }
func startEmission(c *grid.Commitment) float64 { return c.StartEmission }

// Starts sums a figure over all starts of a commitment. A period's weight does not count.
func (d *Day) Starts(on Commitment, figure func(*grid.Commitment) float64) (sum float64) {
	for row := range d.Network.Generators {
		c := d.Network.Generators[row].Commitment
		for t := 0; c != nil && t < len(on); t++ {
			if on[t][row] && !d.wasOn(on, t, row) {
				sum += figure(c)
			}
		}
	}
	return sum
}

func (d *Day) wear(c *course) (usd float64) {
	for _, row := range d.stores {
		usd += d.wearOf(c.controls, row)
	}
	return usd
}

func (d *Day) wearOf(controls []float64, row int) (usd float64) {
	price := d.Network.Stores[row].WearPrice
	for t := 0; price != 0 && t < d.Periods(); t++ {
		usd += float64(price * d.Counted(t) * max(d.storeMW(controls, t, row), 0))
	}
	return usd
}
