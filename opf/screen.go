package opf

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/gridfront/gridfront/opf/evolve"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/outage"
	"github.com/gridfront/gridfront/opf/powerflow"
)

// ScreenOptions says what to screen, and how.
type ScreenOptions struct {
	// Outages, if there are none, are a result's own, or else those of all branches
	// and generators.
	Outages []Outage
	// QLimits holds generators within their reactive limits, as in package powerflow.
	QLimits bool
	// Workers is the number of cores to use, or 0 for all. It changes no result.
	Workers int
	// Period, from 1, is the one to screen of a result that has several.
	Period int
}

// Screening is what each outage does to one operating point.
type Screening struct {
	// Network is the operating point.
	Network *grid.Network
	// Intact has the same figures without any outage.
	Intact OutageResult
	// Outages has the solved ones first, then those that diverge, and then those that split
	// the grid. Each kind goes by loading and then by voltage excess, the worst first.
	Outages  []OutageResult
	Warnings []string
}

// OutageStatus says what came of an outage.
type OutageStatus string

// The ways in which an outage ends.
const (
	OutageSolved   OutageStatus = "solved"
	OutageDiverged OutageStatus = "diverged"
	// OutageSplits marks one that leaves load or generation without supply. Cutting off
	// buses that have neither is no split.
	OutageSplits OutageStatus = "splits"
)

// OutageResult is the state after an outage. After a split it is that of the buses that
// keep their supply. Without a power flow, or without such buses, its extremes are NaN.
type OutageResult struct {
	Outage Outage
	Status OutageStatus
	// Loading is the greatest of any branch, in % of its emergency rating, or NaN if
	// none has a rating. Overloads counts the branches above 100%.
	Loading   Extreme
	Overloads int
	// VmMin and VmMax are in p.u.
	VmMin, VmMax Extreme
	// VoltageExcess (p.u.) and ReactiveExcess (MVAr) are the greatest over a bus's limits, or 0.
	VoltageExcess, ReactiveExcess Extreme
	// Shortfall is the MW of the lost generators for which the others lack the headroom.
	// They take it all the same.
	Shortfall float64
	// CutBuses counts the buses that a split leaves without supply. CutLoad and
	// CutGeneration are their MW.
	CutBuses               int
	CutLoad, CutGeneration float64
}

// Counts reports whether the outage counts in the objectives and caps of a problem that lists it.
func (r *OutageResult) Counts() bool { return r.Status != OutageSplits || r.Outage.CountSplit }

// HasFlow reports whether the outage has a power flow, and so its extremes.
func (r *OutageResult) HasFlow() bool { return !math.IsNaN(r.VmMin.Value) }

// Extreme is a value and where it is: at a branch's row, from 1, or at a bus's
// number.
type Extreme struct {
	Value float64
	At    int
}

// Found reports whether any element has the value, which is otherwise NaN or 0.
func (e Extreme) Found() bool { return e.Value > 0 }

// Screen solves the AC power flow after each outage of a case at its own set points.
// Every bus with a live generator holds its voltage, and the network's Rules.Slack says
// who takes up the imbalance. Of a grid that is split, the main part is solved.
//
// An outage that diverges or splits the grid is no error. The error wraps
// ErrNoPowerFlow if the intact case has no solution.
func Screen(ctx context.Context, net *grid.Network, options ScreenOptions) (*Screening, error) {
	if options.Workers < 0 || options.Workers > evolve.MaxWorkers {
		return nil, fmt.Errorf("workers is %d, but must be from 0 to %d", options.Workers, evolve.MaxWorkers)
	}
	if err := net.ValidateFlow(); err != nil {
		return nil, err
	}
	if err := outage.Check(net, options.Outages); err != nil {
		return nil, err
	}
	s := &Screening{Network: net.Clone()}
	m := model.AtSetPoints(s.Network)
	if cause := m.LackOfSupply(); cause != "" {
		return nil, noIntactFlow(cause)
	}
	m.Outages = options.Outages
	s.Warnings = slices.Concat(net.Warnings, m.Warnings, kernelWarnings)
	if retyped := countRetyped(m); retyped > 0 {
		s.Warnings = append(s.Warnings, fmt.Sprintf("%d load buses have a live unit, and hold its voltage here, unlike in a plain power flow", retyped))
	}
	list, intact, outcomes, err := outage.ScreenAll(ctx, m, outage.Options{Kernel: kernel, Workers: options.Workers, QLimits: options.QLimits})
	if errors.Is(err, outage.ErrIntact) {
		return nil, whyNoIntactFlow(net, options.QLimits)
	} else if err != nil {
		return nil, err
	}
	if idle := list.Idle(); len(idle) > 0 {
		s.Warnings = append(s.Warnings, fmt.Sprintf("%d of the outages change nothing, as their elements are not live: %s", len(idle), describeOutages(m, idle, 5)))
	}
	s.Intact = newOutageResult(m, &intact, &outage.Event{})
	if s.Intact.Overloads > 0 {
		worst := Outage{Branches: []int{s.Intact.Loading.At}}.Describe(s.Network)
		s.Warnings = append(s.Warnings, fmt.Sprintf("the intact grid is overloaded already: %d of its branches are above their emergency rating, and %s is at %.6g%%",
			s.Intact.Overloads, worst, s.Intact.Loading.Value))
	}
	s.Outages = make([]OutageResult, len(outcomes))
	for place, k := range bySeverity(list, outcomes) {
		s.Outages[place] = newOutageResult(m, &outcomes[k], &list.Events[k])
		s.Outages[place].Outage = list.Outages[k].Clone()
	}
	return s, nil
}

