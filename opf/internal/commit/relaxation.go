package commit

import (
	"math"
	"slices"

	"github.com/gridfront/gridfront/opf/internal/acopf"
	"github.com/gridfront/gridfront/opf/internal/evaluate"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/nlp"
	"github.com/gridfront/gridfront/opf/internal/objective"
)

// In the relaxation a generator is on by a share u, and starts by a share s:
//
//	u Pmin ≤ P ≤ u Pmax, and likewise Q
//	cost ≥ u intercept + P slope, for each line under its curve (the perspective)
//	s(t) ≥ u(t) - u(t-1)
//	Σ s over the least time up ≤ u(t), and over the least time down ≤ 1 - u before that
//	P(t) - P(t-1) ≤ u(t) ramp + s(t) Pmin, and likewise down
//	Σ (u Pmax - P) ≥ reserve
//
// The rows of the least times are Rajan and Takriti's (2005). Each period keeps the model
// with all generators on, so that a key means the same however much is decided.
var (
	share = nlp.NewKind("share on")
	// These two name a variable and its rows.
	start      = nlp.NewKind("share that starts")
	height     = nlp.NewKind("perspective of a curve")
	reserveRow = nlp.NewKind("relaxed reserve")
	// These go by lower and upper, or by off and on.
	powerRow     = twoKinds("relaxed power limit")
	busRow       = twoKinds("relaxed reactive limit of a bus")
	injectionRow = twoKinds("relaxed reactive limit of a generator")
	rampRow      = twoKinds("relaxed ramp")
	timeRow      = twoKinds("least time")
)

func twoKinds(name string) [2]nlp.Kind {
	return [2]nlp.Kind{nlp.NewKind("lower " + name), nlp.NewKind("upper " + name)}
}

// relaxation is the coupling of the generators, with each choice between two bounds.
type relaxation struct {
	*problem
	lower, upper []int
	// unwanted marks the choices whose share has a high price. It may be nil.
	unwanted []bool

	b      *nlp.Builder
	blocks []acopf.Block
	// shares goes by generator, and then by period.
	shares [][]affine
}

// undecided hides that a coupling is an acopf.Decider.
type undecided struct{ acopf.Coupling }

func (r *relaxation) spec() acopf.Spec {
	spec := r.allOn.Spec(slices.Clone(r.Objectives), slices.Clone(r.Caps))
	spec.Couplings = []acopf.Coupling{r, undecided{r.allOn.Stores()}}
	stripped := map[string]*objective.Builtin{}
	strip := func(q *evaluate.Quantity) { q.Builtin = r.withoutOpen(q.Builtin, stripped) }
	for m := range spec.Objectives {
		strip(&spec.Objectives[m])
	}
	for c := range spec.Caps {
		strip(&spec.Caps[c].Quantity)
	}
	return spec
}

// withoutOpen returns an objective without the terms that the relaxation books itself.
func (p *problem) withoutOpen(b *objective.Builtin, known map[string]*objective.Builtin) *objective.Builtin {
	rest := *b
	if b.Parts != nil {
		rest.Parts = slices.Clone(b.Parts)
		for i, part := range b.Parts {
			rest.Parts[i].Builtin = p.withoutOpen(part.Builtin, known)
		}
		return &rest
	}
	if p.partOf(b) < 0 {
		return b
	}
	rest.Form = func(m *model.Model) objective.Form {
		form := b.Form(m)
		form.Terms = slices.DeleteFunc(form.Terms, func(term objective.Term) bool {
			return term.Kind == objective.Power && p.placeOf(m.Generators[term.Index].Row) >= 0
		})
		return form
	}
	if known[b.Name] == nil {
		known[b.Name] = &rest
	}
	return known[b.Name]
}

// Link implements acopf.Coupling.
func (r *relaxation) Link(b *nlp.Builder, blocks []acopf.Block) {
	r.b = b
	r.blocks = blocks
	r.addShares()
	for t := range blocks {
		r.addOutputs(t)
		r.addBusLimits(t)
		r.addReserve(t)
	}
	for row := range r.Network.Generators {
		starts := r.addStarts(row)
		r.addRamps(row, starts)
		if k := r.place[row]; k >= 0 {
			r.addLeastTimes(k, starts)
		}
	}
}

func (r *relaxation) key(t int, kind nlp.Kind, element int) nlp.Key {
	return r.blocks[t].ID.Key(kind, element)
}

// unwantedPrice is what an unwanted share pays for each per unit of its capacity, in
// typical prices. One that stays at that price is worth switching on.
const unwantedPrice = 1

