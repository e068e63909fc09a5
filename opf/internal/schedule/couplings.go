package schedule

import (
	"github.com/gridfront/gridfront/opf/internal/acopf"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/nlp"
	"github.com/gridfront/gridfront/opf/internal/objective"
)

// The kinds of row that join generators over time, in per unit.
var (
	rampRow    = nlp.NewKind("ramp")
	reserveRow = nlp.NewKind("spinning reserve")
)

// leeway widens each link, well within what the evaluation allows, so that a day whose
// limits leave no room still has an interior.
const leeway = model.Tolerance / 20

// Held is a day whose commitment is decided.
type Held struct {
	*Day
	On Commitment
	// Compiled has the periods under that commitment.
	Compiled []*Period
}

// generators is the coupling of ramps, reserve and starts.
type generators struct {
	Held
	lazy []acopf.Ramp
}

// lazyRampsFrom is the number of generators from which ramps are left out until they matter.
// With fewer they cost the factorisation less than a further solve would.
const lazyRampsFrom = 100

// Ramps implements acopf.Ramper.
func (g *generators) Ramps() []acopf.Ramp { return g.lazy }

// Link implements acopf.Coupling.
func (g *generators) Link(b *nlp.Builder, blocks []acopf.Block) {
	g.lazy = nil
	for t := range blocks {
		for row := range g.Network.Generators {
			g.addRamp(b, blocks, t, row)
		}
		g.addReserve(b, &blocks[t], t)
	}
	b.Account(objective.Cost.Name).Constant += g.Starts(g.On, startCost)
	b.Account(objective.Emission.Name).Constant += g.Starts(g.On, startEmission)
}

// addRamp adds lower ≤ P(t) - P(t-1) ≤ upper, unless the outputs' own limits see to that.
func (g *generators) addRamp(b *nlp.Builder, blocks []acopf.Block, t, row int) {
	lower, upper := g.rampRange(g.On, t, row)
	if lower == -inf && upper == inf {
		return
	}
	power := func(t int) (nlp.Var, nlp.Range) {
		if t < 0 || g.Compiled[t].Units[row] < 0 {
			return nlp.None, nlp.Range{}
		}
		v := blocks[t].Power[g.Compiled[t].Units[row]]
		return v, b.Range(v)
	}
	if t == 0 {
		lower += g.Before(row).MW
		upper += g.Before(row).MW
	}
	lower /= g.Network.BaseMVA
	upper /= g.Network.BaseMVA
	now, nowRange := power(t)
	last, lastRange := power(t - 1)
	least, most := nowRange.Lower-lastRange.Upper, nowRange.Upper-lastRange.Lower
	if least == most || lower <= least && most <= upper {
		return
	}
	key, allowed := blocks[t].ID.Key(rampRow, row), nlp.Range{Lower: lower - leeway, Upper: upper + leeway}
	if now != nlp.None && last != nlp.None && len(g.Template.Generators) >= lazyRampsFrom+len(g.extras) {
		g.lazy = append(g.lazy, acopf.Ramp{Key: key, Range: allowed, Now: now, Last: last, NowRange: nowRange, LastRange: lastRange, Generator: row})
		return
	}
	r := b.Row(key, allowed.Lower, allowed.Upper)
	b.SoftenRow(r)
	if now != nlp.None {
		b.Add(r, now, 1)
	}
	if last != nlp.None {
		b.Add(r, last, -1)
	}
}

// addReserve adds Σ P ≤ Σ Pmax - reserve.
func (g *generators) addReserve(b *nlp.Builder, block *acopf.Block, t int) {
	if g.reserve == nil || g.reserve[t] == 0 {
		return
	}
	var powers []nlp.Var
	mostMW := -g.reserve[t]
	for row := range g.Network.Generators {
		if u := g.Compiled[t].Units[row]; u >= 0 && holdsReserve(&g.Network.Generators[row]) {
			powers = append(powers, block.Power[u])
			mostMW += g.Generator(t, row).Pmax
		}
	}
	if len(powers) == 0 || mostMW == inf {
		return
	}
	r := b.Row(block.ID.Key(reserveRow, 0), -inf, mostMW/g.Network.BaseMVA+leeway)
	b.SoftenRow(r)
	for _, v := range powers {
		b.Add(r, v, 1)
	}
}
