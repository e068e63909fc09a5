package schedule

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/model"
)

// extra is what a period's model has as a generator, though the network has not.
type extra struct {
	role role
	// row is that of the store, or else of the bus.
	row int
}

type role int

const (
	storage role = iota
	shed
	dump
)

func (d *Day) listExtras() {
	for row, s := range d.Network.Stores {
		if s.OutOfService || d.Profile == nil {
			continue
		}
		d.stores = append(d.stores, row)
		d.extras = append(d.extras, extra{storage, row})
	}
	generates := make(map[int]bool)
	for _, g := range d.Network.Generators {
		generates[g.Bus] = true
	}
	for row, bus := range d.Network.Buses {
		loaded := func(net *grid.Network) bool { return sheddable(&net.Buses[row]) > 0 }
		if d.Shedding && slices.ContainsFunc(d.networks, loaded) {
			d.extras = append(d.extras, extra{shed, row})
		}
		if d.dumping && (generates[bus.Number] || bus.Pd < 0) {
			d.extras = append(d.extras, extra{dump, row})
		}
	}
}

// sheddable returns the MW of a load that do not depend on the voltage.
func sheddable(bus *grid.Bus) float64 { return max(bus.Pd*(1-bus.ZIP.Ip-bus.ZIP.Zp), 0) }

func sheddableReactive(bus *grid.Bus) float64 { return bus.Qd * (1 - bus.ZIP.Iq - bus.ZIP.Zq) }

// generator returns the extra as a generator that costs and emits nothing. It holds no
// voltage, and so supplies no island.
func (e extra) generator(net *grid.Network) grid.Generator {
	g := grid.Generator{Vg: 1, FixedPowerFactor: true, Cost: &grid.Cost{}, Emission: &grid.Emission{Unit: grid.MW}}
	switch e.role {
	case storage:
		s := &net.Stores[e.row]
		g.Bus, g.Pg, g.Pmin, g.Pmax = s.Bus, s.P, -s.MaxCharge, s.MaxDischarge
		if s.Qmin != 0 || s.Qmax != 0 || g.Pmin == g.Pmax {
			g.Qg, g.Qmin, g.Qmax = s.Q, s.Qmin, s.Qmax
			g.FixedPowerFactor = false
			g.Control = grid.ReactiveControl
		}
	case shed:
		bus := &net.Buses[e.row]
		g.Bus, g.Pmax = bus.Number, sheddable(bus)
		g.Qmin, g.Qmax = min(sheddableReactive(bus), 0), max(sheddableReactive(bus), 0)
		g.OutOfService = g.Pmax == 0
	case dump:
		g.Bus, g.Pmin = net.Buses[e.row].Number, -dumpedAtMost(net, e.row)
	}
	return g
}

// dumpedAtMost returns all that a bus may be unable to withhold, and a little more.
func dumpedAtMost(net *grid.Network, row int) float64 {
	const mostPerUnit = 1e3 // for a generator without a limit
	mw := float64(net.BaseMVA/100) + max(-net.Buses[row].Pd, 0)
	for _, g := range net.Generators {
		if g.Bus == net.Buses[row].Number {
			mw += min(max(g.Pmax, 0), float64(mostPerUnit*net.BaseMVA))
		}
	}
	return mw
}

// column returns the name of the extra's active power.
func (e extra) column(net *grid.Network) string {
	switch e.role {
	case storage:
		return grid.StoreActive.Column(fmt.Sprint(e.row + 1))
	case shed:
		return fmt.Sprintf("shed_%d_mw", net.Buses[e.row].Number)
	case dump:
		return fmt.Sprintf("dump_%d_mw", net.Buses[e.row].Number)
	}
	panic("schedule: an extra has no known role")
}

// Period is one period with some generators on.
type Period struct {
	Model *model.Model
	// network is what the user knows of it: it has the stores, and none of the extras.
	network *grid.Network
	// Units has the model's unit for each generator, and then for each extra, or -1.
	Units []int
	// columns has the column of each of the model's controls.
	columns []int
	// idle has the columns of the powers of what is off.
	idle []int
}

// Period compiles a period. On has an entry for each generator of the network.
func (d *Day) Period(t int, on []bool) (*Period, error) {
	p, err := d.compile(d.networks[t], on, func(e extra) grid.Generator { return e.generator(d.networks[t]) })
	if err != nil {
		return nil, fmt.Errorf("%w%s", err, d.during(t))
	}
	used := make([]bool, len(d.Columns))
	for _, c := range p.Model.Controls {
		column := d.columnOf[c.Name]
		p.columns = append(p.columns, column)
		used[column] = true
	}
	for row, column := range d.power {
		if column >= 0 && p.Units[row] >= 0 {
			used[column] = true // though not read, if the generator stands in for the slack
		}
	}
	for column, c := range d.Columns {
		if !used[column] && isSetPoint(c.Name) {
			p.idle = append(p.idle, column)
		}
	}
	return p, nil
}

