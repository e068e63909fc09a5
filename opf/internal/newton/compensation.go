package newton

import (
	"github.com/gridfront/gridfront/opf/internal/lanes"
	"github.com/gridfront/gridfront/opf/internal/lanes/slot"
)

// The compensation method solves variants with the factors of the base case's Jacobian J,
// which all lanes share. A lane's own Jacobian is J - A Bᵀ, where A and B have three
// columns. By Woodbury's identity, its step for a residual r is
//
//	z = y + Z c,   where   y = J⁻¹r,   Z = J⁻¹A,   and   c = Bᵀz = (I - BᵀZ)⁻¹ Bᵀy.
//
// These are chord steps, which converge only linearly, and so have Anderson's acceleration.
// That takes its weight from c alone: the error is greatest where the grid has changed.

// chordSteps has the limits of a compensated solve. A lane that goes beyond them is better left to Newton's method.
var chordSteps = Method{Steps: "cccccccccccccccccccc", MaxAngleStep: 1.5, MaxVmStep: 0.4}

// leastProducts is the work of a factorisation, in products of blocks, from which compensation
// pays. Smaller factors stay in the cache, and two factorisations cost less than the further
// steps. A transmission grid reaches it at about 1,200 buses.
const leastProducts = 8000

// compensation is that of one lane.
type compensation struct {
	lowRank
	// inverse is that of I - BᵀZ.
	inverse matrix
	// last is the c of the step before.
	last coordinates
}

// compensationPlan has the places of the columns of Z, of the excess of the last step over
// its z, and of the weights that the kernel gives them.
type compensationPlan struct {
	responses       [rank]int
	excess, weights int
	compensate      lanes.Program
}

// compensationPays must not depend on the kernel, as the method decides a result's last bits.
func (n *network) compensationPays() bool { return n.products() >= leastProducts }

func (p *Plan) planCompensation() *compensationPlan {
	c, count, pair := &compensationPlan{}, len(p.position), p.kernel.Pair()
	for n := range c.responses {
		c.responses[n] = p.take(pair * count)
	}
	c.excess = p.take(pair * count)
	c.weights = p.take(pair * (rank + 1) / 2)
	c.compensate = p.program(lanes.Compensate, header, p.steps, c.excess, c.weights)
	c.compensate.Address(c.responses[:]...)
	c.compensate.Count(count)
	return c
}

// Compensates reports whether the methods of this file may be used.
func (v *Variants) Compensates() bool { return v.plan.compensation != nil }

// SolveByCompensation is Solve for lanes that have just been rewound and changed. Each may lack
// one branch, with the buses behind it, or have one magnitude freed, and may have any other injections.
func (v *Variants) SolveByCompensation(active Lanes) (converged Lanes) {
	v.findResponses()
	v.findMismatch()
	v.base.shared.Run(v.memory)
	for lane := range v.width {
		v.weigh(lane, v.stepCoordinates(lane), false)
	}
	return v.takeChordSteps(active)
}

// SolveWithoutBranch is SolveByCompensation where each lane lacks one branch, and is changed
// in no other way. Its first residual is then a sum of columns of A, and needs no substitution.
func (v *Variants) SolveWithoutBranch(active Lanes) (converged Lanes) {
	v.findResponses()
	clear(v.steps())
	for lane := range v.width {
		v.weigh(lane, branchFlow, false)
		for n, x := range branchFlow {
			v.compensations[lane].last[n] -= x
		}
	}
	return v.takeChordSteps(active)
}

// takeChordSteps begins with a y and its weights.
func (v *Variants) takeChordSteps(active Lanes) (converged Lanes) {
	p := v.plan
	clear(v.pairs(p.compensation.excess))
	for taken := 1; ; taken++ {
		p.compensation.compensate.Run(v.memory)
		active &^= v.above(slot.AngleStep, chordSteps.MaxAngleStep) | v.above(slot.VmStep, chordSteps.MaxVmStep)
		v.takeStep(active, chordSteps)
		v.findMismatch()
		for lane, norm := range v.vector(header + slot.Norm) {
			if active.Has(lane) && norm < p.tolerance {
				converged |= 1 << lane
			}
			if converged.Has(lane) || !(norm < diverged) {
				active &^= 1 << lane
			}
		}
		if active == 0 || taken == len(chordSteps.Steps) {
			return converged
		}
		v.base.shared.Run(v.memory)
		for lane := range v.width {
			v.weigh(lane, v.stepCoordinates(lane), true)
		}
	}
}

// pairs is the memory of an array of narrow pairs, one for each bus.
func (b *Batch) pairs(array int) []float64 {
	return b.memory[array*b.width : b.plan.pairAt(array, len(b.places))*b.width]
}

// findResponses finds Z, and from it each lane's inverse.
func (v *Variants) findResponses() {
	v.describeChanges()
	var reach [lanes.MaxWidth]matrix // BᵀZ
	for n, response := range v.plan.compensation.responses {
		clear(v.steps())
		for lane := range v.width {
			for _, r := range v.compensations[lane].rows {
				v.setResidual(lane, r.bus, angle, real(r.a[n]))
				v.setResidual(lane, r.bus, magnitude, imag(r.a[n]))
			}
		}
		v.base.shared.Run(v.memory)
		for lane := range v.width {
			if bus := v.compensations[lane].freed; bus != noBus && n == freedMagnitude {
				v.setResidual(lane, bus, magnitude, 1)
			}
			for row, x := range v.projectStep(lane) {
				reach[lane][row][n] = x
			}
		}
		copy(v.pairs(response), v.steps())
	}
	for lane := range v.width {
		v.compensations[lane].inverse = reach[lane].inverseOfComplement()
	}
}

// projectStep returns Bᵀ times a lane's step.
func (v *Variants) projectStep(lane int) coordinates {
	p := v.plan
	return v.compensations[lane].project(func(bus int) complex128 {
		at := p.pairAt(p.steps, p.position[bus])
		return complex(p.kernel.Narrow(v.memory, at, angle, lane), p.kernel.Narrow(v.memory, at, magnitude, lane))
	})
}

// stepCoordinates returns Bᵀy, and adds the residual of a freed bus, which J has no row for.
func (v *Variants) stepCoordinates(lane int) coordinates {
	y := v.projectStep(lane)
	if bus := v.compensations[lane].freed; bus != noBus {
		y[freedMagnitude] += *v.bus(lane, bus, slot.QSet) - v.Q(lane, bus)
	}
	return y
}

// emphasis has the acceleration follow the magnitudes, and the angle only where those are held.
// An even mix of the two takes a tenth more steps.
var emphasis = coordinates{1, 20, 20}

// weigh gives the kernel a lane's c, and the weight of its acceleration.
func (v *Variants) weigh(lane int, y coordinates, accelerate bool) {
	p, own := v.plan, &v.compensations[lane]
	var c, seen, change coordinates
	for n := range c {
		c[n] = own.inverse[n].dot(y)
		seen[n] = float64(c[n] * emphasis[n])
		change[n] = float64(own.last[n]*emphasis[n]) - seen[n]
		p.kernel.SetNarrow(v.memory, p.compensation.weights, n, lane, c[n])
	}
	own.last = c
	acceleration := 0.0
	if square := change.dot(change); accelerate && square > 0 {
		acceleration = change.dot(seen) / square
	}
	p.kernel.SetNarrow(v.memory, p.compensation.weights, rank, lane, acceleration)
}
