package schedule

import (
	"math"
	"slices"

	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/posed"
)

// course is what a point does over time.
type course struct {
	controls []float64
	on       Commitment
	// mw has each generator's output by period, as the power flows have it.
	mw [][]float64
	// levels has each planned store's MWh before the first period, and after each.
	levels [][]float64
}

// link is a limit that no one period's model knows.
type link struct {
	kind        linkKind
	row, period int
	// These are in the kind's unit.
	value, lower, upper float64
}

type linkKind int

const (
	rampLink linkKind = iota
	levelLink
	finalLevelLink
	reserveLink
	upTimeLink
	downTimeLink
	// The row of these two is a column.
	idleLink
	onLink
)

var inf = math.Inf(1)

// Before is what is known of a generator before the first period.
type Before struct {
	KnownOn, On bool
	KnownMW     bool
	MW          float64
	// Hours is how long it has been on or off, or +Inf if that is not known.
	Hours float64
}

// Before reads a generator's initial_hours and initial_mw.
func (d *Day) Before(row int) Before {
	g, b := &d.Network.Generators[row], Before{Hours: inf}
	if g.InitialMW != nil {
		b.KnownMW = true
		b.MW = *g.InitialMW
		// At 0 MW, one that can run so low may have been on or off.
		b.KnownOn = b.MW != 0 || g.Pmin > 0
		b.On = b.MW != 0 || g.Pmin <= 0
	}
	if c := g.Commitment; c != nil && c.InitialHours != 0 {
		b.KnownOn = true
		b.On = c.InitialHours > 0
		b.Hours = math.Abs(c.InitialHours)
		b.KnownMW = b.KnownMW || !b.On
	}
	return b
}

// wasOn reports whether a generator ran before a period. Where nothing is known, nothing changes.
func (d *Day) wasOn(on Commitment, t, row int) bool {
	if t > 0 {
		return on[t-1][row]
	}
	if before := d.Before(row); before.KnownOn {
		return before.On
	}
	return on[0][row]
}

// rampRange returns by how many MW a generator's output may change into a period. A
// start or a stop may jump by the least output too.
func (d *Day) rampRange(on Commitment, t, row int) (lower, upper float64) {
	ramp := d.Network.Generators[row].Ramp
	if ramp == nil || t == 0 && !d.Before(row).KnownMW {
		return -inf, inf
	}
	up, down := float64(ramp.Up*d.Hours(t)), float64(ramp.Down*d.Hours(t))
	switch was, is := d.wasOn(on, t, row), on[t][row]; {
	case was && is:
		return -down, up
	case is:
		return min(d.Generator(t, row).Pmax, 0) - down, max(d.Generator(t, row).Pmin, 0) + up
	case was:
		last := d.Generator(max(t-1, 0), row)
		return -max(last.Pmin, 0) - down, up - min(last.Pmax, 0)
	}
	return -inf, inf
}

// eachLink visits every limit of a course beside those of the periods' models.
func (d *Day) eachLink(c *course, periods []*Period, visit func(link)) {
	for row := range d.Network.Generators {
		if d.live[row] {
			d.eachRamp(c, row, visit)
			d.eachRun(c.on, row, visit)
		}
	}
	for k := range d.stores {
		d.eachLevel(c, k, visit)
	}
	for t, p := range periods {
		if d.reserve != nil && d.reserve[t] > 0 {
			visit(link{reserveLink, 0, t, d.headroom(c, t, p), d.reserve[t], inf})
		}
		d.eachIdleColumn(c, t, p, visit)
	}
}

func (d *Day) eachRamp(c *course, row int, visit func(link)) {
	if d.Network.Generators[row].Ramp == nil {
		return
	}
	last := d.Before(row).MW
	for t := range c.mw {
		if lower, upper := d.rampRange(c.on, t, row); lower > -inf || upper < inf {
			visit(link{rampLink, row, t, c.mw[t][row] - last, lower, upper})
		}
		last = c.mw[t][row]
	}
}

// eachRun visits each time on or off that ends within the day. The last may be cut short.
func (d *Day) eachRun(on Commitment, row int, visit func(link)) {
	c := d.Network.Generators[row].Commitment
	if c == nil {
		return
	}
	hours := d.Before(row).Hours
	for t := range on {
		was := d.wasOn(on, t, row)
		switch {
		case was == on[t][row]:
			hours += d.Hours(t)
			continue
		case hours == inf:
		case was && c.MinUp > 0:
			visit(link{upTimeLink, row, t, hours, c.MinUp, inf})
		case !was && c.MinDown > 0:
			visit(link{downTimeLink, row, t, hours, c.MinDown, inf})
		}
		hours = d.Hours(t)
	}
}

