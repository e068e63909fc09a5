package schedule_test

import (
	"math"
	"slices"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf"
	"github.com/gridfront/gridfront/opf/grid"
)

func TestPricesMatchFiniteDifferences(t *testing.T) {
	p := referenceDay(t, "pglib_opf_case30_as", opf.Cost)
	periods := p.Profile.Len()
	p.Profile.Weights = slices.Repeat([]float64{3}, periods)
	_, inspection := inspect(t, p)
	if inspection.Unpriced != "" {
		t.Fatal(inspection.Unpriced)
	}
	slope := func(step float64, change func(q *opf.Problem, by float64)) float64 {
		up, down := p.Clone(), p.Clone()
		change(up, step)
		change(down, -step)
		return (least(t, up) - least(t, down)) / (2 * step)
	}
	saving := func(kind, quantity string, row int, times []float64) (sum float64) {
		for _, l := range inspection.Limits {
			if l.Kind == kind && l.Quantity == quantity && l.Row == row {
				sum += l.Price * times[l.Period-1]
			}
		}
		return sum
	}
	hours := p.Profile.Hours

	const bus, period = 7, 9
	within(t, "an LMP", inspection.Periods[period].Prices.Buses[bus-1].Active*3*hours[period], slope(0.1, func(q *opf.Problem, by float64) {
		var mw, mvar []float64
		for _, state := range inspection.Periods {
			mw = append(mw, state.Network.Buses[bus-1].Pd)
			mvar = append(mvar, state.Network.Buses[bus-1].Qd)
		}
		mw[period] += by
		q.Profile.Series = append(q.Profile.Series, series(grid.ActiveLoad, bus, mw...), series(grid.ReactiveLoad, bus, mvar...))
	}), 5e-3)

	dearest := 0.0
	for row := range p.Network.Generators {
		byRamp := -slope(0.02, func(q *opf.Problem, by float64) {
			q.Network.Generators[row].Ramp.Up += by
			q.Network.Generators[row].Ramp.Down += by
		})
		inTables := 0.0
		for i, state := range inspection.Periods {
			inTables += 3 * hours[i] * hours[i] * (state.Prices.Generators[row].RampUp + state.Prices.Generators[row].RampDown)
		}
		// A ramp that never binds has the price 0, which the differences miss by the solves' own error.
		tolerance := 0.02*byRamp + 0.01
		testkit.Near(t, "a ramp's price in the limits", saving("generator", "ramp", row, hours), byRamp, tolerance)
		testkit.Near(t, "a ramp's price in the states", inTables, byRamp, tolerance)
		dearest = max(dearest, byRamp)
	}
	if dearest < 1 {
		t.Error("no ramp binds")
	}

	// One more MWh at the start is worth that of the first period, less what it costs to end as high.
	byStart := -slope(0.1, func(q *opf.Problem, by float64) { *q.Network.Stores[0].InitialEnergy += by })
	value := 3 * inspection.Periods[0].Prices.Stores[0].Energy
	testkit.Near(t, "the value of stored energy", value-saving("store", "final energy", 0, slices.Repeat([]float64{1}, periods)), byStart, 5e-3*math.Abs(value))
}

func TestPricesOfAStoreAndOfReserveByHand(t *testing.T) {
	p := oneBus(hourly(series(grid.Price, 1, 10, 100)), plant(0, 50, 0))
	p.Network.Stores = []grid.Store{battery(4, 8, 0.8)}
	price := func(inspection *opf.Inspection, quantity string, period int) float64 {
		return inspection.Limits[slices.IndexFunc(inspection.Limits, func(l opf.Limit) bool {
			return l.Kind != "generator" && l.Quantity == quantity && l.Period == period
		})].Price
	}
	_, inspection := inspect(t, p)
	within(t, "a MWh that was bought", inspection.Periods[0].Prices.Stores[0].Energy, 10/0.8, 1e-4)
	within(t, "a MWh that is sold", inspection.Periods[1].Prices.Stores[0].Energy, 100*0.8, 1e-4)
	within(t, "a MWh of room", price(inspection, "energy", 1), 100*0.8-10/0.8, 1e-4)
	p.Network.Stores[0].MaxDischarge = 1
	_, inspection = inspect(t, p)
	within(t, "a MW of discharge", price(inspection, "active power", 2), 100-10/0.64, 1e-4)

	p = oneBus(hourly(series(grid.Reserve, 0, 45), series(grid.On, 1, 1)), committed(plant(0, 50, 10), grid.Commitment{Commit: true}), plant(0, 50, 100))
	p.Profile.Hours[0] = 2
	_, inspection = inspect(t, p)
	within(t, "a MW of reserve for an hour", inspection.State.Prices.Reserve, 90, 1e-4)
	within(t, "a MW of reserve in the total", price(inspection, "spinning reserve", 1), 180, 1e-4)
}
