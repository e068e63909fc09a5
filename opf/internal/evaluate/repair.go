package evaluate

import (
	"math"
	"slices"

	"github.com/gridfront/gridfront/opf/internal/newton"
	"github.com/gridfront/gridfront/opf/pareto"
)

// repairing is the power flow of a repair. A change waits for a factorisation.
var repairing = newton.Method{Steps: "ssNNcNcNcNcNcNcNcNcNcNcNcNcNcN", MaxAngleStep: 1.5, MaxVmStep: 0.4}

const (
	mostRounds = 8
	// Below this mismatch flows and voltages are close enough to act on.
	closeEnough = 0.02
)

// repair does, while a power flow is solved, what an operator would do about a
// broken limit: it moves set points as little as it can. Powers answer for the
// slack and the branches, and voltages for the buses and the reactive limits. It
// goes by a rough linear model, and so takes a few rounds. It never looks at an
// objective.
type repair struct {
	batch    *newton.Batch
	dispatch *dispatcher
	voltages *regulator
	lanes    []laneRepair
	light    *bool // see Search
	close    []int
}

// laneRepair is the repair of one point. Its powers change in its controls at
// once, and its voltages at the end.
type laneRepair struct {
	controls        []float64
	windows         []Window // by unit, or nil
	sources         []sourceState
	branches, buses findings
	rounds          int
	light           bool
	switched        bool // a source has just given up its voltage, or taken it again
}

// findings are the limits of one kind that are near or broken.
type findings struct {
	near []limit
	// worst is the largest excess, or 0. Before is that of the last round.
	worst, before float64
}

type limit struct {
	index        int
	excess, sign float64
}

func (f *findings) reset() { f.near, f.worst = f.near[:0], 0 }

func (f *findings) add(l limit) {
	if f.near = append(f.near, l); l.excess > f.worst {
		f.worst = l.excess
	}
}

// worsened reports whether the last round did real harm.
func (f *findings) worsened() bool { return f.worst > 1e-3 && f.worst > 1.5*f.before }

// margin is how far within the limits a round aims, in per unit, so that the
// rounds end. A wide one would cost the search more than the rounds that it saves.
func (f *findings) margin(round int) float64 {
	const least, most = 2e-6, 3e-3
	if round == 0 {
		return least
	}
	return least + min(float64(0.05*f.worst), most)
}

func newRepair(p *Plan, batch *newton.Batch) *repair {
	f, projector := newFactors(p.Model), &projector{}
	r := &repair{
		batch: batch, light: new(bool), lanes: make([]laneRepair, p.Width()),
		dispatch: newDispatcher(p.Model, batch, f, projector), voltages: newRegulator(p, batch, f, projector),
	}
	for lane := range r.lanes {
		r.lanes[lane].sources = make([]sourceState, len(r.voltages.sources))
	}
	return r
}

// begin comes before the points are loaded, and may change their controls.
func (r *repair) begin(group []pareto.Point) {
	for lane, point := range group {
		l := &r.lanes[lane]
		l.controls, l.rounds, l.light = point.Controls, 0, *r.light
		clear(l.sources)
		r.dispatch.balance(l)
	}
}

// Survey implements newton.Surveyor.
func (r *repair) Survey(due []int) {
	r.close = r.close[:0]
	for _, lane := range due {
		l := &r.lanes[lane]
		l.branches.reset()
		l.buses.reset()
		if l.switched = false; l.rounds < mostRounds && r.batch.Mismatch(lane) < closeEnough {
			r.close = append(r.close, lane)
		}
	}
	r.dispatch.measure(r.close, r.lanes)
	for _, lane := range r.close {
		// A point with a full branch takes rounds anyway.
		l := &r.lanes[lane]
		l.light = l.light && len(l.branches.near) == 0
	}
	r.voltages.limitReactive(due, r.lanes)
	r.voltages.measure(slices.DeleteFunc(r.close, func(lane int) bool { return r.lanes[lane].light }), r.lanes)
}

// Adjust implements newton.Adjuster.
func (r *repair) Adjust(lane int) (changed bool) {
	l := &r.lanes[lane]
	if l.branches.worst == 0 && l.buses.worst == 0 {
		return l.switched
	}
	if l.rounds >= 2 && (l.branches.worsened() || l.buses.worsened()) {
		l.rounds = mostRounds
		return true // for one more look, which puts every source into its range
	}
	if l.branches.worst > 0 {
		r.dispatch.correct(lane, l)
	}
	if l.buses.worst > 0 {
		r.voltages.correct(lane, l)
	}
	l.branches.before, l.buses.before = l.branches.worst, l.buses.worst
	l.rounds++
	return true
}

func (r *repair) writeBack(lane int) {
	controls := r.lanes[lane].controls
	for _, s := range r.voltages.sources {
		controls[s.control] = r.batch.Vm(lane, s.bus)
	}
}

// These are the ease of a set point on a bound, as a share of its range.
const powerOnBound, voltageOnBound = 5e-4, 3e-3

// movable makes a variable that moves the more easily, the further it is from its
// bounds. Most set points that are on a bound are there with good reason.
func movable(x, lower, upper, onBound float64) variable {
	ease := 1.0 // it is clipped anyway
	if span := float64(upper) - float64(lower); span > 0 {
		ease = max((float64(x)-float64(lower))*(float64(upper)-float64(x)), 0)/span + float64(onBound*span)
	}
	return variable{x, lower, upper, ease}
}

// largest is the most that one set point does for a row.
func largest(row []term) (most float64) {
	for _, t := range row {
		if x := math.Abs(t.value); x > most {
			most = x
		}
	}
	return most
}
