package evaluate

import (
	"math"
	"slices"

	"github.com/gridfront/gridfront/internal/repeatable"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/newton"
)

// dispatcher moves the units' powers to keep each slack and each branch within
// its limits. Its variables are the units, the slacks too, in per unit.
type dispatcher struct {
	model     *model.Model
	batch     *newton.Batch
	factors   *factors
	projector *projector
	control   []int // by unit, or -1
	islands   []island
	rated     []int // branches
	flows     *newton.Watch
	variables []variable
}

type island struct {
	// units adds up the island's generation.
	units            []term
	slacks, controls []int
	load             float64
	// imports is set if an injection links the island with another.
	imports bool
}

func newDispatcher(m *model.Model, batch *newton.Batch, f *factors, p *projector) *dispatcher {
	d := &dispatcher{
		model: m, batch: batch, factors: f, projector: p, variables: make([]variable, len(m.Units)),
		control: m.ControlsOf(model.Power, len(m.Units)),
	}
	for _, buses := range m.Islands {
		if is := newIsland(m, buses, d.control); len(is.controls) > 0 {
			d.islands = append(d.islands, is)
		}
	}
	const near = 0.97
	var ranges []newton.Range
	for k := range m.Branches {
		if rating := m.Branches[k].Rating; !math.IsInf(rating, 1) {
			d.rated = append(d.rated, k)
			ranges = append(ranges, newton.Range{Of: newton.SquaredFlow, Index: k, Upper: near * near * rating * rating})
		}
	}
	d.flows = batch.Watch(ranges)
	return d
}

func newIsland(m *model.Model, buses, control []int) (is island) {
	for _, i := range buses {
		bus := &m.Buses[i]
		is.load += bus.Pd + bus.Ip + bus.Zp + bus.Gs
		for _, u := range bus.Units {
			if is.units = append(is.units, term{u, 1}); m.Units[u].Slack {
				is.slacks = append(is.slacks, u)
			} else if control[u] >= 0 {
				is.controls = append(is.controls, control[u])
			}
		}
	}
	is.imports = slices.ContainsFunc(m.Injections, func(in model.Injection) bool {
		return slices.ContainsFunc(in.Feeds, func(f model.Feed) bool { return f.P != 0 && !slices.Contains(buses, f.Bus) }) && in.ActiveInto(buses) != 0
	})
	return is
}

// These are shares of the load.
const typicalLoss, mostLoss = 0.02, 0.1

// balance moves a dispatch that cannot meet the load with any likely loss. Its
// power flow would fail, or take long.
func (d *dispatcher) balance(l *laneRepair) {
	controls := l.controls
	for _, is := range d.islands {
		if len(is.slacks) != 1 || is.imports {
			continue
		}
		generated := 0.0
		for _, i := range is.controls {
			generated += controls[i]
		}
		u, lacking := is.slacks[0], is.load-generated/d.model.Network.BaseMVA
		if slack := &d.model.Units[u]; lacking > slack.Pmax || lacking+float64(mostLoss*is.load) < slack.Pmin {
			d.begin(l)
			d.setSlack(l, u, lacking+float64(typicalLoss*is.load), 0)
			d.projector.keep(is.units)
			for u, x := range d.projector.solve(d.variables) {
				d.move(controls, u, x)
			}
		}
	}
}

// begin starts a projection, with each unit at its control.
func (d *dispatcher) begin(l *laneRepair) {
	d.projector.reset()
	perUnit := 1 / d.model.Network.BaseMVA
	for u, i := range d.control {
		if d.variables[u] = movable(0, 0, 0, 0); i >= 0 {
			c := &d.model.Controls[i]
			w := Window{c.Min, c.Max}
			if l.windows != nil {
				w = l.windows[u]
			}
			d.variables[u] = movable(l.controls[i]*perUnit, w.Lower*perUnit, w.Upper*perUnit, powerOnBound)
		}
	}
}

// slackLimits returns a slack's in per unit.
func (d *dispatcher) slackLimits(l *laneRepair, u int) (lower, upper float64) {
	if l.windows != nil {
		return l.windows[u].Lower / d.model.Network.BaseMVA, l.windows[u].Upper / d.model.Network.BaseMVA
	}
	return d.model.Units[u].Pmin, d.model.Units[u].Pmax
}

