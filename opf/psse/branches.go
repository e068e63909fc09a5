package psse

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"github.com/gridfront/gridfront/internal/repeatable"
	"github.com/gridfront/gridfront/opf/grid"
)

// leastImpedance stands in for none, in p.u.: PSS/E merges the buses of such a branch.
const leastImpedance = 1e-6

// addBranch completes a branch with the ratings on a line. The header's field says if they are currents.
func (c *converter) addBranch(b grid.Branch, z complex128, ratings record, unitField string) {
	if repeatable.Abs(z) < leastImpedance {
		z = complex(0, leastImpedance)
	}
	b.R, b.X, b.AngleMin, b.AngleMax = real(z), imag(z), -360, 360
	b.Rating = ratings.rating("RATEA")
	b.RatingB = ratings.rating("RATEB")
	b.RatingC = ratings.rating("RATEC")
	b.RatesCurrent = c.header.number(unitField, 0) > 0 && max(b.Rating, b.RatingB, b.RatingC) > 0
	keep(c, "branch", &c.net.Branches, b, ratings)
}

// rating is 0 for no limit.
func (r record) rating(name string) float64 {
	if math.IsInf(r.limit(name, 0), 1) {
		return 0
	}
	return r.number(name, 0)
}

func (c *converter) readLines() {
	read := func(x float64) func(record) {
		return func(r record) {
			c.addBranch(grid.Branch{
				From: c.bus(r, "I").Number, To: c.bus(r, "J").Number, ID: r.id("CKT"), Name: r.text("NAME"), OutOfService: r.code("STAT", 1, 0, 2) == 0,
				B: r.number("B", 0), GFrom: r.number("GI", 0), BFrom: r.number("BI", 0), GTo: r.number("GJ", 0), BTo: r.number("BJ", 0),
				Ratio: r.number("RATIO", 0), Shift: r.number("ANGLE", 0),
			}, complex(r.number("R", 0), r.number("X", x)), r, "NXFRAT")
		}
	}
	c.each("branch", read(required))
	c.each("switching device", read(1e-4))
}

// A winding is an ideal transformer from its bus, with a ratio in p.u. of the
// bus's base voltage. The impedance lies between the windings, and the magnetising
// admittance right at the first bus.
type winding struct {
	record
	bus *grid.Bus
	// perUnit turns WINDV, RMA and RMI into a ratio.
	perUnit, ratio float64
}

func (c *converter) winding(head, r record, busField string) winding {
	w, nominal := winding{record: r, bus: c.bus(head, busField), perUnit: 1}, 1.0
	const inKV, ofNominal = 2, 3
	switch head.code("CW", 1, 1, 3) {
	case inKV:
		nominal = w.baseKV()
		w.perUnit = 1 / nominal
	case ofNominal:
		w.perUnit = w.nominalRatio()
	}
	if w.ratio = w.perUnit * cmp.Or(r.number("WINDV", 0), nominal); w.ratio < 0 { // MATPOWER writes 0 for nominal
		r.fail("WINDV is negative")
	}
	return w
}

func (w winding) baseKV() float64 {
	if w.bus.BaseKV <= 0 {
		w.fail("this winding is given in kV, but its bus %d has no base voltage", w.bus.Number)
	}
	return w.bus.BaseKV
}

// nominalRatio is the winding's nominal voltage over its bus's.
func (w winding) nominalRatio() float64 {
	if nominal := w.number("NOMV", 0); nominal != 0 {
		return nominal / w.baseKV()
	}
	return 1
}

// impedance returns that between a pair of windings, such as "1-2", on the system's base.
func (c *converter) impedance(head, r record, pair string) complex128 {
	const onSystemBase, asLoss = 1, 3
	resistance, reactance, code := r.number("R"+pair, 0), r.number("X"+pair, required), head.code("CZ", 1, 1, 3)
	if code == onSystemBase {
		return complex(resistance, reactance)
	}
	base := r.positive("SBASE"+pair, c.net.BaseMVA)
	if code == asLoss { // the load loss in W, and the impedance's magnitude
		if resistance /= 1e6 * base; resistance > math.Abs(reactance) {
			r.fail("the load loss R%s is more than the impedance X%[1]s allows", pair)
		}
		reactance = math.Copysign(math.Sqrt(float64(reactance*reactance)-float64(resistance*resistance)), reactance)
	}
	return repeatable.Scale(complex(resistance, reactance), c.net.BaseMVA/base)
}

