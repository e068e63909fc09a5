package powerflow

import (
	"fmt"
	"math"
	"slices"

	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/newton"
)

// limitedBus is how a bus stands to its reactive limits, and the voltage that it should hold.
type limitedBus struct {
	newton.LimitState
	setPoint float64
}

func checkReactiveLimits(m *model.Model) error {
	for u, generator := range m.Generators {
		if g := m.GeneratorData(u); !(g.Qmin <= g.Qmax) {
			cause := fmt.Sprintf("Qmin is %g and Qmax is %g, so the generator cannot be held within them", g.Qmin, g.Qmax)
			return &grid.Error{Table: "generator", Row: generator.Row + 1, Cause: cause}
		}
	}
	return nil
}

// enforceReactiveLimits changes bus types and solves again, until the network's rule asks
// for no further change. It returns the cause if it fails.
func (f *flow) enforceReactiveLimits() string {
	m, state := f.model, &f.reader.State
	f.limited = make([]limitedBus, len(m.Buses))
	for i := range m.Buses {
		f.limited[i].setPoint = m.Buses[i].Vm
	}
	references := make([]int, len(m.Islands))
	for island, buses := range m.Islands {
		references[island] = buses[slices.IndexFunc(buses, f.isReference)]
	}
	for {
		f.moveToSolution()
		orphaned, changed := f.limitBuses()
		if !changed && !f.releaseBuses() {
			break
		}
		for _, island := range orphaned {
			if !f.passReference(m.Islands[island]) {
				return fmt.Sprintf("every generator in the island of bus %d is at a reactive limit, so none can hold the voltage", m.BusNumber(references[island]))
			}
		}
		if !f.read(f.batch.SolveSetPointsBy(newton.Plain)) {
			return "Newton's method does not converge once generators are held at their reactive limits"
		}
	}
	// The first reference keeps its angle, even if it has handed on its role.
	for island, reference := range references {
		row := m.Buses[reference].Row
		shift := m.Network.Buses[row].Va - state.Buses[row].Va
		for _, i := range m.Islands[island] {
			state.Buses[m.Buses[i].Row].Va += shift
		}
	}
	return ""
}

func (f *flow) isReference(bus int) bool { return f.model.Buses[bus].Type == grid.Reference }

// moveToSolution gives the model the last solution's voltages and powers.
func (f *flow) moveToSolution() {
	m, state := f.model, &f.reader.State
	for i := range m.Buses {
		solved := state.Buses[m.Buses[i].Row]
		m.Buses[i].Vm = solved.Vm
		m.Buses[i].Va = solved.Va * math.Pi / 180
	}
	if m.Network.Rules.Slack == grid.DistributedSlack {
		return // the shares are still of the imbalance at the set points
	}
	for u := range m.Generators {
		m.Generators[u].Pg = state.Generators[m.Generators[u].Row].Pg / m.Network.BaseMVA
	}
}

// limitBuses makes a PQ bus of each one with a source beyond its limits. It lists an
// island for each reference bus among them.
func (f *flow) limitBuses() (orphaned []int, changed bool) {
	m := f.model
	changed = m.EnforceReactiveLimits()
	for island, buses := range m.Islands {
		for _, i := range buses {
			if f.isReference(i) && !newton.LimitsReference(m.Network.Rules.QLimits) {
				continue
			}
			bus, side := &m.Buses[i], f.limitSources(i)
			if side == 0 {
				continue
			}
			if bus.Type != grid.PQ {
				f.limited[i].Side = side
			}
			if bus.Type == grid.Reference {
				m.Generators[bus.Generators[0]].Slack = false
				orphaned = append(orphaned, island)
			}
			bus.Type = grid.PQ
			changed = true
		}
	}
	return orphaned, changed
}

// limitSources sets a bus's sources to their solved reactive powers, within their limits.
// It returns the Side of a limit that one of them broke.
func (f *flow) limitSources(bus int) (side int8) {
	m, base := f.model, f.model.Network.BaseMVA
	for _, source := range m.Buses[bus].Sources {
		q := *m.SolvedQ(&f.reader.State, source) / base
		switch {
		case q > source.Qmax+newton.ReactiveTolerance/base:
			q, side = source.Qmax, 1
		case q < source.Qmin-newton.ReactiveTolerance/base:
			q, side = source.Qmin, -1
		}
		*m.SetPointQ(source) = q
	}
	return side
}

func (f *flow) hasRecovered(bus int) bool {
	m := f.model
	return f.limited[bus].Recovered(m.Network.Rules.QLimits, m.Buses[bus].Vm, f.limited[bus].setPoint)
}

// releaseBuses lets those whose voltage has recovered hold it again.
func (f *flow) releaseBuses() (changed bool) {
	for i := range f.limited {
		if f.hasRecovered(i) && f.limited[i].Release() {
			f.model.Buses[i].Type = grid.PV
			f.model.Buses[i].Vm = f.limited[i].setPoint
			changed = true
		}
	}
	return changed
}

// warnOfUnreleased names a bus that had to stay at a limit, to end a cycle.
func (f *flow) warnOfUnreleased() {
	for i := range f.limited {
		if f.hasRecovered(i) {
			f.warn("bus %d stays at a reactive limit although its voltage is past the set point, as holding that breaks the limit again", f.model.BusNumber(i))
			return
		}
	}
}

func (f *flow) passReference(island []int) bool {
	for _, i := range island {
		if bus := &f.model.Buses[i]; bus.Type == grid.PV && bus.Sources[0].Generator >= 0 {
			bus.Type = grid.Reference
			f.model.Generators[bus.Generators[0]].Slack = true
			return true
		}
	}
	return false
}
