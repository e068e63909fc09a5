package opf

import (
	"cmp"
	"context"
	"slices"

	"github.com/gridfront/gridfront/opf/internal/evaluate"
	"github.com/gridfront/gridfront/opf/internal/hybrid"
	"github.com/gridfront/gridfront/opf/internal/objective"
	"github.com/gridfront/gridfront/opf/internal/posed"
)

// solveHybrid runs MONBA between the two stages of package hybrid.
func (r *Run) solveHybrid(ctx context.Context) (*Result, error) {
	const tracingShare = 0.3
	s := r.settings
	h := hybrid.New(hybridProblem(r.evaluator.posed.(posed.Single).Plan), posed.Options{Size: s.Population, Workers: s.Workers, Seed: s.Seed, Progress: r.tracingProgress(tracingShare)})
	seeds := pointsOf(h.Seeds(ctx))
	r.doneBefore = tracingShare
	if err := r.begin(ctx, rowsOf(seeds)); err != nil {
		return nil, err
	}
	_ = r.finish(ctx) // the context's error is read below
	front := distinctFront(append(r.verify(pointsOf(r.evolution.Front())), seeds...))
	if front[0].Feasible() && ctx.Err() == nil {
		front = distinctFront(append(front, r.verify(pointsOf(h.Improve(ctx, rowsOf(front))))...))
	}
	var kept []Point
	for _, i := range hybrid.Thin(ranked(front), s.Population) {
		kept = append(kept, front[i])
	}
	result := r.conclude(kept, stopOf(ctx.Err()))
	solves, failed, evaluations := h.Counts()
	result.Iterations = r.evolution.Iterations()
	result.Evaluations = r.evolution.Evaluations() + evaluations
	result.noteUnconverged(failed, solves)
	return result, nil
}

func rowsOf(points []Point) (rows [][]float64) {
	for _, p := range points {
		rows = append(rows, p.Controls)
	}
	return rows
}

func hybridProblem(plan *evaluate.Plan) hybrid.Problem {
	builtin, columns := builtinPart(plan.Spec)
	if len(columns) == 0 {
		builtin.Objectives = []evaluate.Quantity{{Builtin: objective.Loss}}
	}
	return hybrid.Problem{Plan: plan, Builtin: builtin, Columns: columns, Relaxed: relaxed(builtin)}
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
