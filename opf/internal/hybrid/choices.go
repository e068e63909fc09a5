package hybrid

import (
	"context"
	"math"
	"slices"
	"sync/atomic"

	"github.com/gridfront/gridfront/internal/repeatable"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/acopf"
	"github.com/gridfront/gridfront/opf/internal/discrete"
	"github.com/gridfront/gridfront/opf/internal/evaluate"
	"github.com/gridfront/gridfront/opf/internal/front"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/nlp"
	"github.com/gridfront/gridfront/opf/pareto"
)

// choices is the problem as the discrete search sees it. The choices are the step of each
// stepped control, and then the position of each generator with valve points. The
// objectives are the built-in ones, but the violation is the whole problem's.
type choices struct {
	Problem
	workers []*evaluate.Worker
	solver  *acopf.Solver
	// scale is that of the front that is being improved.
	scale front.Scale

	stepped    []int // controls
	generators []*generator

	// refinements counts the solves that keep a point's choices, and failed those of them
	// that did not converge. Other choices may well have no solution.
	refinements, failed, evaluations atomic.Int64
}

type (
	point = discrete.Point[detail]
	start = discrete.Start[detail]
	job   = discrete.Job[detail]
)

type detail struct {
	whole pareto.Point
	// The rest is empty for a point that was only evaluated.
	solution nlp.Solution
	margins  acopf.Margins
}

func newChoices(problem Problem, workers int) *choices {
	c := &choices{Problem: problem, workers: make([]*evaluate.Worker, workers)}
	c.solver = acopf.NewSolver(acopf.OnePeriod(c.Builtin), workers)
	for i, control := range c.Plan.Model.Controls {
		if control.Step != 0 {
			c.stepped = append(c.stepped, i)
		}
	}
	c.generators = listGenerators(c.Builtin, len(c.stepped))
	return c
}

func (c *choices) control(choice int) *model.Control {
	return &c.Plan.Model.Controls[c.stepped[choice]]
}

// stepAt returns where a value lies among a control's steps, and valueAt undoes that.
func stepAt(c *model.Control, value float64) float64 { return (value - c.Min) / c.Step }
func valueAt(c *model.Control, step int) float64 {
	return c.Snap(c.Min + float64(float64(step)*c.Step))
}
func lastStep(c *model.Control) int { return repeatable.Int(math.Round(stepAt(c, c.Snap(c.Max)))) }

func (c *choices) inspect(worker int, controls []float64) evaluate.Solved {
	if c.workers[worker] == nil {
		c.workers[worker] = c.Plan.NewWorker()
	}
	return c.workers[worker].Inspect(controls)
}

// pointAt evaluates controls that are on their steps, or returns nil if they have no power
// flow. Each generator's position is the piece that it is on.
func (c *choices) pointAt(worker int, controls []float64) *point {
	c.evaluations.Add(1)
	solved := c.inspect(worker, controls)
	if solved.State == nil || math.IsInf(solved.Violation, 1) {
		return nil
	}
	m := c.Plan.Model
	p := &point{Objectives: []float64{0}, Violation: solved.Violation, Detail: detail{whole: solved.Point}}
	if len(c.Columns) > 0 {
		p.Objectives = pick(solved.Objectives, c.Columns)
	}
	for choice, i := range c.stepped {
		p.Choices = append(p.Choices, repeatable.Int(math.Round(stepAt(c.control(choice), controls[i]))))
	}
	p.Choices = append(p.Choices, make([]int, c.valves())...)
	for _, g := range c.generators {
		if g.choice >= 0 {
			p.Choices[g.choice] = g.piece(solved.State.Generators[m.Generators[g.unit].Row].Pg / m.Network.BaseMVA)
		}
	}
	return p
}

func (c *choices) valves() (count int) {
	for _, g := range c.generators {
		if g.choice >= 0 {
			count++
		}
	}
	return count
}

func pick(values []float64, places []int) (picked []float64) {
	for _, i := range places {
		picked = append(picked, values[i])
	}
	return picked
}

// stepRange returns the range of a stepped control's variable between two steps.
func (c *choices) stepRange(solver *acopf.Solver, choice, lower, upper int) nlp.VarRange {
	control := c.control(choice)
	base := c.Plan.Model.Base(control)
	return nlp.VarRange{Var: solver.Blocks()[0].Controls[c.stepped[choice]], Range: nlp.Range{Lower: valueAt(control, lower) / base, Upper: valueAt(control, upper) / base}}
}

