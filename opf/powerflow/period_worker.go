package powerflow

import (
	"context"
	"math"
	"slices"

	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/lanes"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/newton"
)

// periodWorker solves tasks in the lanes of one batch. A period that they do not settle
// beyond doubt is left to Solve.
type periodWorker struct {
	options  Options
	rows     []Period
	timeline *grid.Timeline

	// These serve one stretch.
	*stretch
	batch        *newton.Batch
	gauge        *newton.Gauge
	reader       *newton.StateReader
	limiter      *limiter // nil without reactive limits
	participants [][]newton.Participant
	// slacks lists the model's slack units.
	slacks []int
	// corrections has, by dependent load and lane, the injection that its voltage has added.
	corrections [][lanes.MaxWidth]float64
	// touched keeps the compiler from dropping what fetch reads.
	touched uint64
}

// fromOrigin starts with steps that all lanes take with the origin's factors, which cost least.
var fromOrigin = newton.Method{Steps: "sssNccNccNcNcNcNcNcNc", MaxAngleStep: newton.Quick.MaxAngleStep, MaxVmStep: newton.Quick.MaxVmStep}

// afterChange follows a change to lanes that were solved.
var afterChange = newton.Method{Steps: "NccNccNcNcNcNcNc", MaxAngleStep: newton.Quick.MaxAngleStep, MaxVmStep: newton.Quick.MaxVmStep}

func (w *periodWorker) solve(ctx context.Context, t *task) {
	if w.stretch != t.stretch {
		w.enter(t.stretch)
	}
	width := 1
	if w.batch != nil {
		width = w.batch.Width()
	}
	for first := t.first; first < t.end; first += width {
		count := min(width, t.end-first)
		var solved newton.Lanes
		if w.batch != nil {
			solved = w.solveLanes(first, count)
		}
		for lane := range count {
			if !solved.Has(lane) {
				w.solveAlone(ctx, t, first+lane)
				continue
			}
			for _, warning := range w.model.Warnings {
				t.note(warning, first+lane)
			}
			if w.participants != nil && w.sharesBeyondLimits(lane) {
				t.note("the distributed slack takes generators beyond their limits", first+lane)
			}
			if t.states != nil {
				copyState(&t.states[first+lane-t.first], w.state(lane, first+lane))
			}
		}
	}
}

func (t *task) note(text string, period int) {
	if k := slices.IndexFunc(t.notes, func(n note) bool { return n.text == text }); k >= 0 {
		t.notes[k].count++
		return
	}
	t.notes = append(t.notes, note{text, period, 1})
}

func (w *periodWorker) enter(s *stretch) {
	s.prepared.Do(func() { s.prepare(w.timeline) })
	*w = periodWorker{options: w.options, rows: w.rows, timeline: w.timeline, stretch: s}
	for u, generator := range s.model.Generators {
		if generator.Slack {
			w.slacks = append(w.slacks, u)
		}
	}
	if s.plan == nil || w.options.QLimits && checkReactiveLimits(s.model) != nil {
		return
	}
	w.batch, w.gauge = s.plan.NewGaugedBatch(func(i int) bool { return !s.model.Network.Buses[s.model.Buses[i].Row].Internal })
	w.reader = newton.NewStateReader(s.model)
	w.corrections = make([][lanes.MaxWidth]float64, len(s.dependent))
	if w.options.QLimits {
		w.limiter = newLimiter(s, w.batch)
	}
	if s.model.Network.Rules.Slack == grid.DistributedSlack {
		w.participants = newton.Participants(s.model)
	}
}

// solveLanes fills the rows of the periods that it solves, and returns their lanes.
func (w *periodWorker) solveLanes(first, count int) newton.Lanes {
	b, loads := w.batch, w.load(first, count)
	clear(w.corrections)
	solved := w.followVoltages(first, b.Solve(newton.FirstLanes(count), fromOrigin, nil))
	if w.limiter != nil {
		solved = w.limiter.enforce(first, solved, func(changed newton.Lanes) newton.Lanes {
			return w.followVoltages(first, b.Solve(changed, afterChange, nil))
		})
	}
	w.gauge.Read()
	solved = w.normal(solved)
	w.fillRows(first, solved, loads[:count])
	return solved
}

// distribute gives a lane its distributed slack, with the period's own outputs and limits.
func (w *periodWorker) distribute(lane, period int) {
	net := w.model.Network
	if len(w.outputs)+len(w.limits) > 0 {
		net = w.timeline.At(period)
	}
	for _, island := range w.participants {
		for i := range island {
			p := &island[i]
			g := &net.Generators[w.model.Generators[p.Generator].Row]
			p.Power, p.Min, p.Max = g.Pg/net.BaseMVA, g.Pmin/net.BaseMVA, g.Pmax/net.BaseMVA
		}
		w.batch.DistributeSlack(lane, island)
	}
}

