package newton

import (
	"math"

	"github.com/gridfront/gridfront/internal/repeatable"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/lanes"
	"github.com/gridfront/gridfront/opf/internal/lanes/slot"
	"github.com/gridfront/gridfront/opf/internal/model"
)

// The same set points can have several power flow solutions. They come in pairs, on the
// two sides of a fold, where the Jacobian is singular: the nose of a load bus, or the
// angle at which a path between two held voltages carries the most power. That angle is
// about atan(X/R), and so is small on a feeder. This file tells them apart, and leads
// from one to another.

// Folds returns about how many folds lie between a solved lane and the unloaded grid: the
// number of the Jacobian's pivots with a negative determinant. It is 0 at the normal
// solution, unless the grid has negative reactances.
func (b *Batch) Folds(lane int) (count int) {
	p := b.plan
	p.factorise.Run(b.memory)
	for bus, i := range p.position {
		at := p.blockAt(i, int32(i))
		entry := func(n int) float64 { return p.kernel.Narrow(b.memory, at, n, lane) }
		determinant := entry(0)
		if b.isFree(lane, bus, magnitude) {
			determinant = float64(entry(0)*entry(3)) - float64(entry(1)*entry(2))
		}
		if determinant < 0 {
			count++
		}
	}
	return count
}

// EstimateByReactivePower moves loaded lanes to the power flow in which each PV bus gives
// the middle of its reactive range, and holds no voltage. On a feeder that flow is easy
// to find, and lies near the solution that keeps the reactive limits.
func (b *Batch) EstimateByReactivePower(which Lanes) {
	m := b.plan.model
	var held []float64
	eachPVBus := func(visit func(lane, bus int)) {
		for lane := range b.width {
			for i := range m.Buses {
				if which.Has(lane) && m.Buses[i].Type == grid.PV {
					visit(lane, i)
				}
			}
		}
	}
	b.Estimate(which)
	eachPVBus(func(lane, i int) {
		bus := &m.Buses[i]
		q := (bus.Qmin + bus.Qmax) / 2
		if math.IsNaN(q) || math.IsInf(q, 0) {
			q = min(max(0, bus.Qmin), bus.Qmax)
		}
		held = append(held, b.Vm(lane, i))
		b.HoldReactive(lane, i, q-bus.Qd)
	})
	b.Solve(which, Careful, nil)
	eachPVBus(func(lane, i int) {
		b.HoldVm(lane, i, held[0])
		held = held[1:]
	})
}

// The constants of CrossFold. Sizes are in radians and relative magnitudes.
const (
	// trialStep is long enough to rise above the rounding of narrow factors, and short
	// enough that the equations are nearly quadratic over it.
	trialStep = 0.02
	// powerIterations find the direction well enough for Newton's method to finish.
	powerIterations = 8
	// A solution further away than this has a collapsed voltage or an absurd angle.
	furthestSolution = 0.9
)

// CrossFold moves solved lanes to an estimate of the nearest other solution. It returns
// those that have one, and leaves the others where they are.
//
// The equations are nearly quadratic: F(x + d) = J d + Q(d) at a solution x. So another
// solution has d = -J⁻¹Q(d). A power iteration finds the direction in which -J⁻¹Q(d) = μ d
// with the largest μ, and d/μ is then the way to the nearest one.
func (b *Batch) CrossFold(which Lanes) (moved Lanes) {
	p := b.plan
	voltages := b.memory[p.buses*b.width : p.busAt(len(p.position))*b.width]
	origin := append([]float64(nil), voltages...)
	direction := make([]float64, len(b.steps()))
	var size [lanes.MaxWidth]float64
	// rescale gives each lane's step a length, and notes the one that it had.
	rescale := func(length func(lane int) float64) {
		for lane := range b.width {
			size[lane] = b.stepSize(lane)
			b.scaleStep(lane, length(lane)/size[lane])
		}
	}
	trial := func(int) float64 { return trialStep }
	whole := Method{MaxAngleStep: math.Inf(1), MaxVmStep: math.Inf(1)}

	b.findMismatch()
	p.factorise.Run(b.memory)
	// More load everywhere has a part in every weak direction.
	for lane := range b.width {
		for bus := range p.position {
			b.setResidual(lane, bus, angle, -1)
			b.setResidual(lane, bus, magnitude, -1)
		}
	}
	p.substitute.Run(b.memory)
	for range powerIterations {
		rescale(trial)
		copy(direction, b.steps())
		b.takeStep(which, whole)
		b.findMismatch()
		p.substitute.Run(b.memory) // this gives -d - J⁻¹Q(d)
		b.addStep(direction)
		copy(voltages, origin)
	}
	rescale(func(lane int) float64 { return trialStep * trialStep / size[lane] })
	for lane := range b.width {
		if which.Has(lane) && b.stepSize(lane) < furthestSolution {
			moved |= 1 << lane
		}
	}
	b.takeStep(moved, whole)
	b.stale = true
	return moved
}

// stepSize returns the largest entry of a lane's step.
func (b *Batch) stepSize(lane int) (size float64) {
	p := b.plan
	for n := range 2 * len(p.position) {
		size = max(size, math.Abs(p.kernel.Narrow(b.memory, p.steps, n, lane)))
	}
	return size
}

func (b *Batch) scaleStep(lane int, scale float64) {
	p := b.plan
	for n := range 2 * len(p.position) {
		p.kernel.SetNarrow(b.memory, p.steps, n, lane, scale*p.kernel.Narrow(b.memory, p.steps, n, lane))
	}
}

// addStep takes a copy of what steps returned.
func (b *Batch) addStep(other []float64) {
	p := b.plan
	for n := range 2 * len(p.position) {
		for lane := range b.width {
			p.kernel.SetNarrow(b.memory, p.steps, n, lane, p.kernel.Narrow(b.memory, p.steps, n, lane)+p.kernel.Narrow(other, 0, n, lane))
		}
	}
}

// halfWayToFold returns the angles across a branch that lie half way to its fold.
func halfWayToFold(b *model.Branch) (lower, upper float64) {
	const least = 0.2 // radians: one short, resistive branch among others makes no fold
	half := max(math.Abs(repeatable.Phase(b.Series))/2, least)
	return b.Shift - half, b.Shift + half
}

// NearFold returns the solved lanes that may have another solution close by: those in
// which the angle across a branch is past half its way to the fold.
func (b *Batch) NearFold() Lanes {
	b.plan.halfStability.Run(b.memory)
	return FirstLanes(b.width) &^ b.above(slot.AngleMargin, 0)
}
