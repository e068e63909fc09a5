package arrowio

import (
	"fmt"
	"slices"
	"time"

	"github.com/gridfront/gridfront/internal/frame"
	"github.com/gridfront/gridfront/internal/gridtables"
	"github.com/gridfront/gridfront/internal/plumbing"
	"github.com/gridfront/gridfront/opf"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/matpower"
)

type description struct {
	frame.Header
	Checksum    string        `json:"checksum"`
	Settings    opf.Settings  `json:"settings"`
	Seed        uint64        `json:"seed"`
	Evaluations int           `json:"evaluations"`
	Iterations  int           `json:"iterations"`
	Unconverged int           `json:"unconverged"`
	Seconds     float64       `json:"seconds"`
	Stop        opf.Stop      `json:"stop"`
	Diagnosis   string        `json:"diagnosis"`
	Warnings    []string      `json:"warnings"`
	Problem     storedProblem `json:"problem"`
}

// storedProblem is a problem as a file holds it.
type storedProblem struct {
	Name       string     `json:"name"`
	Objectives []quantity `json:"objectives"`
	Caps       []quantity `json:"caps"`
	Iterations int        `json:"iterations"`
	// Case is the network as a MATPOWER file.
	Case    string        `json:"case"`
	Hold    []string      `json:"hold,omitempty"`
	Outages []opf.Outage  `json:"outages,omitempty"`
	Origin  string        `json:"origin,omitempty"`
	Profile *grid.Profile `json:"profile,omitempty"`
}

// quantity is an objective or a cap.
type quantity struct {
	Name   string   `json:"name"`
	Unit   string   `json:"unit"`
	Column string   `json:"column"`
	Own    bool     `json:"own"`
	Max    *float64 `json:"max,omitempty"`
	Terms  []term   `json:"terms,omitempty"`
	// Maximise makes the Max of a cap a lower limit.
	Maximise bool `json:"maximise,omitempty"`
}

// term is one of a weighted sum.
type term struct {
	quantity
	Weight float64 `json:"weight"`
}

func quantityOf(o opf.Objective) quantity {
	q := quantity{Name: o.Name, Unit: o.Unit, Column: o.Column(), Own: !o.Builtin(), Maximise: o.Maximise}
	for _, t := range o.Terms {
		q.Terms = append(q.Terms, term{quantityOf(t.Objective), t.Weight})
	}
	return q
}

func (q quantity) objective() opf.Objective {
	o := opf.Objective{Name: q.Name, Unit: q.Unit, Maximise: q.Maximise}
	for _, t := range q.Terms {
		o.Terms = append(o.Terms, t.objective().Times(t.Weight))
	}
	o.Own = q.Own && o.Builtin()
	return o
}

// formatOf returns the oldest format that holds a problem, so that older releases
// open what they can, and refuse what they would misread.
func formatOf(p *opf.Problem) int {
	countsSplit := func(o opf.Outage) bool { return o.CountSplit }
	if slices.ContainsFunc(p.Outages, countsSplit) {
		return 3
	}
	if p.Profile != nil || sheds(p) || !gridtables.FitsFormat2(p.Network) || slices.ContainsFunc(p.Objectives, maximised) ||
		slices.ContainsFunc(p.Caps, func(c opf.Cap) bool { return maximised(c.Objective) }) {
		return 3
	}
	isSum := func(o opf.Objective) bool { return o.Terms != nil }
	if len(p.Hold)+len(p.Outages) > 0 || !plumbing.FitsFormat1(p.Network) || slices.ContainsFunc(p.Objectives, isSum) ||
		slices.ContainsFunc(p.Caps, func(c opf.Cap) bool { return isSum(c.Objective) }) {
		return 2
	}
	return 1
}

// sheds reports whether a problem has the objective unserved, which older releases would take for the user's own.
func sheds(p *opf.Problem) bool {
	is := func(o opf.Objective) bool { return o.Name == opf.Unserved.Name && o.Builtin() }
	has := func(o opf.Objective) bool {
		return is(o) || slices.ContainsFunc(o.Terms, func(t opf.Term) bool { return is(t.Objective) })
	}
	return slices.ContainsFunc(p.Objectives, has) || slices.ContainsFunc(p.Caps, func(c opf.Cap) bool { return has(c.Objective) })
}

func maximised(o opf.Objective) bool {
	return o.Maximise || slices.ContainsFunc(o.Terms, func(t opf.Term) bool { return t.Objective.Maximise })
}

// describeProblem returns all of a problem but its Go functions.
func describeProblem(p *opf.Problem) (storedProblem, error) {
	text, err := matpower.Format(p.Network)
	if err != nil {
		return storedProblem{}, err
	}
	described := storedProblem{Name: p.Network.Name, Caps: []quantity{}, Iterations: p.Iterations, Case: string(text), Hold: p.Hold, Outages: p.Outages}
	described.Origin = p.Network.Origin
	described.Profile = p.Profile
	if p.Profile != nil {
		p = p.Clone() // which has the units of totals
	}
	for _, o := range p.Objectives {
		described.Objectives = append(described.Objectives, quantityOf(o))
	}
	for _, c := range p.Caps {
		q := quantityOf(c.Objective)
		q.Max = &c.Max
		described.Caps = append(described.Caps, q)
	}
	return described, nil
}

func (p storedProblem) problem(source string, format int) (*opf.Problem, error) {
	parse := matpower.Parse
	if format == 1 {
		parse = plumbing.ParseFormat1
	}
	net, err := parse(source+": the case in its metadata", []byte(p.Case))
	if err != nil {
		return nil, err
	}
	net.Origin = p.Origin
	problem := &opf.Problem{Network: net, Iterations: p.Iterations, Hold: p.Hold, Outages: p.Outages, Profile: p.Profile}
	for _, q := range p.Objectives {
		problem.Objectives = append(problem.Objectives, q.objective())
	}
	for _, q := range p.Caps {
		if q.Max == nil {
			return nil, fmt.Errorf("%s: the cap on %q has no max", source, q.Name)
		}
		problem.Caps = append(problem.Caps, opf.Cap{Objective: q.objective(), Max: *q.Max})
	}
	if len(problem.Objectives) == 0 {
		return nil, fmt.Errorf("%s: the metadata lists no objectives", source)
	}
	return problem, nil
}

func seconds(s float64) time.Duration { return time.Duration(s*1e9 + 0.5) }
