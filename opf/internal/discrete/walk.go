package discrete

import (
	"cmp"
	"context"
	"encoding/binary"
	"math"
	"slices"

	"github.com/gridfront/gridfront/internal/repeatable"
	"github.com/gridfront/gridfront/internal/team"
)

// batch is how many moves are solved at once. It is fixed, so that the number of
// workers changes no result.
const batch = 4

// walk is the iterated local search of one job.
type walk[T any] struct {
	Job[T]
	ctx     context.Context
	problem Problem[T]
	random  repeatable.Random
	// team shares the solves. If it is nil, they are all the one worker's.
	team   *team.Team
	worker int

	solves int
	// solved has the choices tried so far, without their Detail, and nil for those that failed.
	solved map[string]*Point[T]
	front  []*Point[T]
}

func key(choices []int) string {
	var bytes []byte
	for _, value := range choices {
		bytes = binary.AppendVarint(bytes, int64(value))
	}
	return string(bytes)
}

func (w *walk[T]) spent() bool { return w.solves >= w.Effort.Solves || w.ctx.Err() != nil }

func (w *walk[T]) run() (best *Point[T]) {
	for _, p := range slices.Concat(w.Points, w.solve(w.Starts)) {
		if Better(p, best, w.Aim) {
			best = p
		}
	}
	if best == nil {
		return nil
	}
	w.note(best.Choices, best)
	best = w.descend(best)
	for idle := 0; idle < w.Effort.Restarts && !w.spent(); {
		idle++
		if p := w.descend(w.kick(best, idle)); Better(p, best, w.Aim) {
			best = p
			idle = 0
		}
	}
	return best
}

func (w *walk[T]) note(choices []int, p *Point[T]) {
	if p != nil {
		p = &Point[T]{Objectives: p.Objectives, Violation: p.Violation}
	}
	w.solved[key(choices)] = p
}

func (w *walk[T]) isNew(choices []int) bool {
	_, tried := w.solved[key(choices)]
	return !tried
}

func (w *walk[T]) solve(starts []Start[T]) []*Point[T] {
	points := make([]*Point[T], len(starts))
	one := func(worker, i int) {
		if w.ctx.Err() == nil {
			points[i] = w.problem.Solve(w.ctx, worker, starts[i].Choices, w.Aim, starts[i].From)
		}
	}
	if w.team != nil {
		w.team.Run(len(starts), one)
	} else {
		for i := range starts {
			one(w.worker, i)
		}
	}
	for i, p := range points {
		w.solves++
		w.note(starts[i].Choices, p)
		w.front = admit(w.front, p)
	}
	return points
}

// descend moves on while a proposal, a single move or a pair betters the point.
func (w *walk[T]) descend(at *Point[T]) *Point[T] {
	for at != nil && !w.spent() {
		around := w.problem.Around(w.ctx, w.worker, at, w.Aim)
		var next *Point[T]
		if around.Propose != nil {
			proposals := around.Propose()
			next = w.confirm(at, proposals, 1)
			if next == nil {
				next = w.confirm(at, proposals, w.Effort.Solves)
			}
		}
		if next == nil {
			singles := w.rankSingles(around)
			next = w.confirm(at, w.worthSolving(singles), w.Effort.Patience)
			if next == nil && !w.spent() {
				next = w.confirm(at, w.worthSolving(w.rankPairs(at, around, singles)), w.Effort.Patience)
			}
		}
		if next == nil {
			break
		}
		at = next
	}
	return at
}

// confirm solves the first moves that lead somewhere new, up to a number, and returns
// the best point of the first batch that betters the present one.
func (w *walk[T]) confirm(at *Point[T], moves []Move, most int) *Point[T] {
	for len(moves) > 0 && most > 0 && !w.spent() {
		var starts []Start[T]
		for ; len(moves) > 0 && len(starts) < min(batch, most, w.Effort.Solves-w.solves); moves = moves[1:] {
			if choices := moves[0].Apply(at.Choices); w.isNew(choices) {
				w.note(choices, nil)
				starts = append(starts, Start[T]{choices, at})
			}
		}
		most -= len(starts)
		better := slices.DeleteFunc(w.solve(starts), func(p *Point[T]) bool { return !Better(p, at, w.Aim) })
		if len(better) > 0 {
			return w.merge(at, better)
		}
	}
	return nil
}

