// Package hybrid solves the problems of one period that are not smooth: those with valve
// points, stepped controls or the user's own functions. It finds the front of the smooth
// relaxation, rounds that, lets evolution start from it, and improves the elite with the
// discrete search.
package hybrid

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/gridfront/gridfront/internal/team"
	"github.com/gridfront/gridfront/opf/internal/acopf"
	"github.com/gridfront/gridfront/opf/internal/coverage"
	"github.com/gridfront/gridfront/opf/internal/discrete"
	"github.com/gridfront/gridfront/opf/internal/evaluate"
	"github.com/gridfront/gridfront/opf/internal/front"
	"github.com/gridfront/gridfront/opf/internal/posed"
	"github.com/gridfront/gridfront/opf/pareto"
)

// Problem is a whole problem, and the parts of it that the interior-point method can take.
type Problem struct {
	Plan *evaluate.Plan
	// Builtin is without the user's own functions. Its objectives are the given Columns
	// of the whole problem's, or any one if there are none.
	Builtin evaluate.Spec
	Columns []int
	// Relaxed is Builtin without the valve points.
	Relaxed evaluate.Spec
}

// Run is one solve. Call Seeds, evolve those, and then call Improve.
type Run struct {
	*choices
	options posed.Options
	team    *team.Team
	search  *discrete.Search[detail]
	traced  posed.Front
}

// New prepares a solve.
func New(problem Problem, options posed.Options) *Run {
	r := &Run{options: options, team: team.New(options.Workers)}
	r.choices = newChoices(problem, r.team.Size())
	r.search = discrete.New(r.choices, options.Seed, r.team)
	return r
}

// Counts returns how many interior-point solves should have converged, how many of those
// did not, and how many points were evaluated.
func (r *Run) Counts() (solves, failed, evaluations int) {
	return r.traced.Solves + int(r.refinements.Load()), r.traced.Failed + int(r.failed.Load()), int(r.evaluations.Load())
}

// Seeds returns the relaxation's points on their steps, the least violating first. Where
// the nearest steps break limits, the other controls are solved for again. The ends are
// also rounded with more care.
func (r *Run) Seeds(ctx context.Context) []pareto.Point {
	smooth := acopf.NewSolver(acopf.OnePeriod(r.Relaxed), r.options.Workers)
	traced := smooth.Front(ctx, r.options.Size, func(soFar *acopf.Front) { r.options.Progress(posed.FrontOf(soFar)) })
	r.traced = posed.FrontOf(traced)
	var rows [][]float64
	for _, s := range slices.Concat(r.roundEnds(ctx, smooth, traced.Solutions), traced.Solutions) {
		if s.Controls != nil {
			rows = append(rows, r.snapped(s.Controls))
		}
	}
	points := r.pointsAt(rows)
	broken := slices.DeleteFunc(slices.Clone(points), func(p *point) bool { return p.Violation == 0 })
	seeds := wholes(append(r.inPlace(ctx, broken, points, discrete.Effort{}), points...))
	slices.SortStableFunc(seeds, func(a, b pareto.Point) int { return cmp.Compare(a.Violation, b.Violation) })
	return seeds
}

func (r *Run) snapped(controls []float64) []float64 {
	snapped := make([]float64, len(controls))
	for i, x := range controls {
		snapped[i] = r.Plan.Model.Controls[i].Snap(x)
	}
	return snapped
}

// pointsAt leaves out the rows that have no power flow.
func (r *Run) pointsAt(rows [][]float64) []*point {
	points := make([]*point, len(rows))
	r.team.Run(len(rows), func(worker, i int) { points[i] = r.pointAt(worker, rows[i]) })
	return slices.DeleteFunc(points, isNil)
}

func isNil(p *point) bool { return p == nil }

func wholes(points []*point) (converted []pareto.Point) {
	for _, p := range points {
		converted = append(converted, p.Detail.whole)
	}
	return converted
}

func objectivesOf(points []*point) (front [][]float64) {
	for _, p := range points {
		front = append(front, p.Objectives)
	}
	return front
}

