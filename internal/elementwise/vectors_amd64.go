package elementwise

import "golang.org/x/sys/cpu"

// Each function here does the whole vectors at the start of its slices, and returns how many
// elements those hold. Without AVX it does none.

var hasAVX = cpu.X86.HasAVX //nolint:unused // the assembly reads it

//go:noescape
func addScaledVectors(sums, values []float64, scale float64) (done int)

//go:noescape
func scaledGapVectors(gaps, to, from []float64, scale float64) (done int)

//go:noescape
func stepWithinVectors(to, from, step, lower, upper []float64) (done int)

//go:noescape
func clampVectors(values, lower, upper []float64) (done int, numbers bool)

// transposeVectors puts element i of the four rows at columns[i*height:].
//
//go:noescape
func transposeVectors(columns []float64, height int, a, b, c, d []float64) (done int)
