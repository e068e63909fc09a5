package powerflow

import (
	"slices"

	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/newton"
)

// limiter does in the lanes of a batch what enforceReactiveLimits does in a model, by the same
// rounds. It gives up a lane that would need a warning or a cause.
type limiter struct {
	stretch *stretch
	model   *model.Model
	batch   *newton.Batch
	// held lists the buses that hold a voltage, island by island.
	held  []heldBus
	lanes []limitedLane
	// fixed has the changes in the reactive power of sources that hold no voltage. strays is
	// set if one of the others breaks a limit.
	fixed  []input
	strays bool
}

type heldBus struct {
	bus, island int
	// sources is where the bus's start among those of a lane.
	sources int
}

type limitedLane struct {
	// buses has an entry for each held one.
	buses []limitedBus
	// isReference goes by the held buses too, and given by their sources: it is the reactive
	// power that the set injection counts on.
	isReference []bool
	given       []float64
	// kept has, by model bus, what a former reference gave beyond its set point.
	kept map[int]float64
}

func newLimiter(s *stretch, b *newton.Batch) *limiter {
	l := &limiter{stretch: s, model: s.model, batch: b, lanes: make([]limitedLane, b.Width())}
	for _, in := range s.injections {
		if in.Quantity == grid.ReactiveOutput {
			l.fixed = append(l.fixed, in)
		}
	}
	for _, injection := range l.model.Injections {
		l.strays = l.strays || injection.Generator >= 0 && (injection.Value < injection.Min || injection.Value > injection.Max)
	}
	sources := 0
	for island, buses := range l.model.Islands {
		for _, i := range buses {
			bus := &l.model.Buses[i]
			if bus.Type != grid.PQ {
				l.held = append(l.held, heldBus{i, island, sources})
				sources += len(bus.Sources)
				continue
			}
			for _, source := range bus.Sources {
				_, side := l.within(source.Qmin, source.Qmax, *l.model.SetPointQ(source))
				l.strays = l.strays || side != 0
			}
		}
	}
	for lane := range l.lanes {
		l.lanes[lane] = limitedLane{make([]limitedBus, len(l.held)), make([]bool, len(l.held)), make([]float64, sources), make(map[int]float64)}
	}
	return l
}

// within returns a reactive power within its limits, and the side of the one that it broke.
func (l *limiter) within(lower, upper, q float64) (held float64, side int8) {
	tolerance := newton.ReactiveTolerance / l.model.Network.BaseMVA
	switch {
	case q > upper+tolerance:
		return upper, 1
	case q < lower-tolerance:
		return lower, -1
	}
	return q, 0
}

// enforce returns those of the solved lanes that it brings within the limits. Solve solves
// the lanes that have changed, and returns those that converged.
func (l *limiter) enforce(first int, solved newton.Lanes, solve func(changed newton.Lanes) newton.Lanes) newton.Lanes {
	for lane := range l.lanes {
		if solved.Has(lane) && !l.reset(lane, first+lane) {
			solved &^= 1 << lane
		}
	}
	for pending := solved; pending != 0; {
		for lane := range l.lanes {
			if !pending.Has(lane) {
				continue
			}
			changed, ok := l.round(lane)
			if !ok {
				solved &^= 1 << lane
			}
			if !changed || !ok {
				pending &^= 1 << lane
			}
		}
		converged := solve(pending)
		solved &^= pending &^ converged
		pending = converged
	}
	return solved
}

// reset reports whether the sources that hold no voltage keep their limits in a period.
func (l *limiter) reset(lane, period int) bool {
	m, own := l.model, &l.lanes[lane]
	clear(own.kept)
	for k, h := range l.held {
		own.buses[k] = limitedBus{setPoint: l.batch.Vm(lane, h.bus)}
		own.isReference[k] = m.Buses[h.bus].Type == grid.Reference
		for n, source := range m.Buses[h.bus].Sources {
			own.given[h.sources+n] = *m.SetPointQ(source)
		}
	}
	return !l.strays && !slices.ContainsFunc(l.fixed, func(in input) bool {
		g, q := m.GeneratorData(in.unit), in.At(period)
		return q < g.Qmin || q > g.Qmax
	})
}

