package evaluate

import (
	"math"

	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/newton"
	"github.com/gridfront/gridfront/opf/internal/objective"
	"github.com/gridfront/gridfront/opf/pareto"
)

// Worker evaluates points on one goroutine, and allocates nothing as it does.
type Worker struct {
	plan      *Plan
	batch     *newton.Batch
	reader    *newton.StateReader
	repair    *repair // nil without
	tolerance float64
	search    bool
	inspected *Solved // set during Inspect

	solved           objective.Solved
	objectives, caps []func(*objective.Solved) float64
}

// NewWorker returns a worker that takes controls as they are.
func (p *Plan) NewWorker() *Worker {
	w := &Worker{plan: p, batch: p.flow.NewBatch(), tolerance: model.Tolerance}
	w.solved = objective.Solved{Batch: w.batch, MW: make([]float64, len(p.Model.Units))}
	for _, u := range p.heldUnits {
		w.solved.MW[u] = p.Model.Generator(u).Pg
	}
	w.objectives, w.caps = w.measurers()
	if p.needsState {
		w.reader = newton.NewStateReader(p.Model)
	}
	return w
}

// NewSearchWorker returns a worker for an evolutionary search. It moves controls
// onto their steps and, with repairs, lets a generator at a reactive limit give
// up its voltage. It allows half the usual excess, so that what it finds
// feasible stays so when a plain worker solves it again.
func (p *Plan) NewSearchWorker(repairs bool) *Worker {
	w := p.NewWorker()
	w.search, w.tolerance = true, model.Tolerance/2
	if repairs {
		w.repair = newRepair(p, w.batch)
	}
	return w
}

// Evaluate fills in the objectives and violation of each point. A point whose
// power flow fails has NaN objectives and an infinite violation.
func (w *Worker) Evaluate(points []pareto.Point) {
	for width := w.plan.Width(); len(points) > 0; {
		group := points[:min(width, len(points))]
		points = points[len(group):]
		for lane := range group {
			group[lane].Violation = math.Inf(1)
			for m := range group[lane].Objectives {
				group[lane].Objectives[m] = math.NaN()
			}
		}
		if doubtful := w.attempt(group, newton.FirstLanes(len(group)), true); doubtful != 0 {
			w.attempt(group, doubtful, false)
		}
	}
}

// grossViolation is less than any false solution has. Below it, none is looked for.
const grossViolation = 0.1

// attempt solves some lanes, first quickly from the typical state and then
// carefully from a linear estimate, and keeps each outcome that violates less. It
// returns the lanes that failed, or that found an implausible solution.
func (w *Worker) attempt(group []pareto.Point, pending newton.Lanes, first bool) (doubtful newton.Lanes) {
	w.batch.Reset(w.plan.start)
	for lane := range group {
		w.load(lane, group[lane].Controls)
	}
	method := newton.Quick
	if !first {
		w.batch.Estimate(pending)
		method = newton.Careful
	}
	var adjuster newton.Adjuster
	// The second attempt does without repairs: they may be why the first failed.
	if w.repair != nil && first {
		w.repair.reset()
		adjuster, method = w.repair, newton.Adjusting
	}
	solved := w.batch.Solve(pending, method, adjuster)
	doubtful = pending &^ solved
	excess := w.batch.Excess(w.tolerance)
	for lane := range group {
		point := &group[lane]
		if !solved.Has(lane) {
			continue
		}
		violation := w.violation(lane, point.Controls, excess[lane])
		if first && violation > grossViolation && !w.plausible(lane) {
			doubtful |= 1 << lane
			if adjuster != nil {
				continue // a repair towards a false solution is worth nothing
			}
		}
		if violation < point.Violation {
			if adjuster != nil {
				w.repair.writeBack(lane, point.Controls)
			}
			w.score(lane, point, violation)
		}
	}
	return doubtful
}

// plausible tells an operating state from the equations' other solutions, which
// have a collapsed voltage or a branch beyond its stable angle.
func (w *Worker) plausible(lane int) bool {
	const collapsed = 0.7
	for k := range w.plan.Model.Branches {
		b := &w.plan.Model.Branches[k]
		from, to := w.batch.Voltage(lane, b.From), w.batch.Voltage(lane, b.To)
		if real(from)*real(to)+imag(from)*imag(to) < 0 || min(w.batch.Vm(lane, b.From), w.batch.Vm(lane, b.To)) < collapsed {
			return false
		}
	}
	return true
}

func (w *Worker) load(lane int, controls []float64) {
	m := w.plan.Model
	perUnit := 1 / m.Network.BaseMVA
	for i := range m.Controls {
		c := &m.Controls[i]
		if c.Step != 0 && w.search {
			controls[i] = c.Snap(controls[i])
		}
		switch x := controls[i]; c.Kind {
		case model.Power:
			w.batch.AddOutput(lane, &m.Units[c.Index], float64(x*perUnit))
		case model.Voltage:
			w.batch.SetVm(lane, c.Index, x)
		case model.Tap:
			w.batch.AddTap(lane, w.plan.taps[i], x)
		case model.Shunt:
			w.batch.AddShunt(lane, c.Index, float64(x*perUnit))
		case model.Transfer:
			w.batch.AddTransfer(lane, &m.DCLines[c.Index], float64(x*perUnit))
		}
	}
	for _, u := range w.plan.heldUnits {
		w.batch.AddOutput(lane, &m.Units[u], m.Units[u].Pg)
	}
	for _, k := range w.plan.heldLines {
		w.batch.AddTransfer(lane, &m.DCLines[k], m.DCLines[k].Pf)
	}
}

// Solved is all that is known of one control vector.
type Solved struct {
	pareto.Point
	// State is nil if the power flow failed.
	State *grid.State
	// Capped has the value of each capped quantity.
	Capped []float64
}

// Inspect evaluates one control vector, and keeps its state.
func (w *Worker) Inspect(controls []float64) Solved {
	solved := Solved{Point: pareto.Point{Controls: controls, Objectives: make([]float64, len(w.plan.Objectives))}}
	w.inspected = &solved
	points := []pareto.Point{solved.Point}
	w.Evaluate(points)
	w.inspected, solved.Point = nil, points[0]
	return solved
}
