package repair

import (
	"slices"

	"github.com/gridfront/gridfront/internal/elementwise"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/newton"
)

// voltageControl moves the voltage set points. A bus at a reactive limit switches from PV
// to PQ, and the voltage that it reaches becomes its set point. The buses that are
// still PV keep all others within their limits.
type voltageControl struct {
	model         *model.Model
	batch         *newton.Batch
	sensitivities *sensitivities
	projection    *projection
	regulators    []regulator // their controls are adjacent, and in this order
	regulatorAt   []int       // by bus, or -1
	// limits has each regulator's reactive power and then its voltage. margins has the
	// voltages of the monitored buses: the load buses, and then the regulators.
	limits, margins *newton.Watch
	monitored       []int
	// reactiveLimits selects those among the limits.
	reactiveLimits newton.Selection

	variables []variable
	// These are room for readVms.
	byRegulator [][]float64
	byLane      []float64
	// These are room for follows.
	shares    []float64 // by regulator
	isReached []bool
	reached   []int
	row       []term
}

// regulator is a bus whose voltage is a control.
type regulator struct {
	bus, control           int
	qMin, qMax, vMin, vMax float64 // q is the net injection
}

type regulatorState struct {
	// side is 1 at the upper reactive limit, -1 at the lower, and 0 while the bus is PV.
	side int8
	// switches counts the changes to PQ.
	switches int8
}

const (
	// mostSwitches keeps a bus from going back and forth between PV and PQ for ever.
	mostSwitches = 3
	// nearVoltageLimit is how close to a limit, in per unit, a bus is kept in view.
	nearVoltageLimit = 0.002
)

func newVoltageControl(m *model.Model, batch *newton.Batch, s *sensitivities, p *projection) *voltageControl {
	v := &voltageControl{model: m, batch: batch, sensitivities: s, projection: p, regulatorAt: slices.Repeat([]int{-1}, len(m.Buses))}
	for i, control := range m.ControlsOf(model.Voltage, len(m.Buses)) {
		if control >= 0 {
			bus, c := &m.Buses[i], &m.Controls[control]
			v.regulatorAt[i] = len(v.regulators)
			v.regulators = append(v.regulators, regulator{i, control, bus.Qmin - bus.Qd, bus.Qmax - bus.Qd, c.Min, c.Max})
		}
	}
	count := len(v.regulators)
	v.variables = make([]variable, count)
	v.byRegulator = make([][]float64, count)
	v.byLane = make([]float64, count*batch.Width())
	v.shares = make([]float64, count)
	v.isReached = make([]bool, count)
	for i := range m.Buses {
		if m.Buses[i].Type == grid.PQ && count > 0 {
			v.monitored = append(v.monitored, i)
		}
	}
	var limits, margins []newton.Range
	for _, r := range v.regulators {
		v.monitored = append(v.monitored, r.bus)
		limits = append(limits,
			newton.Range{Of: newton.BusQ, Index: r.bus, Lower: r.qMin, Upper: r.qMax},
			newton.Range{Of: newton.BusVm, Index: r.bus, Lower: r.vMin, Upper: r.vMax})
	}
	for _, i := range v.monitored {
		margins = append(margins, newton.Range{Of: newton.BusVm, Index: i, Lower: m.Buses[i].Vmin + nearVoltageLimit, Upper: m.Buses[i].Vmax - nearVoltageLimit})
	}
	v.limits = batch.Watch(limits)
	v.margins = batch.Watch(margins)
	v.reactiveLimits = v.limits.All()
	for k := range v.regulators {
		v.reactiveLimits.Toggle(2*k + 1)
	}
	return v
}

// enforceReactiveLimits switches the buses that are beyond a reactive limit to PQ, and
// those whose voltage has left its range back to PV.
func (v *voltageControl) enforceReactiveLimits(lanes []int, candidates []candidate) {
	v.limits.Look()
	for _, lane := range lanes {
		c := &candidates[lane]
		for _, which := range v.limits.OutsideAmong(lane, c.watched) {
			if k, ofVoltage := which/2, which%2 == 1; ofVoltage {
				v.switchToPV(lane, c, k, v.limits.Value(lane, which))
			} else {
				v.switchToPQ(lane, c, k, v.limits.Value(lane, which))
			}
		}
	}
}

// begin makes all of a candidate's regulators PV.
func (v *voltageControl) begin(c *candidate) {
	c.regulators = slices.Grow(c.regulators[:0], len(v.regulators))[:len(v.regulators)]
	clear(c.regulators)
	c.watched = append(c.watched[:0], v.reactiveLimits...)
}

// noteSwitch follows a regulator's change between PV and PQ.
func (c *candidate) noteSwitch(k int) {
	c.watched.Toggle(2 * k)
	c.watched.Toggle(2*k + 1)
	c.switched = true
}