func (w *periodWorker) sharesBeyondLimits(lane int) (beyond bool) {
	w.batch.Outputs(lane, func(p *newton.Participant, power float64) { beyond = beyond || isBeyondLimits(p, power) })
	return beyond
}

// followVoltages solves again until the loads that depend on the voltage agree with it. The
// model holds that dependence for the typical load, and a lane adds it for the rest.
func (w *periodWorker) followVoltages(first int, solved newton.Lanes) newton.Lanes {
	const mostRounds = 30
	pending := solved
	for round := 0; len(w.dependent) > 0 && pending != 0; round++ {
		if round == mostRounds {
			return solved &^ pending
		}
		for lane := range w.batch.Width() {
			if pending.Has(lane) && !w.correctLoads(lane, first+lane) {
				pending &^= 1 << lane
			}
		}
		converged := w.batch.Solve(pending, afterChange, nil)
		solved &^= pending &^ converged
		pending = converged
	}
	return solved
}

// correctLoads reports whether any load was off by more than a mismatch may be.
func (w *periodWorker) correctLoads(lane, period int) (changed bool) {
	for k := range w.dependent {
		in := &w.dependent[k]
		shape := grid.Bus{Pd: 1, Qd: 1, ZIP: w.model.Network.Buses[in.Index].ZIP}
		share, reactiveShare := shape.Load(w.batch.Vm(lane, in.bus))
		add := w.batch.AddPower
		if in.isReactive {
			share = reactiveShare
			add = w.batch.AddReactivePower
		}
		needed := float64(in.perUnit * (in.At(period) - in.typical) * (share - 1))
		if lack := needed - w.corrections[k][lane]; math.Abs(lack) > newton.Tolerance/10 {
			add(lane, in.bus, lack)
			w.corrections[k][lane] = needed
			changed = true
		}
	}
	return changed
}

// normal returns those of the solved lanes that are on the origin's side of every fold,
// and at voltages at which a grid runs.
func (w *periodWorker) normal(solved newton.Lanes) newton.Lanes {
	doubtful := w.batch.NearFold() & solved
	if doubtful != 0 {
		solved &= w.batch.Plausible()
	}
	for lane := range w.batch.Width() {
		lowest, _ := w.gauge.LowestVm(lane)
		highest, _ := w.gauge.HighestVm(lane)
		runs := lowest > newton.Collapsed && highest <= mostVoltage
		if !runs || doubtful.Has(lane) && w.batch.Folds(lane) != w.folds {
			solved &^= 1 << lane
		}
	}
	return solved
}

// load puts periods into the lanes, and returns the MW of their loads that change.
func (w *periodWorker) load(first, count int) (loads [lanes.MaxWidth]float64) {
	w.fetch(first, count)
	b := w.batch
	b.Reset(w.origin)
	w.addInputs(b, func(in *input) ([]float64, float64) { return in.Values[first : first+count], in.Scale })
	for k := range w.voltages {
		b.SetVms(w.voltages[k].bus, w.voltages[k].Values[first:first+count])
	}
	for lane := 0; lane < count && w.participants != nil; lane++ {
		w.distribute(lane, first+lane)
	}
	for k := range w.loads {
		sums, scale := loads[:count], w.loads[k].Scale
		for lane, x := range w.loads[k].Values[first:][:len(sums)] {
			sums[lane] += float64(scale * x)
		}
	}
	return loads
}

// fetch brings the values of some periods into the cache. The processor cannot follow so
// many series ahead, but in so short a loop it waits for many of them at once.
func (w *periodWorker) fetch(first, count int) {
	var touched uint64
	for _, values := range w.series {
		touched ^= math.Float64bits(values[first]) ^ math.Float64bits(values[first+count/2]) ^ math.Float64bits(values[first+count-1])
	}
	w.touched = touched
}

func (w *periodWorker) fillRows(first int, solved newton.Lanes, loads []float64) {
	m, g, base := w.model, w.gauge, w.model.Network.BaseMVA
	for lane, load := range loads {
		if !solved.Has(lane) {
			continue
		}
		lowest, lowestBus := g.LowestVm(lane)
		highest, highestBus := g.HighestVm(lane)
		share, branch := g.Loading(lane)
		row := Period{
			Converged: true, Load: w.steadyLoad + load, Loss: g.Loss(lane) * base, Loading: 100 * share,
			VmMin: lowest, VmMinBus: m.BusNumber(lowestBus), VmMax: highest, VmMaxBus: m.BusNumber(highestBus),
		}
		if branch >= 0 {
			row.LoadingBranch = m.Branches[branch].Row + 1
		}
		for _, u := range w.slacks {
			row.Slack += float64(w.slackOutput(lane, u) * base)
		}
		w.rows[first+lane] = row
	}
}

// slackOutput returns what one of the model's slack units gives.
func (w *periodWorker) slackOutput(lane, unit int) (output float64) {
	if w.participants == nil {
		return w.beyondSetPoint(lane, w.model.Generators[unit].Bus)
	}
	w.batch.Outputs(lane, func(p *newton.Participant, power float64) {
		if p.Generator == unit {
			output = power
		}
	})
	return output
}

