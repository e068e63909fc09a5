package evaluate

import "github.com/gridfront/gridfront/opf/internal/newton"

// Alteration changes an Altered model's network from lane to lane, in ways that are no
// controls. Its worker must get no more points at once than there are lanes, and has no states.
type Alteration interface {
	// Prepare is called once, with the worker's batch.
	Prepare(*newton.Batch)
	// Load comes after the controls are in the lanes.
	Load(*newton.Batch)
	// AddExcess adds, by lane, the excesses above a tolerance over the limits that the model lacks.
	AddExcess(b *newton.Batch, solved newton.Lanes, tolerance float64, sums []float64)
}

// Alter gives the worker its alteration.
func (w *Worker) Alter(a Alteration) {
	w.alteration = a
	a.Prepare(w.batch)
}
