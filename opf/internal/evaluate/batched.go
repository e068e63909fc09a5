package evaluate

import (
	"math"
	"slices"

	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/objective"
	"github.com/gridfront/gridfront/opf/pareto"
)

// statesInBatch is a multiple of every kernel's width. It does not depend on the
// workers, so that a function always sees the same batches.
const statesInBatch = 64

func (p *Plan) hasBatchFunction() bool {
	return slices.ContainsFunc(p.Objectives, func(q Quantity) bool { return q.Batch != nil }) ||
		slices.ContainsFunc(p.Caps, func(c Cap) bool { return c.Batch != nil })
}

// Chunk is how many points a worker should get at once.
func (p *Plan) Chunk() int {
	if p.hasBatchFunction() {
		return statesInBatch
	}
	return p.Width()
}

// batching reports whether batch functions wait until all points are solved.
func (w *Worker) batching() bool { return w.waiting != nil && w.inspected == nil }

// postponed measures a batch function. Until finishBatch, it is a finite value
// that exceeds no cap.
func (w *Worker) postponed(q Quantity) func(*objective.Solved) float64 {
	w.waiting = make(map[*pareto.Point]*grid.State)
	return func(*objective.Solved) float64 {
		if w.batching() {
			return -math.MaxFloat64
		}
		return q.Func(&w.reader.State)
	}
}

// keepState notes the state of the point that is being scored.
func (w *Worker) keepState(point *pareto.Point) {
	if w.batching() {
		w.waiting[point] = model.CloneState(&w.reader.State)
	}
}

// finishBatch calls each batch function once, for all points that have a state.
func (w *Worker) finishBatch(points []pareto.Point) {
	var solved []*pareto.Point
	var states []*grid.State
	for i := range points {
		if state := w.waiting[&points[i]]; state != nil {
			solved = append(solved, &points[i])
			states = append(states, state)
		}
	}
	clear(w.waiting)
	if len(states) == 0 {
		return
	}
	for m, q := range w.plan.Objectives {
		for i, x := range q.ofStates(states) {
			solved[i].Objectives[m] = x
			if math.IsNaN(x) || math.IsInf(x, 0) {
				solved[i].Violation = math.Inf(1)
			}
		}
	}
	for _, c := range w.plan.Caps {
		for i, x := range c.ofStates(states) {
			solved[i].Violation += w.capExcess(c, x)
			if math.IsNaN(solved[i].Violation) {
				solved[i].Violation = math.Inf(1)
			}
		}
	}
}

// ofStates returns the values of a batch function, and nil for any other quantity.
func (q Quantity) ofStates(states []*grid.State) []float64 {
	if q.Batch == nil {
		return nil
	}
	values := slices.Repeat([]float64{math.NaN()}, len(states))
	q.Batch(states, values)
	return values
}
