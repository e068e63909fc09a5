package evaluate

import "github.com/gridfront/gridfront/opf/pareto"

// Window is a range of MW.
type Window struct{ Lower, Upper float64 }

// Clamp returns the value in the window that is nearest to x.
func (w Window) Clamp(x float64) float64 { return min(max(x, w.Lower), w.Upper) }

// EvaluateWithin is Evaluate for a worker that repairs, with each unit of each point kept
// in a window within its limits, as ramps ask. The violation is of the limits alone.
func (w *Worker) EvaluateWithin(points []pareto.Point, windows [][]Window) {
	lanes := w.repair.lanes
	for first := 0; first < len(points); first += len(lanes) {
		group := points[first:min(first+len(lanes), len(points))]
		for lane := range group {
			lanes[lane].windows = windows[first+lane]
		}
		w.Evaluate(group)
	}
	for lane := range lanes {
		lanes[lane].windows = nil
	}
}
