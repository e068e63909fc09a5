package opf

import (
	"cmp"

	"github.com/gridfront/gridfront/opf/internal/commit"
	"github.com/gridfront/gridfront/opf/internal/evaluate"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/posed"
)

// extension names what makes a problem more than one period of a given network, such
// as "periods", or returns "". Such a problem's default algorithm is Auto.
func (p *Problem) extension() string {
	return cmp.Or(p.planning(), p.scheduling())
}

// pose chooses the kind of problem. The spec is that of the network as it stands.
func (p *Problem) pose(spec evaluate.Spec) (posed.Problem, error) {
	if p.planning() != "" {
		plan, err := planOf(p)
		if err != nil {
			return nil, err
		}
		return plan.Pose(spec, kernel), nil
	}
	if p.scheduling() != "" {
		day, err := p.day()
		if err != nil {
			return nil, err
		}
		return commit.Pose(day, spec, kernel)
	}
	plan, err := evaluate.NewPlan(spec, kernel)
	return posed.Single{Plan: plan}, err
}

// controls lists those of the kind that pose chooses, without preparing any power flow.
func (p *Problem) controls(m *model.Model) ([]model.Control, error) {
	if p.planning() != "" {
		plan, err := planOf(p)
		if err != nil {
			return nil, err
		}
		return plan.Controls(), nil
	}
	if p.scheduling() != "" {
		day, err := p.day()
		if err != nil {
			return nil, err
		}
		return day.Controls()
	}
	return m.Controls, nil
}
