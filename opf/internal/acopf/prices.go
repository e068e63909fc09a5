package acopf

import (
	"math"
	"slices"

	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/nlp"
	"github.com/gridfront/gridfront/opf/internal/outage"
)

// A load and a limit hold in every block of their period, so the price of one is the
// sum of its multipliers in all of them.

// Prices are a network's, with those of the limits that it does not list.
type Prices struct {
	grid.Prices
	Sources  [][]Sides // by the model's buses
	Controls []Sides
	Caps     []float64
	// AfterOutages has the limits that bind in a contingency.
	AfterOutages []OutageLimit
}

// OutageLimit is a limit of one element that binds after one outage.
type OutageLimit struct {
	Period, Outage int
	Quantity       outage.Quantity
	Element        int
	// Upper tells a bus's upper limit from its lower, and a branch's To end from its From end.
	Upper bool
	// Value and Bound are in per unit, and Price is what easing the bound by one saves.
	// The bound is the element's own, which the value exceeds by the worst value's.
	Value, Bound, Price float64

	share float64 // of the worst value's weight
}

// NoPrices returns prices that are all zero.
func NoPrices(m *model.Model, caps int) *Prices {
	p := &Prices{Controls: make([]Sides, len(m.Controls)), Caps: make([]float64, caps)}
	p.Buses = make([]grid.BusPrices, len(m.Network.Buses))
	p.Generators = make([]grid.GeneratorPrices, len(m.Network.Generators))
	p.Branches = make([]grid.BranchPrices, len(m.Network.Branches))
	for _, bus := range m.Buses {
		p.Sources = append(p.Sources, make([]Sides, len(bus.Sources)))
	}
	return p
}

// Prices returns a period's in the user's units, divided by the period's weight, so
// that an LMP is for one MWh. Those of the caps are for the totals.
func (m *Multipliers) Prices(period int) *Prices {
	k := &m.blocks[period]
	prices, power := NoPrices(k.Model, len(m.caps)), k.Model.Network.BaseMVA*k.Weight
	for i, t := range k.terminals {
		voltage := m.Bounds(t.magnitude).Per(k.Weight)
		prices.Buses[k.Model.Buses[i].Row] = grid.BusPrices{
			Active: (m.overBlocks(period, activeBalance, i) + m.offsetValue(period, i) + m.perLoad(period)) / power, Reactive: m.overBlocks(period, reactiveBalance, i) / power,
			Vmax: voltage.Upper, Vmin: voltage.Lower,
		}
		for n, v := range k.sources[i] {
			prices.Sources[i][n] = m.Bounds(v).Per(power)
		}
	}
	for l := range k.Model.Branches {
		angles := m.Inequality(k.ID.Key(angleDifference, l)).Per(180 / math.Pi * k.Weight)
		prices.Branches[k.Model.Branches[l].Row] = grid.BranchPrices{
			From: m.Inequality(k.ID.Key(flowLimit[0], l)).Upper / power, To: m.Inequality(k.ID.Key(flowLimit[1], l)).Upper / power,
			AngleMin: angles.Lower, AngleMax: angles.Upper,
		}
	}
	for u, v := range k.Power {
		active := m.Bounds(v).Per(power)
		prices.Generators[k.Model.Generators[u].Row] = grid.GeneratorPrices{Pmax: active.Upper + m.capacityValue(period, u)/power, Pmin: active.Lower}
	}
	for i, v := range k.Controls {
		if c := &k.Model.Controls[i]; c.Step == 0 {
			prices.Controls[i] = m.Bounds(v).Per(k.Model.Base(c) * k.Weight)
		}
	}
	for n, in := range k.Model.Injections {
		if in.Generator >= 0 {
			g, reactive := &prices.Generators[k.Model.Generators[in.Generator].Row], m.Bounds(k.injections[n]).Per(power)
			g.Qmin, g.Qmax = reactive.Lower, reactive.Upper
		}
	}
	for i, limit := range m.caps {
		prices.Caps[i] = m.Inequality(nlp.Global.Key(capRow, i)).Upper * limit.scale
	}
	for _, l := range m.outageLimits() {
		if l.Period == period {
			l.Price /= k.Weight
			prices.addOutageLimit(m.outages[period].list, l)
		}
	}
	prices.copySources(k.Model)
	return prices
}

