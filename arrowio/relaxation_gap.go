package arrowio

import (
	"math"

	"github.com/gridfront/gridfront/internal/frame"
	"github.com/gridfront/gridfront/opf"
)

const relaxationGapColumn = "relaxation_gap_pct"

// addRelaxationGaps adds that column to a result whose commitment was searched for.
func addRelaxationGaps(f *frame.Frame, r *opf.Result) {
	if r.Stop == opf.Evaluated || !r.Problem.Commits() {
		return
	}
	frame.Add(f, relaxationGapColumn, func(i int) float64 {
		if gap := r.Points[i].RelaxationGap; gap != nil {
			return *gap
		}
		return math.NaN()
	})
}

func readRelaxationGaps(f *frame.Frame, r *opf.Result) error {
	if !r.Problem.Commits() || !f.Has(relaxationGapColumn) {
		return nil
	}
	rows, err := f.Numbers([]string{relaxationGapColumn})
	for i, row := range rows {
		if !math.IsNaN(row[0]) {
			r.Points[i].RelaxationGap = &row[0]
		}
	}
	return err
}
