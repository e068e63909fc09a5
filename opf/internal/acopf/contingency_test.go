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

func TestDerivativesOfContingencyBlocksMatchFiniteDifferences(t *testing.T) {
	m := testkit.Must(model.ForOptimisation(unusual(1)))
	slack := slices.IndexFunc(m.Generators, func(u model.Generator) bool { return u.Slack })
	m.Outages = []grid.Outage{{Branches: []int{m.Branches[0].Row + 1}, Generators: []int{m.Generators[slack].Row + 1}}}
	s := NewSolver(OnePeriod(evaluate.Spec{Model: m, Objectives: []evaluate.Quantity{
		{Builtin: objective.OutageLoading}, {Builtin: objective.OutageVoltage}, {Builtin: objective.OutageReactive},
	}}), 1)
	roles := s.outages[0].list.Events[0].Roles
	heir := roles[slices.IndexFunc(roles, func(r outage.Role) bool { return r.Reference })]
	r := s.newSolve(0, s.complete)
	r.contingencies, _ = s.newContingencies(0, s.objectives.Only(0), s.cold())
	r.contingencies.members = []*member{
		{limits: []limit{{outage.Loading, 1}, {outage.Loading, 2}, {outage.Voltage, 1}, {outage.Reactive, heir.Bus}}},
		{unsolved: true},
	}
	solver, start := r.pose(s.cold())
	checkDerivatives(t, solver.Problem, s.objectives, start.X, rand.New(rand.NewPCG(1, 1)))
}
