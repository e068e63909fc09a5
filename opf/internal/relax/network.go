package relax

import (
	"fmt"
	"math"
	"slices"

	"github.com/gridfront/gridfront/internal/repeatable"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/newton"
	"github.com/gridfront/gridfront/opf/internal/proof"
)

// power is an active and a reactive row.
type power [2]proof.Row

// add adds a complex multiple of a variable.
func (s *power) add(factor complex128, variable int) {
	for part, x := range [2]float64{real(factor), imag(factor)} {
		if x != 0 {
			s[part].Terms = append(s[part].Terms, term(x, variable))
		}
	}
}

// addProduct adds a multiple of W[i][j].
func (r *Relaxation) addProduct(s *power, factor complex128, i, j int) {
	if i == j {
		s.add(factor, r.program.Diagonal[i])
		return
	}
	key := [2]int{max(i, j), min(i, j)}
	e, known := r.entries[key]
	if !known {
		size := math.Sqrt(r.program.Upper[r.program.Diagonal[i]] * r.program.Upper[r.program.Diagonal[j]])
		e = proof.Entry{Row: key[0], Column: key[1], Real: r.variable(-size, size), Imag: r.variable(-size, size)}
		r.entryOf[e.Real], r.entryOf[e.Imag] = e, e
		r.entries[key] = e
		r.program.Entries = append(r.program.Entries, e)
	}
	turned := complex(-imag(factor), real(factor))
	if i < j {
		turned = -turned
	}
	s.add(factor, e.Real)
	s.add(turned, e.Imag)
}

func (r *Relaxation) node(lower, upper float64) int {
	r.program.Diagonal = append(r.program.Diagonal, r.variable(lower*lower, upper*upper))
	return len(r.program.Diagonal) - 1
}

func (r *Relaxation) voltages(bus int) (lower, upper float64) {
	b := &r.model.Buses[bus]
	return max(min(b.Vmin, b.Vmax)-tolerance, 0), max(b.Vmin, b.Vmax, 0) + tolerance
}

func (r *Relaxation) addNetwork() error {
	m := r.model
	for i, bus := range m.Buses {
		if math.IsInf(bus.Vmax, 0) {
			return fmt.Errorf("a certificate needs an upper limit on every voltage, which bus %d lacks", m.BusNumber(i))
		}
		r.node(r.voltages(i))
		if bus.Vmin-bus.Vmax > 2*tolerance {
			r.require(row(-1))
		}
	}
	if len(m.Unsupplied) > 0 {
		r.require(row(-1))
	}
	controls := r.listControls()
	// Each bus's balance is what leaves it.
	balances := make([]power, len(m.Buses))
	r.addSupply(balances, controls)
	for i := range m.Buses {
		r.addDemand(&balances[i], i, controls.shunts[i])
	}
	for k := range m.Branches {
		r.addBranch(balances, &m.Branches[k], controls.taps[k], controls.shifts[k])
	}
	r.tieReferences()
	for i := range balances {
		for _, balance := range balances[i] {
			r.equate(balance, 2*newton.Tolerance)
			if !r.closeRanges(balance) {
				return fmt.Errorf("a certificate needs limits on the power of the units at bus %d, of which several have none", m.BusNumber(i))
			}
		}
	}
	for _, t := range r.transformers {
		if r.tight && t.most-t.least > 0.01 {
			r.tightenTap(t, balances[t.to])
		}
	}
	return nil
}

// controls has each element's control, by what it sets.
type controls struct{ powers, injections, shunts, taps, shifts map[int]*model.Control }

func (r *Relaxation) listControls() controls {
	type byIndex = map[int]*model.Control
	all := controls{byIndex{}, byIndex{}, byIndex{}, byIndex{}, byIndex{}}
	for i := range r.model.Controls {
		c := &r.model.Controls[i]
		switch c.Kind {
		case model.Power:
			all.powers[c.Index] = c
		case model.Voltage:
			// The bus has the same limits.
		case model.Transfer, model.Reactive:
			all.injections[c.Index] = c
		case model.Shunt:
			all.shunts[c.Index] = c
		case model.Tap:
			all.taps[c.Index] = c
		case model.Shift:
			all.shifts[c.Index] = c
		}
		if c.Step != 0 && c.Kind == model.Shift {
			r.note("stepped phase shifters may take any value in their ranges")
		} else if c.Step != 0 {
			r.note("stepped taps and shunts may take any value in their ranges")
		}
	}
	return all
}

