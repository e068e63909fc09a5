package planning

import (
	"context"
	"encoding/binary"
	"math"
	"slices"
	"sync/atomic"

	"github.com/gridfront/gridfront/internal/repeatable"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/acopf"
	"github.com/gridfront/gridfront/opf/internal/discrete"
	"github.com/gridfront/gridfront/opf/internal/evaluate"
	"github.com/gridfront/gridfront/opf/internal/front"
	"github.com/gridfront/gridfront/opf/internal/nlp"
	"github.com/gridfront/gridfront/opf/internal/objective"
	"github.com/gridfront/gridfront/opf/pareto"
)

// chooser is a problem as package discrete sees it. Its choices are whether each switch is
// closed; for each site its place among its buses and the level of its size; and the step
// of each other control that has steps.
type chooser struct {
	*Problem
	*effort
	// stepped lists those controls.
	stepped []int
	// fixed is nil if the choices leave something to solve for. Otherwise it has the values of all other controls.
	fixed []float64
	// layoutOnly leaves the sites and the steps as they are.
	layoutOnly bool
	// smooth lists the objectives that are no counts, and level is the count that aims bound, or -1.
	smooth []int
	level  int

	known memory
}

// effort is what all the choosers of one search share.
type effort struct {
	workers                 []*worker
	evaluations, iterations atomic.Int64
}

type point = discrete.Point[solved]

// solved is the rest of a point. It is empty where the chooser has that fixed.
type solved struct {
	row      []float64
	solution nlp.Solution
}

func (p *Problem) newChooser(shared *effort) *chooser {
	c := &chooser{Problem: p, effort: shared, level: -1}
	for i := range p.operating {
		if p.controls[i].Step != 0 {
			c.stepped = append(c.stepped, i)
		}
	}
	for m, q := range p.objectives {
		if !isCount(q) {
			c.smooth = append(c.smooth, m)
		}
	}
	if len(p.objectives) == 2 && len(c.smooth) == 1 {
		c.level = 1 - c.smooth[0]
	}
	if !p.hasContinuous() {
		c.fixed = p.given()
	}
	return c
}

func isCount(q evaluate.Quantity) bool {
	return q.Builtin == objective.Sites || q.Builtin == objective.Switching
}

// hasContinuous reports whether any control is free to take values between steps.
func (p *Problem) hasContinuous() bool {
	for _, c := range p.controls[:p.operating] {
		if c.Step == 0 && c.Min < c.Max {
			return true
		}
	}
	return slices.ContainsFunc(p.sites, func(s site) bool { return s.Step == 0 && s.Min < s.Max || !p.holdsUse(&s) })
}

func (c *chooser) placeChoice(site int) int { return len(c.switches) + 2*site }
func (c *chooser) levelChoice(site int) int { return c.placeChoice(site) + 1 }
func (c *chooser) stepChoice(k int) int     { return c.placeChoice(len(c.sites)) + k }

// alwaysBuilt reports whether a site leaves nothing to choose, as its size can be 0.
func (c *chooser) alwaysBuilt(s *site) bool { return s.busAt < 0 && !c.isOptional(s) }

// choicesOf returns the choices that are nearest to a point.
func (c *chooser) choicesOf(row []float64) []int {
	d := c.read(row, c.newDesign())
	var choices []int
	for _, closed := range c.nearest(d.closed) {
		choices = append(choices, repeatable.Int(flag(closed)))
	}
	for i := range c.sites {
		s := &c.sites[i]
		place, _ := slices.BinarySearch(s.buses, d.buses[i])
		choices = append(choices, place, max(s.levelOf(d.sizes[i]), repeatable.Int(flag(c.alwaysBuilt(s)))))
	}
	for _, i := range c.stepped {
		control := &c.controls[i]
		choices = append(choices, repeatable.Int(math.Round((control.Snap(row[i])-control.Min)/control.Step)))
	}
	return choices
}

