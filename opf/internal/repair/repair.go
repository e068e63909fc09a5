// Package repair moves a candidate's set points while its power flow is solved, so
// that it meets its limits. It does what an operator would do, and moves them as little
// as it can: active powers answer for the slack and the branch ratings, and voltage set
// points for the buses' voltages and the reactive limits. It goes by linear
// sensitivities, and so takes a few rounds. It never looks at an objective.
package repair

import (
	"slices"

	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/newton"
)

// Method is the power flow of a repair. It factorises often, as a change waits for that.
var Method = newton.Method{Steps: "ssNNcNcNcNcNcNcNcNcNcNcNcNcNcN", MaxAngleStep: 1.5, MaxVmStep: 0.4}

const (
	mostRounds = 8
	// Below this mismatch, in per unit, flows and voltages are close enough to act on.
	closeEnough = 0.02
)

// Repair is the newton.Adjuster of one batch.
type Repair struct {
	batch      *newton.Batch
	dispatch   *redispatch
	voltages   *voltageControl
	candidates []candidate // by lane
	close      []int       // the lanes of a survey that are close enough
}

// candidate is the point in one lane. Its powers change in its controls at once, and
// its voltages at the end.
type candidate struct {
	controls        []float64
	windows         []Window // by generator, or nil
	regulators      []regulatorState
	watched         newton.Selection // a PV regulator's reactive limits, and a PQ one's voltage limits
	branches, buses violations
	rounds          int
	light           bool
	switched        bool // a bus has just changed between PV and PQ
}

// Window is a range of MW.
type Window struct{ Lower, Upper float64 }

// Clamp returns the value in the window that is nearest to x.
func (w Window) Clamp(x float64) float64 { return min(max(x, w.Lower), w.Upper) }

// violations are the limits of one kind that are broken or near.
type violations struct {
	near []violation
	// worst is the largest excess, or 0, and before is that of the last round.
	worst, before float64
}

// violation says that sign times a quantity of an element must fall by an excess.
type violation struct {
	element      int
	excess, sign float64
}

func (v *violations) reset() {
	v.near = v.near[:0]
	v.worst = 0
}

func (v *violations) add(found violation) {
	v.near = append(v.near, found)
	if found.excess > v.worst {
		v.worst = found.excess
	}
}

// worsened reports whether the last round did more harm than the linear model's error explains.
func (v *violations) worsened() bool {
	const noticeable, growth = 1e-3, 1.5
	return v.worst > noticeable && v.worst > growth*v.before
}

// margin is how far within the limits a round aims, in per unit, so that the
// rounds end. A wide one would cost the search more than the rounds that it saves.
func (v *violations) margin(round int) float64 {
	const least, most, shareOfWorst = 2 * model.Tolerance, 3e-3, 0.05
	if round == 0 {
		return least
	}
	return least + min(float64(shareOfWorst*v.worst), most)
}

// New returns the repair for a batch of a model.
func New(m *model.Model, batch *newton.Batch) *Repair {
	s, p := newSensitivities(m), &projection{}
	r := &Repair{batch: batch, candidates: make([]candidate, batch.Width())}
	r.dispatch = newRedispatch(m, batch, s, p)
	r.voltages = newVoltageControl(m, batch, s, p)
	return r
}

// Begin takes a lane's controls before they are loaded, and changes them in place from
// then on. Windows, unless nil, keep each generator in a part of its range, as ramps ask.
// A light repair leaves alone the voltages of the buses without a source. That is faster,
// and good enough where those seldom bind.
func (r *Repair) Begin(lane int, controls []float64, windows []Window, light bool) {
	c := &r.candidates[lane]
	c.controls = controls
	c.windows = windows
	c.rounds = 0
	c.light = light
	r.voltages.begin(c)
	r.dispatch.balance(c)
}

// Paused is the repair of a candidate whose power flow has paused.
type Paused struct{ candidate candidate }

// Exchange swaps a lane's candidate for a paused one.
func (r *Repair) Exchange(lane int, p *Paused) {
	r.candidates[lane], p.candidate = p.candidate, r.candidates[lane]
}

// Survey implements newton.Surveyor.
func (r *Repair) Survey(due []int) {
	r.close = r.close[:0]
	for _, lane := range due {
		c := &r.candidates[lane]
		c.branches.reset()
		c.buses.reset()
		c.switched = false
		if c.rounds < mostRounds && r.batch.Mismatch(lane) < closeEnough {
			r.close = append(r.close, lane)
		}
	}
	r.dispatch.measure(r.close, r.candidates)
	for _, lane := range r.close {
		// A point with a congested branch takes rounds anyway.
		c := &r.candidates[lane]
		c.light = c.light && len(c.branches.near) == 0
	}
	r.voltages.enforceReactiveLimits(due, r.candidates)
	r.voltages.measure(slices.DeleteFunc(r.close, func(lane int) bool { return r.candidates[lane].light }), r.candidates)
}

// Adjust implements newton.Adjuster.
func (r *Repair) Adjust(lane int) (changed bool) {
	c := &r.candidates[lane]
	if c.branches.worst == 0 && c.buses.worst == 0 {
		return c.switched
	}
	if c.rounds >= 2 && (c.branches.worsened() || c.buses.worsened()) {
		c.rounds = mostRounds
		return true // for one more survey, which puts every set point into its range
	}
	if c.branches.worst > 0 {
		r.dispatch.correct(lane, c)
	}
	if c.buses.worst > 0 {
		r.voltages.correct(lane, c)
	}
	c.branches.before = c.branches.worst
	c.buses.before = c.buses.worst
	c.rounds++
	return true
}

// Finish makes the voltages that some solved lanes have reached their set points.
func (r *Repair) Finish(solved newton.Lanes) {
	v, count := r.voltages, len(r.voltages.regulators)
	if count == 0 {
		return
	}
	byLane, first := v.readVms(), v.regulators[0].control
	for lane := range r.candidates {
		if solved.Has(lane) {
			copy(r.candidates[lane].controls[first:], byLane[lane*count:][:count])
		}
	}
}

// These are the mobility of a set point on a bound, as a share of its range.
const powerOnBound, voltageOnBound = 5e-4, 3e-3

// movable makes a variable that moves the more easily, the further it is from its
// bounds. Most set points that are on a bound are there with good reason.
func movable(x, lower, upper, onBound float64) variable {
	mobility := 1.0 // it is clipped anyway
	if span := float64(upper) - float64(lower); span > 0 {
		mobility = max((float64(x)-float64(lower))*(float64(upper)-float64(x)), 0)/span + float64(onBound*span)
	}
	return variable{x, lower, upper, mobility}
}

// immovable stands for what is no control.
var immovable = variable{mobility: 1}