func (r *relaxation) addShares() {
	r.shares = make([][]affine, len(r.Network.Generators))
	for row, k := range r.place {
		for t := range r.blocks {
			generator, choice := r.allOn.Compiled[t].Units[row], k*r.Periods()+t
			u := constant(on)
			switch {
			case !r.allOn.On[t][row]:
				u = constant(off)
			case k < 0:
			case r.lower[choice] == r.upper[choice] || generator < 0:
				u = constant(float64(r.lower[choice]))
			default:
				v := r.b.Var(r.key(t, share, k), off, on)
				u = variable(v)
				if r.unwanted != nil && r.unwanted[choice] {
					r.b.Penalise(v, unwantedPrice*nlp.ScaledSlope*r.capacity(t, generator))
				}
			}
			r.shares[row] = append(r.shares[row], u)
		}
	}
}

// capacity returns a unit's in per unit. One that gives no active power counts as small.
func (p *problem) capacity(t, generator int) float64 {
	const small = 0.1
	return max(math.Abs(p.curves[t][generator].most()), math.Abs(p.curves[t][generator].least()), small)
}

func (r *relaxation) power(t, row int) affine {
	if generator := r.allOn.Compiled[t].Units[row]; generator >= 0 && !r.shares[row][t].is(off) {
		return variable(r.blocks[t].Power[generator])
	}
	return affine{}
}

// between replaces the bounds of a variable by two limits.
func (r *relaxation) between(t int, kinds [2]nlp.Kind, element int, v nlp.Var, lower, upper affine) {
	r.b.SetRange(v, -inf, inf)
	if len(lower.terms) == 0 {
		r.b.SetRange(v, lower.constant, inf)
	}
	if len(upper.terms) == 0 {
		r.b.SetRange(v, r.b.Range(v).Lower, upper.constant)
	}
	if len(lower.terms) > 0 {
		atMostZero(r.b, r.key(t, kinds[0], element), lower.plus(-1, variable(v)))
	}
	if len(upper.terms) > 0 {
		atMostZero(r.b, r.key(t, kinds[1], element), variable(v).plus(-1, upper))
	}
}

// addOutputs limits the powers of the open generators, and books their curves.
func (r *relaxation) addOutputs(t int) {
	m, lines := r.blocks[t].Model, 0
	for k, row := range r.Open {
		generator, u := r.allOn.Compiled[t].Units[row], r.shares[row][t]
		if generator < 0 {
			continue
		}
		c, power := &r.curves[t][generator], r.blocks[t].Power[generator]
		if !u.is(on) {
			r.between(t, powerRow, k, power, scaled(c.least(), u), scaled(c.most(), u))
		}
		if len(u.terms) > 0 {
			r.b.OnStart(func(x []float64) { x[power] = u.at(x) * (c.least() + c.most()) / 2 })
		}
		for part := range r.parts {
			if !u.is(off) {
				r.addCurve(t, r.b.Account(r.parts[part].Name), c, c.lines[part], lines, u, power)
			}
			lines += len(c.lines[part])
		}
	}
	for i, control := range m.Controls {
		if control.Kind != model.Reactive {
			continue
		}
		injection := &m.Injections[control.Index]
		if injection.Generator >= 0 && r.placeOf(m.Generators[injection.Generator].Row) >= 0 {
			u := r.shares[m.Generators[injection.Generator].Row][t]
			r.between(t, injectionRow, control.Index, r.blocks[t].Controls[i], scaled(injection.Min, u), scaled(injection.Max, u))
		}
	}
}

// addCurve books the greatest of some lines' perspectives. Their keys go on from first.
func (r *relaxation) addCurve(t int, account *nlp.Sum, c *curve, lines []objective.Line, first int, u affine, power nlp.Var) {
	const clearance = 0.01 // of a start above the lines
	perspective := func(line objective.Line, scale float64) affine {
		return scaled(line.Intercept/scale, u).plus(line.Slope/scale, variable(power))
	}
	if len(lines) == 1 {
		perspective(lines[0], 1).book(account, 1)
		return
	}
	scale, ceiling := max(math.Abs(lines[0].Slope), math.Abs(lines[len(lines)-1].Slope)), 0.0
	var below []affine
	for _, line := range lines {
		below = append(below, perspective(line, scale))
		ceiling = max(ceiling, (line.Intercept+max(line.Slope*c.least(), line.Slope*c.most()))/scale)
	}
	// Without a ceiling, the barrier would push it up for ever where it has no weight.
	v := r.b.Var(r.key(t, height, first), -inf, ceiling+1)
	for i, line := range below {
		atMostZero(r.b, r.key(t, height, first+i), line.plus(-1, variable(v)))
	}
	greatest := func(x []float64) {
		x[v] = -inf
		for _, line := range below {
			x[v] = max(x[v], line.at(x))
		}
	}
	r.b.OnSolved(greatest)
	r.b.OnStart(func(x []float64) {
		greatest(x)
		x[v] += clearance
	})
	account.Add(v, scale)
}

