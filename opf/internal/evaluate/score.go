package evaluate

import (
	"math"
	"slices"

	"github.com/gridfront/gridfront/opf/internal/newton"
	"github.com/gridfront/gridfront/opf/internal/objective"
	"github.com/gridfront/gridfront/opf/pareto"
)

// run is some adjacent generators whose powers are adjacent controls.
type run struct{ generator, control, length int }

// runsOf takes the generator of each control of power.
func runsOf(dispatched []int) (runs []run) {
	for i, u := range dispatched {
		if i == 0 || u != dispatched[i-1]+1 {
			runs = append(runs, run{generator: u, control: i})
		}
		runs[len(runs)-1].length++
	}
	return runs
}

// read readies the worker to measure a solved lane.
func (w *Worker) read(lane int, controls []float64) {
	p := w.plan
	w.solved.Lane = lane
	w.solved.Controls = controls
	w.solved.Begin()
	for _, r := range p.runs {
		copy(w.solved.MW[r.generator:][:r.length], controls[r.control:])
	}
	for _, u := range p.slacks {
		w.solved.MW[u] = w.batch.SlackPower(lane, p.Model.Generators[u].Bus) * p.Model.Network.BaseMVA
	}
	if p.needsState {
		w.reader.Read(w.batch, lane, controls)
	}
}

// score gives a point the objectives of the lane that was read.
func (w *Worker) score(lane int, point *pareto.Point, violation float64) {
	point.Violation = violation
	w.keepState(point)
	for i, measure := range w.objectives {
		x := measure(&w.solved)
		point.Objectives[i] = x
		if math.IsNaN(x) || math.IsInf(x, 0) {
			point.Violation = math.Inf(1)
		}
	}
	point.Violation += float64(len(w.solved.Unsolved()))
	if solved := w.inspected; solved != nil {
		solved.Unsolved = slices.Clone(w.solved.Unsolved())
		reader := newton.NewStateReader(w.plan.Model)
		reader.Read(w.batch, lane, point.Controls)
		solved.State = &reader.State
		solved.Capped = nil
		for _, measure := range w.caps {
			solved.Capped = append(solved.Capped, measure(&w.solved))
		}
	}
}

// measurers prepares a worker's way to the value of each quantity.
func (w *Worker) measurers() (objectives, caps []func(*objective.Solved) float64) {
	measurer := func(q Quantity) func(*objective.Solved) float64 {
		if q.Batch != nil {
			return w.postponed(q)
		}
		if q.Func != nil {
			return func(*objective.Solved) float64 { return q.Func(&w.reader.State) }
		}
		return q.Builtin.Measure(w.plan.Model)
	}
	for _, q := range w.plan.Objectives {
		objectives = append(objectives, measurer(q))
	}
	for _, c := range w.plan.Caps {
		caps = append(caps, measurer(c.Quantity))
	}
	return objectives, caps
}