// noIntactFlow is ErrNoPowerFlow with its cause.
type noIntactFlow string

func (cause noIntactFlow) Error() string {
	return "no power flow, even without an outage: " + string(cause)
}
func (noIntactFlow) Unwrap() error { return ErrNoPowerFlow }

func whyNoIntactFlow(net *grid.Network, qLimits bool) error {
	if plain, err := powerflow.Solve(net, powerflow.Options{QLimits: qLimits}); err == nil && !plain.Converged {
		return noIntactFlow(plain.Cause)
	}
	return noIntactFlow("Newton's method did not converge with every unit holding its voltage")
}

// Screen is the function Screen at one of the result's points.
func (r *Result) Screen(ctx context.Context, point int, options ScreenOptions) (*Screening, error) {
	if point < 0 || point >= len(r.Points) {
		return nil, fmt.Errorf("there is no point %d: the result has %d, numbered from 0", point, len(r.Points))
	}
	inspection, err := r.Problem.withoutObjectives().Inspect(r.Points[point].Controls)
	if err != nil {
		return nil, err
	}
	if options.Period == 0 && len(inspection.Periods) > 1 {
		return nil, fmt.Errorf("the point has %d periods: choose one with --period", len(inspection.Periods))
	}
	if options.Period != 0 {
		inspection, err = inspection.InPeriod(options.Period - 1)
		if err != nil {
			return nil, err
		}
	}
	if len(options.Outages) == 0 {
		options.Outages = r.Problem.Outages
	}
	return Screen(ctx, inspection.Network(), options)
}

// Count returns how many outages have a status.
func (s *Screening) Count(status OutageStatus) (count int) {
	for i := range s.Outages {
		if s.Outages[i].Status == status {
			count++
		}
	}
	return count
}

// countRetyped counts the load buses of the network whose generators hold their voltage in the model.
func countRetyped(m *model.Model) (count int) {
	for i := range m.Buses {
		if bus := &m.Buses[i]; m.Network.Buses[bus.Row].Type == grid.PQ && len(bus.Sources) > 0 && bus.Sources[0].Generator >= 0 {
			count++
		}
	}
	return count
}

func bySeverity(list *outage.List, outcomes []outage.Outcome) []int {
	order, class := make([]int, len(outcomes)), make([]int, len(outcomes))
	for k := range order {
		order[k] = k
		class[k] = slices.Index([]OutageStatus{OutageSolved, OutageDiverged, OutageSplits}, statusOf(&outcomes[k], &list.Events[k]))
	}
	slices.SortFunc(order, func(a, b int) int {
		if class[a] != class[b] {
			return cmp.Compare(class[a], class[b])
		}
		for q := range outage.Quantities {
			if x, y := outcomes[a].Worst[q].Value, outcomes[b].Worst[q].Value; x != y {
				return cmp.Compare(y, x)
			}
		}
		return cmp.Compare(a, b)
	})
	return order
}

func statusOf(o *outage.Outcome, e *outage.Event) OutageStatus {
	switch {
	case e.Splits:
		return OutageSplits
	case o.Solved:
		return OutageSolved
	}
	return OutageDiverged
}

func newOutageResult(m *model.Model, o *outage.Outcome, e *outage.Event) OutageResult {
	base, unknown := m.Network.BaseMVA, Extreme{Value: math.NaN()}
	r := OutageResult{
		Status: statusOf(o, e), Shortfall: o.Shortfall * base, CutLoad: o.CutLoad * base, CutGeneration: o.CutGeneration * base,
		Loading: unknown, VmMin: unknown, VmMax: unknown, VoltageExcess: unknown, ReactiveExcess: unknown,
	}
	for _, i := range e.Dead {
		if e.Splits && !m.Network.Buses[m.Buses[i].Row].Internal {
			r.CutBuses++
		}
	}
	if !o.Solved || o.Lowest.Element < 0 {
		return r
	}
	atBus := func(e outage.Extreme, scale float64) Extreme {
		if e.Element < 0 {
			return Extreme{}
		}
		return Extreme{e.Value * scale, m.BusNumber(e.Element)}
	}
	r.Overloads = o.Overloads
	r.VmMin, r.VmMax = atBus(o.Lowest, 1), atBus(o.Highest, 1)
	r.VoltageExcess = atBus(o.Worst[outage.Voltage], 1)
	r.ReactiveExcess = atBus(o.Worst[outage.Reactive], base)
	if worst := o.Worst[outage.Loading]; worst.Element >= 0 {
		r.Loading = Extreme{100 * worst.Value, m.Branches[worst.Element].Row + 1}
	}
	return r
}
