package acopf

import (
	"context"
	"math"

	"github.com/gridfront/gridfront/opf/internal/interior"
)

// Most rows of a large problem are branch limits that bind nowhere on its front.
// They cost time in every step, and steps in every solve. So the points of a front
// are solved with only the limits that some known point comes near, and are checked
// against all. A point that breaks one is solved again.

// A limit is watched from this share of its bound. The screen is renewed, which
// takes a new analysis, only once an unwatched one comes nearer still.
const watchFrom, renewFrom = 0.7, 0.9

// screen solves a formulation's problems without some of its branch limits.
type screen struct {
	whole *Solver
	// watched has two places for each branch: its rating and its angle difference.
	watched []bool
	narrow  *Solver
	// rows and bounds give the whole formulation's place for each of the narrow one's.
	rows, bounds []int
}

func (s *Solver) newScreen(known []*Solution) *screen {
	sc := &screen{whole: s, watched: make([]bool, 2*len(s.model.Branches))}
	sc.watch(known)
	return sc
}

// limitRows returns those of a place in watched.
func (f *formulation) limitRows(limit int) []int {
	if row := f.branches[limit/2].limitRow; limit%2 == 0 && row >= 0 {
		return []int{row, row + 1}
	}
	if row := f.angleRows[limit/2]; limit%2 == 1 && row >= 0 {
		return []int{row}
	}
	return nil
}

// nearing returns the unwatched limits that x takes to more than a share of their
// bounds, and the greatest share.
func (sc *screen) nearing(x []float64, share float64) (limits []int, greatest float64) {
	f, c := sc.whole.formulation, make([]float64, sc.whole.Rows)
	f.newProblem().Values(x, c)
	for limit, watched := range sc.watched {
		if watched {
			continue
		}
		reached := 0.0
		for _, row := range f.limitRows(limit) {
			lower, upper := f.rowLower[row-f.Equalities], f.rowUpper[row-f.Equalities]
			switch {
			case lower >= 0 || upper <= 0:
				reached = inf
			case limit%2 == 0:
				reached = max(reached, math.Sqrt(c[row]/upper))
			default:
				reached = max(c[row]/upper, c[row]/lower)
			}
		}
		if greatest = max(greatest, reached); reached > share {
			limits = append(limits, limit)
		}
	}
	return limits, greatest
}

// watch takes in the limits that solutions come near, if they are near enough to be worth it.
func (sc *screen) watch(solutions []*Solution) {
	var limits []int
	renew := sc.narrow == nil
	for _, s := range solutions {
		if s.Converged {
			near, greatest := sc.nearing(s.iterate.X, watchFrom)
			limits, renew = append(limits, near...), renew || greatest > renewFrom
		}
	}
	if !renew {
		return
	}
	for _, limit := range limits {
		sc.watched[limit] = true
	}
	f, dropped := sc.whole.formulation, make([]bool, sc.whole.Rows)
	for limit, watched := range sc.watched {
		for _, row := range f.limitRows(limit) {
			dropped[row] = !watched
		}
	}
	sc.narrow, sc.rows, sc.bounds = newSolver(newFormulation(f.spec, sc.watched), sc.whole.team), nil, nil
	for i := range f.Variables {
		sc.bounds = append(sc.bounds, i)
	}
	for row := range f.Rows {
		if !dropped[row] {
			if sc.rows = append(sc.rows, row); row >= f.Equalities {
				sc.bounds = append(sc.bounds, f.bound(row))
			}
		}
	}
}

// solve takes a problem and a start of the whole formulation, and returns one of its
// solutions, but for the unwatched limits.
func (sc *screen) solve(ctx context.Context, worker int, p *problem, start interior.Iterate) Solution {
	narrow := *p
	narrow.formulation, narrow.lower, narrow.upper = sc.narrow.formulation, gather(p.lower, sc.bounds), gather(p.upper, sc.bounds)
	start.Multipliers, start.Lower, start.Upper = gather(start.Multipliers, sc.rows), gather(start.Lower, sc.bounds), gather(start.Upper, sc.bounds)
	s := sc.narrow.solve(ctx, worker, &narrow, start)
	it := &s.iterate
	it.Multipliers, it.Lower, it.Upper = scatter(it.Multipliers, sc.rows, p.Rows), scatter(it.Lower, sc.bounds, len(p.lower)), scatter(it.Upper, sc.bounds, len(p.lower))
	return s
}

// breaks reports whether a solution breaks an unwatched limit.
func (sc *screen) breaks(s *Solution) bool {
	if !s.Converged {
		return false
	}
	_, greatest := sc.nearing(s.iterate.X, inf)
	return greatest > 1
}

func gather(values []float64, places []int) []float64 {
	if values == nil {
		return nil
	}
	some := make([]float64, len(places))
	for i, place := range places {
		some[i] = values[place]
	}
	return some
}

func scatter(some []float64, places []int, size int) []float64 {
	values := make([]float64, size)
	for i, place := range places {
		values[place] = some[i]
	}
	return values
}
