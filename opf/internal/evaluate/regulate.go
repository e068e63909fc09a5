package evaluate

import (
	"slices"

	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/newton"
)

// regulator moves the voltage set points. A source at a reactive limit gives up
// its voltage, and the one that it reaches becomes its set point. The sources
// that still hold theirs keep all other buses within their limits.
type regulator struct {
	model     *model.Model
	batch     *newton.Batch
	factors   *factors
	projector *projector
	sources   []source
	source    []int // by bus, or -1
	// limits has each source's reactive power and then its voltage. Margins has the
	// voltages of the watched buses: the loads, and then the sources.
	limits, margins *newton.Watch
	watched         []int

	variables []variable
	shares    []float64 // by source
	isReached []bool
	reached   []int
	row       []term
}

type source struct {
	bus, control           int
	qMin, qMax, vMin, vMax float64 // q is the net injection
}

type sourceState struct {
	// side is 1 at the upper reactive limit, -1 at the lower, and 0 while the
	// source holds its voltage.
	side, releases int8
}

func newRegulator(p *Plan, batch *newton.Batch, f *factors, projector *projector) *regulator {
	m := p.Model
	voltages := slices.DeleteFunc(m.ControlsOf(model.Voltage, len(m.Buses)), func(i int) bool { return i < 0 })
	n := len(voltages)
	r := &regulator{
		model: m, batch: batch, factors: f, projector: projector, source: slices.Repeat([]int{-1}, len(m.Buses)),
		variables: make([]variable, n), shares: make([]float64, n), isReached: make([]bool, n),
	}
	for k, i := range voltages {
		c := &m.Controls[i]
		bus := &m.Buses[c.Index]
		r.sources, r.source[c.Index] = append(r.sources, source{c.Index, i, bus.Qmin - bus.Qd, bus.Qmax - bus.Qd, c.Min, c.Max}), k
	}
	for i := range m.Buses {
		if m.Buses[i].Type == grid.PQ && n > 0 {
			r.watched = append(r.watched, i)
		}
	}
	var limits, margins []newton.Range
	for _, s := range r.sources {
		r.watched = append(r.watched, s.bus)
		limits = append(limits,
			newton.Range{Of: newton.BusQ, Index: s.bus, Lower: s.qMin, Upper: s.qMax},
			newton.Range{Of: newton.BusVm, Index: s.bus, Lower: s.vMin, Upper: s.vMax})
	}
	for _, i := range r.watched {
		const near = 0.002
		margins = append(margins, newton.Range{Of: newton.BusVm, Index: i, Lower: m.Buses[i].Vmin + near, Upper: m.Buses[i].Vmax - near})
	}
	r.limits, r.margins = batch.Watch(limits), batch.Watch(margins)
	return r
}

// limitReactive releases the sources that are beyond a reactive limit. One whose
// voltage has left its range holds it again, if that eases its reactive power or
// if no round is left in which the others could help.
func (r *regulator) limitReactive(due []int, lanes []laneRepair) {
	const mostReleases = 3
	r.limits.Look()
	for _, lane := range due {
		l, changed := &lanes[lane], -1
		for _, which := range r.limits.Outside(lane) {
			k, ofVoltage := which/2, which%2 == 1
			s, state := &r.sources[k], &l.sources[k]
			if ofVoltage != (state.side != 0) || k == changed {
				continue
			}
			if x := r.limits.Value(lane, which); ofVoltage {
				if eases := x > s.vMax == (state.side > 0); !eases {
					if !l.light && l.rounds < mostRounds {
						continue
					}
					state.releases = mostReleases
				}
				r.batch.HoldVm(lane, s.bus, min(max(x, s.vMin), s.vMax))
				state.side, l.switched = 0, true
			} else if state.releases < mostReleases && s.vMin < s.vMax {
				side, limit := int8(1), s.qMax
				if x < s.qMin {
					side, limit = -1, s.qMin
				}
				r.batch.HoldReactive(lane, s.bus, limit)
				state.side, state.releases, l.switched, changed = side, state.releases+1, true, k
			}
		}
	}
}

// measure finds the buses that do not hold their voltage, and are near a limit.
func (r *regulator) measure(due []int, lanes []laneRepair) {
	if len(due) > 0 {
		r.margins.Look()
	}
	loads := len(r.watched) - len(r.sources)
	for _, lane := range due {
		l := &lanes[lane]
		for _, which := range r.margins.Outside(lane) {
			i, vm := r.watched[which], r.margins.Value(lane, which)
			switch bus := &r.model.Buses[i]; {
			case which >= loads && l.sources[which-loads].side == 0:
			case vm-bus.Vmax > bus.Vmin-vm:
				l.buses.add(limit{i, vm - bus.Vmax, 1})
			default:
				l.buses.add(limit{i, bus.Vmin - vm, -1})
			}
		}
	}
}

// correct takes one round.
func (r *regulator) correct(lane int, l *laneRepair) {
	p, margin := r.projector, l.buses.margin(l.rounds)
	p.reset()
	for _, bus := range l.buses.near {
		// The round will hardly push a bus further than it has to pull the worst.
		if bus.excess > -2*l.buses.worst {
			p.limit(r.follows(l, bus.index), bus.sign, bus.excess+margin)
		}
	}
	for k, s := range r.sources {
		if r.variables[k] = movable(0, 0, 0, 0); l.sources[k].side == 0 {
			r.variables[k] = movable(r.batch.Vm(lane, s.bus), s.vMin, s.vMax, voltageOnBound)
		}
	}
	for k, x := range p.solve(r.variables) {
		if x != r.variables[k].now {
			r.batch.HoldVm(lane, r.sources[k].bus, x)
		}
	}
}

// follows returns the shares in which a bus follows the sources that hold their
// voltage. That of a released one is handed on to those that it follows.
func (r *regulator) follows(l *laneRepair, bus int) []term {
	const mostPasses, slight = 30, 0.02
	if k := r.source[bus]; k >= 0 && l.sources[k].side == 0 {
		r.row = append(r.row[:0], term{k, 1})
		return r.row
	}
	r.reached = r.reached[:0]
	r.handOn(bus, 1)
	for pass, again := 0, true; again && pass < mostPasses; pass++ {
		again = false
		for i := 0; i < len(r.reached); i++ {
			if k := r.reached[i]; l.sources[k].side != 0 && r.shares[k] > slight {
				share := r.shares[k]
				r.shares[k], again = 0, true
				r.handOn(r.sources[k].bus, share)
			}
		}
	}
	r.row = r.row[:0]
	for _, k := range r.reached {
		if l.sources[k].side == 0 && r.shares[k] > negligible {
			r.row = append(r.row, term{k, r.shares[k]})
		}
		r.shares[k], r.isReached[k] = 0, false
	}
	return normalised(r.row)
}

func (r *regulator) handOn(bus int, share float64) {
	for _, t := range r.factors.voltage(bus) {
		k := r.source[t.index]
		if k < 0 {
			continue // its voltage is held
		}
		if !r.isReached[k] {
			r.reached, r.isReached[k] = append(r.reached, k), true
		}
		r.shares[k] += float64(share * t.value)
	}
}
