package objective

import "github.com/gridfront/gridfront/opf/grid"

// Form is an objective in the user's units: a constant, and a sum of functions
// of one variable each.
type Form struct {
	Constant float64
	// PerLoad is how the constant changes with one per unit more of active load.
	PerLoad float64
	Terms   []Term
}

// Kind is a kind of variable, in per unit.
type Kind int

// The kinds of variable, and what a term's Index then counts.
const (
	Power     Kind = iota // of a generator
	Reactive              // generated at a bus
	Magnitude             // of a bus's voltage
	Source                // the reactive power of a generator whose bus shares at least cost
	Injection             // the value of an injection
	Stability             // a bound on the L-index of every load bus, with no Index
	Worst                 // bounds an outage.Quantity, the Index, over all outages
)

// Term is a function of one variable x: the greatest of its Lines in x, if it has
// any, and otherwise a polynomial plus a curve, both in u = Offset + Scale x.
type Term struct {
	Kind          Kind
	Index         int
	Lines         []Line
	Offset, Scale float64
	// Coefficients go from the constant upwards.
	Coefficients []float64
	// Breakpoints are those of a piecewise-linear cost in u, whose hull the Lines are.
	Breakpoints []grid.Breakpoint
	// Curve may be nil.
	Curve func(u float64) (value, slope, curvature float64)
	// Piece is set if the curve has corners. It returns the two around x.
	Piece func(x float64) (lower, upper float64)
}

// Line is Intercept + Slope x.
type Line struct{ Intercept, Slope float64 }
