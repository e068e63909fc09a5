package commit

import (
	"context"
	"math"
	"slices"

	"github.com/gridfront/gridfront/internal/repeatable"
	"github.com/gridfront/gridfront/opf/internal/acopf"
	"github.com/gridfront/gridfront/opf/internal/discrete"
	"github.com/gridfront/gridfront/opf/internal/nlp"
)

type relaxed = discrete.Relaxed[struct{}]

// slight is the share below which a generator counts as off.
const slight = 1e-3

// newRelaxation closes the bounds that the least times decide. It returns nil if those leave nothing.
func (p *problem) newRelaxation(lower, upper []int, unwanted []bool) *relaxation {
	r := &relaxation{problem: p, lower: slices.Clone(lower), upper: slices.Clone(upper), unwanted: unwanted}
	planner := newPlanner(p.Periods())
	for k := range p.times {
		if !planner.tighten(&p.times[k], p.pattern(r.lower, k), p.pattern(r.upper, k)) {
			return nil
		}
	}
	return r
}

// weightedGoal minimises a weighted sum of a solver's objectives.
func weightedGoal(solver *acopf.Solver, weights []float64) *nlp.Scalarisation {
	goal := solver.Objectives().Feasibility()
	copy(goal.Weights, weights)
	return goal
}

// rounder rounds one optimum of the relaxation.
type rounder struct {
	*problem
	ctx context.Context
	aim discrete.Aim
	// local leaves a generator as it is while all its shares are whole, which makes the solves much smaller.
	local bool
}

// roundWholeDay rounds a few shares at a time, and solves the relaxation again. Unlike
// roundByPeriods it sees the ramps, the stores and the caps. It returns nil if it fails.
func (p *problem) roundWholeDay(ctx context.Context, aim discrete.Aim, root *relaxed) [][]int {
	const steps = 4
	r := &rounder{problem: p, ctx: ctx, aim: aim, local: p.size() > 2*smallDay}
	rounding := discrete.Rounding[struct{}]{Relax: r.relax, Steps: steps, Most: 4 * steps}
	best := rounding.Round(ctx, root)
	if best == nil {
		return nil
	}
	return [][]int{best.Choices()}
}

// roundByPeriods returns some commitments near an anchor. The first rounds all shares to the
// nearest. Each other rounds one doubtful generator up or down, and holds it so. Where a period
// then has no solution, ever smaller shares are switched on, as those are often bought for their
// reactive power. A descent mends what is left, and switches off again what is not needed.
func (p *problem) roundByPeriods(ctx context.Context, a *anchor, others, solves int) (found [][]int) {
	day := a.day
	day.solved = map[string]outcome{}
	var tried [][]int
	// A cut is the share above which a generator is on.
	type way struct {
		held int
		cut  float64
	}
	ways := []way{{held: -1}}
	for _, k := range a.doubtful[:min(others, len(a.doubtful))] {
		ways = append(ways, way{k, slight}, way{k, inf})
	}
	for _, w := range ways {
		wanted, cuts := slices.Clone(a.root.Lower), slices.Repeat([]float64{0.5}, len(p.Open))
		if w.held >= 0 {
			cuts[w.held] = w.cut
		}
		for t := range p.Periods() {
			for k, state := range p.roundPeriod(ctx, &day, a.root, t, cuts) {
				wanted[k*p.Periods()+t] = state
			}
		}
		if holds(tried, wanted) || ctx.Err() != nil {
			continue
		}
		tried = append(tried, wanted)
		d := p.newDescent(ctx, &day, p.withLeastTimes(a.root, wanted), a.doubtful, solves+p.Periods())
		d.held = w.held
		for t := range p.Periods() {
			d.solve(t, nil, 0)
		}
		if choices := d.learn().choices; !holds(found, choices) {
			found = append(found, choices)
		}
	}
	return found
}

func holds(list [][]int, choices []int) bool {
	return slices.ContainsFunc(list, func(other []int) bool { return slices.Equal(other, choices) })
}