func (d *Day) eachLevel(c *course, k int, visit func(link)) {
	row, levels := d.stores[k], c.levels[k]
	s := &d.Network.Stores[row]
	for t, mwh := range levels[1:] {
		visit(link{levelLink, row, t, mwh, s.MinEnergy, s.MaxEnergy})
	}
	final := link{finalLevelLink, row, d.Periods() - 1, levels[d.Periods()], levels[0], levels[0]}
	if s.InitialEnergy != nil {
		final.upper = inf
	}
	visit(final)
}

func (d *Day) headroom(c *course, t int, p *Period) (mw float64) {
	for row := range d.Network.Generators {
		if p.Units[row] >= 0 && holdsReserve(&d.Network.Generators[row]) {
			mw += d.Generator(t, row).Pmax - c.mw[t][row]
		}
	}
	return mw
}

// eachIdleColumn visits the powers that a schedule gives to generators that are off,
// and the entries for on or off that are neither.
func (d *Day) eachIdleColumn(c *course, t int, p *Period, visit func(link)) {
	row := d.Row(c.controls, t)
	for _, column := range p.idle {
		if row[column] != 0 {
			visit(link{idleLink, column, t, row[column], 0, 0})
		}
	}
	for k := range d.Open {
		column := d.onColumn(k)
		if nearest := d.Columns[column].Snap(row[column]); nearest != row[column] {
			visit(link{onLink, column, t, row[column], nearest, nearest})
		}
	}
}

// levelsOf returns a store's level before the first period, and after each. A store without
// an initial level begins where it ends if any level allows that, and otherwise nearest to it.
func (d *Day) levelsOf(s *grid.Store, mw func(t int) float64) []float64 {
	levels := make([]float64, d.Periods()+1)
	run := func(first float64) {
		levels[0] = first
		for t := range d.Periods() {
			levels[t+1] = s.EnergyAfter(levels[t], mw(t), d.Hours(t))
		}
	}
	if s.InitialEnergy != nil {
		run(*s.InitialEnergy)
		return levels
	}
	run(0)
	// Each level is that of a start at 0, plus what is kept of the true start.
	lowest, highest, kept := s.MinEnergy, s.MaxEnergy, 1.0
	for t, mwh := range levels[1:] {
		kept *= s.Retention(d.Hours(t))
		// Where little of the start is kept, a rounding error must not move it far.
		const leastKept = 1e-3
		if kept > leastKept {
			lowest = max(lowest, (s.MinEnergy-mwh)/kept)
			highest = min(highest, (s.MaxEnergy-mwh)/kept)
		}
	}
	first := lowest
	if kept < 1 {
		first = max(min(levels[d.Periods()]/(1-kept), highest), lowest)
	}
	run(first)
	return levels
}

// storeMW returns what a point has a store inject in a period.
func (d *Day) storeMW(controls []float64, t, row int) float64 {
	if column := d.storePower[row]; column >= 0 {
		return d.Row(controls, t)[column]
	}
	if slices.Contains(d.Hold, model.Power) {
		return d.networks[t].Stores[row].P
	}
	return 0
}

// excess is how far a link is broken in per unit, or in hours.
func (d *Day) excess(l link) float64 { return max(l.lower-l.value, l.value-l.upper) / d.base(l.kind) }

func (d *Day) base(kind linkKind) float64 {
	if kind == upTimeLink || kind == downTimeLink || kind == onLink {
		return 1
	}
	return d.Network.BaseMVA
}

var linkQuantities = [...]string{
	rampLink: "ramp", levelLink: "energy", finalLevelLink: "final energy", reserveLink: "spinning reserve",
	upTimeLink: "time on before a stop", downTimeLink: "time off before a start", idleLink: "the power of what is off", onLink: "on or off",
}

// limit words a link for the user.
func (d *Day) limit(l link) posed.Limit {
	limit := posed.Limit{Row: l.row, Quantity: linkQuantities[l.kind], Base: d.base(l.kind), Value: l.value, Lower: l.lower, Upper: l.upper}
	if d.Profile != nil {
		limit.Period = l.period + 1
	}
	switch l.kind {
	case rampLink:
		limit.Element, limit.Kind, limit.Unit = d.generatorName(l.row), "generator", "MW"
	case upTimeLink, downTimeLink:
		limit.Element, limit.Kind, limit.Unit = d.generatorName(l.row), "generator", "h"
	case levelLink, finalLevelLink:
		limit.Element, limit.Kind, limit.Unit = d.storeName(l.row), "store", "MWh"
	case reserveLink:
		limit.Element, limit.Kind, limit.Unit = "reserve", "reserve", "MW"
	case idleLink, onLink:
		limit.Element, limit.Kind = d.Columns[l.row].Name, "control"
	}
	return limit
}
