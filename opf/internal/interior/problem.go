// Package interior finds local minima of smooth, sparse, constrained problems:
//
//	minimise f(x)   subject to   c(x) = 0 for the first rows,
//	                             lower ≤ c(x) ≤ upper for the others,
//	                             lower ≤ x ≤ upper.
//
// It is a primal-dual interior-point method with inertia correction. It first takes
// predictor and corrector steps. If those stall, it starts again with a filter line
// search, after Wächter and Biegler (2006). It knows nothing of grids.
package interior

// Entry is a place in a sparse matrix. Entries at the same place are summed.
type Entry struct{ Row, Col int32 }

// Structure is the part of a problem that no solve changes.
type Structure struct {
	Variables, Rows, Equalities int
	Jacobian                    []Entry
	// Hessian has each pair of variables on one side of the diagonal only.
	Hessian []Entry
	// Pivots names, for each row, a variable on which it depends strongly, or
	// -1. The two are eliminated together as one pivot pair. No variable may
	// be the pivot of two rows.
	Pivots []int
	// Pairs lists variables, none of them a row's pivot, that are eliminated two by
	// two. That spares work where the two reach much the same rows.
	Pairs [][2]int
	// Groups may give each variable a group from 0, or -1. Few rows should join two groups.
	Groups []int32
}

// Problem evaluates the functions. Its slices follow the Structure's order.
type Problem interface {
	// Bounds has those of the variables and then those of the inequality rows.
	// A variable with equal bounds is fixed. A row needs a finite bound.
	Bounds() (lower, upper []float64)
	// Values fills in c and returns f.
	Values(x, c []float64) float64
	// Derivatives fills in the gradient of f and the Jacobian of c.
	Derivatives(x, gradient, jacobian []float64)
	// Hessian fills in that of weight·f + multipliers·c.
	Hessian(x []float64, weight float64, multipliers, hessian []float64)
}

// Iterate is a primal and dual point.
type Iterate struct {
	X []float64
	// Multipliers has one for each row. BoundMultipliers has one for each pair of
	// Bounds, which is positive at the upper and negative at the lower. Without
	// them, a solve starts cold.
	Multipliers, BoundMultipliers []float64
	// Guessed says that X is near the solution, but that the multipliers are not.
	Guessed bool
}

// Step is the point of a solve after some steps.
type Step struct {
	Number int
	Method Method
	X      []float64 // which the next step changes
	// Primal is the greatest error of a row, and Dual that of the gradient's balance.
	// Complementarity is the mean product of a bound's distance and multiplier.
	Primal, Dual, Complementarity float64
	// Regularisation is what the last step added to the Hessian.
	Regularisation float64
}

// Method is a way to take steps.
type Method string

// The methods.
const (
	PredictorCorrector Method = "predictor-corrector"
	FilterLineSearch   Method = "line-search"
)

// Status says how a solve ended.
type Status int

// The ways in which a solve ends.
const (
	Optimal Status = iota
	// Stalled means no more progress, as on an infeasible problem.
	Stalled
	IterationLimit
	Cancelled
)

// Result is where a solve ended.
type Result struct {
	Iterate
	Status     Status
	Objective  float64
	Iterations int
	// Nonconvex is set if a step needed regularisation.
	Nonconvex bool
}
