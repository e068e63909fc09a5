package arrowio

import (
	"fmt"
	"time"

	"github.com/gridfront/gridfront/internal/frame"
	"github.com/gridfront/gridfront/opf"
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
	Case string `json:"case"`
}

// quantity is an objective or a cap.
type quantity struct {
	Name   string   `json:"name"`
	Unit   string   `json:"unit"`
	Column string   `json:"column"`
	Own    bool     `json:"own"`
	Max    *float64 `json:"max,omitempty"`
}

func quantityOf(o opf.Objective) quantity {
	return quantity{Name: o.Name, Unit: o.Unit, Column: o.Column(), Own: !o.Builtin()}
}

// describeProblem returns all of a problem but its Go functions.
func describeProblem(p *opf.Problem) (storedProblem, error) {
	text, err := matpower.Format(p.Network)
	if err != nil {
		return storedProblem{}, err
	}
	described := storedProblem{Name: p.Network.Name, Caps: []quantity{}, Iterations: p.Iterations, Case: string(text)}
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

func (p storedProblem) problem(source string) (*opf.Problem, error) {
	net, err := matpower.Parse(source+": the case in its metadata", []byte(p.Case))
	if err != nil {
		return nil, err
	}
	problem := &opf.Problem{Network: net, Iterations: p.Iterations}
	for _, q := range p.Objectives {
		problem.Objectives = append(problem.Objectives, opf.Objective{Name: q.Name, Unit: q.Unit})
	}
	for _, q := range p.Caps {
		if q.Max == nil {
			return nil, fmt.Errorf("%s: the cap on %q has no max", source, q.Name)
		}
		problem.Caps = append(problem.Caps, opf.Objective{Name: q.Name, Unit: q.Unit}.AtMost(*q.Max))
	}
	if len(problem.Objectives) == 0 {
		return nil, fmt.Errorf("%s: the metadata lists no objectives", source)
	}
	return problem, nil
}

func seconds(s float64) time.Duration { return time.Duration(s*1e9 + 0.5) }
