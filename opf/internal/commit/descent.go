package commit

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/gridfront/gridfront/opf/internal/discrete"
)

// With its stores held and its objectives weighted, a day falls apart into periods that only
// the starts and the least times join. A period is solved in a small part of a day's time, and
// serves every change that has the same generators on there. So a descent over single periods
// can try far more changes than the search could, and proposes those that held.

// descent is one such search, from a solved day.
type descent struct {
	*problem
	ctx        context.Context
	day        *detail
	planner    *planner
	startCosts []float64
	// held is a generator whose pattern stays, or -1.
	held     int
	doubtful []int
	// leastGain is that which is worth a solve, and solves how many are left.
	leastGain float64
	solves    int
	learns    bool
	// room is by how much each capped quantity may still rise.
	room []float64

	choices []int
	periods []*hour
	// path has the choices at the beginning, and after each change that held.
	path [][]int
}

// switched is a generator's new pattern, and a change is those of some different generators.
type (
	switched struct {
		generator int // among Open
		to        []int
		cost      float64 // an estimate, where they are ranked
	}
	change []switched
)

func (p *problem) newDescent(ctx context.Context, day *detail, choices, doubtful []int, solves int) *descent {
	const (
		leastGain = 2e-6 // of the objectives, which is twenty times a solve's error
		capRoom   = 2e-3 // of a cap, which the dispatch can make up for
	)
	d := &descent{
		problem: p, ctx: ctx, day: day, planner: newPlanner(p.Periods()), startCosts: p.startCosts(day.weights()),
		held: -1, doubtful: doubtful, solves: solves, choices: slices.Clone(choices), path: [][]int{choices},
	}
	for m, f := range day.solution.Objectives {
		d.leastGain += float64(leastGain * day.weights()[m] * math.Abs(f))
	}
	for c, capped := range day.capped {
		d.room = append(d.room, p.Caps[c].Max-capped+float64(capRoom*math.Abs(p.Caps[c].Max)))
	}
	for t, order := range p.meritOrders(day) {
		d.periods = append(d.periods, newHour(p.states(choices, t), order))
	}
	return d
}

// proposals returns all that the descent has changed, and then ever smaller parts of that,
// in case the whole day does not bear it out.
func (d *descent) proposals() (moves []discrete.Move) {
	for length := len(d.path) - 1; length > 0; length /= 2 {
		moves = append(moves, discrete.Between(d.path[0], d.path[length]))
	}
	for step := 2; step < len(d.path); step++ {
		moves = append(moves, discrete.Between(d.path[step-1], d.path[step]))
	}
	return moves
}

func (d *descent) over() bool { return d.solves <= 0 || d.ctx.Err() != nil }

// run first learns from each solve what to expect of its generators, which is quick. As a
// lesson can rule out the best, it then forgets them, and trusts only the solves themselves.
func (d *descent) run() *descent {
	if len(d.Open) > groupSize {
		d.learn()
	}
	for _, h := range d.periods {
		clear(h.surprise)
	}
	d.learns = false
	d.rounds()
	return d
}

// learn is the quick part of run.
func (d *descent) learn() *descent {
	d.learns = true
	d.rounds()
	return d
}

// rounds plans each group in turn, the most promising first, until a round changes nothing.
// A plan that fails is made again with what its solves have shown.
func (d *descent) rounds() {
	const attemptsInARound, leastAttempts = 400, 8
	for steps := 0; steps < len(d.path) && !d.over(); {
		steps = len(d.path)
		groups := d.promising(d.groups())
		for _, group := range groups {
			for attempt := 0; attempt < max(attemptsInARound/(len(groups)*len(groups)), leastAttempts) && !d.over(); attempt++ {
				c := d.plan(group)
				if d.gain(c) <= d.leastGain {
					break
				}
				solves := d.solves
				if d.confirm(c) {
					d.apply(c)
				} else if solves == d.solves {
					break
				}
			}
		}
	}
}

// promising keeps the groups whose plans gain, the best first.
func (d *descent) promising(groups [][]int) (kept [][]int) {
	gains, order := make([]float64, len(groups)), []int(nil)
	for i := 0; i < len(groups) && !d.over(); i++ {
		groups[i] = slices.DeleteFunc(slices.Clone(groups[i]), func(k int) bool { return k == d.held })
		gains[i] = d.gain(d.plan(groups[i]))
		if gains[i] > d.leastGain {
			order = append(order, i)
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(gains[b], gains[a]) })
	for _, i := range order {
		kept = append(kept, groups[i])
	}
	return kept
}

// flipped returns the generators that a change switches in a period.
func (d *descent) flipped(c change, t int) (generators []int) {
	for _, s := range c {
		if s.to[t] != d.periods[t].states[s.generator] {
			generators = append(generators, s.generator)
		}
	}
	return generators
}

func (d *descent) moreStarts(s switched) float64 {
	before, _ := d.times[s.generator].starts(d.pattern(d.choices, s.generator))
	after, _ := d.times[s.generator].starts(s.to)
	return float64(after - before)
}

// gain estimates a change's. It is exact once all the change's periods are solved.
func (d *descent) gain(c change) (gain float64) {
	for t, h := range d.periods {
		gain += h.value(nil) - h.value(d.flipped(c, t))
	}
	for _, s := range c {
		gain -= float64(d.startCosts[s.generator] * d.moreStarts(s))
	}
	return gain
}

// confirm solves the periods of a change for as long as it still promises a gain, and
// reports whether all bear that out.
func (d *descent) confirm(c change) bool {
	for t := range d.periods {
		flipped := d.flipped(c, t)
		if len(flipped) == 0 {
			continue
		}
		d.solve(t, nil, 0)
		gain := d.gain(c)
		if gain <= d.leastGain || d.over() {
			return false
		}
		d.solve(t, flipped, gain)
	}
	if d.gain(c) <= d.leastGain || d.ctx.Err() != nil {
		return false
	}
	for i, rise := range d.rises(c) {
		if rise > max(d.room[i], 0) {
			return false
		}
	}
	return true
}

// solve takes the gain that is at stake, which bounds what the estimates learn from it.
func (d *descent) solve(t int, flipped []int, gain float64) {
	h := d.periods[t]
	if _, known := h.solved[h.keyWith(flipped)]; known {
		return
	}
	if !d.learns {
		gain = 0
	}
	d.solves--
	h.note(flipped, d.solvePeriod(d.ctx, d.day, t, h.statesWith(flipped)), gain)
}

// rises returns by how much a solved change raises each capped quantity.
func (d *descent) rises(c change) []float64 {
	rises := make([]float64, len(d.room))
	for i := range rises {
		q := len(d.Objectives) + i
		for t, h := range d.periods {
			now, then := h.solved[h.key], h.solved[h.keyWith(d.flipped(c, t))]
			if now.feasible && then.feasible {
				rises[i] += then.quantities[q] - now.quantities[q]
			}
		}
		for _, s := range c {
			for _, part := range partsOf(d.Caps[i].Builtin) {
				rises[i] += float64(part.Weight * d.perStart(part.Builtin, d.Open[s.generator]) * d.moreStarts(s))
			}
		}
	}
	return rises
}

func (d *descent) apply(c change) {
	for i, rise := range d.rises(c) {
		d.room[i] -= rise
	}
	for t, h := range d.periods {
		if flipped := d.flipped(c, t); len(flipped) > 0 {
			h.move(flipped)
		}
	}
	for _, s := range c {
		copy(d.pattern(d.choices, s.generator), s.to)
	}
	d.path = append(d.path, slices.Clone(d.choices))
}