func (d *Day) compile(net *grid.Network, on []bool, generatorOf func(extra) grid.Generator) (*Period, error) {
	own := len(net.Generators)
	compiled := *net
	compiled.Generators = append(make([]grid.Generator, 0, own+len(d.extras)), net.Generators...)
	for row := range own {
		compiled.Generators[row].OutOfService = !on[row]
	}
	shown := compiled
	shown.Generators = compiled.Generators[:own:own]
	for _, e := range d.extras {
		compiled.Generators = append(compiled.Generators, generatorOf(e))
	}
	if d.Profile != nil {
		compiled.Stores = nil
	}
	m, err := model.ForOptimisation(&compiled, d.Hold...)
	if err != nil {
		return nil, err
	}
	m.Outages = d.outages
	p := &Period{Model: m, network: &shown, Units: slices.Repeat([]int{-1}, len(compiled.Generators))}
	for u, generator := range m.Generators {
		p.Units[generator.Row] = u
	}
	d.markUnits(p)
	d.nameExtras(m)
	return p, nil
}

// markUnits tells the objectives curtailment and unserved which units they count,
// and keeps the extras from making up for a lost generator.
func (d *Day) markUnits(p *Period) {
	for _, row := range d.curtailable {
		if u := p.Units[row]; u >= 0 {
			p.Model.Curtailable = append(p.Model.Curtailable, u)
		}
	}
	for k, e := range d.extras {
		u := p.Units[len(d.Network.Generators)+k]
		if u < 0 {
			continue
		}
		p.Model.Generators[u].IsLoad = true
		if e.role == shed {
			p.Model.Shedding = append(p.Model.Shedding, u)
		}
	}
}

// nameExtras gives the extras' controls their own names.
func (d *Day) nameExtras(m *model.Model) {
	if len(d.extras) == 0 {
		return
	}
	names := make(map[string]string)
	labels := m.Network.GeneratorLabels()[len(d.Network.Generators):]
	for k, e := range d.extras {
		names[grid.ActiveOutput.Column(labels[k])] = e.column(d.Network)
		names[grid.ReactiveOutput.Column(labels[k])] = grid.StoreReactive.Column(fmt.Sprint(e.row + 1))
	}
	for i := range m.Controls {
		if name, isExtra := names[m.Controls[i].Name]; isExtra {
			m.Controls[i].Name = name
			m.Controls[i].Optional = true
		}
	}
}

// Controls fills in the model's controls from the period's row of a schedule.
func (p *Period) Controls(row, controls []float64) {
	for i, column := range p.columns {
		controls[i] = row[column]
	}
}

// Fill is the reverse of Controls. It leaves alone the columns that the model lacks.
func (p *Period) Fill(row, controls []float64) {
	for i, column := range p.columns {
		row[column] = controls[i]
	}
}

// shown returns a model's state as that of the user's network. Stores have their
// powers, but no levels yet, and a bus has only the load that is served.
func (d *Day) shown(p *Period, solved *grid.State) *grid.State {
	own := len(d.Network.Generators)
	state, net := *solved, *p.network
	state.Network = &net
	state.Generators = solved.Generators[:own:own]
	if d.Profile != nil {
		state.Stores = make([]grid.StoreState, len(net.Stores))
	}
	if d.Shedding {
		net.Buses = slices.Clone(net.Buses)
	}
	for k, e := range d.extras {
		g := solved.Generators[own+k]
		switch {
		case !g.Live:
		case e.role == shed:
			lessen(&net.Buses[e.row], g.Pg, g.Qg)
		case e.role == storage:
			state.Stores[e.row] = grid.StoreState{Live: true, P: g.Pg, Q: g.Qg}
		}
	}
	return &state
}

// lessen takes power off a load, and keeps what of it depends on the voltage.
func lessen(bus *grid.Bus, mw, mvar float64) {
	take := func(load, current, impedance *float64, part float64) {
		rest := *load - part
		if rest != 0 {
			*current *= *load / rest
			*impedance *= *load / rest
		}
		*load = rest
	}
	take(&bus.Pd, &bus.ZIP.Ip, &bus.ZIP.Zp, mw)
	take(&bus.Qd, &bus.ZIP.Iq, &bus.ZIP.Zq, mvar)
}

// element names the generator in a row of a period's model, if it is an extra.
func (d *Day) element(row int) (name, kind string, ownRow int) {
	e := d.extras[row-len(d.Network.Generators)]
	if e.role == shed || e.role == dump {
		return fmt.Sprintf("the load shed at bus %d", d.Network.Buses[e.row].Number), "bus", e.row
	}
	return d.storeName(e.row), "store", e.row
}

func (d *Day) storeName(row int) string {
	return fmt.Sprintf("store %d (bus %d)", row+1, d.Network.Stores[row].Bus)
}

func (d *Day) generatorName(row int) string {
	return fmt.Sprintf("generator %d (bus %d)", row+1, d.Network.Generators[row].Bus)
}

// isSetPoint reports whether a column is a power that a generator without a model must not have.
func isSetPoint(column string) bool {
	return slices.ContainsFunc([]string{"pg_", "qg_", "ps_", "qs_", "shed_"}, func(start string) bool { return strings.HasPrefix(column, start) })
}