// tieReferences holds the angles between the reference buses of an island.
func (r *Relaxation) tieReferences() {
	buses := r.model.Buses
	for _, island := range r.model.Islands {
		references := slices.DeleteFunc(slices.Clone(island), func(i int) bool { return buses[i].Type != grid.Reference })
		for _, i := range references[1:] {
			var turned power
			r.addProduct(&turned, repeatable.Rect(1, buses[references[0]].Va-buses[i].Va), i, references[0])
			r.require(turned[0])
			r.equate(turned[1], 1e-12)
		}
	}
}

// ranged returns a variable within a control's range, or within the given one if c is nil.
func (r *Relaxation) ranged(c *model.Control, lower, upper float64) int {
	if c == nil {
		return r.limited(lower, upper)
	}
	return r.limited(c.Min/r.model.Base(c), c.Max/r.model.Base(c))
}

func (r *Relaxation) addSupply(balances []power, controls controls) {
	m := r.model
	for u, generator := range m.Generators {
		r.power = append(r.power, r.ranged(controls.powers[u], generator.Pmin, generator.Pmax))
		balances[generator.Bus].add(complex(-1, -generator.QPerP), r.power[u])
	}
	r.reactive = make([][]int, len(m.Buses))
	for i, bus := range m.Buses {
		if bus.LeastCost {
			for _, source := range bus.Sources {
				r.reactive[i] = append(r.reactive[i], r.limited(source.Qmin, source.Qmax))
			}
		} else if len(bus.Sources) > 0 {
			r.reactive[i] = []int{r.limited(bus.Qmin, bus.Qmax)}
		}
		for _, q := range r.reactive[i] {
			balances[i].add(-1i, q)
		}
	}
	for k, injection := range m.Injections {
		r.injected = append(r.injected, r.ranged(controls.injections[k], injection.Min, injection.Max))
		for _, feed := range injection.Feeds {
			balances[feed.Bus].add(complex(-feed.P, -feed.Q), r.injected[k])
		}
	}
}

func (r *Relaxation) addDemand(balance *power, i int, shunt *model.Control) {
	bus, square := &r.model.Buses[i], r.program.Diagonal[i]
	balance[0].Constant += bus.Pd
	balance[1].Constant += bus.Qd
	balance.add(complex(bus.Gs+bus.Zp, bus.Zq), square)
	if bus.Ip != 0 || bus.Iq != 0 {
		balance.add(complex(bus.Ip, bus.Iq), r.magnitude(i))
		r.note("a load of constant current may draw anything in the convex hull of its curve")
	}
	if shunt == nil {
		balance.add(complex(0, -bus.Bs), square)
		return
	}
	base := r.model.Base(shunt)
	least, most := shunt.Min/base-tolerance, shunt.Max/base+tolerance
	_, highest := r.rangeOf(square)
	q := r.variable(widened(float64(min(least, 0)*highest), float64(max(most, 0)*highest)))
	r.require(row(0, term(1, q), term(-least, square)))
	r.require(row(0, term(-1, q), term(most, square)))
	balance.add(-1i, q)
}

// closeRanges gives a variable without a limit the one that a balance implies,
// and reports whether all of the balance's variables then have theirs.
func (r *Relaxation) closeRanges(balance proof.Row) bool {
	open := func(t proof.Term) bool { return math.IsInf(r.program.Upper[t.Variable]-r.program.Lower[t.Variable], 0) }
	for k, t := range balance.Terms {
		if open(t) {
			lower, upper := widened(r.extent(row(balance.Constant, slices.Concat(balance.Terms[:k], balance.Terms[k+1:])...)))
			a, b := -lower/t.Factor, -upper/t.Factor
			least, most := &r.program.Lower[t.Variable], &r.program.Upper[t.Variable]
			if math.IsInf(*least, 0) {
				*least = min(a, b, *most-1)
			}
			if math.IsInf(*most, 0) {
				*most = max(a, b, *least+1)
			}
		}
	}
	return !slices.ContainsFunc(balance.Terms, open)
}

