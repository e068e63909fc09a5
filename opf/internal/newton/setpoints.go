package newton

import (
	"math"

	"github.com/gridfront/gridfront/internal/repeatable"
)

// Guess names the voltages from which a power flow starts.
type Guess int

// The guesses, in the order in which to try them.
const (
	// OwnVoltages are the model's, as in MATPOWER.
	OwnVoltages Guess = iota
	// LinearEstimate is that of Estimate.
	LinearEstimate
	// ReactiveEstimate is that of EstimateByReactivePower.
	ReactiveEstimate
)

// SolveFrom solves loaded lanes from a guess, and returns those that converged.
func (b *Batch) SolveFrom(guess Guess, which Lanes) Lanes {
	switch guess {
	case LinearEstimate:
		b.Estimate(which)
		return b.Solve(which, Careful, nil)
	case ReactiveEstimate:
		b.EstimateByReactivePower(which)
		return b.Solve(which, Damped, nil)
	}
	return b.Solve(which, Plain, nil)
}

// SolveSetPointsFrom solves lane 0 as the model stands, and reports whether that converged.
func (b *Batch) SolveSetPointsFrom(guess Guess) bool {
	b.loadSetPoints()
	b.distributeByRule()
	return b.SolveFrom(guess, FirstLanes(1)) != 0
}

// SolveSetPointsBy is SolveSetPointsFrom the model's own voltages, by any method.
func (b *Batch) SolveSetPointsBy(method Method) bool {
	b.loadSetPoints()
	b.distributeByRule()
	return b.Solve(FirstLanes(1), method, nil) != 0
}

// Search is what came of SolveNormal.
type Search struct {
	Converged bool
	// Iterations counts the steps up to the solution that is kept.
	Iterations int
	// Rejected is set if the model's own voltages led to a less normal solution.
	Rejected bool
}

// SolveNormal solves lane 0 as the model stands, and looks for the solution at which a
// grid would run. It tries each guess until one leads there, and keeps the first of the
// best. A solution that the model's own voltages already state is kept, unless it has collapsed.
func (b *Batch) SolveNormal() (search Search) {
	best, fewest := OwnVoltages, math.MaxInt
	spent, ownConverged := 0, false
	for guess := OwnVoltages; guess <= ReactiveEstimate; guess++ {
		converged := b.SolveSetPointsFrom(guess)
		spent += b.Iterations[0]
		if !converged {
			continue
		}
		faults := b.abnormality()
		if guess == OwnVoltages {
			ownConverged = true
			if faults > 0 && b.isAtOwnVoltages() {
				faults = 0
			}
		}
		if faults < fewest {
			best = guess
			fewest = faults
			search = Search{Converged: true, Iterations: spent, Rejected: ownConverged && guess != OwnVoltages}
		}
		if faults == 0 {
			return search
		}
	}
	b.SolveSetPointsFrom(best)
	if !search.Converged {
		search.Iterations = spent
	}
	return search
}

// abnormality ranks the solution in lane 0. An implausible one is worse than any that is not.
func (b *Batch) abnormality() int {
	if b.Plausible().Has(0) {
		return b.Folds(0)
	}
	return len(b.places) + 1
}

// isAtOwnVoltages reports whether lane 0 has the model's voltages, none of them collapsed.
func (b *Batch) isAtOwnVoltages() bool {
	const printedDigits = 2e-3 // p.u.: case files round their solved states
	for i, bus := range b.plan.model.Buses {
		if bus.Vm < Collapsed || repeatable.Abs(b.Voltage(0, i)-repeatable.Rect(bus.Vm, bus.Va)) > printedDigits {
			return false
		}
	}
	return true
}