// overBlocks sums the multipliers of an equality over a period's base case and contingencies.
func (m *Multipliers) overBlocks(period int, kind nlp.Kind, element int) float64 {
	sum := m.Equality(m.blocks[period].ID.Key(kind, element))
	for _, member := range m.members() {
		if member.period == period {
			sum += m.Equality(member.id().Key(kind, element))
		}
	}
	return sum
}

// perLoad is what the objectives and caps owe to the load itself, and not to its supply.
func (m *Multipliers) perLoad(period int) (sum float64) {
	for i, t := range m.totals {
		sum += float64(t.perLoad[period]*m.weights[i]) / m.unit
	}
	for _, limit := range m.caps {
		sum += float64(limit.perLoad[period] * limit.scale * m.of(limit.row))
	}
	return sum
}

// capacityValue is what a higher Pmax saves through the generator's share of lost power.
// It is negative where a greater share does harm.
func (m *Multipliers) capacityValue(period, generator int) (sum float64) {
	for _, member := range m.members() {
		for _, p := range member.block.pickups {
			if member.period == period && slices.ContainsFunc(p.shares, func(s share) bool { return s.generator == generator && s.slope < 0 }) {
				member.block.eachShare(&p, generator, func(row nlp.Row, sign float64) {
					sum -= float64(sign / p.scale * m.whole.X[p.factor] * m.of(row))
				})
			}
		}
	}
	return sum
}

// outageLimits lists the limits that bind in a contingency block.
func (m *Multipliers) outageLimits() (limits []OutageLimit) {
	for _, member := range m.members() {
		for _, l := range member.limits {
			for side, kind := range limitKinds[l.quantity] {
				if price := m.Inequality(member.id().Key(kind, l.element)).Upper; price > 0 {
					limits = append(limits, m.outageLimit(member, l, side, price))
				}
			}
		}
	}
	return limits
}

func (m *Multipliers) outageLimit(member *member, l limit, side int, multiplier float64) OutageLimit {
	found := OutageLimit{Period: member.period, Outage: member.outage, Quantity: l.quantity, Element: l.element, Upper: side == 1}
	if l.quantity != outage.Loading {
		v, bounds := member.block.limited(m.problem.Layout, l)
		found.Value, found.Bound = m.whole.X[v], bounds[side]
		found.Price, found.share = multiplier, multiplier
		return found
	}
	// The row is (flow² - (loading × rating)²)/(2 rating).
	loading, rating := m.whole.Value(worstKey(outage.Loading))/worstUnits, member.block.list.Ratings[l.element]
	found.Value, found.Bound = loading*rating, rating
	found.Price, found.share = multiplier*loading*loading, multiplier*rating
	return found
}

// addOutageLimit adds a limit's price to that of the same limit in the base case.
func (p *Prices) addOutageLimit(list *outage.List, l OutageLimit) {
	m, own := list.Model, Sides{Lower: l.Price}
	if l.Upper {
		own = Sides{Upper: l.Price}
	}
	p.AfterOutages = append(p.AfterOutages, l)
	switch l.Quantity {
	case outage.Voltage:
		bus := &p.Buses[m.Buses[l.Element].Row]
		bus.Vmin += own.Lower
		bus.Vmax += own.Upper
	case outage.Reactive:
		for n, source := range m.Buses[l.Element].Sources {
			if !list.Events[l.Outage].Loses(source.Generator) {
				p.Sources[l.Element][n].add(own.Per(m.Network.BaseMVA))
			}
		}
	case outage.Loading:
		// An emergency rating is a limit of its own.
		if row := m.Branches[l.Element].Row; m.Network.Branches[row].RatingB <= 0 && m.Network.Branches[row].RatingC <= 0 {
			p.Branches[row].From += own.Lower / m.Network.BaseMVA
			p.Branches[row].To += own.Upper / m.Network.BaseMVA
		}
	}
}

// copySources gives each generator the prices of its reactive limits.
func (p *Prices) copySources(m *model.Model) {
	for i := range m.Buses {
		for n, source := range m.Buses[i].Sources {
			if source.Generator >= 0 {
				g := &p.Generators[m.Generators[source.Generator].Row]
				g.Qmin, g.Qmax = p.Sources[i][n].Lower, p.Sources[i][n].Upper
			}
		}
	}
}
