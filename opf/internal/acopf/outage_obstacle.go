package acopf

import (
	"cmp"
	"context"
	"slices"

	"github.com/gridfront/gridfront/opf/internal/evaluate"
	"github.com/gridfront/gridfront/opf/internal/interior"
	"github.com/gridfront/gridfront/opf/internal/outage"
)

// Obstacle is a solve with outages, and what holds it back.
type Obstacle struct {
	Solution
	// Unsolvable lists the outages for which no point was found that gives them a power flow.
	Unsolvable []int
	// Binding has the limits that keep the objective from being less, the dearest first.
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
	return s.obstacle(ctx, s.singleProblem(0))
}

// FindUnsolvable asks of such a problem only that all its outages have a power flow.
func FindUnsolvable(ctx context.Context, spec evaluate.Spec) Obstacle {
	s := NewSolver(spec, 1)
	return s.obstacle(ctx, s.newProblem())
}

func (s *Solver) obstacle(ctx context.Context, p *problem) (o Obstacle) {
	for _, x := range [][]float64{s.cold, s.storedStart()} {
		r := s.solveSecure(ctx, 0, p, interior.Iterate{X: x})
		if r.result.Status == interior.Optimal {
			return Obstacle{Solution: s.solution(p, r.result), Binding: r.dearest()}
		}
		if len(r.unsolvable) > 0 && (o.Unsolvable == nil || len(r.unsolvable) < len(o.Unsolvable)) {
			o.Unsolvable, o.Controls = r.unsolvable, s.controlsAt(r.result.X)
		}
	}
	return o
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
