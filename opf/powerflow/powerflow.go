// Package powerflow solves the AC power flow of a network at its own set
// points, by sparse Newton-Raphson. To solve many operating points of one
// network, use opf.Evaluator.
package powerflow

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/lanes"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/newton"
)

// Options changes how a power flow is solved. The zero value is MATPOWER's default.
// For a distributed slack, set the network's Rules.Slack.
type Options struct {
	// QLimits holds generators within their reactive limits, by the network's Rules.QLimits.
	QLimits bool
}

// Solution is the outcome of a power flow.
type Solution struct {
	Converged  bool
	Iterations int
	// State is nil, and Cause says why, unless the power flow converged.
	State    *grid.State
	Cause    string
	Warnings []string
	// Diagnosis is set if Newton's method found no solution. Cause ends with its text.
	Diagnosis *Diagnosis
}

// Solve starts from the network's own voltages. If that fails, or leads to a solution at
// which no grid runs, it tries two estimates, and then a load that rises step by step.
// The error is for invalid data; not converging is no error.
func Solve(net *grid.Network, options Options) (*Solution, error) {
	if err := net.ValidateFlow(); err != nil {
		return nil, err
	}
	m := model.ForFlow(net.Clone())
	solution := &Solution{Warnings: slices.Concat(net.Warnings, m.Warnings), Cause: m.LackOfSupply()}
	if solution.Cause != "" {
		return solution, nil
	}
	if options.QLimits {
		if err := checkReactiveLimits(m); err != nil {
			return nil, err
		}
	}
	plan, err := newton.NewPlan(m, lanes.Portable(1).Double())
	if err != nil {
		return nil, err
	}
	f := &flow{model: m, options: options, batch: plan.NewBatch(), reader: newton.NewStateReader(m), solution: solution}
	if cause := f.solveDirectly(); cause != "" {
		spent := solution.Iterations
		solution.Diagnosis = f.diagnose(model.ForFlow(m.Network))
		if solution.Diagnosis != nil {
			solution.Cause = cause + "; " + solution.Diagnosis.String()
			solution.Iterations = spent
			return solution, nil
		}
		f.warn("the power flow was found only by raising the load step by step: check its voltages")
	}
	solution.Converged = true
	solution.State = &f.reader.State
	f.warnIfImplausible()
	f.warnOfShares()
	f.warnOfUnreleased()
	return solution, nil
}

type flow struct {
	model    *model.Model
	options  Options
	batch    *newton.Batch
	reader   *newton.StateReader
	solution *Solution
	// limited has, by bus, what became of its reactive limits.
	limited []limitedBus
}

func (f *flow) warn(format string, args ...any) {
	f.solution.Warnings = append(f.solution.Warnings, fmt.Sprintf(format, args...))
}

// stalled is a mismatch from which Newton's method needs only a step or two.
const stalled = 1e-5

// solveDirectly returns the cause if it fails.
func (f *flow) solveDirectly() string {
	search := f.batch.SolveNormal()
	f.solution.Iterations = search.Iterations
	switch left := f.batch.Mismatch(0); {
	case !search.Converged && left < stalled:
		return fmt.Sprintf("Newton's method stalls at a mismatch of %.1g p.u., as it does from rounding and not from too much load", left)
	case !search.Converged:
		return "Newton's method does not converge"
	case search.Rejected:
		f.warn("the case's own Vm and Va lead to a solution beyond the limit of stability, so the power flow started afresh")
	}
	f.reader.Read(f.batch, 0, nil)
	if f.options.QLimits {
		return f.enforceReactiveLimits()
	}
	return ""
}

// read takes in the outcome of a solve, and passes it on.
func (f *flow) read(converged bool) bool {
	f.solution.Iterations += f.batch.Iterations[0]
	if converged {
		f.reader.Read(f.batch, 0, nil)
	}
	return converged
}

// mostVoltage is that, in per unit, above which no grid runs.
const mostVoltage = 1.5

// warnIfImplausible names a solution at which no grid runs. Bad data leads to one.
func (f *flow) warnIfImplausible() {
	lowest, highest := f.reader.State.VoltageRange()
	if f.batch.Plausible().Has(0) && highest <= mostVoltage {
		return
	}
	text := fmt.Sprintf("no grid runs at this solution, with voltages from %.3g to %.3g p.u. or an unstable angle: check the data, and the starting Vm and Va", lowest, highest)
	found := suspects(model.ForFlow(f.model.Network), 1, nil)
	f.warn("%s", strings.Join(append([]string{text}, found...), "; "))
}

// warnOfShares names the generators that a distributed slack has moved beyond a limit.
func (f *flow) warnOfShares() {
	var beyond []string
	f.batch.Outputs(0, func(p *newton.Participant, power float64) {
		if isBeyondLimits(p, power) {
			row, g := f.model.Generators[p.Generator].Row+1, f.model.GeneratorData(p.Generator)
			beyond = append(beyond, fmt.Sprintf("generator %d (bus %d) to %.6g MW, for %g to %g", row, g.Bus, power*f.model.Network.BaseMVA, g.Pmin, g.Pmax))
		}
	})
	if len(beyond) > 0 {
		f.warn("the distributed slack takes %d of the generators beyond their limits: first %s", len(beyond), beyond[0])
	}
}

// isBeyondLimits reports whether a share has taken a generator further beyond a limit than its set point is.
func isBeyondLimits(p *newton.Participant, power float64) bool {
	return power > max(p.Max, p.Power)+model.Tolerance || power < min(p.Min, p.Power)-model.Tolerance
}
