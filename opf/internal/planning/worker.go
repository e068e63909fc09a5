package planning

import (
	"math"
	"slices"

	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/evaluate"
	"github.com/gridfront/gridfront/opf/internal/lanes"
	"github.com/gridfront/gridfront/opf/internal/posed"
	"github.com/gridfront/gridfront/opf/internal/schedule"
	"github.com/gridfront/gridfront/opf/pareto"
)

var inf = math.Inf(1)

// worker evaluates points on one goroutine.
type worker struct {
	*Problem
	// searches moves the controls of the network's own elements onto their steps, and
	// repairs changes them to meet the limits too.
	searches, repairs bool
	forest            forest
	trials            []*trial
	// solvers has the shared periods', made when first needed.
	solvers []*evaluate.Worker
	group   group
	spares  []pareto.Point
}

// trial is a point under evaluation.
type trial struct {
	design
	row []float64
	// totals has the measured objectives, and violation all but that of the caps.
	totals    []float64
	violation float64
	// states and own are for the user's functions. Own goes by quantity.
	states []*grid.State
	own    []float64
}

// NewWorker implements posed.Problem.
func (p *Problem) NewWorker() posed.Worker { return p.newWorker() }

func (p *Problem) newWorker() *worker { return &worker{Problem: p, forest: newForest(p.nodes)} }

func (w *worker) begin(place int, row []float64) *trial {
	for len(w.trials) <= place {
		w.trials = append(w.trials, &trial{design: w.newDesign(), totals: make([]float64, len(w.measured))})
	}
	tr := w.trials[place]
	if row != nil {
		w.read(row, tr.design)
	}
	clear(tr.totals)
	tr.row = row
	tr.violation = 0
	tr.states = nil
	return tr
}

// Evaluate implements posed.Worker.
func (w *worker) Evaluate(points []pareto.Point) {
	var regular []*trial
	for i, point := range points {
		tr := w.begin(i, point.Controls)
		if w.shared() != nil && w.flaws(tr.row, tr.design, w.forest) == nil {
			regular = append(regular, tr)
		} else {
			w.solveAlone(tr)
		}
	}
	for len(regular) > 0 {
		count := min(len(regular), w.shared()[0].plan.Width())
		w.solveTogether(regular[:count])
		regular = regular[count:]
	}
	w.callFunctions(w.trials[:len(points)])
	for i := range points {
		w.score(w.trials[i], &points[i])
	}
}

// operate poses a trial's own network, with the measured objectives. It returns nil if that cannot be done.
func (w *worker) operate(tr *trial, use purpose) (*built, *schedule.Problem, []float64) {
	b, err := w.build(tr.design, use)
	if err != nil {
		return nil, nil, nil
	}
	var spec evaluate.Spec
	for _, measured := range w.measured {
		spec.Objectives = append(spec.Objectives, evaluate.Quantity{Builtin: measured})
	}
	// One point needs one lane, unless its outages fill the others.
	kernel := lanes.Portable(1)
	if slices.ContainsFunc(spec.Objectives, func(q evaluate.Quantity) bool { return q.Builtin.Screens() }) {
		kernel = w.kernel
	}
	operation, err := b.Pose(spec, kernel)
	if err != nil {
		return nil, nil, nil
	}
	return b, operation, w.schedule(b, operation.Controls(), tr.row, tr.design)
}

// solveAlone evaluates a trial on a network of its own.
func (w *worker) solveAlone(tr *trial) {
	tr.violation = inf
	b, operation, inner := w.operate(tr, forFunctions)
	if b == nil {
		return
	}
	points := []pareto.Point{{Controls: inner, Objectives: tr.totals}}
	if w.repairs && w.operating > 0 {
		operation.NewLandscape(true).NewEvaluator().Evaluate(points)
		w.takeOperation(b, inner, tr.row)
		points[0].Controls = w.schedule(b, operation.Controls(), tr.row, tr.design)
	}
	if w.hasOwn {
		w.take(tr, b, operation.NewWorker().Inspect(points[0].Controls))
	} else {
		operation.NewWorker().Evaluate(points)
		tr.violation = points[0].Violation
	}
	tr.violation += excessOf(w.flaws(tr.row, tr.design, w.forest))
}

