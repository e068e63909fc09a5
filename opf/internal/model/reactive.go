package model

import (
	"math"
	"slices"

	"github.com/gridfront/gridfront/opf/grid"
)

// Source is a unit, or an end of a DC line, that takes part in holding a voltage.
type Source struct {
	// Unit is -1 for End (0 is From) of DCLines[Line].
	Unit, Line, End int
	// The limits are ±Inf where there is none.
	Qmin, Qmax float64
	// Cost, by MVAr, is nil if the source has none that varies.
	Cost *grid.Cost
	// The limits as the case has them, so that shares are MATPOWER's.
	least, most float64
}

func (m *Model) addSource(bus *Bus, s Source, qmin, qmax float64) {
	s.Qmin, s.Qmax = m.limits(qmin, qmax)
	s.least, s.most = s.Qmin, s.Qmax
	// Beyond this, a share in proportion would be lost in rounding.
	if max(math.Abs(qmin), math.Abs(qmax)) < 2e9 {
		s.least, s.most = qmin/m.Network.BaseMVA, qmax/m.Network.BaseMVA
	}
	bus.Sources = append(bus.Sources, s)
	bus.Qmin += s.Qmin
	bus.Qmax += s.Qmax
}

// addSources comes after the bus types are known.
func (m *Model) addSources() {
	for u := range m.Units {
		unit, g := &m.Units[u], m.Generator(u)
		if !unit.Tied {
			m.addSource(&m.Buses[unit.Bus], Source{Unit: u, Cost: varying(g.ReactiveCost)}, g.Qmin, g.Qmax)
		}
	}
	for k, line := range m.DCLines {
		if data := &m.Network.DCLines[line.Row]; line.HoldsVoltage {
			m.addSource(&m.Buses[line.From], Source{Unit: -1, Line: k}, data.QminF, data.QmaxF)
			m.addSource(&m.Buses[line.To], Source{Unit: -1, Line: k, End: 1}, data.QminT, data.QmaxT)
		}
	}
	for i := range m.Buses {
		bus := &m.Buses[i]
		bus.LeastCost = len(bus.Sources) > 1 && slices.ContainsFunc(bus.Sources, func(s Source) bool { return s.Cost != nil }) &&
			!slices.ContainsFunc(bus.Sources, func(s Source) bool { return s.Qmin > s.Qmax })
		for k, s := range bus.Sources {
			if s.Unit >= 0 {
				m.Units[s.Unit].source = k
			}
			if s.Unit >= 0 && len(bus.Sources) == 1 {
				m.Units[s.Unit].QShare = 1
			}
			if bus.LeastCost && !convexOver(s.Cost, s.Qmin*m.Network.BaseMVA, s.Qmax*m.Network.BaseMVA) {
				m.warn("generator %d has a reactive cost that is not convex: the shares at bus %d may not be the cheapest", m.Units[s.Unit].Row+1, m.BusNumber(i))
			}
		}
	}
}

// varying returns a cost if it depends on the output. A power flow takes costs
// unchecked, so it also passes over one that is no function.
func varying(c *grid.Cost) *grid.Cost {
	if c == nil || math.IsNaN(c.At(0)*0) {
		return nil
	}
	for k := 1; k < len(c.Breakpoints); k++ {
		if !(c.Breakpoints[k].Power > c.Breakpoints[k-1].Power) {
			return nil
		}
	}
	if slices.ContainsFunc(c.Breakpoints, func(b grid.Breakpoint) bool { return b.Cost != c.Breakpoints[0].Cost }) ||
		len(c.Coefficients) > 1 && slices.ContainsFunc(c.Coefficients[1:], func(x float64) bool { return x != 0 }) {
		return c
	}
	return nil
}

// SetPointQ is what a source gives, in per unit, where its bus holds no voltage.
func (m *Model) SetPointQ(s Source) *float64 {
	if s.Unit < 0 {
		return &m.DCLines[s.Line].Q[s.End]
	}
	return &m.Units[s.Unit].Qg
}

