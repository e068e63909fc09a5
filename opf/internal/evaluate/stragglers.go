package evaluate

import (
	"slices"

	"github.com/gridfront/gridfront/opf/internal/lanes"
	"github.com/gridfront/gridfront/opf/internal/newton"
	"github.com/gridfront/gridfront/opf/internal/repair"
	"github.com/gridfront/gridfront/opf/pareto"
)

// stragglers are the points whose repairs have paused, until they fill a batch of their own.
// Fewer than a batch wait, and one batch adds fewer than that.
type stragglers struct {
	count   int
	points  [2 * lanes.MaxWidth]*pareto.Point
	flows   [2 * lanes.MaxWidth]newton.Paused
	repairs [2 * lanes.MaxWidth]repair.Paused
	// group has copies of the points that are being resumed.
	group [lanes.MaxWidth]pareto.Point
}

// EvaluateMost is Evaluate for the worker of a search, but may leave the slowest points to a later
// call or to EvaluateRest. Until that, the points must stay in place and the search must not change.
func (w *Worker) EvaluateMost(points []pareto.Point) {
	// A user's function sees its points in their order.
	if w.repair == nil || w.plan.needsState {
		w.Evaluate(points)
		return
	}
	for group := range slices.Chunk(points, w.plan.Width()) {
		method, adjuster := w.beginFirst(group)
		all := newton.FirstLanes(len(group))
		solved, paused := w.batch.SolveMost(all, method, adjuster)
		for lane := range group {
			if paused.Has(lane) {
				w.setAside(lane, &group[lane])
			}
		}
		w.conclude(group, all&^paused, solved)
		for w.stragglers.count >= w.plan.Width() {
			w.resume(w.plan.Width(), false)
		}
	}
}

// EvaluateRest evaluates the points that EvaluateMost has left.
func (w *Worker) EvaluateRest() {
	if w.stragglers.count > 0 {
		w.resume(w.stragglers.count, true)
	}
}

func (w *Worker) setAside(lane int, point *pareto.Point) {
	s := &w.stragglers
	s.points[s.count] = point
	w.batch.Save(lane, &s.flows[s.count])
	w.repair.Exchange(lane, &s.repairs[s.count])
	s.count++
}

// resume goes on with the latest stragglers. They may pause again, unless they are the last.
func (w *Worker) resume(count int, last bool) {
	s := &w.stragglers
	s.count -= count
	var points [lanes.MaxWidth]*pareto.Point
	group := s.group[:count]
	for lane := range group {
		points[lane] = s.points[s.count+lane]
		group[lane] = *points[lane]
		w.repair.Exchange(lane, &s.repairs[s.count+lane])
	}
	solved, paused := w.batch.Resume(s.flows[s.count:][:count], repair.Method, w.repair, last)
	for lane := range group {
		if paused.Has(lane) {
			w.setAside(lane, points[lane])
		}
	}
	w.conclude(group, newton.FirstLanes(count)&^paused, solved)
	for lane := range group {
		points[lane].Violation = group[lane].Violation
	}
}
