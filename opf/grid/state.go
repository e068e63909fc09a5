package grid

import (
	"math"

	"github.com/gridfront/gridfront/internal/repeatable"
)

// State is a solved network. Its slices have the rows of the network's own.
type State struct {
	Network    *Network
	Buses      []BusState
	Generators []GeneratorState
	Branches   []BranchState
	DCLines    []DCLineState
	Stores     []StoreState
	// Prices is nil unless the state is that of an optimum, and was priced.
	Prices *Prices
	// Design is nil unless the state is of a problem with candidates or switches. The
	// Network then has what was built and switched.
	Design *Design
}

// BusState is a bus's voltage in p.u. and degrees, and its shunt in MVAr at
// 1 p.u. A bus that is isolated or has no supply is not Live, and is all zero.
type BusState struct {
	Live       bool
	Vm, Va, Bs float64
}

// GeneratorState is a unit's output in MW and MVAr.
type GeneratorState struct {
	Live   bool
	Pg, Qg float64
}

// BranchState is a branch's tap ratio, and the MW and MVAr that enter it at its
// From and To ends.
type BranchState struct {
	Live           bool
	Ratio          float64
	Pf, Qf, Pt, Qt float64
	// RatedFlow is what the rating limits, at the worse end: the MVA or, where the
	// branch RatesCurrent, the MVA over the voltage.
	RatedFlow float64
	// Shift is the phase shift in degrees.
	Shift float64
}

// DCLineState has the MW that leave bus From and reach bus To, and the MVAr
// injected at the two ends.
type DCLineState struct {
	Live           bool
	Pf, Pt, Qf, Qt float64
}

// MVA returns the apparent power at the worse end.
func (b BranchState) MVA() float64 {
	return max(repeatable.Hypot(b.Pf, b.Qf), repeatable.Hypot(b.Pt, b.Qt))
}

// Loss returns the active loss of all branches in MW.
func (s *State) Loss() (mw float64) {
	for _, b := range s.Branches {
		mw += b.Pf + b.Pt
	}
	return mw
}

// Generation returns the output of all units.
func (s *State) Generation() (mw, mvar float64) {
	for _, g := range s.Generators {
		mw += g.Pg
		mvar += g.Qg
	}
	return mw, mvar
}

// VoltageRange returns the lowest and the highest voltage of the live buses.
func (s *State) VoltageRange() (lowest, highest float64) {
	lowest, highest = math.Inf(1), math.Inf(-1)
	for _, b := range s.Buses {
		if b.Live {
			lowest, highest = min(lowest, b.Vm), max(highest, b.Vm)
		}
	}
	return lowest, highest
}