// merge returns the best of some points that each better the present one, or the point
// with all their moves if that is better still.
func (w *walk[T]) merge(at *Point[T], better []*Point[T]) *Point[T] {
	slices.SortStableFunc(better, func(p, q *Point[T]) int {
		return cmp.Or(cmp.Compare(p.Violation, q.Violation), cmp.Compare(w.Aim.Merit(p.Objectives), w.Aim.Merit(q.Objectives)))
	})
	var all Move
	for _, p := range better {
		if joined := join(all, Between(at.Choices, p.Choices)); joined != nil {
			all = joined
		}
	}
	best, choices := better[0], all.Apply(at.Choices)
	if w.spent() || !w.isNew(choices) {
		return best
	}
	if p := w.solve([]Start[T]{{choices, best}})[0]; Better(p, best, w.Aim) {
		return p
	}
	return best
}

type ranked struct {
	move     Move
	estimate float64
}

func (n Neighbourhood) estimate(move Move) float64 {
	if n.Estimate == nil {
		return 0
	}
	if estimate := n.Estimate(move); !math.IsNaN(estimate) {
		return estimate
	}
	return math.Inf(1)
}

// sort puts the best estimates first, and equal ones in random order.
func (w *walk[T]) sort(moves []ranked) []ranked {
	w.random.Shuffle(len(moves), func(i, k int) { moves[i], moves[k] = moves[k], moves[i] })
	slices.SortStableFunc(moves, func(a, b ranked) int { return cmp.Compare(a.estimate, b.estimate) })
	return moves
}

func (w *walk[T]) worthSolving(list []ranked) (moves []Move) {
	for _, r := range list {
		if r.estimate < 0 || !w.Effort.Greedy && !math.IsInf(r.estimate, 1) {
			moves = append(moves, r.move)
		}
	}
	return moves
}

func (w *walk[T]) rankSingles(around Neighbourhood) []ranked {
	singles := make([]ranked, len(around.Moves))
	for i, move := range around.Moves {
		singles[i] = ranked{move, around.estimate(move)}
	}
	return w.sort(singles)
}

// rankPairs corrects each pair's estimate by the errors that its moves' own have shown.
func (w *walk[T]) rankPairs(at *Point[T], around Neighbourhood, singles []ranked) (pairs []ranked) {
	if w.Effort.Pairs == 0 {
		return nil
	}
	errors := make([]float64, len(singles))
	for i, single := range singles {
		p := w.solved[key(single.move.Apply(at.Choices))]
		if p != nil && p.Violation == at.Violation && !math.IsInf(single.estimate, 0) {
			errors[i] = w.Aim.Merit(p.Objectives) - w.Aim.Merit(at.Objectives) - single.estimate
		}
	}
	for i, first := range singles {
		for k := i + 1; k < len(singles) && len(pairs) < w.Effort.Pairs; k++ {
			if pair := join(first.move, singles[k].move); pair != nil {
				pairs = append(pairs, ranked{pair, around.estimate(pair) + errors[i] + errors[k]})
			}
		}
	}
	return w.sort(pairs)
}

// kick returns a point some random moves away, or nil. It makes more moves, the longer
// the search has been idle. They come one after another, as each opens other moves.
func (w *walk[T]) kick(at *Point[T], idle int) (kicked *Point[T]) {
	const fewestMoves, mostMoves, attempts = 2, 6, 4
	for range fewestMoves + (idle-1)%(mostMoves-fewestMoves+1) {
		around := w.problem.Around(w.ctx, w.worker, at, w.Aim)
		var next *Point[T]
		for attempt := 0; attempt < attempts && next == nil && !w.spent(); attempt++ {
			if choices := w.randomMove(at, around, attempt > 0); choices != nil {
				next = w.solve([]Start[T]{{choices, at}})[0]
			}
		}
		if next == nil {
			break
		}
		at = next
		kicked = next
	}
	return kicked
}

// randomMove returns new choices, or nil if it finds none. They are a pair of moves away
// if that is asked for, or if single moves lead nowhere new.
func (w *walk[T]) randomMove(at *Point[T], around Neighbourhood, paired bool) []int {
	const draws = 40
	for draw := 0; draw < draws && len(around.Moves) > 0; draw++ {
		move := around.Moves[w.random.IntN(len(around.Moves))]
		if paired && draw < draws/2 || !paired && draw >= draws/2 {
			move = join(move, around.Moves[w.random.IntN(len(around.Moves))])
		}
		if choices := move.Apply(at.Choices); w.isNew(choices) && !math.IsInf(around.estimate(move), 1) {
			return choices
		}
	}
	return nil
}
