package evaluate

import (
	"github.com/gridfront/gridfront/opf/internal/newton"
	"github.com/gridfront/gridfront/opf/pareto"
)

// Search is what the workers of one search share. It may change between their
// calls, but not during one.
type Search struct {
	// Light makes the repair leave alone the voltages of buses without a source.
	// That is faster, and good enough where those seldom bind.
	Light bool
	plan  Plan // a copy, with a start of its own
	// starter solves for the next start. It is made when first needed.
	starter *Worker
}

// NewSearch begins a search.
func (p *Plan) NewSearch() *Search { return &Search{plan: *p} }

// NewWorker is Plan.NewSearchWorker for this search.
func (s *Search) NewWorker(repairs bool) *Worker {
	w := s.plan.NewSearchWorker(repairs)
	w.light = &s.Light
	return w
}

// StartFrom makes the power flows start from the state of some controls, if they
// have one. The nearer that is, the fewer flows fail, and the fewer steps they take.
func (s *Search) StartFrom(controls []float64) {
	if s.starter == nil {
		s.starter = s.plan.NewWorker()
	}
	w := s.starter
	w.batch.Reset(s.plan.start)
	w.load([]pareto.Point{{Controls: controls}})
	converged := w.batch.Solve(newton.FirstLanes(1), newton.Quick, nil)
	if converged != 0 && s.plan.isGoodStart(w.batch) {
		s.plan.start = w.batch.Snapshot()
	}
}
