package model

// Objective is a built-in objective.
type Objective int

// The built-in objectives.
const (
	// Cost is the units' active and reactive cost in $/h.
	Cost Objective = iota
	// ValveCost is Cost plus the ripple of the units that have valve data.
	ValveCost
	// Loss is the active loss of all branches in MW. Shunts' draw is load.
	Loss
	// Emission is the units' emission in t/h.
	Emission
	// VoltageDeviation is the sum of |Vm - 1| over the buses without a live unit.
	VoltageDeviation
)

// Tolerance is the largest excess over a limit that counts as none, in per unit
// or radians.
const Tolerance = 1e-6
