package newton

import (
	"math"
	"math/bits"

	"github.com/gridfront/gridfront/opf/internal/lanes"
	"github.com/gridfront/gridfront/opf/internal/lanes/slot"
)

// Tolerance is the largest power mismatch of a solution, in per unit. It is
// MATPOWER's default.
const Tolerance = 1e-8

// Lanes is a set of lanes, one bit each.
type Lanes uint16

// FirstLanes returns the set of lanes 0 to n-1.
func FirstLanes(n int) Lanes { return Lanes(1<<n - 1) }

// Has reports whether the set holds a lane.
func (l Lanes) Has(lane int) bool { return l>>lane&1 == 1 }

// Count returns the number of lanes in the set.
func (l Lanes) Count() int { return bits.OnesCount16(uint16(l)) }

// First returns the lowest lane of a set that is not empty.
func (l Lanes) First() int { return bits.TrailingZeros16(uint16(l)) }

// Method is a fixed sequence of steps. It is fixed so that no lane's course
// depends on how its neighbours fare.
type Method struct {
	Steps string
	// A step is shortened to these limits, in radians and relative magnitude.
	MaxAngleStep, MaxVmStep float64
}

// The kinds of step.
const (
	noStep     = 0
	newtonStep = 'N' // with a new factorisation
	chordStep  = 'c' // with the last one
	sharedStep = 's' // with the start's, which costs none
	spreadStep = 'd' // as N, with the imbalance spread over all buses
)

var (
	// Plain is Newton's method as MATPOWER has it.
	Plain = Method{"NNNNNNNNNNNNNNNNNNNN", math.Inf(1), math.Inf(1)}
	// Quick suits a start from Snapshot. It reaches the same tolerance with
	// fewer factorisations.
	Quick = Method{"ssNccNccNcNcNcNcNcNcNc", 1.5, 0.4}
	// Careful suits a start from Estimate. It takes short steps, and loads the
	// slack only once the losses are known.
	Careful = Method{"ddddNNNNNNNNNNNNNNNN", 1, 0.15}
	// Damped takes short steps, and has enough of them for a solution near the nose.
	Damped = Method{"NNNNNNNNNNNNNNNNNNNNNNNN", 0.5, 0.15}
)

const (
	// Beyond this mismatch a lane has diverged.
	diverged = 1e10
	// Below this mismatch reactive powers are close enough to act on.
	nearlySolved = 0.1
)

// Adjuster changes bus types while a power flow is solved.
type Adjuster interface {
	// Adjust looks at a nearly solved lane and reports whether it changed it.
	Adjust(lane int) bool
}

// Solve iterates the given lanes and returns those that converged. The others
// keep their voltages. The adjuster may be nil.
func (b *Batch) Solve(active Lanes, method Method, adjuster Adjuster) (converged Lanes) {
	converged, _ = b.iterate(active, method, adjuster, course{})
	return converged
}

// course says where in a method the lanes begin, and when the last ones pause.
type course struct {
	// first is the number of steps that all lanes have taken, and lead how many more each has.
	first int
	lead  [lanes.MaxWidth]int
	// Once only so few are left, they pause where the method lets them.
	few int
}

func (b *Batch) iterate(active Lanes, method Method, adjuster Adjuster, c course) (converged, paused Lanes) {
	var spent Lanes // those that have taken all their steps
	for iteration := c.first; ; iteration++ {
		step := byte(noStep)
		if iteration < len(method.Steps) {
			step = method.Steps[iteration]
		}
		b.findMismatch()
		adjusted := b.adjust(active, adjuster, step)
		for rest := active; rest != 0; rest &= rest - 1 {
			lane := rest.First()
			b.Iterations[lane] = iteration + c.lead[lane]
			if b.Iterations[lane] == len(method.Steps) {
				spent |= 1 << lane
			}
		}
		converged |= active & b.below(slot.Norm, b.plan.tolerance) &^ adjusted
		active &= b.below(slot.Norm, diverged) &^ converged &^ spent
		if active == 0 || active.Count() <= c.few && method.alternatesFrom(iteration) {
			return converged, active
		}
		b.findStep(step, active)
		b.takeStep(active, method)
	}
}

// adjust acts before a factorisation, which takes in the new bus types, and on
// a lane that would otherwise count as solved.
func (b *Batch) adjust(active Lanes, adjuster Adjuster, step byte) (adjusted Lanes) {
	if adjuster == nil {
		return 0
	}
	near := b.plan.tolerance
	if step == newtonStep {
		near = max(near, nearlySolved)
	}
	b.due = b.due[:0]
	for due := active & b.below(slot.Norm, near); due != 0; due &= due - 1 {
		b.due = append(b.due, due.First())
	}
	if surveyor, ok := adjuster.(Surveyor); ok && len(b.due) > 0 {
		surveyor.Survey(b.due)
	}
	for _, lane := range b.due {
		if adjuster.Adjust(lane) {
			adjusted |= 1 << lane
		}
	}
	if b.stale {
		b.findMismatch()
	} else if len(b.touched.positions) > 0 {
		b.renewTouched()
	}
	b.touched.positions = b.touched.positions[:0]
	return adjusted
}

func (b *Batch) findMismatch() {
	b.start.loading.Run(b.memory)
	b.findPowers()
	b.turnVoltages()
	b.countImbalances()
	b.stale = false
}

func (b *Batch) findStep(step byte, active Lanes) {
	substitute, newFactors := &b.plan.substitute, step != chordStep
	if step == sharedStep && b.start.shared != nil {
		substitute = b.start.shared
		newFactors = false
	}
	if newFactors && step != spreadStep && len(b.distributions) == 0 {
		both := b.plan.factorise // the two loops read the same words
		both.Op = lanes.FactoriseAndSubstitute
		both.Run(b.memory)
		return
	}
	if newFactors {
		b.plan.factorise.Run(b.memory)
	}
	switch {
	case step == spreadStep:
		b.spreadImbalance(active)
		substitute.Run(b.memory)
	case len(b.distributions) > 0:
		b.substituteBordered(substitute, newFactors)
	default:
		substitute.Run(b.memory)
	}
}

func (b *Batch) takeStep(active Lanes, method Method) {
	for lane := range b.width {
		scale := 1.0
		if angle := *b.cell(lane, header+slot.AngleStep); angle > method.MaxAngleStep {
			scale = method.MaxAngleStep / angle
		}
		if vm := *b.cell(lane, header+slot.VmStep); vm*scale > method.MaxVmStep {
			scale = method.MaxVmStep / vm
		}
		if !active.Has(lane) {
			scale = 0
		}
		*b.cell(lane, header+slot.StepScale) = scale
	}
	b.plan.update.Run(b.memory)
	b.moveImbalances()
}