// roundPeriod has on each generator whose share is above its cut. It lowers the cuts until the
// period has a solution, and leaves them as they are if that does not help.
func (p *problem) roundPeriod(ctx context.Context, day *detail, root *relaxed, t int, cuts []float64) []int {
	above := func(factor float64) []int {
		states := p.states(root.Lower, t)
		for k, cut := range cuts {
			if choice := k*p.Periods() + t; root.Values[choice] > factor*cut || root.Values[choice] > 1-slight {
				states[k] = root.Upper[choice]
			}
		}
		return states
	}
	for _, factor := range []float64{1, 0.4, 0.1, 0.02, slight} {
		if states := above(factor); p.solvePeriod(ctx, day, t, states).feasible {
			return states
		}
	}
	return above(1)
}

// roundedUp has on all that has a share.
func (p *problem) roundedUp(root *relaxed) []int {
	wanted := slices.Clone(root.Lower)
	for choice, value := range root.Values {
		if value > slight {
			wanted[choice] = root.Upper[choice]
		}
	}
	return p.withLeastTimes(root, wanted)
}

// withLeastTimes switches on as little more as the least times need.
func (p *problem) withLeastTimes(root *relaxed, wanted []int) (choices []int) {
	planner := newPlanner(p.Periods())
	for k := range p.times {
		choices = append(choices, planner.nearest(&p.times[k], p.pattern(wanted, k), p.pattern(root.Upper, k), p.pattern(wanted, k))...)
	}
	return choices
}

// relax solves within narrower bounds. Small shares are often bought for their reactive
// power, and to forbid one may leave no solution. So a share that is newly to be 0 only gets
// a high price. Where some stay all the same, the greatest of each period is switched on.
func (r *rounder) relax(lower, upper []int, from *relaxed) *relaxed {
	const mostAttempts = 4
	lower, upper = slices.Clone(lower), slices.Clone(upper)
	unwanted := make([]bool, len(upper))
	for choice := range upper {
		unwanted[choice] = upper[choice] < from.Upper[choice]
	}
	for range mostAttempts {
		found := r.solve(lower, upper, unwanted, from)
		if found == nil {
			return nil
		}
		needed := r.needed(found, unwanted)
		if len(needed) == 0 {
			found.Lower, found.Upper = lower, upper
			return found
		}
		for _, choice := range needed {
			lower[choice], upper[choice] = on, on
			unwanted[choice] = false
		}
	}
	return nil
}

func (r *rounder) solve(lower, upper []int, unwanted []bool, from *relaxed) *relaxed {
	lower, upper = slices.Clone(lower), slices.Clone(upper)
	for k := range r.Open {
		first := k * r.Periods()
		values := from.Values[first:][:r.Periods()]
		settled := r.local && !slices.ContainsFunc(values, func(value float64) bool { return min(value, 1-value) > slight })
		for t, value := range values {
			if settled {
				lower[first+t] = repeatable.Int(math.Round(value))
				upper[first+t] = lower[first+t]
			} else if unwanted[first+t] {
				upper[first+t] = on
			}
		}
	}
	coupling := r.newRelaxation(lower, upper, unwanted)
	if coupling == nil {
		return nil
	}
	solver := acopf.NewSolver(coupling.spec(), 1)
	solution := solver.Solve(nlp.Tentative(r.ctx), 0, weightedGoal(solver, r.aim.Weights), solver.ColdStart())
	if !solution.Converged {
		return nil
	}
	return &relaxed{Values: coupling.values(solution.X), Merit: r.aim.Merit(solution.Objectives)}
}

// needed returns, for each period in which unwanted shares stay, the greatest.
func (r *rounder) needed(found *relaxed, unwanted []bool) (choices []int) {
	for t := range r.Periods() {
		greatest, most := -1, slight/10
		for choice := t; choice < len(unwanted); choice += r.Periods() {
			if unwanted[choice] && found.Values[choice] > most {
				greatest, most = choice, found.Values[choice]
			}
		}
		if greatest >= 0 {
			choices = append(choices, greatest)
		}
	}
	return choices
}