// SolvedQ is where a state has a source's MVAr.
func (m *Model) SolvedQ(state *grid.State, s Source) *float64 {
	switch {
	case s.Unit >= 0:
		return &state.Generators[m.Units[s.Unit].Row].Qg
	case s.End == 0:
		return &state.DCLines[m.DCLines[s.Line].Row].Qf
	}
	return &state.DCLines[m.DCLines[s.Line].Row].Qt
}

// UnitQ returns the reactive power of a unit that gives pg, when the sources of
// its bus generate q together.
func (m *Model) UnitQ(u int, pg, q float64) float64 {
	unit := &m.Units[u]
	switch {
	case unit.Tied:
		return float64(unit.QPerP * pg)
	case m.Buses[unit.Bus].Type == grid.PQ:
		return unit.Qg
	}
	return m.SourceQ(unit.Bus, unit.source, q)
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
		lowest, span = lowest+lower, span+(upper-lower)
	}
	lower, upper := ends(&sources[k])
	if span == 0 {
		return lower + (q-lowest)/float64(len(sources))
	}
	return lower + float64((q-lowest)*((upper-lower)/span))
}

// cheapest finds the price at which sources offer q together, and returns what
// each offers just below and just above it. Beyond their limits all stand there.
func (m *Model) cheapest(sources []Source, q float64) func(*Source) (lower, upper float64) {
	const dearest = 1e12 // $/MVArh
	base, far := m.Network.BaseMVA, math.Abs(q)+100
	offer := func(s *Source, price float64) float64 {
		return offerAt(s.Cost, price, float64(max(s.Qmin, min(s.Qmax, 0)-far)*base), float64(min(s.Qmax, max(s.Qmin, 0)+far)*base)) / base
	}
	below, above := bracket(-dearest, dearest, func(price float64) bool {
		sum := 0.0
		for i := range sources {
			sum += offer(&sources[i], price)
		}
		return sum < q
	})
	return func(s *Source) (lower, upper float64) { return offer(s, below), offer(s, above) }
}

// bracket narrows an interval around the place where low turns false.
func bracket(lower, upper float64, low func(float64) bool) (float64, float64) {
	for upper-lower > float64(1e-10*max(math.Abs(lower), 1e-3)) {
		if middle := float64((lower + upper) / 2); low(middle) {
			lower = middle
		} else {
			upper = middle
		}
	}
	return lower, upper
}

// offerAt returns the MVAr at which a convex cost's slope reaches a price.
func offerAt(c *grid.Cost, price, lower, upper float64) float64 {
	cheaper := func(x float64) bool { return slope(c, x) < price }
	switch {
	case !cheaper(lower):
		return lower
	case cheaper(upper):
		return upper
	case len(c.Coefficients) == 3:
		return (price - c.Coefficients[1]) / (2 * c.Coefficients[2])
	}
	for _, corner := range c.Breakpoints {
		if corner.Power > lower && !cheaper(corner.Power) {
			return corner.Power
		}
	}
	_, x := bracket(lower, upper, cheaper)
	return x
}

// slope is that to the right of a corner.
func slope(c *grid.Cost, x float64) (sum float64) {
	if c == nil {
		return 0
	}
	if points := c.Breakpoints; len(points) > 1 {
		k := 1
		for k < len(points)-1 && x >= points[k].Power {
			k++
		}
		return (points[k].Cost - points[k-1].Cost) / (points[k].Power - points[k-1].Power)
	}
	for k := len(c.Coefficients) - 1; k > 0; k-- {
		sum = float64(sum*x) + float64(float64(k)*c.Coefficients[k])
	}
	return sum
}

// convexOver looks at a cost's slope at its corners, or at evenly spaced outputs.
func convexOver(c *grid.Cost, lower, upper float64) bool {
	if c == nil {
		return true
	}
	const samples, far = 64, 1e4
	var places []float64
	for _, corner := range c.Breakpoints {
		places = append(places, corner.Power)
	}
	for k := 0; k <= samples && len(c.Breakpoints) == 0; k++ {
		places = append(places, max(lower, -far)+float64((min(upper, far)-max(lower, -far))*(float64(k)/samples)))
	}
	for k := 1; k < len(places); k++ {
		if before := slope(c, places[k-1]); slope(c, places[k]) < before-float64(1e-6*math.Abs(before)) {
			return false
		}
	}
	return true
}
