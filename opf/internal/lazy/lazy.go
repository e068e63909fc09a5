// Package lazy solves a problem most of whose constraints do not bind. It solves with
// a working set of them, checks the solution against all, adds what is broken, and
// solves again. It knows nothing of grids.
package lazy

import (
	"context"

	"github.com/gridfront/gridfront/opf/internal/nlp"
)

// Family is a kind of constraint, with its working set.
type Family interface {
	// Check compares a solution with every constraint of the family.
	Check(solution nlp.Point) Verdict
	// Update fits the working set to the last Check, and reports whether the problem
	// has gained anything. It may move the point, which starts the next round.
	Update(next nlp.Point) (grown bool)
}

// Verdict is what a Check found.
type Verdict struct {
	// Hopeless is set if no further round can mend the solution.
	Hopeless bool
	// Broken is set if the solution breaks a constraint, and Incomplete if the
	// working set lacks such a one.
	Broken, Incomplete bool
	// Move is how far the next solution is likely to lie from this one.
	Move Move
}

// Move is a distance between solutions, by how the second is best found.
type Move int

// The distances, from the least.
const (
	// Short is solved for exactly, from the multipliers of the last solution.
	Short Move = iota
	// Long is solved for coarsely first, as that shows as well what is still lacking.
	Long
	// Far is solved for coarsely too, and without the multipliers, which would only mislead.
	Far
)

// Problem is a problem with lazy constraints.
type Problem struct {
	Families []Family
	// Pose returns a solver for the present working sets, and a start in its layout.
	Pose func(start nlp.Point) (*nlp.Solver, nlp.Point)
}

const (
	// mostRounds ends a search that goes in circles. Working sets grow by half in a
	// round, so no set that fits in memory needs as many.
	mostRounds = 60
	// mostIdleRounds may pass without a new constraint. A family can use them to
	// move the start.
	mostIdleRounds = 2
)

// Solve returns a solution that meets every constraint, or one that is not Converged.
// Its iterations are those of all rounds. The first round is coarse if asked.
func (p Problem) Solve(ctx context.Context, goal *nlp.Scalarisation, start nlp.Point, coarse bool) (solution nlp.Solution) {
	for round, idle := 0, 0; round < mostRounds && idle <= mostIdleRounds; round++ {
		solver, from := p.Pose(start)
		solution = resume(ctx, solver, goal, from, coarse, solution)
		verdict := p.check(solution)
		if coarse && solution.Converged && (verdict.Hopeless || !verdict.Incomplete) {
			coarse = false
			solution = resume(ctx, solver, goal, solution.Point, coarse, solution)
			verdict = p.check(solution)
		}
		if verdict.Hopeless {
			break
		}
		if !coarse && !verdict.Broken {
			return solution
		}
		start = solution.Point
		if !p.update(start) {
			idle++
		}
		if verdict.Move == Far {
			start = start.Cold()
		}
		coarse = verdict.Move != Short
	}
	return nlp.Solution{Point: solution.Point, Iterations: solution.Iterations, Nonconvex: solution.Nonconvex}
}

// resume solves once, and adds what an earlier solution took. If a warm start fails,
// it tries without the multipliers.
func resume(ctx context.Context, solver *nlp.Solver, goal *nlp.Scalarisation, start nlp.Point, coarse bool, earlier nlp.Solution) nlp.Solution {
	solution := solver.Solve(ctx, goal, start, coarse)
	solution.Iterations += earlier.Iterations
	solution.Nonconvex = solution.Nonconvex || earlier.Nonconvex
	if !solution.Converged && start.Y != nil && ctx.Err() == nil {
		return resume(ctx, solver, goal, start.Cold(), coarse, solution)
	}
	return solution
}

func (p Problem) check(solution nlp.Solution) (all Verdict) {
	if !solution.Converged {
		return Verdict{Hopeless: true}
	}
	for _, family := range p.Families {
		v := family.Check(solution.Point)
		all = Verdict{all.Hopeless || v.Hopeless, all.Broken || v.Broken, all.Incomplete || v.Incomplete, max(all.Move, v.Move)}
	}
	return all
}

func (p Problem) update(next nlp.Point) (grown bool) {
	for _, family := range p.Families {
		if family.Update(next) {
			grown = true
		}
	}
	return grown
}
