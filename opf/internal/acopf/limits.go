package acopf

import "github.com/gridfront/gridfront/opf/internal/model"

// Of returns the prices of one of a model's limits.
func (p *Prices) Of(m *model.Model, l model.Limit) Sides {
	switch l.Kind {
	case model.VoltageLimit:
		bus := p.Buses[m.Buses[l.Index].Row]
		return Sides{bus.Vmin, bus.Vmax}
	case model.PowerLimit:
		generator := p.Generators[m.Units[l.Index].Row]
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