// beyondSetPoint returns what a bus gives because it is, or has been, a reference.
func (w *periodWorker) beyondSetPoint(lane, bus int) float64 {
	if w.limiter == nil {
		return w.batch.SlackPower(lane, bus)
	}
	return w.batch.SlackPower(lane, bus) + w.limiter.lanes[lane].kept[bus]
}

// state reads a lane. The reader knows the origin's set points, so those of the period follow it.
func (w *periodWorker) state(lane, period int) *grid.State {
	m, net, state := w.model, w.timeline.At(period), &w.reader.State
	w.reader.Read(w.batch, lane, nil)
	for u, generator := range m.Generators {
		g, solved := &net.Generators[generator.Row], &state.Generators[generator.Row]
		switch {
		case generator.Slack:
			solved.Pg = w.slackOutput(lane, u) * net.BaseMVA
		case w.participants == nil || g.FixedPowerFactor:
			solved.Pg = g.Pg
		}
		solved.Qg = g.Qg
		if generator.QPerP != 0 {
			solved.Qg = generator.QPerP * solved.Pg
		}
	}
	for i := range m.Buses {
		bus := &m.Buses[i]
		for k := 0; k < len(bus.Sources) && bus.Type != grid.PQ; k++ {
			*m.SolvedQ(state, bus.Sources[k]) = m.SourceQ(i, k, generatedQ(w.batch, lane, i, setPointQ(m, bus))) * net.BaseMVA
		}
	}
	for i := range state.Stores {
		if state.Stores[i].Live {
			state.Stores[i].P, state.Stores[i].Q = net.Stores[i].P, net.Stores[i].Q
		}
	}
	if w.limiter != nil {
		w.limiter.record(lane, state, w.participants != nil)
	}
	return state
}

// generatedQ returns what a bus's sources give, if its set injection counts on so much from them.
func generatedQ(b *newton.Batch, lane, bus int, counted float64) float64 {
	return b.Q(lane, bus) - b.SetQ(lane, bus) + counted
}

func setPointQ(m *model.Model, bus *model.Bus) (sum float64) {
	for _, source := range bus.Sources {
		sum += *m.SetPointQ(source)
	}
	return sum
}

// copyState reuses the memory of to.
func copyState(to, from *grid.State) {
	to.Buses = append(to.Buses[:0], from.Buses...)
	to.Generators = append(to.Generators[:0], from.Generators...)
	to.Branches = append(to.Branches[:0], from.Branches...)
	to.DCLines = append(to.DCLines[:0], from.DCLines...)
	to.Stores = append(to.Stores[:0], from.Stores...)
}

// solveAlone heeds an interrupt, as the diagnosis of many failed periods takes long.
func (w *periodWorker) solveAlone(ctx context.Context, t *task, period int) {
	if ctx.Err() != nil {
		t.err = ctx.Err()
		return
	}
	t.alone++
	net := w.timeline.At(period)
	solution, err := Solve(net, w.options)
	if err != nil {
		t.err = err
		return
	}
	for _, warning := range solution.Warnings[len(net.Warnings):] {
		t.note(warning, period)
	}
	nan := math.NaN()
	row := Period{Loss: nan, Slack: nan, VmMin: nan, VmMax: nan, Loading: nan, Cause: solution.Cause}
	if solution.Converged {
		row = w.summary(solution.State)
	}
	for _, bus := range net.Buses {
		if bus.Type != grid.Isolated {
			row.Load += bus.Pd
		}
	}
	w.rows[period] = row
	if solution.Converged && t.states != nil {
		copyState(&t.states[period-t.first], solution.State)
	}
}

// summary leaves out the load.
func (w *periodWorker) summary(state *grid.State) Period {
	row := Period{Converged: true, Loss: state.Loss(), VmMin: math.Inf(1), VmMax: math.Inf(-1)}
	for i, solved := range state.Buses {
		bus := &state.Network.Buses[i]
		if solved.Live && !bus.Internal && solved.Vm < row.VmMin {
			row.VmMin, row.VmMinBus = solved.Vm, bus.Number
		}
		if solved.Live && !bus.Internal && solved.Vm > row.VmMax {
			row.VmMax, row.VmMaxBus = solved.Vm, bus.Number
		}
	}
	for _, branch := range w.model.Branches {
		loading := 100 * state.Branches[branch.Row].RatedFlow / (branch.Rating * state.Network.BaseMVA)
		if !math.IsInf(branch.Rating, 1) && (loading > row.Loading || row.LoadingBranch == 0) {
			row.Loading = loading
			row.LoadingBranch = branch.Row + 1
		}
	}
	for _, u := range w.slacks {
		row.Slack += state.Generators[w.model.Generators[u].Row].Pg
	}
	return row
}
