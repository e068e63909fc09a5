package slot

import (
	"slices"
	"testing"
)

// A count that is not the last of its group would let two vectors share their memory.
func TestEachGroupFillsItsCount(t *testing.T) {
	for name, group := range map[string][]int{
		"header": {Norm, Absorbed, AngleStep, VmStep, StepScale, Excess, Tolerance, LowestVm, AngleMargin, One, PerHeader},
		"bus":    {E, F, Vm, PSet, QSet, PerBus},
		"power":  {P, Q, PerPower},
		"load":   {Tied, G, B, TangentG, TangentB, PerLoad},
	} {
		if count := group[len(group)-1]; count != len(group)-1 || count != slices.Max(group) {
			t.Errorf("the %s has the slots and count %v", name, group)
		}
	}
}
