// Package slot names the vectors that the kernels and their callers exchange.
package slot

// The header's vectors.
const (
	Norm      = iota // the largest residual
	Absorbed         // the sum of P over all buses
	AngleStep        // the largest entries of the Newton step
	VmStep
	StepScale // 0 in the lanes that an update leaves alone
	Excess    // the sum of the excesses above Tolerance
	Tolerance
	LowestVm
	AngleMargin
	One
	PerHeader
)

// The vectors that a bus is given.
const (
	E = iota // the voltage is E + jF
	F
	Vm
	PSet // injected power, as it should be
	QSet
	PerBus
)

// The vectors that are computed for a bus.
const (
	P = iota // injected power
	Q
	PerPower
)

// The vectors of a load that is not the same in every lane and at every voltage.
const (
	Tied = iota // the reactive power that other devices than sources inject
	G           // the admittance that draws the load at the present voltage
	B
	TangentG // the admittance whose power changes with the voltage as the load's does
	TangentB
	PerLoad
)

// Responses is the rank of the change to the Jacobian that a compensation makes up for.
const Responses = 3
