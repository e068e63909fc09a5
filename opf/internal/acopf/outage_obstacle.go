package acopf

import (
	"cmp"
	"context"
	"slices"

	"github.com/gridfront/gridfront/opf/internal/evaluate"
	"github.com/gridfront/gridfront/opf/internal/interior"
	"github.com/gridfront/gridfront/opf/internal/outage"
)

// Obstacle is the least value of an objective that depends on outages.
type Obstacle struct {
	Solution
	// Ceiling is the least that a solve can keep the objective under, which is a little more.
	Ceiling float64
	// Binding has the limits that keep it from being less, the dearest first.
	Binding []OutageLimit
}

// OutageLimit is a quantity of one element after one outage.
type OutageLimit struct {
	Outage   int
	Quantity outage.Quantity
	Element  int

	price float64
}

// FindObstacle minimises the one objective of a problem, which depends on outages.
func FindObstacle(ctx context.Context, spec evaluate.Spec) Obstacle {
	s := NewSolver(spec, 1)
	p := s.singleProblem(0)
	for _, x := range [][]float64{s.cold, s.storedStart()} {
		if r := s.solveSecure(ctx, 0, p, interior.Iterate{X: x}); r.result.Status == interior.Optimal {
			o := Obstacle{Solution: s.solution(p, r.result), Binding: r.dearest()}
			if o.Ceiling = o.Objectives[0]; o.Ceiling > 0 {
				o.Ceiling += s.objectives[0].hidden
			}
			return o
		}
	}
	return Obstacle{}
}

// FindUnsolvable asks of such a problem only that all its outages have a power flow. It
// lists those that it cannot give one, and returns the controls that come nearest.
func FindUnsolvable(ctx context.Context, spec evaluate.Spec) (outages []int, controls []float64) {
	s := NewSolver(spec, 1)
	p, start := s.newProblem(), interior.Iterate{X: s.cold}
	for {
		r := s.solveSecure(ctx, 0, p, start)
		if len(r.unsolvable) == 0 || ctx.Err() != nil {
			if r.result.Status == interior.Optimal {
				controls = s.controlsAt(r.result.X)
			}
			return slices.Sorted(slices.Values(outages)), controls
		}
		// A solve ends at the first few, so the others are tried without them.
		outages, controls, start.X = append(outages, r.unsolvable...), s.controlsAt(r.result.X), r.result.X
		s.security.list.Whole = slices.DeleteFunc(s.security.list.Whole, func(k int) bool { return slices.Contains(outages, k) })
	}
}

// dearest lists the limits that bear a noticeable share of the price.
func (r *rounds) dearest() (limits []OutageLimit) {
	total := 0.0
	for _, w := range r.watches {
		for _, l := range w.limits {
			price := 0.0
			for _, y := range r.result.Parts[[2]int{w.outage, l.kind()}].Multipliers {
				price += y
			}
			if l.quantity == outage.Loading {
				price *= r.list.Ratings[l.element] // as the row is scaled
			}
			limits, total = append(limits, OutageLimit{w.outage, l.quantity, l.element, price}), total+price
		}
	}
	slices.SortStableFunc(limits, func(a, b OutageLimit) int { return cmp.Compare(b.price, a.price) })
	return slices.DeleteFunc(limits, func(l OutageLimit) bool { return l.price <= 1e-4*total })
}
