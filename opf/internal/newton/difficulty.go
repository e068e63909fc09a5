package newton

import (
	"math"

	"github.com/gridfront/gridfront/internal/repeatable"
)

// Difficulty grows with the number of steps that SolveWithoutBranch is likely to take for a
// branch. The first step's size sets the rate of convergence, and the flow sets the first residual.
func (v *Variants) Difficulty(branch int) float64 {
	// A change of magnitude slows the steps as much as three times that change of angle.
	const perMagnitude = 3
	c := v.firstStep(branch)
	c[1] *= perMagnitude
	c[2] *= perMagnitude
	return c.dot(c) * math.Sqrt(repeatable.Abs(v.BaseFlow(branch)))
}

// firstStep returns the coordinates of that of SolveWithoutBranch, and takes no substitution.
func (v *Variants) firstStep(branch int) (c coordinates) {
	t := v.twoPort(0, branch)
	rows := t.rows(v.baseVoltage(t.buses[0]), v.baseVoltage(t.buses[1]))
	change := lowRank{rows: rows[:]}
	var reach matrix
	for n := range rank {
		response := func(bus int) complex128 {
			return v.inverse.times(bus, rows[0].bus, rows[0].a[n]) + v.inverse.times(bus, rows[1].bus, rows[1].a[n])
		}
		for row, x := range change.project(response) {
			reach[row][n] = x
		}
	}
	for n, row := range reach.inverseOfComplement() {
		c[n] = row.dot(branchFlow) - branchFlow[n]
	}
	return c
}