func (r *Relaxation) addBranch(balances []power, b *model.Branch, tap, shift *model.Control) {
	// The node inner is what the branch's fixed admittances see at its From end.
	inner, ratio, behind := b.From, b.Ratio, *b
	behind.ShuntFrom = 0
	if shift != nil {
		inner = r.addShifter(b, shift)
		behind.Shift = 0
	}
	if tap != nil {
		inner = r.addTap(b, inner, tap)
		ratio = 1
	}
	yff, yft, ytf, ytt := behind.Admittances(ratio)
	var from, to power
	r.addProduct(&from, repeatable.Conj(b.ShuntFrom), b.From, b.From)
	r.addProduct(&from, repeatable.Conj(yff), inner, inner)
	r.addProduct(&from, repeatable.Conj(yft), inner, b.To)
	r.addProduct(&to, repeatable.Conj(ytt), b.To, b.To)
	r.addProduct(&to, repeatable.Conj(ytf), b.To, inner)
	for end, flow := range [2]power{from, to} {
		bus := [2]int{b.From, b.To}[end]
		for part := range flow {
			balances[bus][part].Terms = append(balances[bus][part].Terms, flow[part].Terms...)
		}
		r.addRating(b, bus, flow)
	}
	if tap == nil && (r.tight || b.RatesCurrent) {
		behind.ShuntFrom = b.ShuntFrom
		r.addCurrentLimits(&behind, inner)
	}
	if shift != nil {
		inner = b.From // a tap keeps the bus's angle, but a shifter does not
	}
	r.addAngleLimits(b, inner)
}

// addShifter returns the node V e^(-jθ) behind a phase shifter. It has the bus's magnitude,
// and W[bus][node] = |V|² e^(jθ) lies on an arc. The arc's convex hull is the disc that W's
// being semidefinite gives, cut off by the chord between the two ends of θ.
func (r *Relaxation) addShifter(b *model.Branch, shift *model.Control) int {
	// A narrower arc would leave the solver no interior.
	const leastHalfWidth = 1e-3
	base := r.model.Base(shift)
	middle := (shift.Min + shift.Max) / (2 * base)
	halfWidth := max((shift.Max-shift.Min)/(2*base)+tolerance, leastHalfWidth)
	lower, upper := r.voltages(b.From)
	inner, square := r.node(0.99*lower, 1.01*upper), r.program.Diagonal[b.From]
	r.equate(row(0, term(1, r.program.Diagonal[inner]), term(-1, square)), 0)
	var turned power
	r.addProduct(&turned, repeatable.Rect(1, -middle), b.From, inner)
	turned[0].Terms = append(turned[0].Terms, term(-repeatable.Cos(min(halfWidth, math.Pi)), square))
	r.require(turned[0])
	return inner
}

// addTap returns the node V/t behind a tap, whose V is at the node from. With t between its limits,
// (t - least)(most - t)|V/t|² is not negative, and that is linear in W.
func (r *Relaxation) addTap(b *model.Branch, from int, tap *model.Control) int {
	// A narrower range would leave the solver no interior.
	room := max(tolerance, min(1e-4-(tap.Max-tap.Min), tap.Min/2))
	least, most := tap.Min-room, tap.Max+room
	lower, upper := r.voltages(b.From)
	inner := r.node(0.99*lower/most, 1.01*upper/least)
	var across power
	r.addProduct(&across, 1, from, inner)
	r.equate(across[1], 0)
	r.require(row(0, term(least+most, across[0].Terms[0].Variable), term(-1, r.program.Diagonal[from]), term(-least*most, r.program.Diagonal[inner])))
	r.transformers = append(r.transformers, transformer{from, inner, b.To, 1 / most, 1 / least})
	return inner
}

func scaled(of proof.Row, factor float64) proof.Row {
	to := row(float64(factor * of.Constant))
	for _, t := range of.Terms {
		to.Terms = append(to.Terms, term(factor*t.Factor, t.Variable))
	}
	return to
}

func (r *Relaxation) addRating(b *model.Branch, bus int, flow power) {
	if math.IsInf(b.Rating, 1) {
		return
	}
	share := 1 / (b.Rating + tolerance)
	p, q := scaled(flow[0], share), scaled(flow[1], share)
	if b.RatesCurrent {
		r.underParabola(r.program.Diagonal[bus], 1, p, q)
	} else {
		r.require(row(1), p, q)
	}
}

// addAngleLimits keeps W[from][to] in a wedge, if that is convex.
func (r *Relaxation) addAngleLimits(b *model.Branch, from int) {
	lower, upper := b.AngleArc()
	lower -= tolerance
	upper += tolerance
	if upper-lower > math.Pi {
		if upper-lower < 2*math.Pi {
			r.note("angle limits that are 180° or more apart are left out")
		}
		return
	}
	var above, below power
	r.addProduct(&above, repeatable.Rect(1, -lower), from, b.To)
	r.addProduct(&below, repeatable.Rect(-1, -upper), from, b.To)
	r.require(above[1])
	r.require(below[1])
}
