// Package evolve has evolutionary algorithms for problems with several objectives
// and constraints: MONBA-CPNS (Chen et al., 2019), as printed and with changes,
// MOBBA-CPNS, and NSGA-II (Deb et al., 2002). A Method adds one of your own. The
// package knows nothing of grids.
//
// A run depends on its problem, options and seed alone, not on the number of
// workers. Equation numbers are those of Chen et al.; docs/method.md explains
// the choices that they leave open.
package evolve

import "github.com/gridfront/gridfront/opf/pareto"

// Problem is what an algorithm minimises.
type Problem interface {
	// Bounds returns the range of each control.
	Bounds() (lower, upper []float64)
	// Objectives returns the number of objectives.
	Objectives() int
	// NewEvaluator is called once by each worker, perhaps at the same time.
	NewEvaluator() Evaluator
}

// Evaluator evaluates points for one worker.
type Evaluator interface {
	// Evaluate fills in each point's Objectives and sets its Violation, from its
	// Controls and from no other point. It may repair the Controls in place.
	Evaluate(points []pareto.Point)
}

// Batcher is a Problem whose evaluators do best with several points at a time.
type Batcher interface {
	BatchSize() int
}

// Starter is a Problem that knows better places to start from than any at random.
type Starter interface {
	// Start may change the controls of a member of the first population, which
	// were drawn evenly from their ranges. Calls run in parallel.
	Start(controls []float64, r *Random)
}

// Observer is a Problem that adapts to the search, say in how hard it repairs.
type Observer interface {
	// Observe sees the children of each iteration, while no evaluator is at work.
	Observe(children []*Member)
}

// Func is a Problem given by one function, which must be safe to call from
// several goroutines.
type Func struct {
	Lower, Upper []float64
	Count        int // of objectives
	// F fills in the objectives and returns the violation.
	F func(controls, objectives []float64) (violation float64)
}

// Bounds implements Problem.
func (f Func) Bounds() (lower, upper []float64) { return f.Lower, f.Upper }

// Objectives implements Problem.
func (f Func) Objectives() int { return f.Count }

// NewEvaluator implements Problem.
func (f Func) NewEvaluator() Evaluator { return f }

// Evaluate implements Evaluator.
func (f Func) Evaluate(points []pareto.Point) {
	for i := range points {
		points[i].Violation = f.F(points[i].Controls, points[i].Objectives)
	}
}
