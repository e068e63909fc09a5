// Package powerflow solves the AC power flow of a network at its own set
// points, by sparse Newton-Raphson. To solve many operating points of one
// network, use opf.Evaluator.
package powerflow

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/lanes"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/newton"
)

// Options changes how a power flow is solved. The zero value is MATPOWER's default.
type Options struct {
	// QLimits holds units within their reactive limits. All that break one are
	// fixed at it at once, none is released, and a limited reference bus hands
	// its role to the first PV bus of its island.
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

// Solve starts from the network's own voltages, and tries a linear estimate if that
// fails, and then a load that rises step by step. The error is for invalid data; not converging is no error.
func Solve(net *grid.Network, options Options) (*Solution, error) {
	if err := net.ValidateFlow(); err != nil {
		return nil, err
	}
	m := model.ForFlow(net.Clone())
	solution := &Solution{Warnings: slices.Concat(net.Warnings, m.Warnings)}
	if solution.Cause = m.LackOfSupply(); solution.Cause != "" {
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
	if !f.solve(false) && !f.solve(true) {
		solution.Cause = "Newton's method does not converge"
		if left := f.batch.Mismatch(0); left < stalled {
			solution.Cause = fmt.Sprintf("Newton's method stalls at a mismatch of %.1g p.u., as it does from rounding and not from too much load", left)
		}
	} else if options.QLimits {
		solution.Cause = f.enforceReactiveLimits()
	}
	if solution.Cause != "" {
		spent := solution.Iterations
		if solution.Diagnosis = f.diagnose(model.ForFlow(m.Network)); solution.Diagnosis != nil {
			solution.Cause, solution.Iterations = solution.Cause+"; "+solution.Diagnosis.String(), spent
			return solution, nil
		}
		solution.Warnings = append(solution.Warnings, "the power flow was found only by raising the load step by step: check its voltages")
	}
	solution.Converged, solution.State, solution.Cause = true, &f.reader.State, ""
	f.warnIfImplausible()
	return solution, nil
}

// warnIfImplausible names a solution at which no grid runs. A bad start or bad data leads to one.
func (f *flow) warnIfImplausible() {
	const mostVoltage = 1.5 // p.u.
	lowest, highest := f.reader.State.VoltageRange()
	if f.batch.Plausible().Has(0) && highest <= mostVoltage {
		return
	}
	text := fmt.Sprintf("no grid runs at this solution, with voltages from %.3g to %.3g p.u. or an unstable angle: check the data, and the starting Vm and Va", lowest, highest)
	found := suspects(model.ForFlow(f.model.Network), 1, nil)
	f.solution.Warnings = append(f.solution.Warnings, strings.Join(append([]string{text}, found...), "; "))
}

// stalled is a mismatch from which Newton's method needs only a step or two.
const stalled = 1e-5

type flow struct {
	model    *model.Model
	options  Options
	batch    *newton.Batch
	reader   *newton.StateReader
	solution *Solution
}

func (f *flow) solve(afresh bool) bool {
	return f.read(f.batch.SolveSetPoints(afresh))
}

// read takes in the outcome of a solve, and passes it on.
func (f *flow) read(converged bool) bool {
	f.solution.Iterations += f.batch.Iterations[0]
	if converged {
		f.reader.Read(f.batch, 0, nil)
	}
	return converged
}

// reactiveTolerance is MATPOWER's, in MVAr.
const reactiveTolerance = 5e-6

func checkReactiveLimits(m *model.Model) error {
	for u, unit := range m.Units {
		if g := m.Generator(u); !(g.Qmin <= g.Qmax) {
			cause := fmt.Sprintf("Qmin is %g and Qmax is %g, so the unit cannot be held within them", g.Qmin, g.Qmax)
			return &grid.Error{Table: "generator", Row: unit.Row + 1, Cause: cause}
		}
	}
	return nil
}

// enforceReactiveLimits returns the cause if it fails.
func (f *flow) enforceReactiveLimits() string {
	m, state := f.model, &f.reader.State
	islandOf, anchors := make([]int, len(m.Buses)), make([]int, len(m.Islands))
	for island, buses := range m.Islands {
		for _, i := range slices.Backward(buses) {
			if islandOf[i] = island; m.Buses[i].Type == grid.Reference {
				anchors[island] = i
			}
		}
	}
	for limited := f.limitUnits(); len(limited) > 0; limited = f.limitUnits() {
		var orphaned []int
		for _, i := range limited {
			if bus := &m.Buses[i]; bus.Type == grid.Reference {
				m.Units[bus.Units[0]].Slack = false
				orphaned = append(orphaned, islandOf[i])
			}
			m.Buses[i].Type = grid.PQ
		}
		for _, island := range orphaned {
			if !f.passReference(m.Islands[island]) {
				return fmt.Sprintf("every unit in the island of bus %d is at a reactive limit, so none can hold the voltage", m.BusNumber(anchors[island]))
			}
		}
		if !f.solve(false) {
			return "Newton's method does not converge once units are held at their reactive limits"
		}
	}
	// The first reference keeps its angle, even if it has handed on its role.
	for island, anchor := range anchors {
		row := m.Buses[anchor].Row
		shift := m.Network.Buses[row].Va - state.Buses[row].Va
		for _, i := range m.Islands[island] {
			state.Buses[m.Buses[i].Row].Va += shift
		}
	}
	return ""
}

// limitUnits moves the model to the last solution, with each unit held within
// its reactive limits, and returns the buses of the units that were not.
func (f *flow) limitUnits() (limited []int) {
	m, state := f.model, &f.reader.State
	for i := range m.Buses {
		solved := state.Buses[m.Buses[i].Row]
		m.Buses[i].Vm, m.Buses[i].Va = solved.Vm, solved.Va*math.Pi/180
	}
	base := m.Network.BaseMVA
	for u := range m.Units {
		m.Units[u].Pg = state.Generators[m.Units[u].Row].Pg / base
	}
	for i := range m.Buses {
		for _, source := range m.Buses[i].Sources {
			q := *m.SolvedQ(state, source) / base
			if held := min(max(q, source.Qmin), source.Qmax); math.Abs(held-q) > reactiveTolerance/base {
				q, limited = held, append(limited, i)
			}
			*m.SetPointQ(source) = q
		}
	}
	return limited
}

func (f *flow) passReference(island []int) bool {
	for _, i := range island {
		if bus := &f.model.Buses[i]; bus.Type == grid.PV && bus.Sources[0].Unit >= 0 {
			bus.Type, f.model.Units[bus.Units[0]].Slack = grid.Reference, true
			return true
		}
	}
	return false
}
