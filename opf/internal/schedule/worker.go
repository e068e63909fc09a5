package schedule

import (
	"math"
	"slices"

	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/evaluate"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/posed"
	"github.com/gridfront/gridfront/opf/pareto"
)

// worker evaluates schedules a period at a time, with a schedule in each vector lane.
type worker struct {
	*Problem
	solvers solvers
	// tolerance is the excess over a link that counts as none.
	tolerance float64
	// capMargin is the share of a cap that a search leaves for rounding.
	capMargin float64
}

// NewWorker implements posed.Problem.
func (p *Problem) NewWorker() posed.Worker { return p.newWorker() }

func (p *Problem) newWorker() *worker {
	return &worker{Problem: p, solvers: p.newSolvers((*evaluate.Plan).NewWorker), tolerance: model.Tolerance}
}

// solvers has, by period, the worker of the flow that was last solved there.
type solvers struct {
	flows   []*flow
	workers []*evaluate.Worker
	make    func(*evaluate.Plan) *evaluate.Worker
	keep    bool
}

func (p *Problem) newSolvers(newWorker func(*evaluate.Plan) *evaluate.Worker) solvers {
	return solvers{make([]*flow, p.Periods()), make([]*evaluate.Worker, p.Periods()), newWorker, p.keepsFlows()}
}

// of returns nil for a flow that cannot be solved.
func (s solvers) of(t int, f *flow) *evaluate.Worker {
	if s.flows[t] == f {
		return s.workers[t]
	}
	if f.plan == nil {
		return nil
	}
	plan, err := f.plan()
	if err != nil {
		return nil
	}
	w := s.make(plan)
	if s.keep {
		s.flows[t], s.workers[t] = f, w
	}
	return w
}

// trial is a schedule under evaluation.
type trial struct {
	course
	periods []*Period
	// solved has each period's controls, violation and what was measured there.
	solved []pareto.Point
}

func (w *worker) newTrial(controls []float64) *trial {
	count := w.Periods()
	tr := &trial{course: course{controls: controls, on: w.given}, periods: make([]*Period, count), solved: make([]pareto.Point, count)}
	if len(w.Open) > 0 {
		tr.on = w.CommitmentOf(controls)
	}
	generators := len(w.Network.Generators)
	mw := make([]float64, count*generators)
	tr.mw = slices.Collect(slices.Chunk(mw, generators))
	return tr
}

// load readies a trial's period for its power flow.
func (w *worker) load(tr *trial, t int, f *flow) pareto.Point {
	point := tr.solved[t]
	if tr.periods[t] != f.Period {
		count := len(f.Model.Controls)
		values := make([]float64, count+len(w.measured)+len(f.slacks))
		point = pareto.Point{Controls: values[:count:count], Objectives: values[count:]}
	}
	f.Controls(w.Row(tr.controls, t), point.Controls)
	point.Violation = inf
	return point
}

// note takes a solved period into its trial.
func (w *worker) note(tr *trial, t int, f *flow, solved pareto.Point) {
	tr.periods[t], tr.solved[t] = f.Period, solved
	row, mw := w.Row(tr.controls, t), tr.mw[t]
	for g, column := range w.power {
		switch {
		case f.Units[g] < 0:
			mw[g] = 0
		case column >= 0:
			mw[g] = row[column]
		default:
			mw[g] = w.Generator(t, g).Pg
		}
	}
	for k, u := range f.slacks {
		if g := f.Model.Generators[u].Row; g < len(mw) {
			mw[g] = solved.Objectives[len(w.measured)+k]
		}
	}
}

// eachGroup visits the trials that have the same generators on in a period.
func (w *worker) eachGroup(trials []*trial, t int, visit func(f *flow, group []*trial)) {
	for rest := trials; len(rest) > 0; {
		on := rest[0].on[t]
		var group, others []*trial
		for _, tr := range rest {
			if len(w.Open) == 0 || slices.Equal(tr.on[t], on) {
				group = append(group, tr)
			} else {
				others = append(others, tr)
			}
		}
		visit(w.flow(t, on), group)
		rest = others
	}
}

func (w *worker) solvePeriod(trials []*trial, t int) {
	w.eachGroup(trials, t, func(f *flow, group []*trial) {
		batch := make([]pareto.Point, len(group))
		for i, tr := range group {
			batch[i] = w.load(tr, t, f)
		}
		if solver := w.solvers.of(t, f); solver != nil {
			solver.Evaluate(batch)
		}
		for i, tr := range group {
			w.note(tr, t, f, batch[i])
		}
	})
}