// take notes what was found on a trial's own network, and marks its states with the design.
func (w *worker) take(tr *trial, b *built, inspected posed.Inspected) {
	copy(tr.totals, inspected.Objectives)
	tr.violation = inspected.Violation
	design := w.describe(tr.design, b)
	for _, period := range inspected.Periods {
		period.ForUser().Design = design
		tr.states = append(tr.states, period.ForUser())
	}
}

func excessOf(broken []posed.Limit) (sum float64) {
	for _, l := range broken {
		sum += max(l.Lower-l.Value, l.Value-l.Upper)
	}
	return sum
}

// callFunctions gives each of the user's functions the states of all trials at once.
// Over periods its values are rates, as in package schedule.
func (w *worker) callFunctions(trials []*trial) {
	if !w.hasOwn {
		return
	}
	all := quantities(w.objectives, w.caps)
	var states []*grid.State
	for _, tr := range trials {
		states = append(states, tr.states...)
		tr.own = make([]float64, len(all))
	}
	for n, q := range all {
		values := make([]float64, len(states))
		if q.Batch != nil && len(states) > 0 {
			q.Batch(states, values)
		}
		for i := 0; q.Batch == nil && q.Func != nil && i < len(states); i++ {
			values[i] = q.Func(states[i])
		}
		for _, tr := range trials {
			for t := range tr.states {
				tr.own[n] += float64(w.whole.Counted(t) * values[t])
			}
			values = values[len(tr.states):]
		}
	}
}

// value returns the n-th quantity of a trial.
func (w *worker) value(tr *trial, q evaluate.Quantity, n int) (sum float64) {
	switch {
	case q.Func != nil:
		return tr.own[n]
	case q.Builtin.OfDesign():
		return w.figure(q.Builtin, tr.design)
	case q.Builtin.Parts == nil:
		return tr.totals[slices.Index(w.measured, q.Builtin)]
	}
	for _, part := range q.Builtin.Parts {
		sum += float64(part.Weight * w.value(tr, evaluate.Quantity{Builtin: part.Builtin}, n))
	}
	return sum
}

// score fills in a point, and returns what is capped.
func (w *worker) score(tr *trial, point *pareto.Point) (capped []float64) {
	point.Violation = tr.violation
	for m, q := range w.objectives {
		point.Objectives[m] = math.NaN()
		if tr.violation < inf {
			point.Objectives[m] = w.value(tr, q, m)
		}
		point.Violation += float64(0 * point.Objectives[m]) // which is NaN unless that is finite
	}
	for i := 0; i < len(w.caps) && tr.violation < inf; i++ {
		c := w.caps[i]
		capped = append(capped, w.value(tr, c.Quantity, len(w.objectives)+i))
		point.Violation += c.Excess(capped[i]+w.margin(c)) + float64(0*capped[i])
	}
	if math.IsNaN(point.Violation) {
		point.Violation = inf
	}
	return capped
}

// margin is what a repair leaves under a cap for the rounding between its power flow and a plain one.
func (w *worker) margin(c evaluate.Cap) float64 {
	const share = 1e-6
	if !w.repairs || c.Func != nil || ofDesignAlone(c.Quantity) {
		return 0
	}
	return share * math.Abs(c.Max)
}

func ofDesignAlone(q evaluate.Quantity) bool {
	for _, part := range q.Builtin.AsParts() {
		if !part.OfDesign() {
			return false
		}
	}
	return q.Builtin != nil
}

// Inspect implements posed.Worker.
func (w *worker) Inspect(controls []float64) posed.Inspected {
	tr := w.begin(0, controls)
	tr.violation = inf
	var inspected posed.Inspected
	if b, operation, inner := w.operate(tr, asBuilt); b != nil {
		inspected = operation.NewWorker().Inspect(inner)
		w.take(tr, b, inspected)
	}
	flaws := w.flaws(controls, tr.design, w.forest)
	tr.violation += excessOf(flaws)
	if w.hasOwn {
		tr = w.begin(0, controls)
		w.solveAlone(tr)
		w.callFunctions(w.trials[:1])
	}
	inspected.Limits = append(inspected.Limits, flaws...)
	inspected.Point = pareto.Point{Controls: controls, Objectives: make([]float64, len(w.objectives))}
	inspected.Capped = w.score(tr, &inspected.Point)
	return inspected
}
