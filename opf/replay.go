package opf

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
)

// Replayed is what came of running a result again.
type Replayed struct {
	// Holds is set if the result stands. One of this version must come out the
	// same to the last bit. One of another version may have been searched for in
	// another way, so its points need only give their stored figures to 1e-6.
	Holds bool
	// Same is set if the rerun gave the same points to the last bit.
	Same bool
	// Message says all that in a sentence, and how the fronts compare.
	Message string
	// Again is the rerun. It is nil if the stored points already failed.
	Again *Result
}

// Rerun runs a result's problem and settings again, and compares. The error is
// for a result that cannot be replayed, or the error of ctx.
func Rerun(ctx context.Context, r *Result) (*Replayed, error) {
	if err := r.checkReplayable(); err != nil {
		return nil, fmt.Errorf("cannot replay: %w", err)
	}
	again, err := Evaluate(ctx, r.Problem, controlsOf(r.Points))
	if err != nil {
		return nil, err
	}
	versions := fmt.Sprintf("the result is from gridfront %s, and this is %s", r.Version, Version)
	if drift := r.drift(again); drift != "" && r.Version != Version {
		return &Replayed{Message: drift + " (" + versions + ")"}, nil
	}
	if r.Stop == Completed {
		if again, err = Solve(ctx, r.Problem, r.Settings); err != nil {
			return nil, err
		}
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	replayed := &Replayed{Message: r.difference(again), Again: again}
	replayed.Same = replayed.Message == ""
	replayed.Holds = replayed.Same || r.Version != Version
	switch {
	case replayed.Same && r.Version == Version:
		replayed.Message = "every point came out bit for bit"
	case replayed.Same:
		replayed.Message = "the rerun is identical: every point came out bit for bit (" + versions + ")"
	case replayed.Holds:
		replayed.Message = fmt.Sprintf("the stored points give their figures to 1e-6; the rerun is not identical, and %s (%s)", r.standing(again), versions)
	}
	return replayed, nil
}

func (r *Result) checkReplayable() error {
	switch {
	case slices.ContainsFunc(r.Problem.quantities(), Objective.lacksFunction):
		return fmt.Errorf("the run used the user's own functions (%s), which a file does not hold", strings.Join(r.Problem.OwnFunctions(), ", "))
	case r.Stop != Completed && r.Stop != Evaluated:
		return fmt.Errorf("the run was %s, so its settings do not say where it ended", r.Stop)
	case r.Stop == Completed && !r.Settings.Algorithm.Builtin():
		return fmt.Errorf("the run used the user's own algorithm (%s), which a file does not hold", r.Settings.Algorithm)
	}
	return nil
}

// drift names the first figure that the same controls no longer give, if any.
func (r *Result) drift(evaluated *Result) string {
	columns := append(names(r.Problem.Objectives), "violation")
	for i, p := range r.Points {
		q := evaluated.Points[i]
		now := append(slices.Clone(q.Objectives), q.Violation)
		for m, stored := range append(slices.Clone(p.Objectives), p.Violation) {
			if !sameFigure(stored, now[m]) {
				return fmt.Sprintf("point %d was stored with a %s of %.10g, but its controls give %.10g", i, columns[m], stored, now[m])
			}
		}
	}
	return ""
}

// sameFigure allows for another version's rounding.
func sameFigure(a, b float64) bool {
	return sameNumber(a, b) || math.Abs(a-b) <= 1e-6*max(min(math.Abs(a), math.Abs(b)), 1)
}

// standing says how good a rerun's front is beside the stored one.
func (r *Result) standing(again *Result) string {
	c, _ := Compare(r, again) // they share one problem
	switch {
	case !again.Feasible():
		return "has no feasible point"
	case !r.Feasible():
		return "has feasible points, which the stored result has not"
	case len(c.Ideal) == 1:
		least := func(r *Result) float64 { return r.Points[r.Compromise()].Objectives[0] }
		return fmt.Sprintf("its %s %s is %.10g against the stored %.10g", r.Problem.Objectives[0].Best(), r.Problem.Objectives[0].Name, least(again), least(r))
	}
	return fmt.Sprintf("its hypervolume is %.4f times the stored front's", c.Hypervolumes[1]/c.Hypervolumes[0])
}