func (v *voltageControl) switchToPQ(lane int, c *candidate, k int, q float64) {
	r, state := &v.regulators[k], &c.regulators[k]
	if state.switches >= mostSwitches || !(r.vMin < r.vMax) {
		return
	}
	if q < r.qMin {
		state.side = -1
		v.batch.HoldReactive(lane, r.bus, r.qMin)
	} else {
		state.side = 1
		v.batch.HoldReactive(lane, r.bus, r.qMax)
	}
	state.switches++
	c.noteSwitch(k)
}

// switchToPV does so if that brings the reactive power back within its limit, or else
// for good if no round is left in which the other buses could help.
func (v *voltageControl) switchToPV(lane int, c *candidate, k int, vm float64) {
	r, state := &v.regulators[k], &c.regulators[k]
	if relieves := (vm > r.vMax) == (state.side > 0); !relieves {
		if !c.light && c.rounds < mostRounds {
			return
		}
		state.switches = mostSwitches
	}
	v.batch.Regulate(lane, r.bus, min(max(vm, r.vMin), r.vMax))
	state.side = 0
	c.noteSwitch(k)
}

// readVms returns the regulators' voltages, by lane and then by regulator.
func (v *voltageControl) readVms() []float64 {
	for k := range v.regulators {
		v.byRegulator[k] = v.batch.Vms(v.regulators[k].bus)
	}
	elementwise.Transpose(v.byLane, v.byRegulator)
	return v.byLane
}

// measure finds the PQ buses whose voltage is near a limit.
func (v *voltageControl) measure(lanes []int, candidates []candidate) {
	if len(lanes) > 0 {
		v.margins.Look()
	}
	loads := len(v.monitored) - len(v.regulators)
	for _, lane := range lanes {
		c := &candidates[lane]
		for _, which := range v.margins.Outside(lane) {
			i, vm := v.monitored[which], v.margins.Value(lane, which)
			switch bus := &v.model.Buses[i]; {
			case which >= loads && c.regulators[which-loads].side == 0:
			case vm-bus.Vmax > bus.Vmin-vm:
				c.buses.add(violation{i, vm - bus.Vmax, 1})
			default:
				c.buses.add(violation{i, bus.Vmin - vm, -1})
			}
		}
	}
}

// correct takes one round.
func (v *voltageControl) correct(lane int, c *candidate) {
	p, margin := v.projection, c.buses.margin(c.rounds)
	p.reset()
	for _, bus := range c.buses.near {
		// A round hardly moves any bus twice as far as the worst has to go.
		if bus.excess > -2*c.buses.worst {
			p.limit(v.follows(c, bus.element), bus.sign, bus.excess+margin)
		}
	}
	for k := range v.regulators {
		if r := &v.regulators[k]; c.regulators[k].side == 0 {
			v.variables[k] = movable(v.batch.Vm(lane, r.bus), r.vMin, r.vMax, voltageOnBound)
		} else {
			v.variables[k] = immovable
		}
	}
	for k, x := range p.solve(v.variables) {
		if x != v.variables[k].start {
			v.batch.Regulate(lane, v.regulators[k].bus, x)
		}
	}
}

// follows returns the shares in which a bus's voltage follows the regulators that are PV.
// The share of one that is PQ is passed on to those that it follows in turn.
func (v *voltageControl) follows(c *candidate, bus int) []term {
	const mostPasses, worthPassing = 30, 0.02
	if k := v.regulatorAt[bus]; k >= 0 && c.regulators[k].side == 0 {
		v.row = append(v.row[:0], term{k, 1})
		return v.row
	}
	v.reached = v.reached[:0]
	v.passOn(bus, 1)
	for pass, again := 0, true; again && pass < mostPasses; pass++ {
		again = false
		for i := 0; i < len(v.reached); i++ {
			if k := v.reached[i]; c.regulators[k].side != 0 && v.shares[k] > worthPassing {
				share := v.shares[k]
				v.shares[k] = 0
				v.passOn(v.regulators[k].bus, share)
				again = true
			}
		}
	}
	v.row = v.row[:0]
	for _, k := range v.reached {
		if c.regulators[k].side == 0 && v.shares[k] > negligible {
			v.row = append(v.row, term{k, v.shares[k]})
		}
		v.shares[k] = 0
		v.isReached[k] = false
	}
	return normalised(v.row)
}

func (v *voltageControl) passOn(bus int, share float64) {
	for _, t := range v.sensitivities.voltage(bus) {
		k := v.regulatorAt[t.index]
		if k < 0 {
			continue // its voltage is no control
		}
		if !v.isReached[k] {
			v.reached = append(v.reached, k)
			v.isReached[k] = true
		}
		v.shares[k] += float64(share * t.value)
	}
}