func (c *converter) magnetising(head, impedances record, first winding) (g, b float64) {
	if g, b = head.number("MAG1", 0), head.number("MAG2", 0); head.code("CM", 1, 1, 2) == 1 || g == 0 && b == 0 {
		return g, b
	}
	// They are the no-load loss in W, and the exciting current on the winding's own base.
	scale := 1 / (first.nominalRatio() * first.nominalRatio() * c.net.BaseMVA)
	g, y := g/1e6*scale, b*impedances.positive("SBASE1-2", c.net.BaseMVA)*scale
	if y < g {
		c.remark(head, "the exciting current MAG2 is too small for the no-load loss MAG1: the magnetising susceptance is taken as 0")
		return g, 0
	}
	return g, -math.Sqrt(float64(y*y) - float64(g*g))
}

func (c *converter) readTransformers() {
	for _, lines := range c.sections["transformer"] {
		head := lines[0]
		windings := make([]winding, len(lines)-2)
		for i := range windings {
			windings[i] = c.winding(head, lines[2+i], "IJK"[i:i+1])
		}
		first := grid.Branch{ID: head.id("CKT"), Name: head.text("NAME")}
		first.GFrom, first.BFrom = c.magnetising(head, lines[1], windings[0])
		if len(windings) == 3 {
			c.addThreeWindings(head, lines[1], windings, first)
			continue
		}
		// The second ratio moves to the first side, and scales the impedance that it passes.
		other := windings[1].ratio
		z := repeatable.Scale(c.corrected(c.impedance(head, lines[1], "1-2"), windings[0]), other*other)
		first.To, first.OutOfService = windings[1].bus.Number, !head.inService()
		if c.byPowerWorld && first.BFrom > 0 {
			first.B, first.BFrom = first.BFrom, 0
			c.remark(head, "a positive MAG2 from PowerWorld is taken as line charging, half at each end, as that program solves it")
		}
		c.addWinding(first, z, windings[0], other)
	}
}

// addThreeWindings adds a star point as a new bus, and a branch to it from each winding.
func (c *converter) addThreeWindings(head, impedances record, windings []winding, b grid.Branch) {
	var between [3]complex128
	correctsPairs := head.integer("ZCOD", 0) == 1
	for i, pair := range []string{"1-2", "2-3", "3-1"} {
		if between[i] = c.impedance(head, impedances, pair); correctsPairs {
			between[i] = c.corrected(between[i], windings[i])
		}
	}
	c.highestBus++
	first := *windings[0].bus
	star := grid.Bus{
		Number: c.highestBus, Type: grid.Isolated, Vmin: 0.5, Vmax: 1.5, Area: first.Area, Zone: first.Zone,
		Name: strings.TrimSpace(fmt.Sprintf("%s star %d-%d-%d", b.Name, first.Number, windings[1].bus.Number, windings[2].bus.Number)),
		Vm:   cmp.Or(impedances.number("VMSTAR", 1), 1), Va: cmp.Or(impedances.number("ANSTAR", 0), first.Va-windings[0].number("ANG", 0)),
	}
	status := head.code("STAT", 1, 0, 4)
	for i, w := range windings {
		z := repeatable.Scale(between[i]+between[(i+2)%3]-between[(i+1)%3], 0.5)
		if !correctsPairs {
			z = c.corrected(z, w)
		}
		onlyThisOut := [3]int{4, 2, 3}[i]
		if b.To, b.OutOfService = star.Number, status == 0 || status == onlyThisOut; !b.OutOfService && w.bus.Type != grid.Isolated {
			star.Type = grid.PQ
		}
		c.addWinding(b, z, w, 1)
		b.GFrom, b.BFrom = 0, 0
	}
	keep(c, "bus", &c.net.Buses, star, head)
}