// round limits the buses of a solved lane or, if none needs that, releases some.
func (l *limiter) round(lane int) (changed, ok bool) {
	own, rule := &l.lanes[lane], l.model.Network.Rules.QLimits
	var orphaned []int
	for k := range l.held {
		if own.buses[k].Side != 0 || own.isReference[k] && !newton.LimitsReference(rule) || !l.limit(lane, k) {
			continue
		}
		changed = true
		if own.isReference[k] {
			orphaned = append(orphaned, k)
		}
	}
	for _, k := range orphaned {
		if !l.passReference(lane, k) {
			return false, false
		}
	}
	if changed {
		return true, true
	}
	for k, h := range l.held {
		bus := &own.buses[k]
		if !bus.Recovered(rule, l.batch.Vm(lane, h.bus), bus.setPoint) {
			continue
		}
		if !bus.Release() {
			return false, false
		}
		l.batch.HoldVm(lane, h.bus, bus.setPoint)
		changed = true
	}
	return changed, true
}

// given returns what a lane counts on from each source of a held bus, and from all of them.
func (l *limiter) given(lane, k int) (each []float64, sum float64) {
	h := l.held[k]
	each = l.lanes[lane].given[h.sources:][:len(l.model.Buses[h.bus].Sources)]
	for _, q := range each {
		sum += q
	}
	return each, sum
}

// limit makes a held bus hold its reactive power if a source is beyond its limits, and reports whether one is.
func (l *limiter) limit(lane, k int) bool {
	i := l.held[k].bus
	sources := l.model.Buses[i].Sources
	given, before := l.given(lane, k)
	generated := generatedQ(l.batch, lane, i, before)
	share := func(n int) (float64, int8) {
		return l.within(sources[n].Qmin, sources[n].Qmax, l.model.SourceQ(i, n, generated))
	}
	bus := &l.lanes[lane].buses[k]
	for n := range sources {
		if _, side := share(n); side != 0 {
			bus.Side = side
		}
	}
	if bus.Side == 0 {
		return false
	}
	for n := range sources {
		given[n], _ = share(n)
	}
	_, after := l.given(lane, k)
	l.batch.HoldReactive(lane, i, l.batch.SetQ(lane, i)+(after-before))
	return true
}

// passReference hands a limited reference's role to the first PV bus of its island that has a generator.
func (l *limiter) passReference(lane, from int) bool {
	own, old := &l.lanes[lane], l.held[from]
	for k, h := range l.held {
		if h.island != old.island || own.buses[k].Side != 0 || own.isReference[k] || l.model.Buses[h.bus].Sources[0].Generator < 0 {
			continue
		}
		own.kept[old.bus] = l.batch.SlackPower(lane, old.bus)
		own.isReference[from] = false
		own.isReference[k] = true
		l.batch.PassReference(lane, old.bus, h.bus)
		return true
	}
	return false
}

// record puts into a lane's state what the limits have changed.
func (l *limiter) record(lane int, state *grid.State, isDistributed bool) {
	m, own, base := l.model, &l.lanes[lane], l.model.Network.BaseMVA
	anchored := make([]bool, len(m.Islands))
	for k, h := range l.held {
		bus := &m.Buses[h.bus]
		given, sum := l.given(lane, k)
		for n, source := range bus.Sources {
			q := given[n]
			if own.buses[k].Side == 0 {
				q = m.SourceQ(h.bus, n, generatedQ(l.batch, lane, h.bus, sum))
			}
			*m.SolvedQ(state, source) = q * base
		}
		kept, wasReference := own.kept[h.bus]
		if (own.isReference[k] || wasReference) && bus.Type != grid.Reference && !isDistributed {
			state.Generators[m.Generators[bus.Generators[0]].Row].Pg += float64((kept + l.batch.SlackPower(lane, h.bus)) * base)
		}
		// The first reference keeps its angle, even if it has handed on its role.
		if bus.Type == grid.Reference && !anchored[h.island] {
			anchored[h.island] = true
			shift := m.Network.Buses[bus.Row].Va - state.Buses[bus.Row].Va
			for _, i := range m.Islands[h.island] {
				state.Buses[m.Buses[i].Row].Va += shift
			}
		}
	}
}
