// Package pareto compares solutions with several objectives, all minimised. It
// has the constraint-priority non-inferior sorting (CPNS) of Chen et al. (2019),
// ways to choose one point, and quality indicators. It knows nothing of grids.
//
// A front is a slice of objective vectors, which must all have one length.
// Equation numbers are the paper's.
package pareto