// setSlack makes a slack a variable, within its limits by a margin.
func (d *dispatcher) setSlack(l *laneRepair, u int, power, margin float64) {
	const endless = 1e3 // per unit
	lower, upper := d.slackLimits(l, u)
	v := movable(power, max(lower, -endless), min(upper, endless), powerOnBound)
	margin = min(margin, (v.upper-v.lower)/2)
	v.lower, v.upper = v.lower+margin, v.upper-margin
	d.variables[u] = v
}

// move sets a unit's control, and returns the change in per unit.
func (d *dispatcher) move(controls []float64, u int, to float64) float64 {
	i, base := d.control[u], d.model.Network.BaseMVA
	if i < 0 || to == d.variables[u].now {
		return 0
	}
	c, before := &d.model.Controls[i], controls[i]
	controls[i] = min(max(to*base, c.Min), c.Max)
	return (controls[i] - before) / base
}

// measure finds the branches that are near their ratings, and the worst excess of
// those and of the slacks.
func (d *dispatcher) measure(due []int, lanes []laneRepair) {
	if len(due) > 0 {
		d.flows.Look()
	}
	for _, lane := range due {
		for _, is := range d.islands {
			for _, u := range is.slacks {
				unit, found := &d.model.Units[u], &lanes[lane].branches
				power := d.batch.SlackPower(lane, unit.Bus)
				lower, upper := d.slackLimits(&lanes[lane], u)
				found.worst = max(found.worst, lower-power, power-upper)
			}
		}
		for _, k := range d.flows.Outside(lane) {
			d.note(lane, &lanes[lane], d.rated[k], math.Sqrt(d.flows.Value(lane, k)))
		}
	}
}

// note lists a branch that is near its rating. The units move only its active
// power: where that is the lesser part, the voltages at its ends have to answer.
func (d *dispatcher) note(lane int, l *laneRepair, branch int, apparent float64) {
	b := &d.model.Branches[branch]
	excess := apparent - b.Rating
	yff, yft, ytf, ytt := d.batch.Admittances(lane, branch)
	from, to := d.batch.Voltage(lane, b.From), d.batch.Voltage(lane, b.To)
	atFrom := repeatable.Mul(from, repeatable.Conj(repeatable.Mul(yff, from)+repeatable.Mul(yft, to)))
	if share := math.Abs(real(atFrom)) / apparent; share > 0.4 {
		if len(d.factors.flow(branch)) > 0 {
			l.branches.add(limit{branch, excess / share, math.Copysign(1, real(atFrom))})
		}
		return
	}
	atTo := repeatable.Mul(to, repeatable.Conj(repeatable.Mul(ytf, from)+repeatable.Mul(ytt, to)))
	if imag(atFrom) < 0 && imag(atTo) < 0 {
		// This is the branch's own charging, which goes with the square of the voltage.
		l.buses.add(limit{b.From, excess / (2 * apparent), 1})
		l.buses.add(limit{b.To, excess / (2 * apparent), 1})
		return
	}
	sign, half := math.Copysign(1, susceptance(b)*(imag(atFrom)-imag(atTo))), excess/math.Abs(2*susceptance(b))
	l.buses.add(limit{b.From, half, sign})
	l.buses.add(limit{b.To, half, -sign})
}

// correct takes one round.
func (d *dispatcher) correct(lane int, l *laneRepair) {
	p, margin := d.projector, l.branches.margin(l.rounds)
	d.begin(l)
	for _, branch := range l.branches.near {
		row := d.factors.flow(branch.index)
		// A margin that no unit can give much of would move them all far.
		p.limit(row, branch.sign, branch.excess+float64(margin*min(largest(row), 1)))
	}
	for _, is := range d.islands {
		for _, u := range is.slacks {
			d.setSlack(l, u, d.batch.SlackPower(lane, d.model.Units[u].Bus), margin)
		}
		p.keep(is.units)
	}
	for u, x := range p.solve(d.variables) {
		if change := d.move(l.controls, u, x); change != 0 {
			d.batch.AddOutput(lane, &d.model.Units[u], change)
		}
	}
}
