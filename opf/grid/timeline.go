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
	base, now  *Network
	factor     []float64
	areas      []areaSeries
	loads      []loadSeries
	generators []generatorSeries
	stores     []storeSeries
}

// In these, a series that the profile lacks is nil, and an index is into the network's slice.
type (
	areaSeries struct {
		mw       []float64
		own      [][]float64 // the series of its buses, which are part of mw
		sharedMW float64     // what the case has at the other buses
		factor   float64     // on those, in the present period
	}
	loadSeries struct {
		index  int
		area   *areaSeries
		pd, qd []float64
	}
	generatorSeries struct {
		index                                     int
		pmax, pmin, pg, qg, vg, price, factor, on []float64
	}
	storeSeries struct {
		index int
		p, q  []float64
	}
)

// Timeline validates the profile, and binds it to a network. Neither may change while it is in use.
func (p *Profile) Timeline(base *Network) (*Timeline, error) {
	if err := p.Validate(base); err != nil {
		return nil, err
	}
	values := make(map[seriesKey][]float64, len(p.Series))
	for _, s := range p.Series {
		values[seriesKey{s.Quantity, s.Element}] = s.Values
	}
	of := func(q Quantity, element int) []float64 { return values[seriesKey{q, element}] }
	l := &Timeline{base: base, now: base.Clone(), factor: of(LoadFactor, 0)}
	l.bindLoads(p, of)
	for i, g := range base.Generators {
		row := i + 1
		s := generatorSeries{
			index: i, pmax: of(MaxOutput, row), pmin: of(MinOutput, row), pg: of(ActiveOutput, row), qg: of(ReactiveOutput, row),
			vg: of(VoltageSet, g.Bus), price: of(Price, row), factor: of(EmissionFactor, row), on: of(On, row),
		}
		if slices.ContainsFunc([][]float64{s.pmax, s.pmin, s.pg, s.qg, s.vg, s.price, s.factor, s.on}, func(x []float64) bool { return x != nil }) {
			s.prepare(&l.now.Generators[i])
			l.generators = append(l.generators, s)
		}
	}
	for i := range base.Stores {
		l.stores = append(l.stores, storeSeries{i, of(StoreActive, i+1), of(StoreReactive, i+1)})
	}
	return l, nil
}

func (l *Timeline) bindLoads(p *Profile, of func(Quantity, int) []float64) {
	shared := p.sharedLoad(l.base)
	areaIndex := make(map[int]int)
	for _, s := range p.Series {
		if s.Quantity == AreaLoad {
			areaIndex[s.Element] = len(l.areas)
			l.areas = append(l.areas, areaSeries{mw: s.Values, sharedMW: shared[s.Element]})
		}
	}
	for i, b := range l.base.Buses {
		s := loadSeries{index: i, pd: of(ActiveLoad, b.Number), qd: of(ReactiveLoad, b.Number)}
		if k, given := areaIndex[b.Area]; given {
			s.area = &l.areas[k]
		}
		if s.area != nil && s.pd != nil && b.Type != Isolated {
			s.area.own = append(s.area.own, s.pd)
		}
		scaled := (s.area != nil || l.factor != nil) && (b.Pd != 0 || b.Qd != 0)
		if scaled || s.pd != nil || s.qd != nil {
			l.loads = append(l.loads, s)
		}
	}
}

// At returns the network in a period, counted from 0. The next call changes it: clone it to keep it.
func (l *Timeline) At(period int) *Network {
	for k := range l.areas {
		area := &l.areas[k]
		rest := area.mw[period]
		for _, own := range area.own {
			rest -= own[period]
		}
		area.factor = rest / area.sharedMW
	}
	everywhere := valueOr(l.factor, period, 1)
	for k := range l.loads {
		s := &l.loads[k]
		s.set(&l.now.Buses[s.index], &l.base.Buses[s.index], period, everywhere)
	}
	for k := range l.generators {
		s := &l.generators[k]
		s.set(&l.now.Generators[s.index], &l.base.Generators[s.index], period)
	}
	for _, s := range l.stores {
		store := &l.now.Stores[s.index]
		store.P = valueOr(s.p, period, store.P)
		store.Q = valueOr(s.q, period, store.Q)
	}
	return l.now
}

func valueOr(series []float64, period int, otherwise float64) float64 {
	if series == nil {
		return otherwise
	}
	return series[period]
}

func (s *loadSeries) set(bus, base *Bus, period int, factor float64) {
	if s.area != nil {
		factor = s.area.factor
	}
	bus.Pd = valueOr(s.pd, period, base.Pd*factor)
	if s.pd != nil && s.qd == nil && base.Pd != 0 {
		factor = bus.Pd / base.Pd
	}
	bus.Qd = valueOr(s.qd, period, base.Qd*factor)
}

// prepare gives a generator the curves whose terms the series set.
func (s *generatorSeries) prepare(g *Generator) {
	if s.price != nil && g.Cost == nil {
		g.Cost = &Cost{}
	}
	for s.price != nil && len(g.Cost.Coefficients) < 2 {
		g.Cost.Coefficients = append(g.Cost.Coefficients, 0)
	}
	if s.factor != nil {
		g.Emission = &Emission{Unit: MW}
	}
}

func (s *generatorSeries) set(g, base *Generator, period int) {
	g.Pg = base.Pg
	if s.pmax != nil {
		g.Pmax = s.pmax[period]
		g.Pmin = min(base.Pmin, g.Pmax)
		g.Pg = min(g.Pg, g.Pmax)
	}
	if s.pmin != nil {
		g.Pmin = s.pmin[period]
		g.Pg = max(g.Pg, g.Pmin)
	}
	g.Pg = valueOr(s.pg, period, g.Pg)
	g.Qg = valueOr(s.qg, period, g.Qg)
	g.Vg = valueOr(s.vg, period, g.Vg)
	if s.price != nil {
		g.Cost.Coefficients[1] = s.price[period]
	}
	if s.factor != nil {
		g.Emission.Beta = s.factor[period]
	}
	if s.on != nil {
		g.OutOfService = s.on[period] == 0
	}
}