// addWinding adds a branch whose ratio is the winding's over another, and its tap changer.
func (c *converter) addWinding(b grid.Branch, z complex128, w winding, other float64) {
	b.From, b.Ratio, b.Shift = w.bus.Number, w.ratio/other, w.number("ANG", 0)
	c.addBranch(b, z, w.record, "XFRRAT")
	const ofVoltage, ofReactivePower = 1, 2
	switch control, positions := w.integer("COD", 0), w.integer("NTP", 33); {
	case control <= 0 || b.OutOfService: // a negative code is a control that is switched off
	case control != ofVoltage && control != ofReactivePower:
		c.remark(w.record, unmodelledControl)
	case positions > 1:
		tap := grid.TapControl{Branch: len(c.net.Branches), Min: w.number("RMI", 0.9) * w.perUnit / other, Max: w.number("RMA", 1.1) * w.perUnit / other}
		tap.Step = (tap.Max - tap.Min) / float64(positions-1)
		if tap.Step != 0 {
			c.addTap(tap, b.Ratio, w.record)
		}
	}
}

const unmodelledControl = "this transformer's control of active power or of a DC line is not modelled: it stays as it is"

func (c *converter) addTap(tap grid.TapControl, ratio float64, r record) {
	if tap.Max < tap.Min || tap.Min < ratio/4 || tap.Max > 4*ratio {
		c.remark(r, "RMI and RMA are no range for this tap, so it stays as it is")
		return
	}
	keep(c, "tap control", &c.net.Taps, tap, r)
	c.remark(r, "a power flow keeps this tap as it is; an optimisation moves it, unless told to hold tap")
	if r.integer("TAB", 0) != 0 {
		c.remark(r, "this impedance is corrected for the stored tap, and does not follow when the tap moves")
	}
}

// correction is a point of a table: the factor on an impedance at a ratio or an angle.
type correction struct {
	at     float64
	factor complex128
}

func (c *converter) readCorrections() {
	c.corrections = make(map[int][]correction)
	width := 2
	if c.version >= 34 {
		width = 3
	}
	for _, lines := range c.sections["impedance correction"] {
		var numbers []float64
		for _, r := range lines {
			for i := range r.fields {
				numbers = append(numbers, r.numberAt(i, "a point of the table", 0))
			}
		}
		var points []correction
		for rest := numbers[1:]; len(rest) >= width; rest = rest[width:] {
			point := correction{rest[0], complex(rest[1], 0)}
			if width == 3 {
				point.factor = complex(rest[1], rest[2])
			}
			if point.factor == 0 {
				break
			}
			if len(points) > 0 && point.at <= points[len(points)-1].at {
				lines[0].fail("the points of this impedance correction table must rise, but %g follows %g", point.at, points[len(points)-1].at)
			}
			points = append(points, point)
		}
		c.corrections[lines[0].integer("I", required)] = points
	}
}

func (c *converter) corrected(z complex128, w winding) complex128 {
	const shiftsPhase, shiftsAsymmetrically = 3, 5
	control := math.Abs(w.number("COD", 0))
	return c.correctedAt(z, w.record, w.ratio, w.number("ANG", 0), control == shiftsPhase || control == shiftsAsymmetrically)
}

// correctedAt scales an impedance by the record's table, which holds its end values beyond its range.
func (c *converter) correctedAt(z complex128, r record, ratio, angle float64, shiftsPhase bool) complex128 {
	table := r.integer("TAB", 0)
	if table == 0 {
		return z
	}
	points := c.corrections[table]
	if len(points) == 0 {
		r.fail("the impedance correction table %d is missing", table)
		return z
	}
	at, last := ratio, points[len(points)-1]
	// No ratio is 0 or 2, so such a table is one of angles.
	if shiftsPhase || points[0].at <= 0 || last.at > 2 {
		at = angle
	}
	for i, above := range points {
		if below := points[max(i-1, 0)]; at <= above.at && i > 0 {
			return repeatable.Mul(z, below.factor+repeatable.Scale(above.factor-below.factor, max(at-below.at, 0)/(above.at-below.at)))
		}
	}
	return repeatable.Mul(z, last.factor)
}
