//go:build !amd64

package elementwise

func addScaledVectors(_, _ []float64, _ float64) (done int)                { return 0 }
func scaledGapVectors(_, _, _ []float64, _ float64) (done int)             { return 0 }
func stepWithinVectors(_, _, _, _, _ []float64) (done int)                 { return 0 }
func clampVectors(_, _, _ []float64) (done int, numbers bool)              { return 0, true }
func transposeVectors(_ []float64, _ int, _, _, _, _ []float64) (done int) { return 0 }
