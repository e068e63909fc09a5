package model

import (
	"math"
	"slices"

	"github.com/gridfront/gridfront/opf/grid"
)

// Source is a generator or a converter that takes part in holding a voltage.
type Source struct {
	Element Element
	// Generator is -1 for a converter.
	Generator int
	// The limits are ±Inf where there is none.
	Qmin, Qmax float64
	// Cost, by MVAr, is nil if the source has none that varies.
	Cost *grid.Cost

	// The limits as the case has them, so that shares are MATPOWER's.
	least, most float64
	converter   *converter
}

// converter is a source that is no generator, such as an end of a DC line.
type converter struct {
	element Element
	bus     int
	vm      float64 // the set point
	// These are in MVAr, until addSources puts q in per unit.
	q, qmin, qmax float64
	// solved returns where a state has its MVAr.
	solved func(*grid.State) *float64
}

func (m *Model) addSource(bus *Bus, s Source, qmin, qmax float64) {
	s.Qmin, s.Qmax = m.perUnitRange(qmin, qmax)
	s.least, s.most = s.Qmin, s.Qmax
	// Beyond this many MVAr, a share in proportion would be lost in rounding.
	const largestShared = 2e9
	if max(math.Abs(qmin), math.Abs(qmax)) < largestShared {
		s.least, s.most = qmin/m.Network.BaseMVA, qmax/m.Network.BaseMVA
	}
	bus.Sources = append(bus.Sources, s)
	bus.Qmin += s.Qmin
	bus.Qmax += s.Qmax
}

// addSources comes after the bus types are known.
func (m *Model) addSources(converters []converter) {
	for u := range m.Generators {
		generator, g := &m.Generators[u], m.GeneratorData(u)
		if bus := &m.Buses[generator.Bus]; !generator.Tied {
			generator.source = len(bus.Sources)
			m.addSource(bus, Source{Element: Element{OfGenerator, generator.Row}, Generator: u, Cost: varying(g.ReactiveCost)}, g.Qmin, g.Qmax)
		}
	}
	for k := range converters {
		c := &converters[k]
		c.q /= m.Network.BaseMVA
		m.addSource(&m.Buses[c.bus], Source{Element: c.element, Generator: -1, converter: c}, c.qmin, c.qmax)
	}
	for i := range m.Buses {
		bus := &m.Buses[i]
		bus.LeastCost = len(bus.Sources) > 1 && slices.ContainsFunc(bus.Sources, func(s Source) bool { return s.Cost != nil }) &&
			!slices.ContainsFunc(bus.Sources, func(s Source) bool { return s.Qmin > s.Qmax })
		for _, s := range bus.Sources {
			if bus.LeastCost && !convexOver(s.Cost, s.Qmin*m.Network.BaseMVA, s.Qmax*m.Network.BaseMVA) {
				m.warn("generator %d has a reactive cost that is not convex: the shares at bus %d may not be the cheapest", s.Element.Row+1, m.BusNumber(i))
			}
		}
	}
}

// SetPointQ is what a source gives, in per unit, where its bus holds no voltage.
func (m *Model) SetPointQ(s Source) *float64 {
	if s.Generator < 0 {
		return &s.converter.q
	}
	return &m.Generators[s.Generator].Qg
}

// SolvedQ is where a state has a source's MVAr.
func (m *Model) SolvedQ(state *grid.State, s Source) *float64 {
	if s.Generator < 0 {
		return s.converter.solved(state)
	}
	return &state.Generators[s.Element.Row].Qg
}

// GeneratorQ returns the reactive power of a generator that gives pg, when the sources of
// its bus generate q together.
func (m *Model) GeneratorQ(u int, pg, q float64) float64 {
	generator := &m.Generators[u]
	switch {
	case generator.Tied:
		return float64(generator.QPerP * pg)
	case m.Buses[generator.Bus].Type == grid.PQ:
		return generator.Qg
	}
	return m.SourceQ(generator.Bus, generator.source, q)
}

// SourceQ returns what Sources[k] of a bus gives of the q that all generate.
// Without costs it follows MATPOWER: all stand at the same fraction of their
// range, and an infinite limit counts as the sum of q and the finite ones.
func (m *Model) SourceQ(bus, k int, q float64) float64 {
	sources := m.Buses[bus].Sources
	if len(sources) == 1 {
		return q
	}
	far := math.Abs(q)
	for _, s := range sources {
		for _, limit := range [2]float64{s.least, s.most} {
			if !math.IsInf(limit, 0) {
				far += math.Abs(limit)
			}
		}
	}
	ends := func(s *Source) (lower, upper float64) { return max(s.least, -far), min(s.most, far) }
	if m.Buses[bus].LeastCost {
		ends = m.cheapest(sources, q)
	}
	lowest, span := 0.0, 0.0
	for i := range sources {
		lower, upper := ends(&sources[i])
		lowest += lower
		span += upper - lower
	}
	lower, upper := ends(&sources[k])
	if span == 0 {
		return lower + (q-lowest)/float64(len(sources))
	}
	return lower + float64((q-lowest)*((upper-lower)/span))
}
