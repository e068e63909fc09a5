package kernelext

import (
	"github.com/gridfront/gridfront/kernelext/internal/picture"
	"github.com/gridfront/gridfront/opf"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/powerflow"
)

// Schedule shows a point over the periods of its problem's profile: the dispatch stack, with
// what stores draw below 0, then each store's state of charge, and the prices if it has them.
func Schedule(profile *grid.Profile, point *opf.Inspection) *Figure {
	return shown(picture.Schedule(profile, point))
}

// Envelopes shows the range of a point's voltages, and of its branches' loadings, in each period.
func Envelopes(profile *grid.Profile, point *opf.Inspection) *Figure {
	return shown(picture.Envelopes(profile, point))
}

// Commitment shows when each generator that may be off runs, and how much it gives.
func Commitment(problem *opf.Problem, point *opf.Inspection) *Figure {
	return shown(picture.Commitment(problem, point))
}

// Duration shows the duration curves of a profile's power flows: for how many hours the load,
// the slack's output, the loss, the extreme voltages and the highest loading reach each value.
func Duration(flows *powerflow.Periods) *Figure { return shown(picture.Duration(flows)) }

// Extremes shows the range of the voltages, and the highest loading, of a profile's power flows over time.
func Extremes(flows *powerflow.Periods) *Figure { return shown(picture.Extremes(flows)) }
