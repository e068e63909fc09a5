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

import "maps"

// Entry is a place in a sparse matrix. Entries at the same place are summed.
type Entry struct{ Row, Col int }

// Structure is the part of a problem that no solve changes.
type Structure struct {
	Variables, Rows, Equalities int
	Jacobian                    []Entry
	// Hessian has each pair of variables on one side of the diagonal only.
	Hessian []Entry
	// Partners names, for each row, a variable on which it depends strongly, or
	// -1. The two are eliminated together as one pivot. No variable may be the
	// partner of two rows.
	Partners []int
	// Pairs lists variables, none of them a row's partner, that are eliminated two by
	// two. That spares work where the two reach much the same rows.
	Pairs [][2]int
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
	// Hessian fills in that of weight·f + multipliers·c. It follows a call to
	// Derivatives at the same x.
	Hessian(x []float64, weight float64, multipliers, hessian []float64)
}

// Iterate is a primal and dual point.
type Iterate struct {
	X []float64
	// Multipliers has one for each row. Lower and Upper have one for each bound.
	// Without them, a solve starts cold.
	Multipliers, Lower, Upper []float64
	// Guessed says that X is near the solution, but that the multipliers are not.
	Guessed bool
	// Parts are for a caller that poses more or fewer blocks from one solve to the
	// next. Blend carries them along, and a solve passes over them.
	Parts map[[2]int]Iterate
}

// Blend returns the point a share of the way from a to b. It has multipliers
// only if both have.
func Blend(a, b Iterate, share float64) Iterate {
	mix := func(u, v []float64) []float64 {
		if u == nil || v == nil {
			return nil
		}
		w := make([]float64, len(u))
		for i := range w {
			w[i] = u[i] + float64(share*(v[i]-u[i]))
		}
		return w
	}
	blend := Iterate{X: mix(a.X, b.X), Multipliers: mix(a.Multipliers, b.Multipliers), Lower: mix(a.Lower, b.Lower), Upper: mix(a.Upper, b.Upper)}
	if len(a.Parts)+len(b.Parts) > 0 {
		blend.Parts = make(map[[2]int]Iterate)
	}
	for _, parts := range []map[[2]int]Iterate{a.Parts, b.Parts} {
		for key, part := range parts {
			blend.Parts[key] = Blend(a.part(key, part), b.part(key, part), share)
		}
	}
	return blend
}

// part returns one of the parts. One that is absent is like another's, but binds nothing.
func (it Iterate) part(key [2]int, like Iterate) Iterate {
	if part, found := it.Parts[key]; found {
		return part
	}
	zeros := func(v []float64) []float64 { return make([]float64, len(v)) }
	return Iterate{X: like.X, Multipliers: zeros(like.Multipliers), Lower: zeros(like.Lower), Upper: zeros(like.Upper)}
}

// Scaled returns the iterate for an objective that is greater by a factor. The two
// share their variables.
func (it Iterate) Scaled(factor float64) Iterate {
	scale := func(u []float64) []float64 {
		w := make([]float64, len(u))
		for i, x := range u {
			w[i] = factor * x
		}
		return w
	}
	it.Multipliers, it.Lower, it.Upper = scale(it.Multipliers), scale(it.Lower), scale(it.Upper)
	it.Parts = maps.Clone(it.Parts)
	for key, part := range it.Parts {
		it.Parts[key] = part.Scaled(factor)
	}
	return it
}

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
}
