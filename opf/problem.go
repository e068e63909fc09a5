package opf

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/evaluate"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/systems"
)

// Problem is what to minimise on which network. It is plain data: change it
// freely between solves.
type Problem struct {
	Network    *grid.Network
	Objectives []Objective
	Caps       []Cap
	// Iterations is the problem's own default for Settings.Iterations, as a trial has.
	Iterations int
	// Hold lists the kinds of control that stay at the network's own values, of
	// "pg", "vg", "tap", "qc", "qg" and "shift". Reactive dispatch holds "pg".
	Hold []string
	// Outages are what the outage objectives go through. Without any, they are
	// those of all branches and generators.
	Outages []Outage
	// Profile, if set, makes this the plan of a day. A point is then a schedule, with the
	// controls of each period in turn, and objectives and caps are totals: see docs/day.md.
	Profile *grid.Profile
}

// Open loads a case as Load does, and poses a problem on it. Without objectives,
// a trial has its own, and any other case has cost and loss. Whether the case has
// the data for them is checked on solving, so that data can still be added.
func Open(name string, objectives ...Objective) (*Problem, error) {
	net, err := Load(name)
	if err != nil {
		return nil, err
	}
	p := &Problem{Network: net, Objectives: []Objective{Cost, Loss}}
	if trial, isTrial := systems.FindTrial(name); isTrial {
		p.Iterations = trial.Iterations
		p.Objectives, err = ParseObjectives(strings.Join(trial.Objectives, ","))
	}
	if len(objectives) > 0 {
		p.Objectives = slices.Clone(objectives)
	}
	return p, err
}

// Clone returns a copy that can be changed on its own. With a Profile, its built-in
// objectives have the units of totals, such as $ for $/h, as those of a result do.
func (p *Problem) Clone() *Problem {
	c := &Problem{p.Network.Clone(), slices.Clone(p.Objectives), slices.Clone(p.Caps), p.Iterations, slices.Clone(p.Hold), slices.Clone(p.Outages), p.Profile.Clone()}
	c.setUnits()
	for i := range c.Outages {
		c.Outages[i] = c.Outages[i].Clone()
	}
	return c
}

// OwnFunctions returns the names of the objectives and caps that are the user's own.
func (p *Problem) OwnFunctions() (own []string) {
	for _, o := range p.quantities() {
		if !o.Builtin() && !slices.Contains(own, o.Name) {
			own = append(own, o.Name)
		}
	}
	return own
}

func (p *Problem) quantities() []Objective {
	all := slices.Clone(p.Objectives)
	for _, c := range p.Caps {
		all = append(all, c.Objective)
	}
	return all
}

// Validate returns the first reason why the problem cannot be solved as posed.
func (p *Problem) Validate() error {
	_, err := p.spec()
	if err == nil && len(p.Objectives) == 0 {
		return errors.New("the problem has no objectives")
	}
	return err
}

func (p *Problem) model() (*model.Model, error) {
	if p == nil {
		return nil, errors.New("there is no problem")
	}
	if err := p.Network.Validate(); err != nil {
		return nil, err
	}
	m, err := p.compile()
	switch {
	case err != nil:
		return nil, err
	case len(m.Buses) == 0:
		return nil, fmt.Errorf("%s has no unit in service, and so nothing to control", p.Network.Name)
	case len(m.Controls) == 0 && p.planning() == "":
		return nil, fmt.Errorf("every control of %s is held, so there is only its power flow to solve", p.Network.Name)
	}
	return m, nil
}

// compile returns the model of the network as it stands, or that of a day's first period.
func (p *Problem) compile() (*model.Model, error) {
	if p.planning() != "" {
		return p.planTemplate()
	}
	if p.scheduling() != "" {
		day, err := p.day()
		if err != nil {
			return nil, err
		}
		return day.Template, nil
	}
	held, err := p.held()
	if err != nil {
		return nil, err
	}
	m, err := model.ForOptimisation(p.Network, held...)
	if err == nil {
		m.Outages = p.Outages
	}
	return m, err
}

func (p *Problem) spec() (spec evaluate.Spec, err error) {
	if spec.Model, err = p.model(); err != nil {
		return spec, err
	}
	columns := map[string]bool{"violation": true, "feasible": true, "compromise": true, "iteration": true, "evaluations": true}
	for _, c := range spec.Model.Controls {
		columns[c.Name] = true
	}
	for i, o := range p.Objectives {
		q, err := o.minimisedQuantity(spec.Model)
		switch {
		case err != nil:
			return spec, err
		case indexOf(p.Objectives, o) < i:
			return spec, fmt.Errorf("the objective %s is listed twice", o.Name)
		case columns[o.Column()] || strings.HasPrefix(o.Name, "rate_") || strings.HasPrefix(o.Name, "cap_rate_"):
			return spec, fmt.Errorf("the objective %s needs another name: %s is taken as a column name", o.Name, o.Column())
		}
		spec.Objectives, columns[o.Column()] = append(spec.Objectives, q), true
	}
	for i, c := range p.Caps {
		q, err := c.Objective.minimisedQuantity(spec.Model)
		switch {
		case err != nil:
			return spec, err
		case math.IsNaN(c.Max) || math.IsInf(c.Max, 0):
			return spec, fmt.Errorf("the cap on %s is %g", c.Objective.Name, c.Max)
		case slices.ContainsFunc(p.Caps[:i], c.sameSide):
			return spec, fmt.Errorf("%s is capped twice", c.Objective.Name)
		}
		spec.Caps = append(spec.Caps, evaluate.Cap{Quantity: q, Max: c.Objective.signed(c.Max)})
	}
	return spec, nil
}