// solveWith returns nil if the solve does not converge. The controls that it returns
// are not yet evaluated.
func (c *choices) solveWith(ctx context.Context, worker int, chosen []int, aim discrete.Aim, near nlp.Solution) *detail {
	goal, start := c.scale.Along(aim.Target, aim.Span, near)
	for choice := range c.stepped {
		goal.Ranges = append(goal.Ranges, c.stepRange(c.solver, choice, chosen[choice], chosen[choice]))
	}
	for _, g := range c.generators {
		if g.choice >= 0 {
			goal.Ranges = append(goal.Ranges, nlp.VarRange{Var: c.solver.Blocks()[0].Power[g.unit], Range: g.span(chosen[g.choice])})
		}
	}
	solution := c.solver.Solve(ctx, worker, goal, start)
	if !solution.Converged {
		return nil
	}
	for choice, i := range c.stepped {
		solution.Controls[i] = valueAt(c.control(choice), chosen[choice]) // to the last bit
	}
	return &detail{pareto.Point{Controls: solution.Controls}, solution.Solution, c.solver.Multipliers(solution).Margins(0)}
}

// Solve implements discrete.Problem. Generators that gain by leaving their corners are let
// go, so that the point is a local optimum of the whole curves.
func (c *choices) Solve(ctx context.Context, worker int, chosen []int, aim discrete.Aim, from *point) *point {
	const mostReleases = 4
	near, refines := from.Detail.solution, slices.Equal(chosen, from.Choices)
	if !near.Converged {
		controls := from.Detail.whole.Controls
		near.Point = c.solver.StartAt(acopf.Operation{Controls: controls, States: []*grid.State{c.inspect(worker, controls).State}})
	}
	if !refines {
		ctx = nlp.Tentative(ctx)
	}
	found := c.solveWith(ctx, worker, chosen, aim, near)
	if refines && from.Violation == 0 && ctx.Err() == nil {
		c.refinements.Add(1)
		if found == nil {
			c.failed.Add(1)
		}
	}
	if found == nil {
		return nil
	}
	for range mostReleases {
		move := leaving(offersAt(c.generators, found.margins), chosen)
		if move == nil {
			break
		}
		released := c.solveWith(nlp.Tentative(ctx), worker, move.Apply(chosen), aim, found.solution)
		if released == nil || aim.Merit(released.solution.Objectives) > aim.Merit(found.solution.Objectives) {
			break
		}
		found = released
		chosen = move.Apply(chosen)
	}
	p := c.pointAt(worker, found.whole.Controls)
	if p != nil {
		p.Choices = c.settled(chosen, found.margins.Powers)
		p.Detail.solution = found.solution
		p.Detail.margins = found.margins
	}
	return p
}

// settled puts the generators that a solve took to a corner there, so that a move starts
// from that corner. If none would be left to make up the balance, it changes nothing.
func (c *choices) settled(chosen []int, powers []float64) []int {
	settled, free := slices.Clone(chosen), false
	for _, g := range c.generators {
		if power := powers[g.unit]; g.choice >= 0 {
			settled[g.choice] = g.position(power)
			free = free || settled[g.choice]%2 == 1
		} else {
			free = free || min(power-g.lower, g.upper-power) > acopf.Binding
		}
	}
	if !free {
		return chosen
	}
	return settled
}

// Around implements discrete.Problem. A control moves by one step, which its reduced
// gradient prices. A generator moves to a corner or a piece beside it.
func (c *choices) Around(_ context.Context, _ int, at *point, aim discrete.Aim) (n discrete.Neighbourhood) {
	if !at.Detail.solution.Converged {
		return n
	}
	margins, scale, size := at.Detail.margins, 0.0, 0.0
	for m, f := range at.Objectives {
		scale += float64(margins.Weights[m] * aim.Span[m])
		size += float64(margins.Weights[m] * math.Abs(f))
	}
	add := func(choice, last int, shifts ...int) {
		for _, shift := range shifts {
			if value := at.Choices[choice] + shift; value >= 0 && value <= last {
				n.Moves = append(n.Moves, discrete.Move{{Choice: choice, Value: value}})
			}
		}
	}
	for choice := range c.stepped {
		add(choice, lastStep(c.control(choice)), -1, 1)
	}
	var islands [][]offer
	if len(at.Choices) > len(c.stepped) {
		islands = offersAt(c.generators, margins)
	}
	n.Propose = func() (moves []discrete.Move) {
		const leastGain = 1e-7 // of the objectives, which is a solve's own error
		for _, offers := range islands {
			moves = append(moves, propose(offers, at.Choices, leastGain*size)...)
		}
		return moves
	}
	for _, offers := range islands {
		for _, o := range offers {
			if o.choice >= 0 {
				add(o.choice, 2*o.pieces, -2, -1, 1, 2)
			}
		}
	}
	n.Estimate = func(move discrete.Move) (change float64) {
		for _, step := range move {
			if step.Choice < len(c.stepped) {
				control := c.control(step.Choice)
				shift := float64(step.Value-at.Choices[step.Choice]) * control.Step / c.Plan.Model.Base(control)
				change += float64(margins.Slopes[c.stepped[step.Choice]] * shift)
			}
		}
		moved := move.Apply(at.Choices)
		for _, offers := range islands {
			change += estimate(offers, moved)
		}
		return change / scale
	}
	return n
}
