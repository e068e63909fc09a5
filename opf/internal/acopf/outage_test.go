package acopf

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/evaluate"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/objective"
	"github.com/gridfront/gridfront/opf/internal/outage"
)

func TestDerivativesOfCopiesMatchFiniteDifferences(t *testing.T) {
	m := testkit.Must(model.ForOptimisation(unusual(1)))
	slack := slices.IndexFunc(m.Units, func(u model.Unit) bool { return u.Slack })
	m.Outages = []grid.Outage{{Branches: []int{m.Branches[0].Row + 1}, Generators: []int{m.Units[slack].Row + 1}}}
	f := newFormulation(evaluate.Spec{Model: m, Objectives: []evaluate.Quantity{
		{Builtin: objective.OutageLoading}, {Builtin: objective.OutageVoltage}, {Builtin: objective.OutageReactive},
	}}, nil)
	f.security.prepare(m, 1)
	heir := slices.IndexFunc(f.security.list.Events[0].Roles, func(r outage.Role) bool { return r.Reference })
	limits := []limit{{outage.Loading, 1}, {outage.Loading, 2}, {outage.Voltage, 1}, {outage.Reactive, f.security.list.Events[0].Roles[heir].Bus}}
	j := f.security.join(f.newProblem(), []*watch{{limits: limits}, {probe: true}}, f.middle())
	j.reliefPrice = 3
	checkProblem(t, j.Structure, j, j.asIntact(f.middle()), rand.New(rand.NewPCG(1, 1)))
}
