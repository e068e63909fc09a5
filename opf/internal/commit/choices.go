package commit

import (
	"context"
	"slices"
	"sync/atomic"

	"github.com/gridfront/gridfront/opf/internal/acopf"
	"github.com/gridfront/gridfront/opf/internal/discrete"
	"github.com/gridfront/gridfront/opf/internal/front"
	"github.com/gridfront/gridfront/opf/internal/nlp"
	"github.com/gridfront/gridfront/opf/internal/posed"
	"github.com/gridfront/gridfront/opf/internal/schedule"
)

// choices is the problem as the discrete search sees it. A solve is that of the day with a
// given commitment, and its point has passed the day's evaluation.
type choices struct {
	*problem
	workers []posed.Worker
	anchors []*anchor
	// known is the relaxation's front, which gives the objectives' scale.
	known [][]float64
	// periodSolves bounds each descent over single periods.
	periodSolves int
	iterations   atomic.Int64
}

type point = discrete.Point[detail]

// detail is a solved day.
type detail struct {
	controls, capped []float64
	solution         nlp.Solution
	// These go by period.
	periods []*schedule.Period
	margins []acopf.Margins
	// relaxed is set for a day with generators that are partly on. It has no controls.
	relaxed bool
	// solved, unless it is nil, keeps the periods that were cut out of this day.
	solved map[string]outcome
}

// weights returns those of the quantities in the Lagrangian.
func (d *detail) weights() []float64 { return d.margins[0].Weights }

// power returns that of a row of a period's model, and whether it is on in such a period.
func (d *detail) power(t, row int) (float64, bool) {
	if t < 0 || t >= len(d.periods) || d.periods[t].Units[row] < 0 {
		return 0, false
	}
	return d.margins[t].Powers[d.periods[t].Units[row]], true
}

// Solve implements discrete.Problem.
func (c *choices) Solve(ctx context.Context, worker int, chosen []int, aim discrete.Aim, from *point) *point {
	if !c.allowed(chosen) {
		return nil
	}
	held := schedule.Held{Day: c.Day}
	for t := range c.Periods() {
		held.On = append(held.On, c.running(t, c.states(chosen, t)))
	}
	var err error
	held.Compiled, err = c.Compile(held.On)
	if err != nil {
		return nil
	}
	solver := acopf.NewSolver(held.Spec(c.Objectives, c.Caps), 1)
	// A generator's keys shift as others go off, so only the same commitment gives a start.
	near := nlp.Solution{Point: solver.ColdStart()}
	if from != nil && slices.Equal(chosen, from.Choices) {
		near = from.Detail.solution
	} else if from != nil {
		ctx = nlp.Tentative(ctx)
	}
	goal, start := weightedGoal(solver, aim.Weights), near.Cold()
	if aim.Weights == nil {
		goal, start = front.NewScale(solver.Objectives(), c.known).Along(aim.Target, aim.Span, near)
	}
	solution := solver.Solve(ctx, 0, goal, start)
	c.iterations.Add(int64(solution.Iterations))
	if !solution.Converged {
		return nil
	}
	found := detail{controls: held.Schedule(solution.Controls), solution: solution.Solution, periods: held.Compiled}
	multipliers := solver.Multipliers(solution)
	for t := range c.Periods() {
		found.margins = append(found.margins, multipliers.Margins(t))
	}
	c.NoteStandIns(found.controls)
	if c.workers[worker] == nil {
		c.workers[worker] = c.NewWorker()
	}
	checked := c.workers[worker].Inspect(found.controls)
	if !checked.Feasible() {
		return nil
	}
	found.capped = checked.Capped
	return &point{Choices: chosen, Objectives: checked.Objectives, Detail: found}
}

func (p *problem) meritOrders(day *detail) (orders []*meritOrder) {
	weights := p.partWeights(day.weights())
	for t, period := range day.periods {
		orders = append(orders, p.newMeritOrder(t, period, day.margins[t], weights))
	}
	return orders
}

// Around implements discrete.Problem. A move gives one generator another pattern.
func (c *choices) Around(ctx context.Context, _ int, at *point, aim discrete.Aim) (n discrete.Neighbourhood) {
	planner := newPlanner(c.Periods())
	for k := range c.times {
		from := c.pattern(at.Choices, k)
		for _, to := range planner.neighbours(&c.times[k], from) {
			move := discrete.Between(from, to)
			for i := range move {
				move[i].Choice += k * c.Periods()
			}
			n.Moves = append(n.Moves, move)
		}
	}
	day, scale := at.Detail, 1.0
	day.solved = map[string]outcome{}
	if i := slices.IndexFunc(c.anchors, func(a *anchor) bool { return slices.Equal(a.aim.Weights, aim.Weights) }); i >= 0 {
		n.Propose = func() []discrete.Move {
			return c.newDescent(ctx, &day, at.Choices, c.anchors[i].doubtful, c.periodSolves).run().proposals()
		}
	} else {
		// Toward a target the weights hold only near this commitment, and a descent would stray.
		scale = 0
		for m, span := range aim.Span {
			scale += float64(at.Detail.weights()[m] * span)
		}
	}
	estimate := c.estimator(at, day.solved)
	n.Estimate = func(move discrete.Move) float64 { return estimate(move) / scale }
	return n
}

// estimator returns the merit orders' estimate of how a move changes the Lagrangian. Unlike
// a descent, it lets the stores make up a shortage. Otherwise it heeds the periods that are solved.
func (p *problem) estimator(at *point, solved map[string]outcome) func(discrete.Move) float64 {
	orders, startCosts := p.meritOrders(&at.Detail), p.startCosts(at.Detail.weights())
	now := make([]float64, len(orders))
	for t, order := range orders {
		now[t], _ = order.dispatch(p.states(at.Choices, t))
	}
	return func(move discrete.Move) (change float64) {
		moved := move.Apply(at.Choices)
		var periods, generators []int
		for _, c := range move {
			periods = append(periods, c.Choice%p.Periods())
			generators = append(generators, c.Choice/p.Periods())
		}
		slices.Sort(periods)
		slices.Sort(generators)
		for _, k := range slices.Compact(generators) {
			before, _ := p.times[k].starts(p.pattern(at.Choices, k))
			after, allowed := p.times[k].starts(p.pattern(moved, k))
			if !allowed {
				return inf
			}
			change += float64(startCosts[k] * float64(after-before))
		}
		for _, t := range slices.Compact(periods) {
			order, states := orders[t], p.states(moved, t)
			cost, shortage := order.dispatch(states)
			found, known := solved[periodKey(t, states)]
			if order.hopeless(shortage, order.stored) || known && !found.feasible && shortage == 0 && len(p.Open) > groupSize {
				return inf
			}
			change += cost - now[t] - float64(min(shortage, order.unused)*(order.shortagePrice-order.storagePrice))
		}
		return change
	}
}