// choose gives a point some choices. A new site gets its usual size.
func (c *chooser) choose(row []float64, choices []int) []float64 {
	for k := range c.switches {
		row[c.firstSwitch+k] = float64(choices[k])
	}
	for i := 0; i < len(c.sites) && !c.layoutOnly; i++ {
		s, level := &c.sites[i], choices[c.levelChoice(i)]
		if s.busAt >= 0 {
			row[s.busAt] = float64(s.buses[choices[c.placeChoice(i)]])
		}
		if level == 0 || s.Step != 0 {
			row[s.sizeAt] = s.sizeOf(level)
		} else if row[s.sizeAt] == 0 {
			row[s.sizeAt] = c.usualSize(s)
			for t := 0; s.useAt >= 0 && s.Build == grid.GeneratorPlant && t < c.whole.Periods(); t++ {
				row[s.useAt+t] = 1
			}
		}
	}
	for k, i := range c.stepped {
		control := &c.controls[i]
		row[i] = control.Snap(control.Min + float64(float64(choices[c.stepChoice(k)])*control.Step))
	}
	return row
}

// rowOf returns a copy of a point's controls.
func (c *chooser) rowOf(p *point) []float64 {
	if p.Detail.row != nil {
		return slices.Clone(p.Detail.row)
	}
	return c.choose(slices.Clone(c.fixed), p.Choices)
}

// allowed reports whether some choices make a design that keeps the rules.
func (c *chooser) allowed(w *worker, choices []int) bool {
	d := w.begin(0, nil).design
	for k := range d.closed {
		d.closed[k] = choices[k] == 1
	}
	for i := range c.sites {
		d.buses[i] = c.sites[i].buses[choices[c.placeChoice(i)]]
		d.sizes[i] = float64(choices[c.levelChoice(i)])
		if d.sizes[i] > 0 && c.sharesBus(d, i, d.buses[i]) {
			return false
		}
	}
	return c.allows(d.closed, w.forest)
}

func (c *chooser) worker(index int) *worker {
	if c.workers[index] == nil {
		c.workers[index] = c.newWorker()
	}
	return c.workers[index]
}

// key is the same for choices that make the same point.
func (c *chooser) key(choices []int) string {
	key := make([]byte, (len(c.switches)+7)/8, 64)
	for k := range c.switches {
		key[k/8] |= byte(choices[k]) << (k % 8)
	}
	for n := len(c.switches); n < len(choices); n++ {
		value := choices[n]
		if n < c.stepChoice(0) && (n-len(c.switches))%2 == 0 && choices[n+1] == 0 {
			value = 0 // the place of a site that is not built
		}
		key = binary.AppendUvarint(key, uint64(value))
	}
	return string(key)
}

// Solve implements discrete.Problem.
func (c *chooser) Solve(ctx context.Context, worker int, choices []int, aim discrete.Aim, from *point) *point {
	w := c.worker(worker)
	if !c.allowed(w, choices) {
		return nil
	}
	if c.fixed == nil && len(c.smooth) > 1 {
		return c.size(ctx, w, choices, aim, from)
	}
	e := c.known.entry(c.key(choices))
	c.ask(e)
	p := e.fill(func() *point {
		if c.fixed == nil {
			return c.size(ctx, w, choices, aim, nil)
		}
		return c.powerFlow(w, c.choose(slices.Clone(c.fixed), choices))
	})
	if p == nil {
		return nil
	}
	return &point{Choices: choices, Objectives: p.Objectives, Violation: p.Violation, Detail: p.Detail}
}

// ask counts the power flow of an entry, once.
func (c *chooser) ask(e *entry) {
	if c.known.ask(e) && c.fixed != nil {
		c.evaluations.Add(1)
	}
}

func (c *chooser) evaluate(w *worker, row []float64) *point {
	c.evaluations.Add(1)
	return c.powerFlow(w, row)
}

// powerFlow returns a point without its choices, or nil if there is no solution.
func (c *chooser) powerFlow(w *worker, row []float64) *point {
	points := []pareto.Point{{Controls: row, Objectives: make([]float64, len(c.objectives))}}
	w.Evaluate(points)
	return pointOf(points[0])
}

func pointOf(evaluated pareto.Point) *point {
	if evaluated.Violation == inf {
		return nil
	}
	return &point{Objectives: slices.Clone(evaluated.Objectives), Violation: evaluated.Violation}
}

