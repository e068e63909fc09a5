package schedule

import (
	"slices"

	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/acopf"
	"github.com/gridfront/gridfront/opf/internal/evaluate"
	"github.com/gridfront/gridfront/opf/internal/nlp"
	"github.com/gridfront/gridfront/opf/internal/posed"
)

// HeldAt implements posed.Pricer.
func (p *Problem) HeldAt(controls []float64, smooth evaluate.Spec) posed.Held {
	h := Held{p.Day, p.given, p.periods}
	if len(p.Open) > 0 {
		h.On = p.CommitmentOf(controls)
		h.Compiled, _ = p.Compile(h.On) // the point has a power flow in each period
	}
	return posed.Held{Spec: h.Spec(smooth.Objectives, smooth.Caps), Common: len(p.Open) == 0, Controls: h.Schedule, Price: h.price}
}

// price gives an inspected point its prices. Those in a state are for each hour that the
// period counts, as an LMP is. Those of the limits are for the total.
func (h Held) price(m *acopf.Multipliers, point *posed.Inspected) {
	for t := range point.Periods {
		period := &point.Periods[t]
		period.Prices = m.Prices(t)
		h.priceGenerators(m, t, period.Prices)
		stores := h.priceStores(m, t, period.Prices)
		shown := period.Prices.Prices
		shown.Generators = shown.Generators[:len(h.Network.Generators)]
		shown.Stores = stores
		period.Shown.Prices = &shown
	}
	for i := range point.Limits {
		point.Limits[i].Prices = h.priceLink(m, point.Limits[i]).Per(h.Network.BaseMVA)
	}
}

func blockOf(t int) nlp.BlockID { return nlp.BlockID{Period: t} }

func (h Held) priceGenerators(m *acopf.Multipliers, t int, prices *acopf.Prices) {
	perMWh := h.Network.BaseMVA * h.Counted(t)
	prices.Reserve = m.Inequality(blockOf(t).Key(reserveRow, 0)).Upper / perMWh
	for row := range h.Network.Generators {
		g, ramp := &prices.Generators[row], m.Inequality(blockOf(t).Key(rampRow, row)).Per(perMWh)
		g.RampUp, g.RampDown = ramp.Upper, ramp.Lower
		if h.Compiled[t].Units[row] >= 0 && holdsReserve(&h.Network.Generators[row]) {
			g.Pmax += prices.Reserve
		}
	}
}

// priceStores also gives the generator that stands for each store the prices of its power.
func (h Held) priceStores(m *acopf.Multipliers, t int, prices *acopf.Prices) []grid.StorePrices {
	stores, base := make([]grid.StorePrices, len(h.Network.Stores)), h.Network.BaseMVA
	for k, e := range h.extras {
		if e.role != storage {
			continue
		}
		s, g := &h.Network.Stores[e.row], &prices.Generators[len(h.Network.Generators)+k]
		stores[e.row].Energy = m.Equality(blockOf(t).Key(level, e.row)) / (base * h.profile.Weight(t))
		// The row is in units of the greater limit.
		saving := m.Inequality(blockOf(t).Key(hull, e.row)).Upper * max(s.MaxCharge, s.MaxDischarge) / (base * h.Counted(t))
		if s.MaxDischarge > 0 {
			g.Pmax += saving / s.MaxDischarge
		}
		if s.MaxCharge > 0 {
			g.Pmin += saving / s.MaxCharge
		}
	}
	return stores
}

// priceLink returns what easing a limit by one per unit saves.
func (h Held) priceLink(m *acopf.Multipliers, l posed.Limit) acopf.Sides {
	t := max(l.Period-1, 0)
	last := t == h.Periods()-1
	switch linkKind(slices.Index(linkQuantities[:], l.Quantity)) {
	case rampLink:
		return m.Inequality(blockOf(t).Key(rampRow, l.Row))
	case reserveLink:
		return acopf.Sides{Lower: m.Inequality(blockOf(t).Key(reserveRow, 0)).Upper}
	case levelLink:
		sides := m.BoundsOf(blockOf(t).Key(level, l.Row))
		if last && h.Network.Stores[l.Row].InitialEnergy != nil {
			sides.Lower = 0 // which is the price of the final level
		}
		return sides
	case finalLevelLink:
		if h.Network.Stores[l.Row].InitialEnergy != nil {
			return acopf.Sides{Lower: m.BoundsOf(blockOf(t).Key(level, l.Row)).Lower}
		}
		value := m.Equality(blockOf(t).Key(level, l.Row))
		return acopf.Sides{Lower: max(value, 0), Upper: max(-value, 0)}
	case upTimeLink, downTimeLink, idleLink, onLink:
		// These bound the commitment, which is held.
	}
	return acopf.Sides{}
}
