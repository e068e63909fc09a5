package evaluate

import (
	"github.com/gridfront/gridfront/opf/internal/repair"
	"github.com/gridfront/gridfront/opf/pareto"
)

// Window is a range of MW.
type Window = repair.Window

// EvaluateWithin is Evaluate for a worker that repairs, with each generator of each point kept
// in a window within its limits, as ramps ask. The violation is of the limits alone.
func (w *Worker) EvaluateWithin(points []pareto.Point, windows [][]Window) {
	for first := 0; first < len(points); first += w.plan.Width() {
		end := min(first+w.plan.Width(), len(points))
		copy(w.windows[:], windows[first:end])
		w.Evaluate(points[first:end])
	}
	clear(w.windows[:])
}
