package acopf

import (
	"slices"

	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/newton"
	"github.com/gridfront/gridfront/opf/internal/nlp"
	"github.com/gridfront/gridfront/opf/internal/outage"
)

// pickupRow says how the generators of an island take up its imbalance after an outage.
// Each takes factor/scale times its weight.
//
// The row makes the shares add up to the lost power. With a distributed slack the network
// settles the factor instead: the row lets the reference bus give only its own share.
type pickupRow struct {
	lost   []int
	shares []share
	// offset and offsetBuses are those of outage.Pickup. A distributed slack needs none.
	offset      float64
	offsetBuses []int
	// reference is the bus that keeps its angle under a distributed slack, and otherwise -1.
	reference int
	imbalance float64 // under a distributed slack, as last screened
	row       nlp.Row
	factor    nlp.Var
	scale     float64
}

// share is a generator with the weight constant + slope × its power in the base case.
type share struct {
	generator       int
	constant, slope float64
}

// mostPickup bounds the imbalance as a multiple of the headroom. Without it the
// headroom could vanish, and leave the shares undefined.
const mostPickup = 1e5

// planPickups finds who shares what. The state, which may be nil, tells whether the
// generators of a distributed slack have to raise their output or to lower it.
func (c *contingencyBlock) planPickups(b *nlp.Builder, state []busState) {
	if c.base.Model.Network.Rules.Slack == grid.SingleSlack {
		return
	}
	var island outage.Pickup
	c.list.Pickups(c.event, &island, func() {
		p := pickupRow{lost: slices.Clone(island.Lost), reference: -1}
		if c.list.Distributes() {
			first := slices.IndexFunc(island.Sharing, func(g newton.Participant) bool { return c.keepsAngle(c.list.Role(c.event, g.Bus)) })
			p.reference = island.Sharing[first].Bus
			if state != nil {
				p.imbalance = state[p.reference].distributed
			}
		} else {
			p.offset = island.Offset
			p.offsetBuses = slices.Clone(island.OffsetBuses)
		}
		c.weigh(b, &p, island.Sharing)
		// A reference bus that shares with no other takes it all anyway.
		isShared := slices.ContainsFunc(p.shares, func(s share) bool {
			g := &c.base.Model.Generators[s.generator]
			return !c.keepsAngle(c.list.Role(c.event, g.Bus))
		})
		if isShared {
			c.pickups = append(c.pickups, p)
		}
	})
}

// weigh lists the generators that can have a weight, and scales the factor to the greatest sum of those.
func (c *contingencyBlock) weigh(b *nlp.Builder, p *pickupRow, sharing []newton.Participant) {
	direction := newton.DirectionOf(p.imbalance)
	fixed := newton.FixedWeights(nil, sharing, direction)
	for i, g := range sharing {
		s, power := share{g.Generator, g.Max, -1}, b.Range(c.base.Power[g.Generator])
		most, typical := g.Max-power.Lower, g.Max-max(power.Lower, 0)
		switch {
		case len(fixed) > 0:
			s = share{g.Generator, fixed[i] / slices.Max(fixed), 0}
			most, typical = s.constant, s.constant
		case direction == newton.Lower:
			s = share{g.Generator, -g.Min, 1}
			most, typical = power.Upper-g.Min, min(power.Upper-g.Min, 1)
		}
		if most >= newton.NoHeadroom {
			p.shares = append(p.shares, s)
			p.scale += typical
		}
	}
	p.scale = max(p.scale, 1)
}

// keepsAngle reports whether a bus is a reference. A distributed slack leaves an island only one.
func (c *contingencyBlock) keepsAngle(role outage.Role) bool {
	if !role.Reference || !c.list.Distributes() || c.event.IsDead(role.Bus) {
		return role.Reference
	}
	return c.list.IsFirstReference(c.event, role.Bus)
}

func (c *contingencyBlock) addPickup(b *nlp.Builder, index int) {
	p, power, key := &c.pickups[index], c.base.Power, c.id.Key(pickup, index)
	p.factor = b.Var(key, -mostPickup*p.scale, mostPickup*p.scale)
	p.row = b.Row(key, -p.offset, -p.offset)
	b.Pivot(p.row, p.factor)
	if p.reference < 0 {
		for _, g := range p.lost {
			b.Add(p.row, power[g], -1)
		}
	} else {
		b.Add(p.row, b.FindVar(c.id.Key(slackPower, p.reference)), -1)
		if slack := c.slackAt(p.reference); slack != nlp.None {
			b.Add(p.row, slack, 1)
		}
	}
	for _, s := range p.shares {
		c.eachShare(p, s.generator, func(row nlp.Row, sign float64) {
			b.Add(row, p.factor, sign*s.constant/p.scale)
			if s.slope != 0 {
				b.AddProduct(row, p.factor, power[s.generator], sign*s.slope/p.scale)
			}
		})
	}
}

// slackAt returns the power of a bus's slack in the base case, or None if none is left there.
func (c *contingencyBlock) slackAt(bus int) nlp.Var {
	m := c.base.Model
	if g := m.Buses[bus].Generators[0]; m.Generators[g].Slack && !c.event.Loses(g) {
		return c.base.Power[g]
	}
	return nlp.None
}

// eachShare visits the rows that a generator's share enters. That of a reference is part
// of what its bus generates anyway.
func (c *contingencyBlock) eachShare(p *pickupRow, generator int, visit func(row nlp.Row, sign float64)) {
	g := &c.base.Model.Generators[generator]
	atReference := g.Bus == p.reference || p.reference < 0 && g.Slack
	if atReference || p.reference < 0 {
		visit(p.row, 1)
	}
	if !atReference {
		visit(c.network.demands[g.Bus].active, -1)
	}
}

// balancePickups sets each pickup's variables so that its row holds.
func (c *contingencyBlock) balancePickups(at nlp.Point) {
	x, m := at.X, c.base.Model
	for _, p := range c.pickups {
		imbalance, weights, referenceWeight := p.imbalance-p.offset, 0.0, 0.0
		for _, s := range p.shares {
			weight := s.constant + float64(s.slope*x[c.base.Power[s.generator]])
			weights += weight
			if m.Generators[s.generator].Bus == p.reference {
				referenceWeight += weight
			}
		}
		if p.reference < 0 {
			for _, g := range p.lost {
				imbalance += x[c.base.Power[g]]
			}
		}
		x[p.factor] = imbalance / max(weights/p.scale, newton.NoHeadroom)
		if p.reference >= 0 {
			given := float64(x[p.factor] * referenceWeight / p.scale)
			if slack := c.slackAt(p.reference); slack != nlp.None {
				given += x[slack]
			}
			x[at.FindVar(c.id.Key(slackPower, p.reference))] = given
		}
	}
}

// offsetValue is what more load at a bus costs through the outages that cut it off along
// with generators, as it lessens the power that the others make up for.
func (m *Multipliers) offsetValue(period, bus int) (sum float64) {
	for _, member := range m.members() {
		for _, p := range member.block.pickups {
			if member.period == period && slices.Contains(p.offsetBuses, bus) {
				sum += m.of(p.row)
			}
		}
	}
	return sum
}
