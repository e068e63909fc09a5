package psse

import (
	"math"

	"github.com/gridfront/gridfront/opf/grid"
)

func (c *converter) readUnits() {
	type reactive struct{ now, least, most float64 }
	plants := make(map[int]reactive)
	c.each("generator", func(r record) {
		g := grid.Generator{
			Bus: c.bus(r, "I").Number, ID: r.id("ID"), OutOfService: !r.inService(), Vg: r.number("VS", 1),
			Pg: r.number("PG", 0), Pmax: r.limit("PT", 9999), Pmin: r.limit("PB", -9999), BaseMVA: r.number("MBASE", c.net.BaseMVA),
			Qg: r.number("QG", 0), Qmax: r.limit("QT", 9999), Qmin: r.limit("QB", -9999),
		}
		c.readWindMode(r, &g)
		keep(c, "generator", &c.net.Generators, g, r)
		if q := plants[g.Bus]; !g.OutOfService {
			plants[g.Bus] = reactive{q.now + g.Qg, q.least + g.Qmin, q.most + g.Qmax}
		}
	})
	for i, lines := range c.sections["generator"] {
		r, g := lines[0], &c.net.Generators[i]
		bus, q := c.bus(r, "I"), plants[g.Bus]
		if g.OutOfService || bus.Type == grid.Isolated {
			continue
		}
		const rounding = 0.01 // MVAr
		limited := q.now > q.most-rounding && bus.Vm < g.Vg || q.now < q.least+rounding && bus.Vm > g.Vg
		switch {
		case bus.Type == grid.PQ:
			g.OutOfService = true
			c.remark(r, "this generator is on a bus of type 1, so it injects nothing, as in PSS/E: it is taken out of service")
		case bus.Type == grid.PV && g.Qmin == g.Qmax && !math.IsInf(g.Qmin, 0):
			g.Control = grid.ReactiveControl
			g.Qg = g.Qmin
			c.remark(r, "this generator's reactive power is fixed, so it holds no voltage, as in PSS/E")
		case c.regulatesRemotely(r, "IREG", bus):
			g.Vg = c.ownVoltage(bus, g.Vg)
		case c.solved && limited && bus.Type == grid.PV && math.Abs(bus.Vm-g.Vg) > 1e-5:
			g.Vg = c.ownVoltage(bus, g.Vg)
			c.remark(r, "this unit is stored at a reactive limit, so it holds its bus's stored voltage and not its VS")
		}
	}
}

// readWindMode sets the reactive limits that follow from a power factor.
func (c *converter) readWindMode(r record, g *grid.Generator) {
	const withinFactor, atFactor, infeed = 2, 3, 4
	mode := r.code("WMOD", 0, 0, infeed)
	if mode < withinFactor || g.OutOfService {
		return
	}
	q := g.Pg * reactiveRatio(r, "WPF")
	if g.Qmin, g.Qmax = -math.Abs(q), math.Abs(q); mode >= atFactor {
		g.Qg, g.Qmin, g.Qmax = q, q, q
	}
	c.remark(r, "this unit's reactive limits are those of its power factor WPF at its stored output")
}

// reactiveRatio returns Q/P at a power factor, with its sign.
func reactiveRatio(r record, field string) float64 {
	factor := r.number(field, 1)
	if factor == 0 || math.Abs(factor) > 1 {
		r.fail("%s is %g, but must be a power factor", field, factor)
		return 0
	}
	return math.Sqrt(1-float64(factor*factor)) / factor
}

func (c *converter) regulatesRemotely(r record, field string, own *grid.Bus) bool {
	other := r.integer(field, 0)
	if other == 0 || other == own.Number {
		return false
	}
	c.remark(r, "remote regulation is not modelled: this unit holds its own bus, at the stored voltage if there is one")
	return true
}

// ownVoltage returns the voltage that gives the file's state back, if it has one.
func (c *converter) ownVoltage(bus *grid.Bus, setPoint float64) float64 {
	if c.solved && bus.Vm > 0 {
		return bus.Vm
	}
	return setPoint
}

// addCompensator adds a unit without active power, for a device that holds a voltage.
func (c *converter) addCompensator(r record, name string, bus *grid.Bus, setPoint, qmin, qmax float64) {
	if bus.Type == grid.PQ {
		bus.Type = grid.PV
	} else {
		setPoint = c.heldVoltage(bus, setPoint)
	}
	keep(c, "generator", &c.net.Generators, grid.Generator{
		Bus: bus.Number, Name: name, Vg: setPoint, Qmin: qmin, Qmax: qmax, BaseMVA: c.net.BaseMVA,
		Cost: &grid.Cost{Coefficients: []float64{0}}, Emission: &grid.Emission{Unit: grid.MW},
	}, r)
}

// heldVoltage returns the set point of a unit that already holds the bus, if one does.
func (c *converter) heldVoltage(bus *grid.Bus, otherwise float64) float64 {
	for _, g := range c.net.Generators {
		if g.Bus == bus.Number && !g.OutOfService && g.Control != grid.ReactiveControl {
			return g.Vg
		}
	}
	return otherwise
}

func (c *converter) readFACTS() {
	c.each("FACTS device", func(r record) {
		if r.integer("MODE", 1) == 0 {
			return
		}
		if r.integer("J", 0) != 0 {
			r.fail("a series FACTS device is not modelled: set its MODE to 0 to go without it")
		}
		bus, setPoint, most := c.bus(r, "I"), r.number("VSET", 1), r.limit("SHMX", 9999)
		if c.regulatesRemotely(r, "REMOT", bus) {
			setPoint = c.ownVoltage(bus, setPoint)
		}
		c.addCompensator(r, r.text("NAME"), bus, setPoint, -most, most)
		c.remark(r, "this STATCOM becomes a generator of reactive power alone, within SHMX")
	})
}

func (c *converter) refuseTheRest() {
	c.each("multi-terminal DC", func(r record) {
		if r.integer("MDC", 0) != 0 {
			r.fail("a multi-terminal DC line is not modelled: set its MDC to 0, and enter its converters as loads")
		}
	})
	for _, lines := range c.sections["GNE device"] {
		if lines[1].inService() {
			lines[0].fail("a GNE device is not modelled: set its status to 0 to go without it")
		}
	}
	c.each("induction machine", func(r record) {
		if r.inService() {
			r.fail("an induction machine is not modelled: set its status to 0, and enter it as a load")
		}
	})
}
