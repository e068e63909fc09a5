// Package opf is gridfront's front door: open a case, pose a problem, solve it,
// and read the result.
//
//	problem, err := opf.Open("ieee30", opf.Cost, opf.Loss)
//	result, err := opf.Solve(ctx, problem, opf.Settings{Seed: 1})
//	best := result.Points[result.Compromise()]
//
// Package arrowio stores a result, and package kernelext shows it.
package opf
