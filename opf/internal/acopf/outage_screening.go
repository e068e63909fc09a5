package acopf

import (
	"cmp"
	"math"
	"slices"

	"github.com/gridfront/gridfront/opf/internal/evaluate"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/objective"
	"github.com/gridfront/gridfront/opf/internal/outage"
	"github.com/gridfront/gridfront/opf/pareto"
)

// screening is one worker's view of all outages at one point.
type screening struct {
	*outage.Screener
	depart   func(controls []float64) bool
	outcomes []outage.Outcome
	worst    [outage.Quantities]float64
	unsolved []int
	// byElement has each element's worst value, with the outage in place of the element.
	byElement [outage.Quantities][]outage.Extreme
}

// screening departs from the ordinary power flow, so that it finds what an evaluation does.
func (s *security) screening(worker int) *screening {
	if s.screenings[worker] != nil {
		return s.screenings[worker]
	}
	sc, plan := &screening{outcomes: make([]outage.Outcome, len(s.list.Events))}, *s.plan
	plan.Objectives = []evaluate.Quantity{{Builtin: &objective.Builtin{Measure: func(*model.Model) func(*objective.Solved) float64 {
		return func(solved *objective.Solved) float64 {
			if sc.Screener == nil {
				sc.Screener = s.list.NewScreener(solved.Batch)
			}
			sc.Depart(solved.Batch, solved.Lane, solved.MW)
			return 0
		}
	}}}}
	flows := plan.NewWorker()
	sc.depart = func(controls []float64) bool {
		point := []pareto.Point{{Controls: controls, Objectives: make([]float64, 1)}}
		flows.Evaluate(point)
		return !math.IsInf(point[0].Violation, 1)
	}
	s.screenings[worker] = sc
	return sc
}

// run screens a point, and reports whether it has a power flow.
func (sc *screening) run(controls []float64, level [outage.Quantities]float64) bool {
	if !sc.depart(controls) {
		return false
	}
	sc.worst, sc.unsolved = [outage.Quantities]float64{}, sc.unsolved[:0]
	for q := range outage.Quantities {
		sc.byElement[q] = slices.Repeat([]outage.Extreme{{Value: -inf, Element: -1}}, sc.Elements(q))
	}
	sc.Screen(sc.Whole, sc.outcomes, func(k int, flow outage.Flow) {
		for q, own := range sc.outcomes[k].Worst {
			q := outage.Quantity(q)
			sc.worst[q] = max(sc.worst[q], own.Value)
			if own.Element < 0 || !(beyond(q, own.Value, max(level[q], 0.5*sc.worst[q])) > worthACopy) {
				continue
			}
			for element := range sc.byElement[q] {
				if value, worst := flow.Value(q, element), &sc.byElement[q][element]; value > worst.Value || value == worst.Value && k < worst.Element {
					*worst = outage.Extreme{Value: value, Element: k}
				}
			}
		}
	})
	for _, k := range sc.Whole {
		if !sc.outcomes[k].Solved {
			sc.unsolved = append(sc.unsolved, k)
		}
	}
	return true
}

// culprits lists the outages that are the worst for an element which is near a
// level or beyond it, by how far they go beyond the allowed one. Any other outage
// is likely to be put right along with these.
func (sc *screening) culprits(level, allowed [outage.Quantities]float64) (outages []int) {
	var found []outage.Extreme
	for q := range outage.Quantities {
		for _, worst := range sc.byElement[q] {
			if worst.Value > 0 && beyond(q, worst.Value, level[q]) > worthACopy {
				found = append(found, outage.Extreme{Value: beyond(q, worst.Value, allowed[q]), Element: worst.Element})
			}
		}
	}
	slices.SortStableFunc(found, func(a, b outage.Extreme) int { return cmp.Compare(b.Value, a.Value) })
	for _, f := range found {
		outages = append(outages, f.Element)
	}
	return outages
}