// addBusLimits keeps each bus's reactive power within the limits of what is on there.
func (r *relaxation) addBusLimits(t int) {
	m := r.blocks[t].Model
	for i := range m.Buses {
		lower, upper, changed := affine{}, affine{}, false
		for _, source := range m.Buses[i].Sources {
			u := constant(on)
			if source.Generator >= 0 && r.placeOf(m.Generators[source.Generator].Row) >= 0 {
				u = r.shares[m.Generators[source.Generator].Row][t]
			}
			changed = changed || !u.is(on)
			lower = lower.plus(finite(source.Qmin), u)
			upper = upper.plus(finite(source.Qmax), u)
		}
		if changed {
			r.between(t, busRow, i, r.blocks[t].Reactive[i], lower, upper)
		}
	}
}

func (r *relaxation) addReserve(t int) {
	lack := constant(r.reserve(t))
	if lack.is(0) {
		return
	}
	for row := range r.Network.Generators {
		if r.allOn.Compiled[t].Units[row] >= 0 && r.holdsReserve(row) {
			lack = lack.plus(1, r.power(t, row)).plus(-finite(r.Generator(t, row).Pmax/r.Network.BaseMVA), r.shares[row][t])
		}
	}
	atMostZero(r.b, r.key(t, reserveRow, 0), lack)
}

// shareBefore returns a generator's in the period before. Where nothing is known, nothing changes.
func (r *relaxation) shareBefore(t, row int) affine {
	switch before := r.Before(row); {
	case t > 0:
		return r.shares[row][t-1]
	case !before.KnownOn:
		return r.shares[row][0]
	case before.On:
		return constant(on)
	}
	return constant(off)
}

// addStarts returns the share of a generator that starts in each period, and books what that takes.
func (r *relaxation) addStarts(row int) (starts []affine) {
	for t, is := range r.shares[row] {
		was := r.shareBefore(t, row)
		s := is.plus(-1, was)
		switch {
		case is.is(off) || was.is(on):
			s = affine{}
		case !is.is(on) && !was.is(off) && !s.is(0):
			v := r.b.Var(r.key(t, start, row), 0, 1)
			r.b.OnStart(func(x []float64) { x[v] = 0 }) // a half in each period would break the least times by far
			atMostZero(r.b, r.key(t, start, row), s.plus(-1, variable(v)))
			s = variable(v)
		}
		for _, part := range r.parts {
			s.book(r.b.Account(part.Name), r.perStart(part, row))
		}
		starts = append(starts, s)
	}
	return starts
}

func (r *relaxation) addLeastTimes(k int, starts []affine) {
	row := r.Open[k]
	for t := range starts {
		for state, freeAgain := range r.times[k].freeAgain {
			first, sum := t, starts[t]
			for first > 0 && freeAgain[first-1] > t {
				first--
				sum = sum.plus(1, starts[first])
			}
			limit := r.shares[row][t]
			if state == off {
				limit = constant(1).plus(-1, r.shareBefore(first, row))
			}
			atMostZero(r.b, r.key(t, timeRow[state], k), sum.plus(-1, limit))
		}
	}
}

func (r *relaxation) addRamps(row int, starts []affine) {
	ramp, before, base := r.Network.Generators[row].Ramp, r.Before(row), r.Network.BaseMVA
	for t := 0; ramp != nil && t < len(starts); t++ {
		last := constant(before.MW / base)
		if t > 0 {
			last = r.power(t-1, row)
		} else if !before.KnownMW {
			continue
		}
		was, is := r.shareBefore(t, row), r.shares[row][t]
		now, then := r.Generator(t, row), r.Generator(max(t-1, 0), row)
		rise, stop := r.power(t, row).plus(-1, last), starts[t].plus(-1, is).plus(1, was)
		if min(now.Pmin, then.Pmin) < 0 {
			// One that draws power also rises by stopping, and falls by starting.
			was, is = constant(on), constant(on)
		}
		if !math.IsInf(ramp.Up, 1) {
			most := scaled(ramp.Up*r.Hours(t), is).plus(max(now.Pmin, 0), starts[t]).plus(-min(then.Pmax, 0), stop)
			atMostZero(r.b, r.key(t, rampRow[1], row), rise.plus(-1/base, most))
		}
		if !math.IsInf(ramp.Down, 1) {
			most := scaled(ramp.Down*r.Hours(t), was).plus(max(then.Pmin, 0), stop).plus(-min(now.Pmax, 0), starts[t])
			atMostZero(r.b, r.key(t, rampRow[0], row), scaled(-1, rise).plus(-1/base, most))
		}
	}
}

// values returns each choice's share at a solution.
func (r *relaxation) values(x []float64) (values []float64) {
	for _, row := range r.Open {
		for _, u := range r.shares[row] {
			values = append(values, u.at(x))
		}
	}
	return values
}