// Evaluate implements posed.Worker.
func (w *worker) Evaluate(points []pareto.Point) {
	if w.hasOwn { // which needs the states
		for i := range points {
			inspected := w.Inspect(points[i].Controls)
			copy(points[i].Objectives, inspected.Objectives)
			points[i].Violation = inspected.Violation
		}
		return
	}
	trials := make([]*trial, len(points))
	for i := range points {
		trials[i] = w.newTrial(points[i].Controls)
	}
	for t := range w.Periods() {
		w.solvePeriod(trials, t)
	}
	for i, tr := range trials {
		w.findLevels(&tr.course)
		w.score(tr, nil, &points[i])
	}
}

func (d *Day) findLevels(c *course) {
	c.levels = c.levels[:0]
	for _, row := range d.stores {
		c.levels = append(c.levels, d.levelsOf(&d.Network.Stores[row], func(t int) float64 { return d.storeMW(c.controls, t, row) }))
	}
}

// violation sums the excesses of a trial's periods and links.
func (w *worker) violation(tr *trial) (sum float64) {
	for _, solved := range tr.solved {
		sum += solved.Violation
	}
	if sum == inf {
		return sum
	}
	w.eachLink(&tr.course, tr.periods, func(l link) {
		if excess := w.excess(l); excess > w.tolerance {
			sum += excess
		}
	})
	return sum
}

// score fills in a point, and returns what is capped. Only the user's functions need states.
func (w *worker) score(tr *trial, states []*grid.State, point *pareto.Point) (capped []float64) {
	point.Violation = w.violation(tr)
	if point.Violation == inf {
		for m := range point.Objectives {
			point.Objectives[m] = math.NaN()
		}
		return nil
	}
	rates := make([][]float64, len(tr.solved))
	for t := range rates {
		rates[t] = tr.solved[t].Objectives
	}
	value := func(q evaluate.Quantity) float64 {
		if q.Func != nil {
			return w.own(q, states)
		}
		return w.builtin(q.Builtin, &tr.course, rates)
	}
	for m, q := range w.Objectives {
		point.Objectives[m] = value(q)
	}
	for i, c := range w.Caps {
		capped = append(capped, value(c.Quantity))
		point.Violation += c.Excess(capped[i] + float64(w.capMargin*math.Abs(c.Max)))
	}
	if slices.ContainsFunc(point.Objectives, notFinite) || notFinite(point.Violation) {
		point.Violation = inf
	}
	return capped
}

func notFinite(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }

// Inspect implements posed.Worker.
func (w *worker) Inspect(controls []float64) posed.Inspected {
	tr := w.newTrial(controls)
	inspected := posed.Inspected{Point: pareto.Point{Controls: controls, Objectives: make([]float64, len(w.Objectives))}}
	var states []*grid.State
	for t := range w.Periods() {
		period := w.inspectPeriod(tr, t)
		if period.State == nil {
			w.score(tr, nil, &inspected.Point)
			return posed.Inspected{Point: inspected.Point, Diverged: w.during(t)}
		}
		inspected.Periods = append(inspected.Periods, period)
		states = append(states, period.Shown)
	}
	w.findLevels(&tr.course)
	for k, row := range w.stores {
		for t, state := range states {
			state.Stores[row].Energy = tr.levels[k][t+1]
		}
	}
	inspected.Capped = w.score(tr, states, &inspected.Point)
	w.eachLink(&tr.course, tr.periods, func(l link) { inspected.Limits = append(inspected.Limits, w.limit(l)) })
	return inspected
}

func (w *worker) inspectPeriod(tr *trial, t int) posed.Period {
	f := w.flow(t, tr.on[t])
	solved := evaluate.Solved{Point: w.load(tr, t, f)}
	if solver := w.solvers.of(t, f); solver != nil {
		solved = solver.Inspect(solved.Controls)
	}
	w.note(tr, t, f, solved.Point)
	if solved.State == nil {
		return posed.Period{}
	}
	return posed.Period{
		Model: f.Model, Controls: solved.Controls, State: solved.State, Unsolved: solved.Unsolved,
		Shown: w.shown(f.Period, solved.State), Extra: w.element, Weight: w.Counted(t),
	}
}
