package opf

import (
	"context"
	"fmt"
	"math"
	"slices"
)

// judge looks for a point that reaches a claim, unless it is proven that there is
// none: first among the result's own, and then by solving with the claim for caps.
func (r *Result) judge(ctx context.Context, c *Certificate, figures []float64) Claim {
	claim := Claim{Objectives: slices.Clone(figures), Verdict: Impossible}
	if c.Excludes(figures) {
		return claim
	}
	claim.Verdict = Reached
	for _, p := range r.Points {
		if p.Feasible() && meets(p.Objectives, figures) {
			if claim.Witness = r.witness(ctx, p, figures); claim.Witness != nil {
				return claim
			}
		}
	}
	// A problem that cannot be solved here, for want of the user's functions, leaves the claim open.
	if found, err := Solve(ctx, r.Problem.towards(figures), Settings{Algorithm: Auto, Seed: 1}); err == nil && found.Feasible() {
		claim.Witness = r.witness(ctx, found.Points[0], figures)
	}
	if claim.Witness == nil {
		claim.Verdict = Undecided
	}
	return claim
}

func meets(objectives, figures []float64) bool {
	return slices.EqualFunc(objectives, figures, func(x, most float64) bool { return x <= most })
}

// towards minimises the first objective that a claim names, with caps on the others.
func (p *Problem) towards(figures []float64) *Problem {
	posed := p.Clone()
	posed.Objectives = nil
	for m, o := range p.Objectives {
		capped := slices.IndexFunc(posed.Caps, func(c Cap) bool { return c.Objective.Name == o.Name })
		switch {
		case math.IsInf(figures[m], 1):
		case posed.Objectives == nil:
			posed.Objectives = []Objective{o}
		case capped >= 0:
			posed.Caps[capped].Max = min(posed.Caps[capped].Max, figures[m])
		default:
			posed.Caps = append(posed.Caps, o.AtMost(figures[m]))
		}
	}
	return posed
}

// witness evaluates a point afresh, and returns it if it is feasible and meets the
// figures. Limits of the user's own count only where their functions are at hand.
func (r *Result) witness(ctx context.Context, p Point, figures []float64) *Point {
	problem := *r.Problem
	if slices.ContainsFunc(r.Points, func(own Point) bool { return own.Feasible() && slices.Equal(own.Controls, p.Controls) }) {
		problem.Caps = slices.DeleteFunc(slices.Clone(problem.Caps), func(c Cap) bool { return c.Objective.lacksFunction() })
	}
	again, err := Evaluate(ctx, &problem, [][]float64{p.Controls})
	if err != nil || !again.Feasible() || !meets(again.Points[0].Objectives, figures) {
		return nil
	}
	return &again.Points[0]
}

// flawIn says what of a judged claim does not hold, as a clause that follows its name.
func (r *Result) flawIn(ctx context.Context, claim Claim) string {
	switch {
	case len(claim.Objectives) != len(r.Problem.Objectives):
		return "does not fit the result's problem"
	case claim.Verdict == Impossible && !r.Certificate.Excludes(claim.Objectives):
		return "is called impossible, but no proof excludes it"
	case claim.Verdict != Reached && claim.Witness != nil:
		return fmt.Sprintf("is called %s, but has a point that is said to reach it", claim.Verdict)
	case claim.Verdict != Reached:
		return ""
	case claim.Witness == nil:
		return "is called reached, but has no point"
	}
	again := r.witness(ctx, *claim.Witness, claim.Objectives)
	switch {
	case again == nil:
		return "is called reached, but its point does not reach it"
	case !slices.EqualFunc(claim.Witness.Objectives, again.Objectives, sameFigure):
		return fmt.Sprintf("has a point that was stored with the figures %v, but its controls give %v", claim.Witness.Objectives, again.Objectives)
	}
	return ""
}