// Improve searches from a feasible front: at each of its points, at its ends, and in its gaps.
// It returns what it finds, for the caller to choose from.
func (r *Run) Improve(ctx context.Context, rows [][]float64) []pareto.Point {
	elite := r.pointsAt(rows)
	atPoints, atEnds := r.efforts()
	found := r.inPlace(ctx, elite, elite, atPoints)
	if len(r.Columns) == 0 || len(r.search.Points()) == 0 {
		return wholes(found)
	}
	for m := range r.Columns {
		end := job{Aim: r.search.End(m), Effort: atEnds}
		for _, points := range [][]*point{elite, r.search.Points()} {
			best := slices.MinFunc(points, func(p, q *point) int { return cmp.Compare(p.Objectives[m], q.Objectives[m]) })
			end.Starts = append(end.Starts, start{Choices: best.Choices, From: best})
		}
		found = append(found, r.search.Improve(ctx, end)...)
	}
	if len(r.Columns) == 2 && len(r.Plan.Objectives) == 2 {
		// That leaves enough points to choose an even front from.
		const aimsAPoint = 2
		found = append(found, r.search.Front(ctx, discrete.Plan[detail]{Aims: aimsAPoint * r.options.Size})...)
	}
	return wholes(slices.DeleteFunc(append(found, r.search.Points()...), isNil))
}

// inPlace betters each point in all objectives alike, in the scale of a front.
func (r *Run) inPlace(ctx context.Context, points, known []*point, effort discrete.Effort) []*point {
	if len(points) == 0 {
		return nil
	}
	r.scale = front.NewScale(r.solver.Objectives(), objectivesOf(known))
	span := spanOf(objectivesOf(known))
	var jobs []job
	for _, p := range points {
		jobs = append(jobs, job{Aim: discrete.Aim{Target: p.Objectives, Span: span}, Starts: []start{{Choices: p.Choices, From: p}}, Effort: effort})
	}
	return slices.DeleteFunc(r.search.Improve(ctx, jobs...), isNil)
}

// spanOf returns each objective's extent, or its size where it has none.
func spanOf(front [][]float64) []float64 {
	ideal, span := pareto.Extent(front)
	for m := range span {
		span[m] = cmp.Or(span[m]-ideal[m], math.Abs(ideal[m]), 1)
	}
	return span
}

// solvesAtAnEnd is fewer where each takes longer: on a large grid, and under outages.
func (r *Run) solvesAtAnEnd() int {
	const busSolves, fewest, most, outageCost = 12000, 12, 400, 20
	size := len(r.Plan.Model.Buses)
	if r.solver.Screens() {
		size *= outageCost
	}
	return min(max(busSolves/size, fewest), most)
}

// efforts returns those for each point of a front, and for an end or a single optimum.
func (r *Run) efforts() (atPoints, atEnds discrete.Effort) {
	if len(r.Columns) == 0 {
		return atPoints, atEnds
	}
	const pointsWorthAnEnd = 30
	solves := r.solvesAtAnEnd()
	return discrete.Effort{Solves: solves / pointsWorthAnEnd, Patience: 2, Greedy: true}, discrete.Effort{Solves: solves, Patience: 8, Pairs: 2000, Restarts: 8}
}

// Thin returns the places of the points that cover a front best. With two objectives it drops
// the most crowded a few at a time, which leaves a more even front than all at once.
func Thin(front []pareto.Point, size int) (kept []int) {
	var values [][]float64
	for i, p := range front {
		kept = append(kept, i)
		values = append(values, p.Objectives)
	}
	if len(front) > size && len(values[0]) > 2 {
		return coverage.Thin(values, size)
	}
	var sorter pareto.Sorter
	for len(front) > size {
		var points []pareto.Point
		var places []int
		for _, standing := range sorter.Select(front, max(size, len(front)-1-len(front)/500)) {
			points = append(points, front[standing.Index])
			places = append(places, kept[standing.Index])
		}
		front, kept = points, places
	}
	return kept
}
