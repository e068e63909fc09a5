package schedule

import (
	"slices"

	"github.com/gridfront/gridfront/opf/internal/evaluate"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/pareto"
)

// repairer moves a schedule as little as it can to meet its limits, and never looks at
// an objective. It keeps the least times, then the stores' energy, and then the ramps
// without the network. Last, each period in turn gets the repair of a single period, with
// every generator held within its ramp from the period before.
type repairer struct {
	*worker
	landscape *landscape
	searchers solvers
}

func (r *repairer) Evaluate(points []pareto.Point) {
	trials := make([]*trial, len(points))
	for i, point := range points {
		r.snap(point.Controls)
		r.keepTimes(point.Controls)
		for _, row := range r.stores {
			r.keepEnergy(point.Controls, row)
		}
		trials[i] = r.newTrial(point.Controls)
		r.keepRamps(&trials[i].course, r.landscape.demand)
	}
	for t := range r.Periods() {
		r.repairPeriod(trials, t)
	}
	if r.hasOwn {
		r.worker.Evaluate(points)
		return
	}
	for i, tr := range trials {
		r.findLevels(&tr.course)
		r.score(tr, nil, &points[i])
	}
}

func (r *repairer) repairPeriod(trials []*trial, t int) {
	r.eachGroup(trials, t, func(f *flow, group []*trial) {
		batch, windows := make([]pareto.Point, len(group)), make([][]evaluate.Window, len(group))
		for i, tr := range group {
			windows[i] = r.windows(&tr.course, t, f.Period)
			batch[i] = r.load(tr, t, f)
		}
		if solver := r.searchers.of(t, f); solver != nil {
			solver.EvaluateWithin(batch, windows)
		}
		for i, tr := range group {
			f.Fill(r.Row(tr.controls, t), batch[i].Controls)
			r.note(tr, t, f, batch[i])
			r.writeStandIns(tr, t)
		}
	})
}

// windows returns the MW to which each of a period's units is held, and moves the
// schedule into them. Stores keep their power, as their levels depend on it.
func (r *repairer) windows(c *course, t int, p *Period) []evaluate.Window {
	row, base := r.Row(c.controls, t), r.Network.BaseMVA
	for _, column := range p.idle {
		row[column] = 0
	}
	windows := make([]evaluate.Window, len(p.Model.Generators))
	for u, generator := range p.Model.Generators {
		w := evaluate.Window{Lower: generator.Pmin * base, Upper: generator.Pmax * base}
		k := generator.Row - len(r.power)
		switch {
		case k < 0:
			w = r.afterLast(c, t, generator.Row, w, 1)
			if column := r.power[generator.Row]; column >= 0 {
				row[column] = w.Clamp(row[column])
			}
		case r.extras[k].role == storage:
			mw := r.storeMW(c.controls, t, r.extras[k].row)
			w = evaluate.Window{Lower: mw, Upper: mw}
		}
		windows[u] = w
	}
	return windows
}

// afterLast narrows a generator's limits to a share of its ramp from the period before,
// and to what lets it stop in the next. Where those exclude each other, the limits stand.
func (d *Day) afterLast(c *course, t, row int, limits evaluate.Window, share float64) evaluate.Window {
	if d.Network.Generators[row].Ramp == nil {
		return limits
	}
	if t+1 < d.Periods() && !c.on[t+1][row] {
		fall, _ := d.rampRange(c.on, t+1, row)
		limits.Upper = limits.Clamp(-fall)
	}
	last := d.Before(row).MW
	if t > 0 {
		last = c.mw[t-1][row]
	}
	lower, upper := d.rampRange(c.on, t, row)
	return evaluate.Window{Lower: limits.Clamp(last + float64(share*lower)), Upper: limits.Clamp(last + float64(share*upper))}
}

// beforeNext is afterLast with time running backwards.
func (d *Day) beforeNext(c *course, t, row int, limits evaluate.Window, share float64) evaluate.Window {
	if d.Network.Generators[row].Ramp == nil {
		return limits
	}
	next := c.mw[t+1][row]
	lower, upper := d.rampRange(c.on, t+1, row)
	return evaluate.Window{Lower: limits.Clamp(next - float64(share*upper)), Upper: limits.Clamp(next - float64(share*lower))}
}

// keepTimes puts off each start and stop that comes too early.
func (d *Day) keepTimes(controls []float64) {
	for k, row := range d.Open {
		c, before, column := d.Network.Generators[row].Commitment, d.Before(row), d.onColumn(k)
		state, hours := d.Row(controls, 0)[column], before.Hours
		if before.KnownOn {
			state = 0
			if before.On {
				state = 1
			}
		}
		for t := range d.Periods() {
			entry := &d.Row(controls, t)[column]
			least := c.MinDown
			if state == 1 {
				least = c.MinUp
			}
			if *entry != state && hours >= least-model.Tolerance/2 {
				state = *entry
				hours = 0
			}
			*entry = state
			hours += d.Hours(t)
		}
	}
}

// keepEnergy takes a drift out of a store's powers, and then clips each to the levels
// from which the end can still be reached.
func (d *Day) keepEnergy(controls []float64, row int) {
	column, s := d.storePower[row], &d.Network.Stores[row]
	if column < 0 {
		return
	}
	mw := func(t int) float64 { return d.Row(controls, t)[column] }
	levels := d.levelsOf(s, mw)
	gain, hours := levels[d.Periods()]-levels[0], 0.0
	for t := range d.Periods() {
		hours += d.Hours(t)
	}
	if gain < 0 || s.InitialEnergy == nil {
		for t := range d.Periods() {
			d.Row(controls, t)[column] = min(max(mw(t)+gain/hours, -s.MaxCharge), s.MaxDischarge)
		}
		levels = d.levelsOf(s, mw)
	}
	level := min(levels[0], s.MaxEnergy)
	for t, allowed := range d.reachable(row, level) {
		wanted := s.EnergyAfter(level, mw(t), d.Hours(t))
		if next := allowed.Clamp(wanted); next != wanted {
			fall := (float64(level*s.Retention(d.Hours(t))) - next) / d.Hours(t)
			power := fall * s.DischargeEfficiency
			if fall < 0 {
				power = fall / s.ChargeEfficiency
			}
			d.Row(controls, t)[column] = min(max(power, -s.MaxCharge), s.MaxDischarge)
		}
		level = s.EnergyAfter(level, mw(t), d.Hours(t))
	}
}

// reachable returns, for the end of each period, the levels from which a store can end as it must.
func (d *Day) reachable(row int, first float64) []evaluate.Window {
	s, windows := &d.Network.Stores[row], make([]evaluate.Window, d.Periods())
	w := evaluate.Window{Lower: first, Upper: first}
	if s.InitialEnergy != nil {
		w.Upper = s.MaxEnergy
	}
	for t := range slices.Backward(windows) {
		windows[t] = w
		kept := s.Retention(d.Hours(t))
		w.Lower = max((w.Lower-s.EnergyAfter(0, -s.MaxCharge, d.Hours(t)))/kept, s.MinEnergy)
		w.Upper = min((w.Upper-s.EnergyAfter(0, s.MaxDischarge, d.Hours(t)))/kept, s.MaxEnergy)
	}
	return windows
}
