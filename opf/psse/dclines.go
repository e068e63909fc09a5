package psse

import (
	"math"

	"github.com/gridfront/gridfront/internal/repeatable"
	"github.com/gridfront/gridfront/opf/grid"
)

// On the DC side, voltages are in kV, currents in kA, resistances in ohm and powers in MW.

// current returns the I at which (volts + ohms I) I is a power.
func current(r record, power, volts, ohms float64) float64 {
	discriminant := float64(volts*volts) + float64(4*ohms*power)
	if discriminant < 0 || volts <= 0 {
		r.fail("this DC line cannot carry %g MW at %g kV", power, volts)
		return 0
	}
	return 2 * power / (volts + math.Sqrt(discriminant))
}

// addDCLine adds a line whose limits leave it as it is scheduled.
func (c *converter) addDCLine(r record, d grid.DCLine, from, to *grid.Bus) {
	d.Name, d.From, d.To, d.Vf, d.Vt = r.text("NAME"), from.Number, to.Number, from.Vm, to.Vm
	d.Pmin, d.Pmax, d.QminF, d.QmaxF, d.QminT, d.QmaxT = d.Pf, d.Pf, d.Qf, d.Qf, d.Qt, d.Qt
	d.Loss0 = d.Pf - d.Pt
	d.Pt = d.Received(d.Pf)
	keep(c, "DC line", &c.net.DCLines, d, r)
}

func (c *converter) readLCCLines() {
	const blocked, ofPower = 0, 1
	for _, lines := range c.sections["two-terminal DC"] {
		r, from, to := lines[0], c.bus(lines[1], "IP"), c.bus(lines[2], "IP")
		mode := r.code("MDC", blocked, 0, 2)
		if mode == blocked {
			c.addDCLine(r, grid.DCLine{OutOfService: true}, from, to)
			continue
		}
		// The scheduled voltage is held at RCOMP ohm from the inverter.
		demand, held, ohms, compounding := r.number("SETVL", required), r.positive("VSCHD", required), r.number("RDC", required), r.number("RCOMP", 0)
		amps := math.Abs(demand) / 1000
		if mode == ofPower && demand >= 0 {
			amps = current(r, demand, held, ohms-compounding)
		} else if mode == ofPower { // a negative demand is the inverter's
			amps = current(r, -demand, held, -compounding)
		}
		inverter := held - float64(compounding*amps)
		var d grid.DCLine
		d.Pf, d.Qf = bridge(lines[1], from.Vm, inverter+float64(ohms*amps), amps, 1)
		d.Pt, d.Qt = bridge(lines[2], to.Vm, inverter, amps, -1)
		c.addDCLine(r, d, from, to)
		c.remark(r, "this DC line is a pair of fixed injections, with the reactive power that its converters draw at the stored voltages")
		if lines[1].number("XCAP", 0) != 0 || lines[2].number("XCAP", 0) != 0 {
			c.remark(r, "the commutating capacitors (XCAP) of this DC line are left out")
		}
	}
}

