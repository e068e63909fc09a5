package powerflow

import (
	"slices"
	"sync"

	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/newton"
)

// stretch is some periods in a row in which the same generators are on, so that one model
// serves them all. Each lane starts from the power flow of a typical period, and adds how
// its own differs. So no period starts from another's solution.
type stretch struct {
	first, end int
	prepared   sync.Once
	model      *model.Model
	// plan is nil if each period has to be solved alone.
	plan   *newton.Plan
	origin *newton.Start
	// folds is that count at the origin, which is the normal solution.
	folds int
	// steadyLoad is the MW of the buses whose load does not change.
	steadyLoad float64
	// These are the changes that bear on a power flow.
	loads, injections, voltages, outputs, limits []input
	// dependent has those of the loads that depend on the voltage.
	dependent []input
	// series has the values of the injections and the outputs.
	series [][]float64
}

// input is a change, and the model's bus and unit that it acts on.
type input struct {
	grid.Change
	bus, unit int
	// typical is its value at the origin, and perUnit the injection for each MW or MVAr of it.
	typical, perUnit float64
	isReactive       bool
}

func newStretch(changes []grid.Change, first, periods int) *stretch {
	s := &stretch{first: first, end: periods}
	for _, c := range changes {
		if c.Quantity != grid.On {
			continue
		}
		if k := slices.IndexFunc(c.Values[first:s.end], func(on float64) bool { return on != c.Values[first] }); k >= 0 {
			s.end = first + k
		}
	}
	return s
}

// typical returns a change's median over a sample of the periods, which a few absurd ones cannot move.
func (s *stretch) typical(c *grid.Change) float64 {
	// The golden ratio spreads the sample over both the days of a year and the hours of a day.
	const samples, goldenRatio = 15, 0.6180339887498949
	var sample [samples]float64
	place := 0.0
	for k := range sample {
		place += goldenRatio
		if place >= 1 {
			place--
		}
		sample[k] = c.At(s.first + int(place*float64(s.end-s.first))) //repeatable:exempt it is below the number of periods
	}
	slices.Sort(sample[:])
	return sample[samples/2]
}

// prepare makes the model, and the plan if the lanes can serve.
func (s *stretch) prepare(timeline *grid.Timeline) {
	// The analysis costs about as much as solving so many periods alone.
	const fewestPeriods = 4
	net := timeline.With(s.typical).Clone()
	s.model = model.ForFlow(net)
	if s.end-s.first < fewestPeriods || s.model.LackOfSupply() != "" || !s.bind(timeline.Changes) {
		return
	}
	kernel, _ := newton.Fastest()
	plan, err := newton.NewPlan(s.model, kernel)
	if err != nil {
		return // Solve gives the same error
	}
	b := plan.NewBatch()
	if !b.SolveNormal().Converged || !b.Plausible().Has(0) {
		return
	}
	s.folds = b.Folds(0)
	radians := make([]float64, len(s.model.Buses))
	b.Angles(0, radians)
	for i := range s.model.Buses {
		s.model.Buses[i].Vm, s.model.Buses[i].Va = b.Vm(0, i), radians[i]
	}
	// The origin lacks what changes, so that a lane only has to add its own values.
	s.origin = b.Origin(func() { s.addInputs(b, func(in *input) ([]float64, float64) { return []float64{in.typical}, -1 }) })
	s.plan = plan
}

// bind finds each change's place in the model. It fails if a load changes where there is no supply.
func (s *stretch) bind(changes []grid.Change) bool {
	m, net := s.model, s.model.Network
	busOf := make(map[int]int, len(m.Buses)) // by number
	for i, bus := range m.Buses {
		busOf[m.BusNumber(i)] = i
		s.steadyLoad += net.Buses[bus.Row].Pd
	}
	unitOf := make(map[int]int, len(m.Generators)) // by row
	for u, generator := range m.Generators {
		unitOf[generator.Row] = u
	}
	for _, c := range changes {
		in := input{Change: c, typical: s.typical(&c), perUnit: 1 / net.BaseMVA}
		in.isReactive = c.Quantity == grid.ReactiveLoad || c.Quantity == grid.StoreReactive || c.Quantity == grid.ReactiveOutput
		var isLive bool
		switch c.Quantity {
		case grid.ActiveLoad, grid.ReactiveLoad:
			in.bus, isLive = busOf[net.Buses[c.Index].Number]
			if isLive {
				s.bindLoad(in)
			} else if net.Buses[c.Index].Type != grid.Isolated {
				return false
			}
		case grid.StoreActive, grid.StoreReactive:
			in.bus, isLive = busOf[net.Stores[c.Index].Bus]
			if isLive && !net.Stores[c.Index].OutOfService {
				s.injections = append(s.injections, in)
			}
		default:
			in.unit, isLive = unitOf[c.Index]
			if isLive {
				s.bindGenerator(in)
			}
		}
	}
	for _, in := range slices.Concat(s.injections, s.outputs) {
		s.series = append(s.series, in.Values)
	}
	return true
}

func (s *stretch) bindLoad(in input) {
	in.perUnit = -in.perUnit
	s.injections = append(s.injections, in)
	if !in.isReactive {
		s.loads = append(s.loads, in)
		s.steadyLoad -= in.typical
	}
	if s.model.Network.Buses[in.Index].ZIP != (grid.ZIP{}) {
		s.dependent = append(s.dependent, in)
	}
}

func (s *stretch) bindGenerator(in input) {
	generator := &s.model.Generators[in.unit]
	in.bus = generator.Bus
	bus := &s.model.Buses[in.bus]
	holdsVoltage := bus.Type != grid.PQ && !generator.Tied
	switch in.Quantity {
	case grid.ActiveOutput:
		s.outputs = append(s.outputs, in)
	case grid.MaxOutput, grid.MinOutput:
		s.limits = append(s.limits, in)
	case grid.ReactiveOutput:
		if !holdsVoltage && generator.QPerP == 0 {
			s.injections = append(s.injections, in)
		}
	case grid.VoltageSet:
		// The last of a bus's sources has the say, and each generator there has the same series.
		if holdsVoltage && bus.Sources[len(bus.Sources)-1].Generator == in.unit {
			s.voltages = append(s.voltages, in)
		}
	}
}

// addInputs adds to a batch's injections some values, each times a scale, for each input.
func (s *stretch) addInputs(b *newton.Batch, values func(*input) ([]float64, float64)) {
	for k := range s.injections {
		in := &s.injections[k]
		powers, scale := values(in)
		if in.isReactive {
			b.AddReactive(in.bus, powers, scale*in.perUnit)
		} else {
			b.AddActive(in.bus, powers, scale*in.perUnit)
		}
	}
	for k := range s.outputs {
		in := &s.outputs[k]
		if generator := &s.model.Generators[in.unit]; !generator.Slack {
			powers, scale := values(in)
			b.AddOutputs(generator, powers, scale*in.perUnit)
		}
	}
}
