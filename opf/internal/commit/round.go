package commit

import (
	"context"
	"math"
	"slices"

	"github.com/gridfront/gridfront/opf/internal/acopf"
	"github.com/gridfront/gridfront/opf/internal/discrete"
	"github.com/gridfront/gridfront/opf/internal/nlp"
)

type relaxed = discrete.Relaxed[nlp.Point]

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
func (p *problem) roundWholeDay(ctx context.Context, aim discrete.Aim, root *relaxed) []int {
	const steps = 3
	r := &rounder{problem: p, ctx: ctx, aim: aim, local: p.size() > 2*smallDay}
	rounding := discrete.Rounding[nlp.Point]{Relax: r.relax, Steps: steps, Most: 3 * steps}
	best := rounding.Round(ctx, root)
	if best == nil {
		return nil
	}
	return best.Choices()
}

// roundByPeriods rounds the shares to the nearest. In the periods that then have no solution
// it switches on ever smaller shares, as those are often bought for their reactive power. A
// descent mends what is left, and switches off again what is not needed.
func (p *problem) roundByPeriods(ctx context.Context, aim discrete.Aim, root *relaxed, solves int) []int {
	thresholds := []float64{0.5, 0.2, 0.05, 0.01, slight}
	least := slices.Repeat(thresholds[:1], p.Periods())
	solver := acopf.NewSolver(p.newRelaxation(root.Lower, root.Upper, nil).spec(), 1)
	solution := solver.Solve(ctx, 0, weightedGoal(solver, aim.Weights), root.Detail)
	if !solution.Converged {
		return p.roundedUp(root, least)
	}
	day := &detail{solution: solution.Solution, periods: p.allOn.Compiled, margins: marginsOf(solver, solution), relaxed: true}
	for t := range least {
		var tried []int
		for _, threshold := range thresholds {
			states := p.states(above(root, slices.Repeat([]float64{threshold}, p.Periods())), t)
			if !slices.Equal(states, tried) && p.solvePeriod(ctx, day, t, states).feasible {
				least[t] = threshold
				break
			}
			tried = states
		}
	}
	d := p.newDescent(ctx, day, p.roundedUp(root, least), solves+p.Periods())
	for t := range p.Periods() {
		d.solve(t, nil, 0)
	}
	return d.run().choices
}

// above returns the choices that have on each share above its period's least.
func above(root *relaxed, least []float64) []int {
	choices := slices.Clone(root.Lower)
	for choice, value := range root.Values {
		if value > least[choice%len(least)] {
			choices[choice] = root.Upper[choice]
		}
	}
	return choices
}

// roundedUp is above, with as little more switched on as the least times need.
func (p *problem) roundedUp(root *relaxed, least []float64) (choices []int) {
	planner, wanted := newPlanner(p.Periods()), above(root, least)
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
				lower[first+t] = int(math.Round(value))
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
