package discrete

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/gridfront/gridfront/internal/repeatable"
)

// Relaxed is the optimum with each choice free to be any number in its range.
type Relaxed[T any] struct {
	// Lower and Upper are the ranges, and Values the choices.
	Lower, Upper []int
	Values       []float64
	Merit        float64
	Detail       T
}

// Rounding says how to round.
type Rounding[T any] struct {
	// Relax solves within narrower ranges than an earlier optimum had, or returns nil.
	Relax func(lower, upper []int, from *Relaxed[T]) *Relaxed[T]
	// Steps is how many solves a rounding should take if none fails.
	Steps int
	// After Enough solves the first rounding will do. Until then, others are tried whose
	// relaxations are better. After Most, it gives up.
	Enough, Most int
}

// whole is how near a value must be to a whole number to count as one. An interior-point
// method stays about that far inside a bound that has almost no price.
const whole = 1e-3

// Round narrows the ranges of a relaxed optimum in steps, until all its values are whole
// numbers. Each step rounds those that are nearest to one, and lets the others make up
// for it. Where that fails it rounds fewer, and at last goes back and rounds the other
// way. It returns the best that it finds, or nil.
func (r Rounding[T]) Round(ctx context.Context, from *Relaxed[T]) *Relaxed[T] {
	d := &dive[T]{Rounding: r, ctx: ctx}
	d.from(from, r.Steps)
	return d.best
}

// Choices returns the values as the nearest whole numbers.
func (r *Relaxed[T]) Choices() []int {
	choices := make([]int, len(r.Values))
	for i, value := range r.Values {
		choices[i] = min(max(repeatable.Int(math.Round(value)), r.Lower[i]), r.Upper[i])
	}
	return choices
}

// dive is a depth-first search over roundings.
type dive[T any] struct {
	Rounding[T]
	ctx    context.Context
	solves int
	best   *Relaxed[T]
}

func (d *dive[T]) over() bool {
	return d.solves >= d.Most || d.best != nil && d.solves >= d.Enough || d.ctx.Err() != nil
}

func (d *dive[T]) from(at *Relaxed[T], steps int) {
	if at == nil || d.best != nil && at.Merit >= d.best.Merit {
		return
	}
	open := at.fractional()
	if len(open) == 0 {
		d.best = at
		return
	}
	steps = max(steps, 1)
	for count := (len(open) + steps - 1) / steps; count > 1 && d.best == nil && !d.over(); count /= 2 {
		if next := d.narrow(at, open[:count], true); next != nil {
			d.from(next, steps-1)
			break
		}
	}
	// Once there is a rounding to beat, the most doubtful choice rules out the most.
	choice := open[:1]
	if d.best != nil {
		choice = open[len(open)-1:]
	}
	for _, nearest := range []bool{true, false} {
		if !d.over() {
			d.from(d.narrow(at, choice, nearest), steps-1)
		}
	}
}

// fractional lists the choices that are not whole, the nearest to it first.
func (r *Relaxed[T]) fractional() (open []int) {
	distance := func(i int) float64 { return math.Abs(r.Values[i] - math.Round(r.Values[i])) }
	for i, value := range r.Values {
		if distance(i) > whole && value > float64(r.Lower[i]) && value < float64(r.Upper[i]) {
			open = append(open, i)
		}
	}
	slices.SortStableFunc(open, func(a, b int) int { return cmp.Compare(distance(a), distance(b)) })
	return open
}

// narrow solves with some choices bounded by the nearest whole number, or by the other.
func (d *dive[T]) narrow(at *Relaxed[T], choices []int, nearest bool) *Relaxed[T] {
	lower, upper := slices.Clone(at.Lower), slices.Clone(at.Upper)
	for _, i := range choices {
		below := math.Floor(at.Values[i])
		if (at.Values[i]-below < 0.5) == nearest {
			upper[i] = repeatable.Int(below)
		} else {
			lower[i] = repeatable.Int(below) + 1
		}
	}
	d.solves++
	return d.Relax(lower, upper, at)
}
