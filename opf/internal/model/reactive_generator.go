package model

import "github.com/gridfront/gridfront/opf/grid"

// addReactiveGenerators compiles each generator that controls its reactive power, and
// not its voltage, to a Tied one and an Injection.
func (m *Model) addReactiveGenerators() {
	for u := range m.Generators {
		generator, g := &m.Generators[u], m.GeneratorData(u)
		if g.Control != grid.ReactiveControl {
			continue
		}
		row := generator.Row
		m.inject(Injection{
			Element: Element{OfGenerator, row}, Generator: u, Feeds: []Feed{{Bus: generator.Bus, Q: 1}}, Cost: g.ReactiveCost,
			record: func(s *grid.State, mvar float64) { s.Generators[row].Qg = mvar },
		}, g.Qg, g.Qmin, g.Qmax)
		generator.Tied = true
		generator.Qg = 0
		generator.ReactiveCost = nil
	}
}

func (m *Model) listReactiveControls(reach float64, labels []string) {
	unbounded := 0
	for k := range m.Injections {
		injection := &m.Injections[k]
		if injection.Element.Kind != OfGenerator {
			continue
		}
		row := injection.Element.Row
		g := &m.Network.Generators[row]
		c := Control{Kind: Reactive, Index: k, Name: "qg_" + labels[row] + "_mvar", Min: g.Qmin, Max: g.Qmax, Value: g.Qg, Optional: true}
		if m.addPowerControl(c, &injection.Min, &injection.Max, reach) {
			unbounded++
		}
	}
	if unbounded > 0 {
		m.warn("%d of the generators that control their reactive power have no limit on it: as controls, they reach as far as twice the load, %.6g MVAr", unbounded, reach)
	}
}

// EnforceReactiveLimits brings the set points of those generators within their limits,
// and reports whether it has changed one.
func (m *Model) EnforceReactiveLimits() (changed bool) {
	for k := range m.Injections {
		if in := &m.Injections[k]; in.Generator >= 0 && in.Min <= in.Max && (in.Value < in.Min || in.Value > in.Max) {
			in.Value = min(max(in.Value, in.Min), in.Max)
			changed = true
		}
	}
	return changed
}
