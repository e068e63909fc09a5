package repair

import (
	"math"
	"slices"

	"github.com/gridfront/gridfront/internal/repeatable"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/newton"
)

// redispatch moves the generators' powers to keep each slack and each branch within
// its limits. Its variables are the generators, the slacks too, in per unit.
type redispatch struct {
	model         *model.Model
	batch         *newton.Batch
	sensitivities *sensitivities
	projection    *projection
	control       []int // by generator, or -1
	islands       []island
	rated         []int // branches
	flows         *newton.Watch
	variables     []variable
}

type island struct {
	// generation is the row that adds up the island's generators.
	generation       []term
	slacks, controls []int
	load             float64
	// linked is set if an injection exchanges active power with the rest of the network.
	linked bool
}

// nearRating is the share of its rating from which a branch is kept in view.
const nearRating = 0.97

func newRedispatch(m *model.Model, batch *newton.Batch, s *sensitivities, p *projection) *redispatch {
	d := &redispatch{
		model: m, batch: batch, sensitivities: s, projection: p,
		variables: make([]variable, len(m.Generators)), control: m.ControlsOf(model.Power, len(m.Generators)),
	}
	for _, buses := range m.Islands {
		if is := d.newIsland(buses); len(is.controls) > 0 {
			d.islands = append(d.islands, is)
		}
	}
	var ranges []newton.Range
	for limit := range m.Limits() {
		if limit.Kind == model.FlowLimit {
			d.rated = append(d.rated, limit.Index)
			ranges = append(ranges, newton.Range{Of: newton.SquaredFlow, Index: limit.Index, Upper: nearRating * nearRating * limit.Upper * limit.Upper})
		}
	}
	d.flows = batch.Watch(ranges)
	return d
}

func (d *redispatch) newIsland(buses []int) island {
	m := d.model
	is := island{load: m.NominalLoad(buses)}
	for _, i := range buses {
		for _, u := range m.Buses[i].Generators {
			is.generation = append(is.generation, term{u, 1})
			if m.Generators[u].Slack {
				is.slacks = append(is.slacks, u)
			} else if d.control[u] >= 0 {
				is.controls = append(is.controls, d.control[u])
			}
		}
	}
	elsewhere := func(feed model.Feed) bool { return feed.P != 0 && !slices.Contains(buses, feed.Bus) }
	is.linked = slices.ContainsFunc(m.Injections, func(injection model.Injection) bool {
		return injection.ActiveInto(buses) != 0 && slices.ContainsFunc(injection.Feeds, elsewhere)
	})
	return is
}

// mostLoss is the greatest share of its load that a grid is likely to lose.
const mostLoss = 0.1

// balance moves a dispatch that cannot meet the load with any likely loss. Its
// power flow would fail, or take long.
func (d *redispatch) balance(c *candidate) {
	for k := range d.islands {
		is := &d.islands[k]
		if len(is.slacks) != 1 || is.linked {
			continue
		}
		generated := 0.0
		for _, i := range is.controls {
			generated += c.controls[i]
		}
		slack, lacking := &d.model.Generators[is.slacks[0]], is.load-generated/d.model.Network.BaseMVA
		if lacking > slack.Pmax || lacking+float64(mostLoss*is.load) < slack.Pmin {
			d.begin(c)
			d.setSlack(c, is.slacks[0], lacking+float64(model.TypicalLoss*is.load), 0)
			d.projection.keep(is.generation)
			for u, x := range d.projection.solve(d.variables) {
				d.move(c.controls, u, x)
			}
		}
	}
}

// begin starts a projection, with each generator at its control.
func (d *redispatch) begin(c *candidate) {
	d.projection.reset()
	perUnit := 1 / d.model.Network.BaseMVA
	for u, i := range d.control {
		if i < 0 {
			d.variables[u] = immovable
			continue
		}
		w := Window{d.model.Controls[i].Min, d.model.Controls[i].Max}
		if c.windows != nil {
			w = c.windows[u]
		}
		d.variables[u] = movable(c.controls[i]*perUnit, w.Lower*perUnit, w.Upper*perUnit, powerOnBound)
	}
}

// slackLimits returns a slack's in per unit.
func (d *redispatch) slackLimits(c *candidate, u int) (lower, upper float64) {
	if c.windows != nil {
		return c.windows[u].Lower / d.model.Network.BaseMVA, c.windows[u].Upper / d.model.Network.BaseMVA
	}
	return d.model.Generators[u].Pmin, d.model.Generators[u].Pmax
}

