package evaluate

import (
	"math"
	"slices"

	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/lanes"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/newton"
	"github.com/gridfront/gridfront/opf/internal/objective"
	"github.com/gridfront/gridfront/opf/internal/repair"
	"github.com/gridfront/gridfront/opf/pareto"
)

// Worker evaluates points on one goroutine, and allocates nothing as it does.
type Worker struct {
	plan       *Plan
	batch      *newton.Batch
	reader     *newton.StateReader
	repair     *repair.Repair           // nil without
	windows    [lanes.MaxWidth][]Window // set during EvaluateWithin
	light      *bool                    // see Search
	alteration Alteration               // nil without
	tolerance  float64
	search     bool
	inspected  *Solved // set during Inspect
	// waiting has the states that batch functions have yet to see. It is nil without any.
	waiting    map[*pareto.Point]*grid.State
	stragglers stragglers

	// These describe the batch as last solved.
	operable, withinAngles newton.Lanes
	judged                 bool // whether operable is known

	solved           objective.Solved
	objectives, caps []func(*objective.Solved) float64
}

// NewWorker returns a worker that takes controls as they are.
func (p *Plan) NewWorker() *Worker {
	w := &Worker{plan: p, batch: p.flow.NewBatch(), tolerance: model.Tolerance}
	w.solved = objective.Solved{Batch: w.batch, MW: make([]float64, len(p.Model.Generators))}
	for _, u := range p.held {
		w.solved.MW[u] = p.Model.GeneratorData(u).Pg
	}
	w.objectives, w.caps = w.measurers()
	if p.needsState {
		w.reader = newton.NewStateReader(p.Model)
	}
	return w
}

// NewSearchWorker returns a worker for an evolutionary search. It moves controls
// onto their steps and, with repairs, changes them to meet the limits.
// It allows half the usual excess, so that what it finds
// feasible stays so when a plain worker solves it again.
func (p *Plan) NewSearchWorker(repairs bool) *Worker {
	w := p.NewWorker()
	w.search = true
	w.tolerance = model.Tolerance / 2
	if repairs {
		w.repair = repair.New(p.Model, w.batch)
		w.light = new(bool)
	}
	return w
}

// Evaluate fills in the objectives and violation of each point. A point whose
// power flow fails has NaN objectives and an infinite violation.
func (w *Worker) Evaluate(points []pareto.Point) {
	if w.batching() {
		defer w.finishBatch(points)
	}
	for group := range slices.Chunk(points, w.plan.Width()) {
		method, adjuster := w.beginFirst(group)
		all := newton.FirstLanes(len(group))
		w.conclude(group, all, w.batch.Solve(all, method, adjuster))
	}
}

// beginFirst loads some points for their first attempt, which goes quickly from the typical
// state. It returns how to solve them.
func (w *Worker) beginFirst(group []pareto.Point) (method newton.Method, adjuster newton.Adjuster) {
	method = newton.Quick
	for lane := range group {
		group[lane].Violation = math.Inf(1)
		for m := range group[lane].Objectives {
			group[lane].Objectives[m] = math.NaN()
		}
	}
	if w.repair != nil {
		for lane := range group {
			w.repair.Begin(lane, group[lane].Controls, w.windows[lane], *w.light)
		}
		method = repair.Method
		adjuster = w.repair
	}
	w.begin(group)
	return method, adjuster
}

// conclude scores the lanes whose first attempt has ended. Those that it has not solved, or not
// plausibly, get a second: carefully from a linear estimate, and without repairs, as those
// may be why the first failed.
func (w *Worker) conclude(group []pareto.Point, ended, solved newton.Lanes) {
	doubtful := ended &^ w.scoreSolved(group, solved, true)
	ambiguous := w.mayHaveOtherSolutions(group)
	if doubtful != 0 {
		w.begin(group)
		w.batch.Estimate(doubtful)
		w.scoreSolved(group, w.batch.Solve(doubtful, newton.Careful, nil), false)
	}
	w.tryOtherSolutions(group, ambiguous)
}

// grossViolation is less than any false solution has. Below it, none is looked for.
const grossViolation = 0.1

// scoreSolved keeps each outcome of an attempt that violates less than its point did. After
// the first attempt, it returns the lanes whose solutions are plausible.
func (w *Worker) scoreSolved(group []pareto.Point, solved newton.Lanes, first bool) (trusted newton.Lanes) {
	excess, repaired := w.excess(solved), first && w.repair != nil
	if repaired {
		for lane := range group {
			if solved.Has(lane) && excess[lane] > grossViolation && !w.plausible(lane) {
				solved &^= 1 << lane // a repair towards a false solution is worth nothing
			}
		}
		w.repair.Finish(solved)
	}
	trusted = solved
	for lane := range group {
		point := &group[lane]
		if !solved.Has(lane) {
			continue
		}
		w.read(lane, point.Controls)
		violation := w.violation(excess[lane])
		if first && !repaired && violation > grossViolation && !w.plausible(lane) {
			trusted &^= 1 << lane
		}
		if violation < point.Violation {
			w.score(lane, point, violation)
		}
	}
	return trusted
}

// begin loads some points at the plan's start.
func (w *Worker) begin(group []pareto.Point) {
	w.batch.Reset(w.plan.start)
	w.load(group)
	if w.alteration != nil {
		w.alteration.Load(w.batch)
	}
}

// excess holds a solved batch against the limits that the kernels check, and returns each lane's sum.
func (w *Worker) excess(solved newton.Lanes) []float64 {
	excess := w.batch.Excess(w.tolerance)
	if w.alteration != nil {
		w.alteration.AddExcess(w.batch, solved, w.tolerance, excess)
	}
	w.withinAngles = w.batch.WithinAngles()
	w.judged = false
	return excess
}

// plausible judges the batch when first asked, as most batches never are.
func (w *Worker) plausible(lane int) bool {
	if !w.judged {
		w.operable = w.batch.Plausible()
		w.judged = true
	}
	return w.operable.Has(lane)
}

// load gives each lane the controls of a point.
func (w *Worker) load(group []pareto.Point) {
	m := w.plan.Model
	var rows [lanes.MaxWidth][]float64
	for lane := range group {
		rows[lane] = group[lane].Controls
		if w.search {
			for _, i := range w.plan.stepped {
				rows[lane][i] = m.Controls[i].Snap(rows[lane][i])
			}
		}
	}
	w.batch.SetControls(rows[:len(group)])
	for lane := range group {
		for _, u := range w.plan.held {
			w.batch.AddOutput(lane, &m.Generators[u], m.Generators[u].Pg)
		}
	}
}

// Solved is all that is known of one control vector.
type Solved struct {
	pareto.Point
	// State is nil if the power flow failed.
	State *grid.State
	// Capped has the value of each capped quantity.
	Capped []float64
	// Unsolved lists the outages that have no power flow.
	Unsolved []int
}

// Inspect evaluates one control vector, and keeps its state.
func (w *Worker) Inspect(controls []float64) Solved {
	solved := Solved{Point: pareto.Point{Controls: controls, Objectives: make([]float64, len(w.plan.Objectives))}}
	w.inspected = &solved
	points := []pareto.Point{solved.Point}
	w.Evaluate(points)
	w.inspected = nil
	solved.Point = points[0]
	return solved
}
