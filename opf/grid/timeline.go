package grid

import (
	"fmt"
	"slices"
)

// Network returns a copy of a network as it is in one period, counted from 0.
// To go through many periods, a Timeline is faster.
func (p *Profile) Network(base *Network, period int) (*Network, error) {
	timeline, err := p.Timeline(base)
	if err != nil {
		return nil, err
	}
	if period < 0 || period >= p.Len() {
		return nil, fmt.Errorf("there is no period %d: they go from 1 to %d", period+1, p.Len())
	}
	return timeline.At(period), nil
}

// Timeline is a network that moves through the periods of a profile. It has one copy of
// the network, which it changes in place, and so serves one goroutine.
type Timeline struct {
	// Changes lists every value that the profile sets, directly or not. It is only to be read.
	Changes []Change
	now     *Network
	// fields has the place of each change in now, or nil for On.
	fields []*float64
}

// Change is one value of one element, which in a period t is Scale times Values[t].
// Its quantity is none of LoadFactor, AreaLoad and Reserve.
type Change struct {
	Quantity Quantity
	// Index is into the network's buses for a load, its stores for a store's set point,
	// and otherwise its generators, for VoltageSet too.
	Index  int
	Values []float64
	Scale  float64
}

// At returns the value in a period.
func (c *Change) At(period int) float64 { return float64(c.Scale * c.Values[period]) }

// Timeline validates the profile, and binds it to a network. The profile must not change while it is in use.
func (p *Profile) Timeline(base *Network) (*Timeline, error) {
	if err := p.Validate(base); err != nil {
		return nil, err
	}
	b := binder{net: base, series: make(map[seriesKey][]float64, len(p.Series))}
	for _, s := range p.Series {
		b.series[seriesKey{s.Quantity, s.Element}] = s.Values
	}
	b.bindLoads(p)
	for i := range base.Generators {
		b.bindGenerator(i)
	}
	for i := range base.Stores {
		b.add(StoreActive, i, b.of(StoreActive, i+1), 1)
		b.add(StoreReactive, i, b.of(StoreReactive, i+1), 1)
	}
	return newTimeline(base, b.changes), nil
}

// Clone returns a timeline for another goroutine.
func (l *Timeline) Clone() *Timeline { return newTimeline(l.now, l.Changes) }

func newTimeline(net *Network, changes []Change) *Timeline {
	l := &Timeline{Changes: changes, now: net.Clone(), fields: make([]*float64, len(changes))}
	for k, c := range changes {
		l.fields[k] = l.now.field(c)
	}
	return l
}

// At returns the network in a period, counted from 0. The next call changes it: clone it to keep it.
func (l *Timeline) At(period int) *Network {
	return l.With(func(c *Change) float64 { return c.At(period) })
}

// With is At for values of the caller's choice, such as each change's mean.
func (l *Timeline) With(value func(*Change) float64) *Network {
	for k, field := range l.fields {
		c := &l.Changes[k]
		if field != nil {
			*field = value(c)
		} else {
			l.now.Generators[c.Index].OutOfService = value(c) == 0
		}
	}
	return l.now
}

// field returns what a change sets. It gives a generator the curve whose term that is.
func (n *Network) field(c Change) *float64 {
	switch c.Quantity {
	case ActiveLoad:
		return &n.Buses[c.Index].Pd
	case ReactiveLoad:
		return &n.Buses[c.Index].Qd
	case StoreActive:
		return &n.Stores[c.Index].P
	case StoreReactive:
		return &n.Stores[c.Index].Q
	}
	g := &n.Generators[c.Index]
	switch c.Quantity {
	case MaxOutput:
		return &g.Pmax
	case MinOutput:
		return &g.Pmin
	case ActiveOutput:
		return &g.Pg
	case ReactiveOutput:
		return &g.Qg
	case VoltageSet:
		return &g.Vg
	case EmissionFactor:
		g.Emission = &Emission{Unit: MW}
		return &g.Emission.Beta
	case Price:
		if g.Cost == nil {
			g.Cost = &Cost{}
		}
		for len(g.Cost.Coefficients) < 2 {
			g.Cost.Coefficients = append(g.Cost.Coefficients, 0)
		}
		return &g.Cost.Coefficients[1]
	}
	return nil
}

// binder turns a profile's series into changes.
type binder struct {
	net     *Network
	series  map[seriesKey][]float64
	changes []Change
}

func (b *binder) of(q Quantity, element int) []float64 { return b.series[seriesKey{q, element}] }

// add passes over a series that is not there, and a factor on nothing.
func (b *binder) add(q Quantity, index int, values []float64, scale float64) {
	if values != nil && scale != 0 {
		b.changes = append(b.changes, Change{q, index, values, scale})
	}
}

func (b *binder) bindLoads(p *Profile) {
	byArea := b.areaFactors(p)
	for i, bus := range b.net.Buses {
		factors := byArea[bus.Area]
		if factors == nil {
			factors = b.of(LoadFactor, 0)
		}
		pd, qd := b.of(ActiveLoad, bus.Number), b.of(ReactiveLoad, bus.Number)
		if pd != nil {
			b.add(ActiveLoad, i, pd, 1)
		} else {
			b.add(ActiveLoad, i, factors, bus.Pd)
		}
		switch {
		case qd != nil:
			b.add(ReactiveLoad, i, qd, 1)
		case pd != nil && bus.Pd != 0:
			b.add(ReactiveLoad, i, pd, bus.Qd/bus.Pd)
		default:
			b.add(ReactiveLoad, i, factors, bus.Qd)
		}
	}
}

// areaFactors returns, for each area with a series, the factor on its buses that have none of their own.
func (b *binder) areaFactors(p *Profile) map[int][]float64 {
	factors := make(map[int][]float64)
	for _, s := range p.Series {
		if s.Quantity == AreaLoad {
			factors[s.Element] = slices.Clone(s.Values)
		}
	}
	for _, bus := range b.net.Buses {
		rest := factors[bus.Area]
		if rest == nil || bus.Type == Isolated {
			continue
		}
		for t, mw := range b.of(ActiveLoad, bus.Number) {
			rest[t] -= mw
		}
	}
	for area, shared := range p.sharedLoad(b.net) {
		for t := range factors[area] {
			factors[area][t] /= shared
		}
	}
	return factors
}

func (b *binder) bindGenerator(index int) {
	g, row := &b.net.Generators[index], index+1
	pmax, pmin, pg := b.of(MaxOutput, row), b.of(MinOutput, row), b.of(ActiveOutput, row)
	if pg == nil && (pmax != nil || pmin != nil) {
		pg = slices.Repeat([]float64{g.Pg}, max(len(pmax), len(pmin)))
		for t, most := range pmax {
			pg[t] = min(pg[t], most)
		}
		for t, least := range pmin {
			pg[t] = max(pg[t], least)
		}
	}
	if pmin == nil && pmax != nil && slices.Min(pmax) < g.Pmin {
		for _, most := range pmax {
			pmin = append(pmin, min(g.Pmin, most))
		}
	}
	b.add(MaxOutput, index, pmax, 1)
	b.add(MinOutput, index, pmin, 1)
	b.add(ActiveOutput, index, pg, 1)
	b.add(VoltageSet, index, b.of(VoltageSet, g.Bus), 1)
	for _, q := range []Quantity{ReactiveOutput, Price, EmissionFactor, On} {
		b.add(q, index, b.of(q, row), 1)
	}
}