// setSlack makes a slack a variable, within its limits by a margin.
func (d *redispatch) setSlack(c *candidate, u int, power, margin float64) {
	const unlimited = 1e3 // per unit
	lower, upper := d.slackLimits(c, u)
	v := movable(power, max(lower, -unlimited), min(upper, unlimited), powerOnBound)
	margin = min(margin, (v.upper-v.lower)/2)
	v.lower += margin
	v.upper -= margin
	d.variables[u] = v
}

// move sets a generator's control, and returns the change in per unit.
func (d *redispatch) move(controls []float64, u int, to float64) float64 {
	i, base := d.control[u], d.model.Network.BaseMVA
	if i < 0 || to == d.variables[u].start {
		return 0
	}
	c, before := &d.model.Controls[i], controls[i]
	controls[i] = min(max(to*base, c.Min), c.Max)
	return (controls[i] - before) / base
}

// measure finds the branches that are near their ratings, and the worst excess of
// those and of the slacks.
func (d *redispatch) measure(lanes []int, candidates []candidate) {
	if len(lanes) > 0 && len(d.rated) > 0 {
		d.flows.Look()
	}
	for _, lane := range lanes {
		c := &candidates[lane]
		for k := range d.islands {
			for _, u := range d.islands[k].slacks {
				power := d.batch.SlackPower(lane, d.model.Generators[u].Bus)
				lower, upper := d.slackLimits(c, u)
				if !(lower <= power && power <= upper) {
					c.branches.worst = max(c.branches.worst, lower-power, power-upper)
				}
			}
		}
		for _, k := range d.flows.Outside(lane) {
			d.addCongestion(lane, c, d.rated[k], math.Sqrt(d.flows.Value(lane, k)))
		}
	}
}

// leastActiveShare is the power factor of a branch's flow above which a redispatch relieves it.
const leastActiveShare = 0.4

// addCongestion lists a branch that is near its rating. The generators move only its
// active power. Where that is the lesser part, the voltages at its ends have to answer.
func (d *redispatch) addCongestion(lane int, c *candidate, branch int, apparent float64) {
	b := &d.model.Branches[branch]
	excess := apparent - b.Rating
	yff, yft, ytf, ytt := d.batch.Admittances(lane, branch)
	from, to := d.batch.Voltage(lane, b.From), d.batch.Voltage(lane, b.To)
	atFrom := repeatable.Mul(from, repeatable.Conj(repeatable.Mul(yff, from)+repeatable.Mul(yft, to)))
	if share := math.Abs(real(atFrom)) / apparent; share > leastActiveShare {
		if len(d.sensitivities.flow(branch)) > 0 {
			c.branches.add(violation{branch, excess / share, math.Copysign(1, real(atFrom))})
		}
		return
	}
	atTo := repeatable.Mul(to, repeatable.Conj(repeatable.Mul(ytf, from)+repeatable.Mul(ytt, to)))
	if imag(atFrom) < 0 && imag(atTo) < 0 {
		// This is the branch's own charging, which goes with the square of the voltage.
		c.buses.add(violation{b.From, excess / (2 * apparent), 1})
		c.buses.add(violation{b.To, excess / (2 * apparent), 1})
		return
	}
	sign := math.Copysign(1, susceptance(b)*(imag(atFrom)-imag(atTo)))
	half := excess / math.Abs(2*susceptance(b))
	c.buses.add(violation{b.From, half, sign})
	c.buses.add(violation{b.To, half, -sign})
}

// correct takes one round.
func (d *redispatch) correct(lane int, c *candidate) {
	p, margin := d.projection, c.branches.margin(c.rounds)
	d.begin(c)
	for _, branch := range c.branches.near {
		row := d.sensitivities.flow(branch.element)
		// A margin that no generator can give much of would move them all far.
		p.limit(row, branch.sign, branch.excess+float64(margin*min(largest(row), 1)))
	}
	for k := range d.islands {
		for _, u := range d.islands[k].slacks {
			d.setSlack(c, u, d.batch.SlackPower(lane, d.model.Generators[u].Bus), margin)
		}
		p.keep(d.islands[k].generation)
	}
	for u, x := range p.solve(d.variables) {
		change := d.move(c.controls, u, x)
		if change != 0 {
			d.batch.Redispatch(lane, &d.model.Generators[u], change)
		}
	}
}

// largest returns the greatest magnitude in a row.
func largest(row []term) (most float64) {
	for _, t := range row {
		if x := math.Abs(t.value); x > most {
			most = x
		}
	}
	return most
}
