package opf

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/gridfront/gridfront/opf/internal/acopf"
	"github.com/gridfront/gridfront/opf/internal/posed"
)

// SolveLeast is Least for the exact point, which mostly lies on the caps and between the
// stored ones. It is the best local optimum that their nearest lead to, and no worse than
// the point of Least. The returned result has it alone, as point 0:
//
//	exact, err := result.SolveLeast(ctx, opf.Cost, opf.Emission.AtMost(0.22))
//
// Steps, valve points and commitment stay as at the stored point that it was solved
// from, and a further warning says so. It never returns a stored point for want of a solution.
func (r *Result) SolveLeast(ctx context.Context, objective Objective, caps ...Cap) (*Result, error) {
	stored, err := r.Least(objective, caps...)
	if err != nil && (!errors.Is(err, ErrNoSuchPoint) || !r.Feasible()) {
		return nil, err
	}
	s, err := r.newExactSearch(objective, caps)
	if err != nil {
		return nil, fmt.Errorf("cannot solve for the exact point: %w", err)
	}
	found, from := s.best(ctx, stored)
	switch {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case from < 0 && stored < 0:
		_, err := r.Least(objective, caps...)
		return nil, fmt.Errorf("%w, and solving from the nearest found none", err)
	case from < 0:
		return nil, fmt.Errorf("%w that is exact, as no solve converged: the best stored one is point %d", ErrNoSuchPoint, stored)
	}
	exact := &Result{
		Problem: r.Problem.Clone(), Version: Version, Points: []Point{found}, Stop: Evaluated, Evaluations: 1,
		Warnings: slices.Clone(r.Warnings), Certificate: r.Certificate,
	}
	if choices := r.Problem.notSmooth(s.spec.Model); choices != "" {
		exact.Warnings = append(exact.Warnings, fmt.Sprintf("the exact point keeps the discrete choices of point %d, such as %s: others may be better", from, choices))
	}
	return exact, nil
}

// exactSearch solves for the least of one objective under caps, from a result's points.
type exactSearch struct {
	*appraiser
	objective int
	// ceilings go by objective, with the signs that the algorithms see.
	ceilings []float64
}

func (r *Result) newExactSearch(objective Objective, caps []Cap) (*exactSearch, error) {
	if own := r.Problem.OwnFunctions(); len(own) > 0 {
		return nil, fmt.Errorf("%s is a function of the user's own, and has no derivatives", own[0])
	}
	e, err := newEvaluator(r.Problem, 1)
	if err != nil {
		return nil, err
	}
	a := &appraiser{Evaluator: e, result: r}
	a.smooth, a.columns = builtinPart(e.spec)
	a.pricer, _ = e.posed.(posed.Pricer)
	if a.pricer == nil {
		return nil, fmt.Errorf("a problem with %s is not solved from a stored point: solve it again, with the caps", r.Problem.extension())
	}
	objectives := r.Problem.Objectives
	s := &exactSearch{a, indexOf(objectives, objective), slices.Repeat([]float64{math.Inf(1)}, len(objectives))}
	needed := []int{s.objective}
	for _, c := range caps {
		m := indexOf(objectives, c.Objective)
		if c.Objective.Maximise != objectives[m].Maximise {
			return nil, fmt.Errorf("%v limits the objective on its better side", c)
		}
		s.ceilings[m] = min(s.ceilings[m], c.Objective.signed(c.Max))
		needed = append(needed, m)
	}
	for _, m := range needed {
		if !slices.Contains(a.columns, m) {
			return nil, fmt.Errorf("%s has no derivatives", objectives[m].Name)
		}
	}
	return s, nil
}

// value is a point's objective, with the sign that makes less better.
func (s *exactSearch) value(p Point) float64 { return s.problem.Negated(p.Objectives)[s.objective] }

// excess is how far a point lies over the caps, as a share of each.
func (s *exactSearch) excess(p Point) (sum float64) {
	for m, f := range s.problem.Negated(p.Objectives) {
		if f > s.ceilings[m] {
			sum += (f - s.ceilings[m]) / cmp.Or(math.Abs(s.ceilings[m]), 1)
		}
	}
	return sum
}

// neighbours returns the best stored point under the caps, unless that is -1, and the
// nearest beyond them that are better. Their discrete choices may differ.
func (s *exactSearch) neighbours(stored int) []int {
	const beyond = 2 // one for each side of a corner of two caps
	points := s.result.Points
	var better []int
	for i, p := range points {
		if p.Feasible() && (stored < 0 || s.value(p) < s.value(points[stored])) {
			better = append(better, i)
		}
	}
	slices.SortStableFunc(better, func(i, j int) int { return cmp.Compare(s.excess(points[i]), s.excess(points[j])) })
	better = better[:min(len(better), beyond)]
	if stored < 0 {
		return better
	}
	return append([]int{stored}, better...)
}

// best returns the best solution and the point that it came from, which is -1 if there is none.
func (s *exactSearch) best(ctx context.Context, stored int) (best Point, from int) {
	from = -1
	for _, start := range s.neighbours(stored) {
		found, solved := s.solveFrom(ctx, s.result.Points[start])
		if solved && (from < 0 || s.value(found) < s.value(best)) {
			best = found
			from = start
		}
	}
	if from >= 0 && stored >= 0 && s.value(s.result.Points[stored]) < s.value(best) {
		return s.result.Points[stored], stored
	}
	return best, from
}

// solveFrom reports whether it found an optimum that the ordinary power flow confirms.
func (s *exactSearch) solveFrom(ctx context.Context, start Point) (Point, bool) {
	if s.check(start.Controls) != nil {
		return Point{}, false
	}
	solved := s.worker(0).Inspect(start.Controls)
	if solved.State() == nil {
		return Point{}, false
	}
	capped := acopf.Capped{Operation: solved.Operation(), Objective: slices.Index(s.columns, s.objective), Ceilings: pick(s.ceilings, s.columns)}
	for m, ceiling := range capped.Ceilings {
		if !math.IsInf(ceiling, 1) {
			capped.Ceilings[m] = acopf.JustUnder(ceiling)
		}
	}
	held, solver := s.hold(solved.Controls)
	least := solver.Least(ctx, 0, capped)
	if !least.Converged {
		return Point{}, false
	}
	found, err := s.Evaluate(ctx, [][]float64{held.Controls(least.Controls)})
	if err == nil && found[0].Feasible() && s.excess(found[0]) == 0 {
		return found[0], true
	}
	// A cap at an end of the front leaves no room inside it, and that end is the answer.
	return start, math.IsNaN(least.Rates[capped.Objective]) && s.excess(start) == 0
}
