package opf

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/gridfront/gridfront/internal/repeatable"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/acopf"
	"github.com/gridfront/gridfront/opf/internal/coverage"
	"github.com/gridfront/gridfront/opf/internal/evaluate"
	"github.com/gridfront/gridfront/opf/internal/objective"
	"github.com/gridfront/gridfront/opf/internal/posed"
	"github.com/gridfront/gridfront/opf/pareto"
)

// hybrid seeds MONBA with the front of the smooth relaxation, evolves, and then
// refines the elite with their discrete choices held.
type hybrid struct {
	*Run
	ctx context.Context
	// builtin is the problem without the user's own functions. Its objectives
	// are the given columns of the whole problem's, or just loss if there are none.
	builtin evaluate.Spec
	columns []int
	refiner *acopf.Solver

	solves, failed, evaluations int
}

func (r *Run) solveHybrid(ctx context.Context) (*Result, error) {
	h := newHybrid(ctx, r)
	const tracingShare = 0.3
	progress := r.tracingProgress(tracingShare)
	traced := posed.FrontOf(acopf.NewSolver(acopf.OnePeriod(relaxed(h.builtin)), r.settings.Workers).Front(ctx, r.settings.Population, func(soFar *acopf.Front) {
		progress(posed.FrontOf(soFar))
	}))
	h.solves, h.failed, r.doneBefore = traced.Solves, traced.Failed, tracingShare
	seeds := h.seeds(pointsFrom(traced.Solutions))
	var initial [][]float64
	for _, p := range seeds {
		initial = append(initial, p.Controls)
	}
	if err := r.begin(ctx, initial); err != nil {
		return nil, err
	}
	_ = r.finish(ctx) // the context's error is read below
	front := distinctFront(append(r.verify(pointsOf(r.evolution.Front())), seeds...))
	if front[0].Feasible() {
		front = distinctFront(append(front, h.refine(front, h.inPlace(front))...))
		front = distinctFront(append(front, h.refine(front, h.intoGaps(front))...))
	}
	result := r.conclude(thin(front, r.settings.Population), stopOf(ctx.Err()))
	result.Iterations, result.Evaluations = r.evolution.Iterations(), r.evolution.Evaluations()+h.evaluations
	result.noteUnconverged(h.failed, h.solves)
	return result, nil
}

func newHybrid(ctx context.Context, r *Run) *hybrid {
	h := &hybrid{Run: r, ctx: ctx}
	h.builtin, h.columns = builtinPart(r.evaluator.spec)
	if len(h.columns) == 0 {
		h.builtin.Objectives = []evaluate.Quantity{{Builtin: objective.Loss}}
	}
	h.refiner = acopf.NewSolver(acopf.OnePeriod(h.builtin), r.settings.Workers)
	return h
}

// builtinPart returns a problem without the user's own functions, and where its
// objectives stand among the whole problem's.
func builtinPart(whole evaluate.Spec) (part evaluate.Spec, columns []int) {
	part = whole
	part.Objectives = nil
	for m, q := range whole.Objectives {
		if hasForm(q) {
			part.Objectives, columns = append(part.Objectives, q), append(columns, m)
		}
	}
	part.Caps = slices.DeleteFunc(slices.Clone(whole.Caps), func(c evaluate.Cap) bool { return !hasForm(c.Quantity) })
	return part, columns
}

func hasForm(q evaluate.Quantity) bool { return q.Builtin != nil && q.Builtin.Form != nil }

// relaxed replaces each objective that has a smooth relaxation.
func relaxed(spec evaluate.Spec) evaluate.Spec {
	smooth := func(q *evaluate.Quantity) {
		q.Builtin = cmp.Or(q.Builtin.Relaxation, q.Builtin)
	}
	spec.Objectives, spec.Caps = slices.Clone(spec.Objectives), slices.Clone(spec.Caps)
	for i := range spec.Objectives {
		smooth(&spec.Objectives[i])
	}
	for i := range spec.Caps {
		smooth(&spec.Caps[i].Quantity)
	}
	return spec
}

