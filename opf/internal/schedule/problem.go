package schedule

import (
	"slices"
	"strings"
	"sync"

	"github.com/gridfront/gridfront/opf/internal/evaluate"
	"github.com/gridfront/gridfront/opf/internal/lanes"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/objective"
)

// Problem is a day with its objectives and caps. It implements posed.Problem.
type Problem struct {
	totals
	Objectives []evaluate.Quantity
	Caps       []evaluate.Cap

	kernel   lanes.Kernel
	controls []model.Control
	// given is the profile's commitment, and periods are under that.
	given   Commitment
	periods []*Period
	// hasOwn is set if a quantity is the user's function.
	hasOwn bool

	// flows has, by period, those of the commitments last asked for.
	flows   [][]*flow
	caching sync.Mutex
}

// Pose takes the objectives and caps of a spec.
func (d *Day) Pose(spec evaluate.Spec, kernel lanes.Kernel) (*Problem, error) {
	p := &Problem{Objectives: spec.Objectives, Caps: spec.Caps, kernel: kernel, given: d.Given(), flows: make([][]*flow, d.Periods())}
	var err error
	p.periods, err = d.Compile(p.given)
	if err != nil {
		return nil, err
	}
	p.totals = newTotals(d, p.quantities())
	p.controls = d.controlsOf(p.periods)
	p.hasOwn = slices.ContainsFunc(p.quantities(), func(q evaluate.Quantity) bool { return q.Func != nil })
	// A network that is too dense to factorise is so in every period.
	_, err = p.flow(0, p.given[0]).plan()
	return p, err
}

// quantities returns the objectives, and then what is capped.
func (p *Problem) quantities() []evaluate.Quantity {
	all := slices.Clone(p.Objectives)
	for _, c := range p.Caps {
		all = append(all, c.Quantity)
	}
	return all
}

// Controls implements posed.Problem.
func (p *Problem) Controls() []model.Control { return p.controls }

// BatchSize implements posed.Problem.
func (p *Problem) BatchSize() int { return p.kernel.Width }

// Warnings implements posed.Problem.
func (d *Day) Warnings() []string {
	warnings := slices.Clone(d.Template.Warnings)
	var unread []string
	for _, s := range d.profile.Series {
		if column := s.Column(d.Network); d.Column(column) >= 0 {
			unread = append(unread, column)
		}
	}
	if len(unread) > 0 {
		warnings = append(warnings, "the profile has set points for what are controls here, and they hold nothing: "+
			strings.Join(unread[:min(len(unread), 5)], ", ")+". To fix an output, give pmin and pmax, or hold its kind")
	}
	return warnings
}

// flow is a period under one commitment, with the plan of its power flow. The plan's
// objectives are those that are measured, and then the MW of each of the slacks.
type flow struct {
	*Period
	on     []bool
	slacks []int
	// plan is nil if no generator is on.
	plan func() (*evaluate.Plan, error)
}

const (
	// keptCommitments is how many of each period stay compiled.
	keptCommitments = 16
	// keptBusPeriods is the size up to which power flows stay ready. Each bus of each
	// period then takes some kB for the plan, and as much again for each worker.
	keptBusPeriods = 40_000
)

func (p *Problem) keepsFlows() bool { return p.Periods()*len(p.Network.Buses) <= keptBusPeriods }

func (p *Problem) flow(t int, on []bool) *flow {
	p.caching.Lock()
	defer p.caching.Unlock()
	if k := slices.IndexFunc(p.flows[t], func(f *flow) bool { return slices.Equal(f.on, on) }); k >= 0 {
		return p.flows[t][k]
	}
	f := p.newFlow(t, on)
	if p.keepsFlows() {
		p.flows[t] = slices.Insert(p.flows[t][:min(len(p.flows[t]), keptCommitments-1)], 0, f)
	}
	return f
}

func (p *Problem) newFlow(t int, on []bool) *flow {
	f := &flow{Period: p.periods[t], on: slices.Clone(on)}
	if !slices.Equal(on, p.given[t]) {
		period, err := p.Period(t, on)
		if err != nil || len(period.Model.Buses) == 0 {
			return f
		}
		f.Period = period
	}
	spec := evaluate.Spec{Model: f.Model}
	for _, b := range p.measured {
		spec.Objectives = append(spec.Objectives, evaluate.Quantity{Builtin: b})
	}
	for u, generator := range f.Model.Generators {
		if generator.Slack {
			f.slacks = append(f.slacks, u)
			spec.Objectives = append(spec.Objectives, evaluate.Quantity{Builtin: outputOf(u)})
		}
	}
	f.plan = sync.OnceValues(func() (*evaluate.Plan, error) { return evaluate.NewPlan(spec, p.kernel) })
	return f
}

func outputOf(generator int) *objective.Builtin {
	return &objective.Builtin{Measure: func(*model.Model) func(*objective.Solved) float64 {
		return func(s *objective.Solved) float64 { return s.MW[generator] }
	}}
}
