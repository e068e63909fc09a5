// Package discrete searches over discrete choices, such as taps' steps, valve points,
// sites, switches and which generators run. It knows nothing of grids.
//
// Round turns the optimum of a relaxation into whole numbers. A Search then improves
// them: it ranks single and paired moves by a cheap estimate, confirms the best by the
// exact solve, and restarts from random moves. Front does that along a Pareto front.
// The results depend on the seed, but not on the number of workers. They are the best
// found, and prove nothing.
package discrete

import (
	"context"
	"math"
	"slices"
)

// Problem is what a Search explores. Both methods are called from several workers at
// once, but never twice at once with the same worker. Their results must depend on
// neither the worker nor the order of the calls.
type Problem[T any] interface {
	// Solve returns the best point with the given choices, or nil if it finds none.
	// Where the choices leave nothing to decide, it can pass over the aim. From is a
	// point with similar choices to start from, or nil.
	Solve(ctx context.Context, worker int, choices []int, aim Aim, from *Point[T]) *Point[T]
	// Around returns the moves from a point.
	Around(ctx context.Context, worker int, at *Point[T], aim Aim) Neighbourhood
}

// Point is a solved set of choices. It is never changed.
type Point[T any] struct {
	Choices    []int
	Objectives []float64
	// Violation is 0 for a feasible point. Less of it goes before any objective.
	Violation float64
	// Detail is the problem's own, such as the continuous variables.
	Detail T
}

// Change gives one choice a value.
type Change struct{ Choice, Value int }

// Move is changes that are made together, each to another choice.
type Move []Change

// Apply returns the choices after the move.
func (m Move) Apply(choices []int) []int {
	moved := slices.Clone(choices)
	for _, c := range m {
		moved[c.Choice] = c.Value
	}
	return moved
}

// Between returns the move that leads from one set of choices to another.
func Between(from, to []int) (move Move) {
	for choice, value := range to {
		if from[choice] != value {
			move = append(move, Change{choice, value})
		}
	}
	return move
}

// join returns two moves as one, or nil if they change the same choice.
func join(a, b Move) Move {
	for _, c := range a {
		if slices.ContainsFunc(b, func(d Change) bool { return d.Choice == c.Choice }) {
			return nil
		}
	}
	return slices.Concat(a, b)
}

// Neighbourhood is the ways to leave a point.
type Neighbourhood struct {
	// Moves are tried alone, in pairs that change different choices, and at random
	// for a restart.
	Moves []Move
	// Propose, which may be nil, returns larger moves that the problem thinks good.
	// They are tried first, in order and the first alone, and are not paired.
	Propose func() []Move
	// Estimate guesses by how much a move, or a pair joined as one, changes the aim's
	// merit. It is +Inf for one that is not worth a solve. It is called by one
	// goroutine, and must not keep the move. If it is nil, all moves rank alike.
	Estimate func(Move) float64
}

// Aim says where on a front to look, by Pascoletti and Serafini's scalarisation, which
// also reaches the parts that are not convex.
type Aim struct {
	// Target is +Inf for an objective that only breaks ties. Span is positive.
	Target, Span []float64
	// Weights, if set, ask for the least of a weighted sum instead.
	Weights []float64
}

// tieBreak weighs all objectives in the merit, so that its least is not dominated.
const tieBreak = 1e-5

// Least aims at the least of one objective among count, with that objective as the merit.
func Least(objective, count int) Aim {
	aim := Aim{Target: slices.Repeat([]float64{math.Inf(1)}, count), Span: slices.Repeat([]float64{math.Inf(1)}, count)}
	aim.Target[objective] = 0
	aim.Span[objective] = 1
	return aim
}

// Merit is the most by which an objective lies above its target, in spans, or else the
// weighted sum. Less is better.
func (a Aim) Merit(objectives []float64) (merit float64) {
	for m, weight := range a.Weights {
		merit += float64(weight * objectives[m])
	}
	if a.Weights != nil {
		return merit
	}
	level, ties := math.Inf(-1), 0.0
	for m, f := range objectives {
		if !math.IsInf(a.Target[m], 1) {
			level = max(level, (f-a.Target[m])/a.Span[m])
		}
		if len(objectives) > 1 {
			ties += f / a.Span[m]
		}
	}
	return level + float64(tieBreak*ties)
}

// noise is the share of an objective by which two solves of the same choices may differ.
const noise = 1e-8

// Better reports whether p is better than q for an aim. Any point is better than nil.
func Better[T any](p, q *Point[T], aim Aim) bool {
	switch {
	case p == nil || q == nil:
		return p != nil
	case p.Violation != q.Violation:
		return p.Violation < q.Violation
	}
	raised := make([]float64, len(p.Objectives))
	for m, f := range p.Objectives {
		raised[m] = f + float64(noise*math.Abs(f))
	}
	// The second test lets the tie-break decide where the level is exactly the same.
	merit := aim.Merit(q.Objectives)
	return aim.Merit(raised) < merit || covers(p.Objectives, q.Objectives) && !covers(q.Objectives, raised)
}

// covers reports whether a is nowhere above b.
func covers(a, b []float64) bool {
	for m := range a {
		if !(a[m] <= b[m]) {
			return false
		}
	}
	return true
}
