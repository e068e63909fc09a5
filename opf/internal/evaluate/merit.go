package evaluate

import (
	"cmp"
	"math"
	"slices"

	"github.com/gridfront/gridfront/opf/internal/model"
)

// Typical returns the controls of the point that every power flow starts from: the
// network's own set points, within their ranges, with the generators moved towards
// their limits until they cover the load and a small loss.
func (p *Plan) Typical() []float64 {
	m, base := p.Model, p.Model.Network.BaseMVA
	shortfall := 0.0
	for _, buses := range m.Islands {
		shortfall += float64(m.NominalLoad(buses) * (1 + model.TypicalLoss))
	}
	for _, generator := range m.Generators {
		shortfall -= min(max(generator.Pg, generator.Pmin), generator.Pmax)
	}
	controls := make([]float64, len(m.Controls))
	for i := range controls {
		controls[i] = m.Controls[i].Snap(m.Controls[i].Value)
	}
	// The controls of power come first.
	powers := controls[:len(p.dispatched)]
	up, down := 0.0, 0.0
	for i, x := range powers {
		up += (m.Controls[i].Max - x) / base
		down += (x - m.Controls[i].Min) / base
	}
	for i, x := range powers {
		if c := &m.Controls[i]; shortfall > 0 {
			powers[i] += float64((c.Max - x) * min(shortfall/up, 1))
		} else if shortfall < 0 {
			powers[i] -= float64((x - c.Min) * min(-shortfall/down, 1))
		}
	}
	return controls
}

// MeritOrder returns the typical controls, but with the cheapest megawatts of
// each island covering its load, whatever the network can carry.
func (p *Plan) MeritOrder() []float64 {
	m, controls := p.Model, p.Typical()
	control := m.ControlsOf(model.Power, len(m.Generators))
	for _, buses := range m.Islands {
		var generators []int
		for _, i := range buses {
			generators = append(generators, m.Buses[i].Generators...)
		}
		dispatchByMerit(m, generators, m.NominalLoad(buses)*m.Network.BaseMVA*(1+model.TypicalLoss), control, controls)
	}
	return controls
}

// ShareByMerit keeps what each bus generates, but has its cheapest generators give it.
func (p *Plan) ShareByMerit(controls []float64) {
	m := p.Model
	control := m.ControlsOf(model.Power, len(m.Generators))
	for i := range m.Buses {
		var generators []int
		total := 0.0
		for _, u := range m.Buses[i].Generators {
			if control[u] >= 0 {
				generators = append(generators, u)
				total += controls[control[u]]
			}
		}
		if len(generators) > 1 {
			dispatchByMerit(m, generators, total, control, controls)
		}
	}
}

// dispatchByMerit has some generators give a total, in MW, with their cheapest
// megawatts. It does nothing if one of them has no cost.
func dispatchByMerit(m *model.Model, generators []int, total float64, control []int, controls []float64) {
	const blocksOfAGenerator = 8
	type block struct {
		control   int
		mw, price float64
	}
	if slices.ContainsFunc(generators, func(u int) bool { return m.GeneratorData(u).Cost == nil }) {
		return
	}
	var blocks []block
	lacking := total
	for _, u := range generators {
		i, g := control[u], m.GeneratorData(u)
		lower, upper := max(g.Pmin, -math.Abs(total)), min(g.Pmax, math.Abs(total))
		if i >= 0 {
			lower, upper = m.Controls[i].Min, m.Controls[i].Max
			controls[i] = lower
		}
		lacking -= lower
		for b, mw := 0.0, float64((upper-lower)/blocksOfAGenerator); b < blocksOfAGenerator && mw > 0; b++ {
			from := lower + float64(b*mw)
			blocks = append(blocks, block{i, mw, (g.Cost.At(from+mw) - g.Cost.At(from)) / mw})
		}
	}
	slices.SortStableFunc(blocks, func(a, b block) int { return cmp.Compare(a.price, b.price) })
	for _, b := range blocks {
		taken := min(b.mw, max(lacking, 0))
		lacking -= taken
		if b.control >= 0 {
			controls[b.control] += taken
		}
	}
}