// seeds moves the relaxed points onto their steps. That breaks limits, so the
// continuous controls of such points are solved for again.
func (h *hybrid) seeds(points []Point) []Point {
	for i, p := range points {
		for c := range p.Controls {
			p.Controls[c] = h.builtin.Model.Controls[c].Snap(p.Controls[c])
		}
		points[i] = Point{Controls: p.Controls}
	}
	h.evaluations += len(points)
	points = slices.DeleteFunc(h.verify(points), func(p Point) bool { return math.IsInf(p.Violation, 1) })
	var broken []acopf.Refinement
	for _, p := range points {
		if !p.Feasible() {
			broken = append(broken, acopf.Refinement{Controls: p.Controls, Aim: h.project(p)})
		}
	}
	points = append(h.refine(points, broken), points...)
	slices.SortStableFunc(points, func(a, b Point) int { return cmp.Compare(a.Violation, b.Violation) })
	return points
}

// project returns a point's built-in objectives.
func (h *hybrid) project(p Point) []float64 {
	if len(h.columns) == 0 {
		return []float64{0}
	}
	return pick(p.Objectives, h.columns)
}

func (h *hybrid) projectAll(points []Point) (front [][]float64) {
	for _, p := range points {
		front = append(front, h.project(p))
	}
	return front
}

// inPlace asks for each point to be bettered in all objectives alike, and for
// each end to be pushed out.
func (h *hybrid) inPlace(front []Point) (jobs []acopf.Refinement) {
	values := h.projectAll(front)
	for i, p := range front {
		jobs = append(jobs, acopf.Refinement{Controls: p.Controls, Aim: values[i]})
	}
	for m, i := range pareto.Boundary(values) {
		aim := slices.Repeat([]float64{math.Inf(1)}, len(values[i]))
		aim[m] = values[i][m]
		jobs = append(jobs, acopf.Refinement{Controls: front[i].Controls, Aim: aim})
	}
	return jobs
}

// intoGaps asks for points between neighbours, as many as each gap has room for,
// so that there are enough to choose an even front from.
func (h *hybrid) intoGaps(front []Point) (jobs []acopf.Refinement) {
	values := h.projectAll(front)
	if len(values[0]) != 2 || len(front[0].Objectives) != 2 {
		return nil
	}
	ideal, nadir := pareto.Extent(values)
	scaled := pareto.Normalise(values, ideal, nadir)
	for i := 1; i < len(front); i++ {
		// The whole front is 2 long, so this gives twice the population.
		parts := repeatable.Int(math.Ceil((scaled[i][0] - scaled[i-1][0] + scaled[i-1][1] - scaled[i][1]) * float64(h.settings.Population)))
		for part := 1; part < parts; part++ {
			share, a, b := float64(part)/float64(parts), values[i-1], values[i]
			jobs = append(jobs, acopf.Refinement{
				Controls: front[i-1+2*part/parts].Controls, Aim: []float64{a[0] + float64(share*(b[0]-a[0])), a[1] + float64(share*(b[1]-a[1]))},
			})
		}
	}
	return jobs
}

func (h *hybrid) refine(front []Point, jobs []acopf.Refinement) []Point {
	if len(jobs) == 0 || h.ctx.Err() != nil {
		return nil
	}
	var points []Point
	for _, s := range h.refiner.Refine(h.ctx, h.projectAll(front), jobs, func(worker int, controls []float64) []*grid.State {
		return h.evaluator.worker(worker).Inspect(controls).Operation().States
	}) {
		if s.Converged {
			points = append(points, Point{Controls: s.Controls})
		}
	}
	if h.ctx.Err() == nil {
		h.solves, h.failed = h.solves+len(jobs), h.failed+len(jobs)-len(points)
	}
	h.evaluations += len(points)
	return h.verify(points)
}

// thin keeps the points that cover a front best. With two objectives it drops the
// most crowded a few at a time, which leaves a more even front than all at once.
func thin(front []Point, size int) []Point {
	if len(front) > size && len(front[0].Objectives) > 2 {
		var kept []Point
		for _, i := range coverage.Thin((&Result{Points: front}).Front(), size) {
			kept = append(kept, front[i])
		}
		return kept
	}
	var sorter pareto.Sorter
	for len(front) > size {
		var kept []Point
		for _, standing := range sorter.Select(ranked(front), max(size, len(front)-1-len(front)/500)) {
			kept = append(kept, front[standing.Index])
		}
		front = kept
	}
	return front
}
