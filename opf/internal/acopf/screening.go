package acopf

import (
	"cmp"
	"math"
	"slices"

	"github.com/gridfront/gridfront/opf/internal/evaluate"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/newton"
	"github.com/gridfront/gridfront/opf/internal/objective"
	"github.com/gridfront/gridfront/opf/internal/outage"
	"github.com/gridfront/gridfront/opf/pareto"
)

// contingency is an outage of a period's list.
type contingency struct{ period, outage int }

// levels has a value for each quantity.
type levels = [outage.Quantities]float64

// periodOutages is what all workers share of one period's outages.
type periodOutages struct {
	list *outage.List
	plan *evaluate.Plan
}

func newPeriodOutages(m *model.Model) periodOutages {
	kernel, _ := newton.Fastest()
	// The caller's evaluator has the same plan, so this one cannot fail.
	plan, _ := evaluate.NewPlan(evaluate.Spec{Model: m}, kernel)
	return periodOutages{outage.NewList(m), plan}
}

// screening is one worker's power flows of all contingencies at one point.
type screening struct {
	periods  []*periodScreening
	worst    levels
	unsolved []contingency
}

type periodScreening struct {
	*outage.Screener
	baseCase *evaluate.Worker
	outcomes []outage.Outcome
	// byElement has each element's worst value, with the outage in place of the element.
	byElement [outage.Quantities][]outage.Extreme
}

// newScreening starts from the base case's power flow, so that it finds what an evaluation does.
func newScreening(periods []periodOutages) *screening {
	s := &screening{}
	for _, period := range periods {
		p, plan := &periodScreening{outcomes: make([]outage.Outcome, len(period.list.Events))}, *period.plan
		depart := func(solved *objective.Solved) float64 {
			if p.Screener == nil {
				p.Screener = period.list.NewScreener(solved.Batch)
			}
			p.SetBaseCase(solved.Batch, solved.Lane, solved.MW)
			return 0
		}
		plan.Objectives = []evaluate.Quantity{{Builtin: &objective.Builtin{Measure: func(*model.Model) func(*objective.Solved) float64 { return depart }}}}
		p.baseCase = plan.NewWorker()
		s.periods = append(s.periods, p)
	}
	return s
}

// run screens a point, and reports whether each period's base case has a power flow.
func (s *screening) run(blocks []Block, x []float64, allowed levels) bool {
	s.worst = levels{}
	s.unsolved = s.unsolved[:0]
	for t, p := range s.periods {
		point := []pareto.Point{{Controls: blocks[t].ControlsAt(x), Objectives: make([]float64, 1)}}
		p.baseCase.Evaluate(point)
		if math.IsInf(point[0].Violation, 1) {
			return false
		}
		s.screenPeriod(p, allowed)
		for _, k := range p.Counted {
			if !p.outcomes[k].Solved {
				s.unsolved = append(s.unsolved, contingency{t, k})
			}
		}
	}
	return true
}

func (s *screening) screenPeriod(p *periodScreening, allowed levels) {
	for q := range outage.Quantities {
		p.byElement[q] = slices.Repeat([]outage.Extreme{{Value: -inf, Element: -1}}, p.Elements(q))
	}
	p.Screen(p.Counted, p.outcomes, func(k int, flow outage.Flow) {
		for q := range outage.Quantities {
			own := p.outcomes[k].Worst[q]
			s.worst[q] = max(s.worst[q], own.Value)
			if own.Element < 0 || !(beyond(q, own.Value, s.threshold(allowed)[q]) > worthABlock) {
				continue
			}
			for element := range p.byElement[q] {
				value, worst := flow.Value(q, element), &p.byElement[q][element]
				if value > worst.Value || value == worst.Value && k < worst.Element {
					*worst = outage.Extreme{Value: value, Element: k}
				}
			}
		}
	})
}

// threshold returns the levels from which a value matters. While those allowed are far
// too low, only values above half the worst are sure to.
func (s *screening) threshold(allowed levels) levels {
	for q := range allowed {
		allowed[q] = max(allowed[q], s.worst[q]/2)
	}
	return allowed
}

// violation is the worst value of one limit, and the contingency that gives it.
type violation struct {
	contingency
	limit
	value float64
}

// violations lists the limits that go beyond a margin over some levels, in the measure of beyond.
func (s *screening) violations(level levels, margin float64) (found []violation) {
	for t, p := range s.periods {
		for q := range outage.Quantities {
			for element, worst := range p.byElement[q] {
				if worst.Value > 0 && beyond(q, worst.Value, level[q]) > margin {
					found = append(found, violation{contingency{t, worst.Element}, limit{q, element}, worst.Value})
				}
			}
		}
	}
	return found
}

// critical lists the violations that are worth a block, by how far they go beyond what
// is allowed. Any other contingency is likely to be put right along with theirs.
func (s *screening) critical(allowed levels) []violation {
	found := s.violations(s.threshold(allowed), worthABlock)
	excess := func(v violation) float64 { return beyond(v.quantity, v.value, allowed[v.quantity]) }
	slices.SortStableFunc(found, func(a, b violation) int { return cmp.Compare(excess(b), excess(a)) })
	return found
}

// beyond measures how far a value lies over a level, so that the quantities compare:
// -1 is far from binding.
func beyond(q outage.Quantity, value, level float64) float64 {
	const (
		leastLoading = 0.01 // of the rating, so that a level of 0 divides
		voltageBand  = 0.1  // p.u. between usual limits
		leastMVAr    = 1    // p.u., a large generator's range
	)
	scale := levels{outage.Loading: max(level, leastLoading), outage.Voltage: voltageBand, outage.Reactive: max(level, leastMVAr)}
	return (value - level) / scale[q]
}
