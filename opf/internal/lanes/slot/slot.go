// Package slot names the vectors that the kernels and their callers exchange.
package slot

// The header's vectors.
const (
	Norm      = iota // the largest residual
	AngleStep        // the largest entries of the Newton step
	VmStep
	Active // mask of the lanes that an update moves
	StepScale
	Excess // the sum of the excesses above Tolerance
	Tolerance
	One
	PerHeader
)

// The vectors of a bus.
const (
	P = iota // injected power, as computed
	Q
	PSet // injected power, as it should be
	QSet
	AngleFree // masks of the unknowns
	VmFree
	Vm
	PerBus
)
