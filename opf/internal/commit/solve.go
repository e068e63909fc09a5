package commit

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/gridfront/gridfront/internal/team"
	"github.com/gridfront/gridfront/opf/internal/acopf"
	"github.com/gridfront/gridfront/opf/internal/coverage"
	"github.com/gridfront/gridfront/opf/internal/discrete"
	"github.com/gridfront/gridfront/opf/internal/posed"
	"github.com/gridfront/gridfront/opf/pareto"
)

// Days up to smallDay buses times periods are solved in a few hundredths of a second. They
// get the most effort, and larger ones less in proportion.
const smallDay = 400

// effort is the search's for one anchor. It is counted in solves, so that the result is the
// same on every machine. It is less inside a front, where the neighbours help.
func (p *problem) effort(inside bool) discrete.Effort {
	const solves, fewestSolves, shareInside = 60, 8, 3
	size, patience := max(p.size(), smallDay), 8
	if inside {
		patience = 2
		size *= shareInside
	}
	if size > smallDay {
		return discrete.Effort{Solves: max(solves*smallDay/size, fewestSolves, 3*patience), Greedy: true, Patience: patience}
	}
	return discrete.Effort{Solves: solves * smallDay / size, Patience: 8, Pairs: 3000, Restarts: 3}
}

// anchor is an optimum of the relaxation, from which a commitment is sought. Its aim is
// the weighted sum that it minimises.
type anchor struct {
	aim  discrete.Aim
	root *relaxed
	day  detail
	// doubtful lists the generators that are most in doubt there.
	doubtful []int
	end      bool
	best     *point
}

type run struct {
	*choices
	options posed.Options
	team    *team.Team
	search  *discrete.Search[detail]
}

// The shares of the work that are done after the relaxation, and after the anchors.
const relaxedAt, anchoredAt = 0.3, 0.9

// Solve implements posed.Problem. The quantities must be smooth, and the controls without
// steps but for on and off.
func (d day) Solve(ctx context.Context, options posed.Options) posed.Front {
	p := newProblem(d.Problem)
	const busSolves, fewestPeriodSolves = 100_000, 50
	r := &run{options: options, team: team.New(options.Workers)}
	r.choices = &choices{problem: p, workers: make([]posed.Worker, r.team.Size()), periodSolves: max(busSolves*p.Periods()/p.size(), fewestPeriodSolves)}
	r.search = discrete.New(r.choices, options.Seed, r.team)
	r.relax(ctx)
	r.commit(ctx)
	if len(r.search.Points()) == 0 {
		return r.withoutCommitment(ctx)
	}
	// Anchors may share a point, and an aim may find none, so there are some to spare.
	aims := options.Size - min(len(r.anchors), len(r.search.Points())) + options.Size/4
	r.search.Front(ctx, discrete.Plan[detail]{
		Aims: aims, Effort: discrete.Effort{Solves: r.effort(true).Solves / 4, Patience: 2, Greedy: true},
		Progress: func(done int) { r.report(anchoredAt + (1-anchoredAt)*float64(done)/float64(aims)) },
	})
	return r.front(1)
}

// relax traces the relaxation's front, whose points are the anchors.
func (r *run) relax(ctx context.Context) {
	const fewestAnchors, pointsAnAnchor = 10, 5
	count := len(r.Open) * r.Periods()
	coupling := r.newRelaxation(make([]int, count), slices.Repeat([]int{on}, count), nil)
	size := min(r.options.Size, max(fewestAnchors, r.options.Size/pointsAnAnchor))
	solver := acopf.NewSolver(coupling.spec(), r.options.Workers)
	traced := solver.Front(ctx, size, func(soFar *acopf.Front) { r.report(relaxedAt * soFar.Done) })
	r.iterations.Add(int64(traced.Iterations))
	for _, s := range traced.Solutions {
		if !s.Converged {
			continue
		}
		a := &anchor{aim: discrete.Aim{Weights: s.Weights}}
		a.root = &relaxed{Lower: coupling.lower, Upper: coupling.upper, Values: coupling.values(s.X), Merit: a.aim.Merit(s.Objectives)}
		a.day = detail{solution: s.Solution, periods: r.allOn.Compiled, relaxed: true}
		for t := range r.Periods() {
			a.day.margins = append(a.day.margins, solver.BaseMargins(s.Solution, t))
		}
		a.doubtful = r.doubtful(a.root)
		r.anchors = append(r.anchors, a)
		r.known = append(r.known, s.Objectives)
	}
	if len(r.anchors) > 0 {
		for _, i := range pareto.Boundary(r.known) {
			r.anchors[i].end = true
		}
	}
}

