package opf

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/gridfront/gridfront/internal/version"
	"github.com/gridfront/gridfront/opf/pareto"
)

// Version is the product's version.
const Version = version.Number

// Point is one operating point.
type Point struct {
	// Controls are in the order of Problem.Controls, and Objectives in that of
	// Problem.Objectives. The objectives are NaN if the power flow failed.
	Controls, Objectives []float64
	// Violation is the sum of all excesses over limits, in per unit. It is +Inf
	// if the power flow failed.
	Violation float64
	// Rates says, for each objective, how much of the first objective one unit
	// less of it costs here. CapRates says the same of each cap. Only points of
	// the interior-point method have them. A rate that means nothing, as at an end
	// or on the rim of a front, is NaN.
	Rates, CapRates []float64
	// RelaxationGap is set where a solve decided which generators run. It is the percentage by
	// which the objectives lie above those of generators that may be partly on. That relaxation's
	// optimum is a local one, so this is no proven bound.
	RelaxationGap *float64
}

// Feasible reports whether the point breaks no limit.
func (p Point) Feasible() bool { return p.Violation == 0 }

func pointsOf(points []pareto.Point) []Point {
	converted := make([]Point, len(points))
	for i, p := range points {
		converted[i] = Point{Controls: p.Controls, Objectives: p.Objectives, Violation: p.Violation}
	}
	return converted
}

func ranked(points []Point) []pareto.Point {
	converted := make([]pareto.Point, len(points))
	for i, p := range points {
		converted[i] = pareto.Point{Controls: p.Controls, Objectives: p.Objectives, Violation: p.Violation}
	}
	return converted
}

// Stop says why a run ended.
type Stop string

// The reasons for which a run ends.
const (
	Completed   Stop = "completed"
	Interrupted Stop = "interrupted"
	// Failed marks the front so far of a run that ended in ErrInternal.
	Failed Stop = "failed"
	// Unfinished marks a result taken from a Run that can still go on.
	Unfinished Stop = "unfinished"
	// Evaluated marks points that were given, not searched for.
	Evaluated Stop = "evaluated"
)

// Result is a front, with all that is needed to find it again.
type Result struct {
	// Problem is a copy of the problem as it was solved.
	Problem  *Problem
	Settings Settings
	// Version is that of the gridfront that found the result.
	Version string
	// Points go by their first objective, the best first, and none dominates another.
	// If none is feasible, the one point is the least violating, and Diagnosis says why.
	Points    []Point
	Diagnosis string
	Stop      Stop
	// Evaluations counts the points that the search evaluated. Iterations are
	// generations, or for IPM the Newton steps of all its solves.
	Evaluations, Iterations int
	// Unconverged counts interior-point solves that failed, and were left out.
	Unconverged int
	Elapsed     time.Duration
	History     []Snapshot
	Warnings    []string
	// Certificate is nil until Certify has proven bounds for the result.
	Certificate *Certificate
}

// Snapshot is the front after one iteration. Its points have no controls.
type Snapshot struct {
	Iteration, Evaluations int
	Points                 []Point
}

func (e *Evaluator) newResult(settings Settings) *Result {
	settings.Progress, settings.Workers = nil, 0
	r := &Result{
		Problem: e.problem.Clone(), Settings: settings, Version: Version,
		Warnings: e.Warnings(),
	}
	r.noteOutages(e.spec.Model)
	return r
}

// Feasible reports whether any point is feasible.
func (r *Result) Feasible() bool { return slices.ContainsFunc(r.Points, Point.Feasible) }

// Front returns the objectives of the feasible points, as package pareto takes
// them: a maximised one is negated, which Problem.Negated undoes.
func (r *Result) Front() (front [][]float64) {
	for _, p := range r.Points {
		if p.Feasible() {
			front = append(front, r.Problem.Negated(p.Objectives))
		}
	}
	return front
}

// best returns the points of rank 1 and their objectives.
func (r *Result) best() (indices []int, front [][]float64) {
	points := r.Problem.negatedPoints(r.Points)
	indices = pareto.Front(ranked(points))
	for _, i := range indices {
		front = append(front, points[i].Objectives)
	}
	return indices, front
}

// Compromise returns the index of the best compromise: the point of the front
// with the greatest sum of (max - f) / (max - min). If none is feasible, it is the
// least violating point; without points, it is -1.
func (r *Result) Compromise() int {
	indices, front := r.best()
	if len(indices) == 0 {
		return -1
	}
	return indices[pareto.Compromise(front)]
}

// Boundary returns, for each objective, the index of the point that is best in it.
func (r *Result) Boundary() []int {
	indices, front := r.best()
	boundary := pareto.Boundary(front)
	for m, i := range boundary {
		boundary[m] = indices[i]
	}
	return boundary
}

// Weighted is Compromise with one weight for each objective.
func (r *Result) Weighted(weights ...float64) (int, error) {
	indices, front := r.best()
	switch {
	case len(weights) != len(r.Problem.Objectives):
		return -1, fmt.Errorf("there are %d weights for the objectives %s", len(weights), strings.Join(names(r.Problem.Objectives), ", "))
	case !(slices.Min(weights) >= 0) || slices.Max(weights) == 0 || math.IsInf(slices.Max(weights), 0):
		return -1, fmt.Errorf("the weights %v must be finite, none negative, and not all 0", weights)
	case !r.Feasible():
		return -1, ErrNoSuchPoint
	}
	return indices[pareto.Weighted(front, weights)], nil
}

// ErrNoSuchPoint is the error for a choice that no feasible point satisfies.
var ErrNoSuchPoint = errors.New("the result has no feasible point")

// Least returns the index of the feasible point that is best in one objective
// among those under caps on the others:
//
//	cheapest, err := result.Least(opf.Cost, opf.Emission.AtMost(0.22))
func (r *Result) Least(objective Objective, caps ...Cap) (int, error) {
	objectives := r.Problem.Objectives
	for _, o := range (&Problem{Objectives: []Objective{objective}, Caps: caps}).quantities() {
		if indexOf(objectives, o) < 0 {
			return -1, fmt.Errorf("%s is not among the result's objectives: %s", o.Name, strings.Join(names(objectives), ", "))
		}
	}
	if !r.Feasible() {
		return -1, ErrNoSuchPoint
	}
	best, m := -1, indexOf(objectives, objective)
	for i, p := range r.Points {
		over := slices.ContainsFunc(caps, func(c Cap) bool {
			return !(c.Objective.signed(p.Objectives[indexOf(objectives, c.Objective)]-c.Max) <= 0)
		})
		if p.Feasible() && !over && (best < 0 || objectives[m].signed(p.Objectives[m]-r.Points[best].Objectives[m]) < 0) {
			best = i
		}
	}
	if best < 0 {
		var wishes []string
		for _, c := range caps {
			nearest := math.Inf(1)
			for _, f := range r.Front() {
				nearest = min(nearest, c.Objective.signed(r.Problem.Negated(f)[indexOf(objectives, c.Objective)]))
			}
			wishes = append(wishes, fmt.Sprintf("%v (the %s is %.6g)", c, c.Objective.Best(), c.Objective.signed(nearest)))
		}
		return -1, fmt.Errorf("%w with %s", ErrNoSuchPoint, strings.Join(wishes, " and "))
	}
	return best, nil
}
