package acopf

import (
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/nlp"
)

// A search for the least violation keeps the voltages in this range, away from the
// equations' false solutions.
const lowestViolatingVoltage, highestViolatingVoltage = 0.5, 1.5

// addBounds makes the model's limits the bounds of the block's variables.
func (k *Block) addBounds(b *nlp.Builder) {
	// An infeasible case may break a limit on the state, as far as least and most.
	bound := func(v nlp.Var, l model.Limit, least, most float64) {
		if !l.OnState {
			b.SetRange(v, l.Lower, l.Upper)
			return
		}
		b.SetRange(v, l.Lower-leeway, l.Upper+leeway)
		b.SoftenVar(v, least, most)
	}
	for l := range k.Model.Limits() {
		switch l.Kind {
		case model.VoltageLimit:
			if l.OnState {
				l.Lower = max(l.Lower, 0)
			}
			bound(k.terminals[l.Index].magnitude, l, lowestViolatingVoltage, highestViolatingVoltage)
		case model.PowerLimit:
			bound(k.Power[l.Index], l, -inf, inf)
		case model.ReactiveLimit:
			if !k.Model.Buses[l.Index].LeastCost { // or else its sources' limits imply it
				bound(k.Reactive[l.Index], l, -inf, inf)
			}
		case model.SourceLimit:
			bound(k.sources[l.Index][l.Source], l, -inf, inf)
		case model.RangeLimit:
			bound(k.Controls[l.Index], l, -inf, inf)
		case model.FlowLimit, model.AngleLimit:
			// These are rows, and lazy constraints: see branchLimits.
		}
	}
}

// Of returns the prices of one of a model's limits.
func (p *Prices) Of(m *model.Model, l model.Limit) Sides {
	switch l.Kind {
	case model.VoltageLimit:
		bus := p.Buses[m.Buses[l.Index].Row]
		return Sides{bus.Vmin, bus.Vmax}
	case model.PowerLimit:
		generator := p.Generators[m.Generators[l.Index].Row]
		return Sides{generator.Pmin, generator.Pmax}
	case model.ReactiveLimit, model.SourceLimit:
		return p.Sources[l.Index][l.Source]
	case model.FlowLimit:
		branch := p.Branches[m.Branches[l.Index].Row]
		return Sides{Upper: branch.From + branch.To}
	case model.AngleLimit:
		branch := p.Branches[m.Branches[l.Index].Row]
		return Sides{branch.AngleMin, branch.AngleMax}
	case model.RangeLimit:
		return p.Controls[l.Index]
	}
	panic("acopf: a limit is of no known kind")
}
