package objective

import "github.com/gridfront/gridfront/opf/internal/newton"

// Solved is a candidate with its power flow: one lane of a batch.
type Solved struct {
	Batch *newton.Batch
	Lane  int
	// Controls are in the model's order, and MW has each generator's output.
	Controls, MW []float64

	outages  *screened
	screened bool // for this candidate
}
