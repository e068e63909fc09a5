package psse

import (
	"math"

	"github.com/gridfront/gridfront/opf/grid"
)

func (c *converter) readBuses() {
	c.each("bus", func(r record) {
		kind := r.code("IDE", 1, -2, 4) // -2 marks a unit at a reactive limit
		bus := grid.Bus{
			Number: r.integer("I", required), Name: r.text("NAME"), Type: grid.BusType(max(kind, -kind)), BaseKV: r.number("BASKV", 0),
			Area: r.integer("AREA", 1), Zone: r.integer("ZONE", 1), Vm: r.number("VM", 1), Va: r.number("VA", 0),
			Vmax: r.limit("NVHI", 1.1), Vmin: r.limit("NVLO", 0.9),
			Pd: r.number("PL", 0), Qd: r.number("QL", 0), Gs: r.number("GL", 0), Bs: r.number("BL", 0),
		}
		if _, taken := c.busRow[bus.Number]; taken {
			r.fail("duplicate bus %d", bus.Number)
		}
		c.busRow[bus.Number], c.highestBus = len(c.net.Buses), max(c.highestBus, bus.Number)
		keep(c, "bus", &c.net.Buses, bus, r)
		c.solved = c.solved || bus.Va != c.net.Buses[0].Va
	})
}

// parts is a load at 1 p.u., by how it depends on the voltage.
type parts struct{ power, current, impedance float64 }

// shares returns the whole load, and the shares of constant impedance and current in it.
func (p parts) shares() (whole, z, i float64) {
	whole = p.power + p.current + p.impedance
	if p.current == 0 && p.impedance == 0 {
		return whole, 0, 0
	}
	// Parts that cancel at 1 p.u. still need a whole to be shares of.
	const least = 1e-9
	if math.Abs(whole) < least {
		whole = least
	}
	return whole, p.impedance / whole, p.current / whole
}

func (c *converter) readLoads() {
	loads := make(map[*grid.Bus][2]parts)
	c.each("load", func(r record) {
		bus := c.bus(r, "I")
		if !r.inService() {
			return
		}
		p, q := loads[bus][0], loads[bus][1]
		p = parts{p.power + r.number("PL", 0), p.current + r.number("IP", 0), p.impedance + r.number("YP", 0)}
		// YQ is a susceptance, and so negative for an inductive load.
		q = parts{q.power + r.number("QL", 0), q.current + r.number("IQ", 0), q.impedance - r.number("YQ", 0)}
		if r.integer("DGENF", 0) == 1 {
			p.power -= r.number("DGENP", 0)
			q.power -= r.number("DGENQ", 0)
		}
		loads[bus] = [2]parts{p, q}
	})
	for bus, load := range loads {
		bus.Pd, bus.ZIP.Zp, bus.ZIP.Ip = load[0].shares()
		bus.Qd, bus.ZIP.Zq, bus.ZIP.Iq = load[1].shares()
	}
}

func (c *converter) readFixedShunts() {
	c.each("fixed shunt", func(r record) {
		if bus := c.bus(r, "I"); r.inService() {
			bus.Gs += r.number("GL", 0)
			bus.Bs += r.number("BL", 0)
		}
	})
}

// bank is what can be switched at a bus, in MVAr.
type bank struct {
	first            record
	now, least, most float64
	step             float64
	smooth, uneven   bool
}

func (c *converter) readSwitchedShunts() {
	banks := make(map[*grid.Bus]*bank)
	var buses []*grid.Bus
	c.each("switched shunt", func(r record) {
		bus, mode := c.bus(r, "I"), r.code("MODSW", 1, 0, 6)
		if !r.inService() {
			return
		}
		if bus.Bs += r.number("BINIT", 0); mode == 0 || bus.Type == grid.Isolated {
			return
		}
		if banks[bus] == nil {
			banks[bus], buses = &bank{first: r}, append(buses, bus)
		}
		banks[bus].add(r, mode, c.version >= 35)
	})
	for _, bus := range buses {
		b := banks[bus]
		if b.least == b.most {
			continue
		}
		c.remark(b.first, "a power flow keeps this switched shunt as it is; an optimisation moves it, unless told to hold qc")
		if b.uneven && !b.smooth {
			c.remark(b.first, "the blocks of this switched shunt differ in size: an optimisation moves it without steps")
		}
		if b.uneven || b.smooth {
			b.step = 0
		}
		// A control replaces all of a bus's susceptance, so its range includes the fixed part.
		fixed := bus.Bs - b.now
		keep(c, "shunt control", &c.net.Shunts, grid.ShuntControl{Bus: bus.Number, Min: fixed + b.least, Max: fixed + b.most, Step: b.step}, b.first)
	}
}

// add reads the blocks that follow a record's named fields. They end with the first empty one.
func (b *bank) add(r record, mode int, haveStatus bool) {
	const continuous = 2
	b.now += r.number("BINIT", 0)
	b.smooth = b.smooth || mode == continuous
	for at := len(r.names); at < len(r.fields); at += 2 {
		usable := true
		if haveStatus {
			usable, at = r.numberAt(at, "a block's status", 1) != 0, at+1
		}
		count, size := r.numberAt(at, "a block's steps", 0), r.numberAt(at+1, "a block's susceptance", 0)
		if count <= 0 || size == 0 {
			return
		}
		if usable {
			b.least += float64(count * min(size, 0))
			b.most += float64(count * max(size, 0))
			b.uneven, b.step = b.uneven || b.step != 0 && b.step != math.Abs(size), math.Abs(size)
		}
	}
}

// readSubstations takes the buses' places. The buses themselves already say what is joined.
func (c *converter) readSubstations() {
	for _, lines := range c.sections["substation"] {
		place := grid.Position{X: lines[0].number("LONG", 0), Y: lines[0].number("LATI", 0)}
		for _, r := range lines[1:] {
			if r.names[0] == "NI" && place != (grid.Position{}) {
				c.bus(r, "I").Position = new(place)
			} else if r.integer("STAT", 1) == 0 {
				c.remark(r, "this open switch within a substation is left out: the nodes of one bus count as joined")
			}
		}
	}
}