// size solves for the continuous controls. Where no point meets the limits, it returns the least violating.
func (c *chooser) size(ctx context.Context, w *worker, choices []int, aim discrete.Aim, from *point) *point {
	row := c.choose(c.given(), choices)
	var solution nlp.Solution
	if from != nil && slices.Equal(from.Choices, choices) {
		solution = from.Detail.solution
	}
	if c.canSize(w, row) {
		row, solution = c.optimise(ctx, row, false, aim, solution)
	}
	if row == nil {
		return nil
	}
	row, p := c.finish(w, row)
	if p != nil {
		p.Choices = choices
		p.Detail.row = row
	}
	if p != nil && solution.Converged && len(c.smooth) > 1 {
		p.Detail.solution = solution
	}
	return p
}

// canSize is false if a point has nothing to solve for, or breaks a cap on a count whatever its sizes.
func (c *chooser) canSize(w *worker, row []float64) bool {
	d := w.begin(0, row).design
	if slices.ContainsFunc(c.caps, func(limit evaluate.Cap) bool {
		return isCount(limit.Quantity) && c.figure(limit.Builtin, d) > limit.Max
	}) {
		return false
	}
	for _, control := range c.controls[:c.operating] {
		if control.Step == 0 && control.Min < control.Max {
			return true
		}
	}
	return slices.ContainsFunc(d.sizes, func(size float64) bool { return size > 0 })
}

// finish evaluates a solution, with its sizes trimmed if that breaks no limit.
func (c *chooser) finish(w *worker, row []float64) ([]float64, *point) {
	if trimmed := c.trimmed(row); trimmed != nil {
		if p := c.evaluate(w, trimmed); p != nil && p.Violation == 0 {
			return trimmed, p
		}
	}
	return row, c.evaluate(w, row)
}

// optimise runs the interior-point method, from a solution of the same choices if near is one.
func (c *chooser) optimise(ctx context.Context, row []float64, relaxed bool, aim discrete.Aim, near nlp.Solution) ([]float64, nlp.Solution) {
	z, err := c.newSizing(row, relaxed)
	if err != nil {
		return nil, nlp.Solution{}
	}
	var objectives []evaluate.Quantity
	var target, span []float64
	for _, m := range c.smooth {
		// An infinite span leaves an objective out even of the ties.
		if aim.Span[m] < inf && z.varies(c.objectives[m]) || len(c.smooth) == 1 {
			objectives = append(objectives, c.objectives[m])
			target = append(target, aim.Target[m])
			span = append(span, aim.Span[m])
		}
	}
	if len(objectives) == 0 || !z.varies(objectives[0]) {
		objectives, target = c.standIn(z), []float64{0}
	}
	solver := acopf.NewSolver(z.spec(objectives), 1)
	var solution nlp.Solution
	if len(objectives) > 1 && slices.Min(target) < inf {
		solution = solveToward(ctx, solver, target, span, near)
	}
	if !solution.Converged {
		c.iterations.Add(int64(solution.Iterations))
		solution = solver.Optimum(ctx, 0, slices.Index(target, slices.Min(target)))
	}
	c.iterations.Add(int64(solution.Iterations))
	if solution.X == nil {
		return nil, solution
	}
	return z.point(solver, solution.Point), solution
}

// standIn returns what a solve minimises where the aim leaves it free: an objective that it can change, or else the loss.
func (c *chooser) standIn(z *sizing) []evaluate.Quantity {
	if m := slices.IndexFunc(c.objectives, z.varies); m >= 0 {
		return c.objectives[m : m+1]
	}
	return []evaluate.Quantity{{Builtin: objective.Loss}}
}

func solveToward(ctx context.Context, solver *acopf.Solver, target, span []float64, near nlp.Solution) nlp.Solution {
	// The scale is that of a front from the target to one span beyond it. An objective
	// without a target is measured from its value at the start.
	cold := solver.ColdStart()
	lower, upper := solver.ObjectivesAt(cold.X), make([]float64, len(span))
	for m := range span {
		if target[m] < inf {
			lower[m] = target[m]
		}
		upper[m] = lower[m] + span[m]
	}
	scale := front.NewScale(solver.Objectives(), [][]float64{lower, upper})
	if len(near.Weights) == len(span) && slices.Equal(near.VarKeys()[:min(len(near.X), len(cold.X))], cold.VarKeys()) {
		goal, start := scale.Along(target, span, near)
		if solution := solver.Solve(ctx, 0, goal, start); solution.Converged {
			return solution.Solution
		}
	}
	goal, start := scale.Along(target, span, nlp.Solution{Point: cold})
	return solver.Solve(ctx, 0, goal, start).Solution
}
