package objective

import (
	"math"
	"slices"

	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/outage"
)

// These are the worst that any outage leaves. One that splits the grid counts
// only if it says so, and one without a solution makes the point infeasible: see Unsolved.
var (
	// OutageLoading is the flow at a branch's worse end, beside its emergency rating.
	OutageLoading = registerOutage("outage_loading", "%", outage.Loading)
	// OutageVoltage is a bus's excess over its voltage limits.
	OutageVoltage = registerOutage("outage_voltage", "p.u.", outage.Voltage)
	// OutageReactive is a generator bus's excess over its reactive limits.
	OutageReactive = registerOutage("outage_reactive", "MVAr", outage.Reactive)
)

// OutageScale returns what one per unit of a quantity is in its objective's unit.
func OutageScale(m *model.Model, q outage.Quantity) float64 {
	return [...]float64{outage.Loading: 100, outage.Voltage: 1, outage.Reactive: m.Network.BaseMVA}[q]
}

func registerOutage(name, unit string, q outage.Quantity) *Builtin {
	return register(&Builtin{
		Name: name, Unit: unit,
		Needs: func(m *model.Model) string { return outagesNeed(m, q) },
		Measure: func(m *model.Model) func(*Solved) float64 {
			return func(s *Solved) float64 { return s.screen(m).worst[q] * OutageScale(m, q) }
		},
		Form: func(m *model.Model) Form {
			return Form{Terms: []Term{{Kind: Worst, Index: int(q), Scale: OutageScale(m, q), Coefficients: []float64{0, 1}}}}
		},
	})
}

// Screens reports whether an objective, which may be nil, depends on outages.
func (b *Builtin) Screens() bool {
	return b != nil && (b == OutageLoading || b == OutageVoltage || b == OutageReactive ||
		slices.ContainsFunc(b.Parts, Part.Screens))
}

func outagesNeed(m *model.Model, q outage.Quantity) string {
	if err := outage.Check(m.Network, m.Outages); err != nil {
		return "another list of outages: " + err.Error()
	}
	list := outage.NewList(m)
	switch {
	case len(list.Counted) == 0:
		return "an outage that does not split the grid, and the list has none: to count those that do, give --count-splits"
	case q == outage.Loading && !slices.ContainsFunc(list.Ratings, func(r float64) bool { return !math.IsInf(r, 1) }):
		return "branch ratings, which " + m.Network.Name + " lacks"
	}
	return ""
}

// screened has the outages of the last candidate, so that one screening serves
// all its objectives and caps.
type screened struct {
	screener *outage.Screener
	outcomes []outage.Outcome
	worst    [outage.Quantities]float64
	unsolved []int
}

func (s *Solved) screen(m *model.Model) *screened {
	if s.outages == nil {
		list := outage.NewList(m)
		s.outages = &screened{screener: list.NewScreener(s.Batch), outcomes: make([]outage.Outcome, len(list.Events))}
	}
	o := s.outages
	if s.screened {
		return o
	}
	s.screened, o.worst, o.unsolved = true, [outage.Quantities]float64{}, o.unsolved[:0]
	o.screener.SetBaseCase(s.Batch, s.Lane, s.MW)
	o.screener.Screen(o.screener.Counted, o.outcomes, nil)
	for _, k := range o.screener.Counted {
		if !o.outcomes[k].Solved {
			o.unsolved = append(o.unsolved, k)
		}
		for q, extreme := range o.outcomes[k].Worst {
			o.worst[q] = max(o.worst[q], extreme.Value)
		}
	}
	return o
}

// Begin says that the Solved now holds another candidate.
func (s *Solved) Begin() { s.screened = false }

// Unsolved lists the candidate's outages that have no power flow, if an objective
// or a cap has asked for them. Each adds 1 to its violation.
func (s *Solved) Unsolved() []int {
	if !s.screened {
		return nil
	}
	return s.outages.unsolved
}