// commit seeks a commitment for each anchor: for the ends first, and then for a few at a time.
// What is decided carries along the front, as each search also starts from the best point
// so far for its aim. Where a later point betters an anchor's own, it is searched again.
func (r *run) commit(ctx context.Context) {
	const atATime, doubtsAtAnEnd, doubtsInside = 4, 5, 1
	ends := slices.DeleteFunc(slices.Clone(r.anchors), func(a *anchor) bool { return !a.end })
	inside := slices.DeleteFunc(slices.Clone(r.anchors), func(a *anchor) bool { return a.end })
	// Each of these serves where those before it have led to no feasible point.
	roundings := []func(*anchor) [][]int{
		func(a *anchor) [][]int {
			if a.end {
				return r.roundByPeriods(ctx, a, doubtsAtAnEnd, r.periodSolves)
			}
			return r.roundByPeriods(ctx, a, doubtsInside, r.periodSolves)
		},
		func(a *anchor) [][]int { return r.roundWholeDay(ctx, a.aim, a.root) },
		func(a *anchor) [][]int { return [][]int{r.roundedUp(a.root), a.root.Upper} },
	}
	done := 0
	for _, wave := range slices.AppendSeq([][]*anchor{ends}, slices.Chunk(inside, atATime)) {
		for _, rounding := range roundings {
			open := slices.DeleteFunc(slices.Clone(wave), func(a *anchor) bool { return a.best != nil })
			starts := make([][][]int, len(open))
			r.team.Run(len(open), func(_, i int) { starts[i] = rounding(open[i]) })
			r.improve(ctx, open, starts)
		}
		done += len(wave)
		r.report(relaxedAt + (anchoredAt-relaxedAt)*float64(done)/float64(max(len(r.anchors), 1)))
	}
	bettered := slices.DeleteFunc(slices.Clone(r.anchors), func(a *anchor) bool { return !discrete.Better(r.bestFor(a.aim), a.best, a.aim) })
	r.improve(ctx, bettered, make([][][]int, len(bettered)))
}

func (r *run) bestFor(aim discrete.Aim) (best *point) {
	for _, p := range r.search.Points() {
		if discrete.Better(p, best, aim) {
			best = p
		}
	}
	return best
}

// improve searches for each anchor from its own starts, and from the best point so far.
func (r *run) improve(ctx context.Context, anchors []*anchor, starts [][][]int) {
	jobs := make([]discrete.Job[detail], len(anchors))
	for i, a := range anchors {
		jobs[i] = discrete.Job[detail]{Aim: a.aim, Effort: r.effort(!a.end)}
		for _, choices := range starts[i] {
			jobs[i].Starts = append(jobs[i].Starts, discrete.Start[detail]{Choices: choices})
		}
		jobs[i].Effort.Solves += len(starts[i])
		if known := r.bestFor(a.aim); known != nil && !holds(starts[i], known.Choices) {
			jobs[i].Starts = append(jobs[i].Starts, discrete.Start[detail]{Choices: known.Choices, From: known})
		}
	}
	for i, best := range r.search.Improve(ctx, jobs...) {
		anchors[i].best = cmp.Or(best, anchors[i].best)
	}
}

// withoutCommitment returns the day with all generators on, to show which limits that breaks.
func (r *run) withoutCommitment(ctx context.Context) posed.Front {
	if ctx.Err() != nil {
		return r.front(0)
	}
	front := r.Problem.Solve(ctx, posed.Options{Size: len(r.Objectives), Workers: r.options.Workers, Progress: func(posed.Front) {}})
	cause := "even with generators that may be partly on"
	if len(r.anchors) > 0 {
		cause = "though there is a schedule with generators that are partly on"
	}
	front.Warnings = append(front.Warnings, "no commitment was found that meets the limits, "+cause+". That proves nothing. The result has every generator on")
	return front
}

func (r *run) report(done float64) { r.options.Progress(r.front(done)) }

// front returns the points so far that cover it best.
func (r *run) front(done float64) posed.Front {
	points := r.search.Points()
	front := posed.Front{Solves: r.search.Solves(), Evaluations: r.search.Solves(), Iterations: int(r.iterations.Load()), Done: done}
	var values [][]float64
	var kept []int
	for i, p := range points {
		values = append(values, p.Objectives)
		kept = append(kept, i)
	}
	if len(points) > r.options.Size {
		kept = coverage.Thin(values, r.options.Size)
	}
	for _, i := range kept {
		front.Solutions = append(front.Solutions, posed.Solution{Controls: points[i].Detail.controls, Converged: true, RelaxationGap: new(100 * r.gap(values[i]))})
	}
	return front
}

// gap returns the share by which all of a point's objectives must fall to reach the first of
// the planes that touch the relaxation's front at the anchors.
func (r *run) gap(objectives []float64) float64 {
	least := inf
	for _, a := range r.anchors {
		size := 0.0
		for m, f := range objectives {
			size += float64(a.aim.Weights[m] * math.Abs(f))
		}
		least = min(least, (a.aim.Merit(objectives)-a.root.Merit)/cmp.Or(size, 1))
	}
	return least
}
