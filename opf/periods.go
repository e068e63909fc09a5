package opf

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/objective"
	"github.com/gridfront/gridfront/opf/internal/posed"
	"github.com/gridfront/gridfront/opf/internal/schedule"
)

var (
	// Curtailment is the available power that goes unused, of the generators for which
	// the profile has pmax.
	Curtailment = fromBuiltin(objective.Curtailment)
	// Unserved is the load that is shed, at its own power factor. Load can be shed only
	// in a problem that has this as an objective, a term or a cap.
	Unserved = fromBuiltin(objective.Unserved)
)

// scheduling names what makes a problem one for package schedule, or returns "".
func (p *Problem) scheduling() string {
	switch {
	case p.Profile != nil:
		return "periods"
	case p.commits():
		return "commitment"
	case p.sheds():
		return "load shedding"
	}
	return ""
}

func (p *Problem) commits() bool {
	return slices.ContainsFunc(p.Network.Generators, func(g grid.Generator) bool {
		return g.Commitment != nil && g.Commitment.Commit && !g.OutOfService
	})
}

func (p *Problem) sheds() bool {
	return slices.ContainsFunc(p.quantities(), func(o Objective) bool {
		return o.builtin() == objective.Unserved || slices.ContainsFunc(o.Terms, func(t Term) bool { return t.Objective.builtin() == objective.Unserved })
	})
}

// withoutObjectives returns a problem with the same controls, and nothing to compute.
func (p *Problem) withoutObjectives() *Problem {
	bare := *p
	bare.Objectives, bare.Caps = nil, nil
	if p.sheds() {
		bare.Objectives = []Objective{Unserved}
	}
	return &bare
}

func (p *Problem) scheduleData() (schedule.Data, error) {
	held, err := p.held()
	return schedule.Data{Network: p.Network, Profile: p.Profile, Hold: held, Outages: p.Outages, Shedding: p.sheds()}, err
}

// day takes a problem whose network is valid.
func (p *Problem) day() (*schedule.Day, error) {
	data, err := p.scheduleData()
	if err != nil {
		return nil, err
	}
	for _, o := range p.quantities() {
		if slices.ContainsFunc(o.Terms, func(t Term) bool { return t.Objective.builtin() == objective.Unserved && t.Weight == 0 }) {
			return nil, errors.New("the weight of unserved is 0, so that load could be shed for nothing: give it the value of lost load")
		}
	}
	return schedule.New(data)
}

// dataForPeriods warns of data that one period alone leaves unused.
func (p *Problem) dataForPeriods() (warnings []string) {
	if p.Profile != nil {
		return nil
	}
	if slices.ContainsFunc(p.Network.Stores, func(s grid.Store) bool { return !s.OutOfService }) {
		warnings = append(warnings, "the stores keep their set points: they are planned only with a profile")
	}
	ramps := func(g grid.Generator) bool { return g.Ramp != nil && g.InitialMW != nil && !g.OutOfService }
	if p.scheduling() == "" && slices.ContainsFunc(p.Network.Generators, ramps) {
		warnings = append(warnings, "the ramps from initial_mw are left out: they hold only with a profile, which may have one row")
	}
	return warnings
}

// setUnits gives the built-in objectives the units of totals if there is a profile, and else those of rates.
func (p *Problem) setUnits() {
	var set func(o *Objective)
	set = func(o *Objective) {
		o.Terms = slices.Clone(o.Terms)
		for i := range o.Terms {
			set(&o.Terms[i].Objective)
		}
		if b := o.builtin(); b != nil && o.Terms == nil && o.hasUnitOf(b) {
			o.Unit = b.Unit
			if p.Profile != nil {
				o.Unit = b.UnitOverPeriods()
			}
		}
	}
	for i := range p.Objectives {
		set(&p.Objectives[i])
	}
	for i := range p.Caps {
		set(&p.Caps[i].Objective)
	}
}

func (o Objective) hasUnitOf(b *objective.Builtin) bool {
	return o.Unit == b.Unit || o.Unit == b.UnitOverPeriods()
}

// rateUnit returns the unit of an objective in one period.
func (o Objective) rateUnit() string {
	if b := o.builtin(); b != nil && o.Terms == nil {
		return b.Unit
	}
	return o.Unit
}

// inspection returns what the user sees of a point that has its power flows.
func (e *Evaluator) inspection(solved posed.Inspected, unpriced string) *Inspection {
	inspection := &Inspection{State: solved.Periods[0].ForUser(), Limits: e.limits(solved), Unpriced: unpriced}
	for i := 0; e.problem.Profile != nil && i < len(solved.Periods); i++ {
		inspection.Periods = append(inspection.Periods, solved.Periods[i].ForUser())
	}
	return inspection
}

// placeInPeriod gives the limits of a period's model that period, the names that the
// user knows, and prices for the total.
func (e *Evaluator) placeInPeriod(limits []Limit, t int, period posed.Period) {
	for i := range limits {
		l := &limits[i]
		if period.Extra != nil && l.Kind == "generator" && l.Row >= len(period.Shown.Generators) {
			l.Element, l.Kind, l.Row = period.Extra(l.Row)
		}
		if e.problem.Profile != nil {
			l.Period = t + 1
			l.Price *= period.Weight
			l.Saving *= period.Weight
		}
	}
}

func noPowerFlow(solved posed.Inspected) error {
	if solved.Diverged == "" {
		return ErrNoPowerFlow
	}
	return fmt.Errorf("%w%s", ErrNoPowerFlow, solved.Diverged)
}

// InPeriod returns the part of an inspection that is of one period, counted from 0.
// Its Network is that period as a solved case.
func (i *Inspection) InPeriod(period int) (*Inspection, error) {
	switch {
	case i.Periods == nil && period == 0:
		return i, nil
	case period < 0 || period >= len(i.Periods):
		return nil, fmt.Errorf("there is no period %d: the point has %d, numbered from 1", period+1, max(len(i.Periods), 1))
	}
	limits := slices.DeleteFunc(slices.Clone(i.Limits), func(l Limit) bool { return l.Period != period+1 })
	return &Inspection{State: i.Periods[period], Limits: limits, Unpriced: i.Unpriced}, nil
}

// suggestShedding adds to the diagnosis of one period what load would have to go.
func (r *Run) suggestShedding(ctx context.Context, result *Result) {
	data, err := r.evaluator.problem.scheduleData()
	if err != nil || result.Feasible() || result.Problem.Secure() {
		return
	}
	if advice := schedule.LoadToShed(ctx, data); advice != "" {
		result.Diagnosis += "; " + advice
	}
}