// bridge returns the MW on the AC side of a line-commutated converter, and the
// MVAr that it injects. The side is 1 for a rectifier and -1 for an inverter. With
// N bridges, the valve-side voltage E, the firing or extinction angle a and the overlap u:
//
//	Vdc/N = 3√2/π E cos a - 3/π Xc I ∓ 2 Rc I
//	cos(a+u) = cos a - √2 Xc I/E
//	Q/P = (2u + sin 2a - sin 2(a+u)) / (cos 2a - cos 2(a+u))
func bridge(r record, vm, volts, amps, side float64) (mw, mvar float64) {
	const perValveVolt = 3 * math.Sqrt2 / math.Pi
	count, reactance := r.positive("NB", required), r.number("XC", required)
	volts = volts/count + float64(side*2*r.number("RC", 0)*amps)
	mw = count * volts * amps
	ideal := volts + float64(3/math.Pi*reactance*amps)
	valve := vm * r.positive("EBAS", required) * r.positive("TR", 1) / r.positive("TAP", 1)
	// Where the stored tap leaves the angle outside its range, the tap would move.
	cosine := func(field string) float64 { return repeatable.Cos(r.number(field, required) * math.Pi / 180) }
	lowest, highest := min(cosine("ANMX"), cosine("ANMN")), max(cosine("ANMX"), cosine("ANMN"))
	start := min(max(ideal/(perValveVolt*valve), lowest), highest)
	end := start - float64(math.Sqrt2*reactance*amps*perValveVolt*start)/ideal
	sinStart, sinEnd := math.Sqrt(1-float64(start*start)), math.Sqrt(1-float64(end*end))
	if start-end < 1e-9 {
		return mw, -mw * sinStart / start
	}
	overlap := repeatable.Atan2(sinEnd, end) - repeatable.Atan2(sinStart, start)
	return mw, -mw * (overlap + float64(sinStart*start) - float64(sinEnd*end)) / (float64(start*start) - float64(end*end))
}

func (c *converter) readVSCLines() {
	const ofVoltage, ofPower = 1, 2
	for _, lines := range c.sections["VSC DC"] {
		r, ends := lines[0], lines[1:]
		buses := [2]*grid.Bus{c.bus(ends[0], "IBUS"), c.bus(ends[1], "IBUS")}
		kinds := [2]int{ends[0].code("TYPE", required, 0, 2), ends[1].code("TYPE", required, 0, 2)}
		if r.code("MDC", 1, 0, 1) == 0 || kinds[0] == 0 || kinds[1] == 0 {
			c.addDCLine(r, grid.DCLine{OutOfService: true}, buses[0], buses[1])
			continue
		}
		if kinds[0] == kinds[1] {
			r.fail("one converter must hold the DC voltage (TYPE %d), and the other the power (TYPE %d)", ofVoltage, ofPower)
		}
		var mw, mvar [2]float64 // into the AC buses
		sets := kinds[1] - 1    // the end that sets the power
		mw[sets], mw[1-sets] = vscPowers(r, ends[sets], ends[1-sets])
		for i, end := range ends {
			if end.code("MODE", 1, 1, 2) == 2 {
				mvar[i] = mw[i] * reactiveRatio(end, "ACSET")
				continue
			}
			setPoint := end.positive("ACSET", 1)
			if c.regulatesRemotely(end, "REMOT", buses[i]) {
				setPoint = c.ownVoltage(buses[i], setPoint)
			}
			c.addCompensator(end, r.text("NAME"), buses[i], setPoint, end.limit("MINQ", -9999), end.limit("MAXQ", 9999))
		}
		from := 0
		if mw[0] > mw[1] {
			from = 1
		}
		c.addDCLine(r, grid.DCLine{Pf: -mw[from], Pt: mw[1-from], Qf: mvar[from], Qt: mvar[1-from]}, buses[from], buses[1-from])
		c.remark(r, "this VSC line carries its scheduled power, and each converter that holds a voltage becomes a generator of reactive power alone")
	}
}

// vscPowers returns the MW that enter the AC grid at the converter that sets them, and at the one that holds the DC voltage.
func vscPowers(r, sets, holds record) (set, held float64) {
	loss := func(end record, amps float64) float64 { // ALOSS is in kW, and BLOSS in kW/A
		return max(end.number("ALOSS", 0)+float64(end.number("BLOSS", 0)*1000*math.Abs(amps)), end.number("MINLOSS", 0)) / 1000
	}
	set, volts, amps := sets.number("DCSET", required), holds.positive("DCSET", required), 0.0
	for range 20 { // the loss is a small part of the power, so this settles at once
		amps = current(r, set+loss(sets, amps), volts, -r.number("RDC", required))
	}
	return set, -float64(volts*amps) - loss(holds, amps)
}
