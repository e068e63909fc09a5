package acopf

import (
	"context"
	"slices"

	"github.com/gridfront/gridfront/opf/internal/nlp"
)

// Decider is a Coupling whose rows relax some either-or, which every solve then decides.
// A problem has at most one.
type Decider interface {
	Coupling
	// Decide returns an attempt that makes every choice, or one that is not Converged.
	// The relaxed attempt has converged from the start. Calls may overlap.
	Decide(start nlp.Point, relaxed Attempt, solve Narrowing) Attempt
}

// Narrowing solves again from a point, with the ranges of some variables replaced.
type Narrowing func(ranges []nlp.VarRange, from nlp.Point) Attempt

// Attempt is a solution under some of a Decider's choices.
type Attempt struct {
	nlp.Solution
	// Value is that of what was minimised, and Magnitude its typical size.
	Value, Magnitude float64

	solve solve
}

func findDecider(couplings []Coupling) Decider {
	for _, coupling := range couplings {
		if decider, decides := coupling.(Decider); decides {
			return decider
		}
	}
	return nil
}

// run returns a solution that meets every limit and makes every choice, or one that is not Converged.
func (r *solve) run(ctx context.Context, goal *nlp.Scalarisation, start nlp.Point) nlp.Solution {
	relaxed := r.attempt(ctx, goal, start)
	if r.decider == nil || !relaxed.Converged {
		return relaxed.Solution
	}
	spent := relaxed.Iterations
	decided := r.decider.Decide(start, relaxed, func(ranges []nlp.VarRange, from nlp.Point) Attempt {
		narrowed, again := *goal, relaxed.solve
		narrowed.Ranges = slices.Concat(goal.Ranges, ranges)
		attempt := again.attempt(ctx, &narrowed, from)
		spent += attempt.Iterations
		return attempt
	})
	if !decided.Converged {
		return nlp.Solution{Point: relaxed.Point, Iterations: spent}
	}
	*r = decided.solve
	decided.Iterations = spent
	return decided.Solution
}

func (r *solve) attempt(ctx context.Context, goal *nlp.Scalarisation, start nlp.Point) Attempt {
	a := Attempt{Solution: r.relax(ctx, goal, start), Magnitude: goal.Magnitude}
	a.solve = *r
	for m, f := range a.Objectives {
		a.Value += float64(goal.Weights[m] * f)
	}
	if level := r.objectives.Level; a.Converged && level != nlp.None {
		a.Value += float64(goal.LevelWeight * a.X[level])
	}
	return a
}
