package outage

import (
	"context"
	"errors"
	"slices"

	"github.com/gridfront/gridfront/internal/team"
	"github.com/gridfront/gridfront/opf/internal/lanes"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/newton"
)

// ErrIntact is the error for a case whose own power flow has no solution.
var ErrIntact = errors.New("the power flow does not converge even without an outage")

// Options says how to screen a whole list.
type Options struct {
	Kernel  lanes.Kernel
	Workers int
	QLimits bool
}

// ScreenAll solves a model without controls, first intact and then with each outage.
func ScreenAll(ctx context.Context, m *model.Model, options Options) (list *List, intact Outcome, outcomes []Outcome, err error) {
	if options.QLimits {
		m.EnforceReactiveLimits()
	}
	batch, err := newton.NewVariants(m, options.Kernel)
	if err != nil {
		return nil, intact, nil, err
	}
	mw, err := solveBaseCase(m, batch.Batch)
	if err != nil {
		return nil, intact, nil, err
	}
	list = NewList(m)
	// The intact grid is solved as an outage of nothing, which comes after the others.
	nothing := len(list.Events)
	list.Events = append(list.Events, Event{})
	outcomes = make([]Outcome, nothing+1)
	first := list.newScreener(batch)
	first.QLimits = options.QLimits
	if !first.screenIntact(nothing, outcomes, mw) {
		return nil, intact, nil, ErrIntact
	}
	list.Events = list.Events[:nothing]
	first.screenInTeam(ctx, team.New(options.Workers), outcomes[:nothing])
	return list, outcomes[nothing], outcomes[:nothing], ctx.Err()
}

// screenIntact takes the base case from the screener's own lane 0, and reports whether it has an outcome.
// Reactive limits change the loss, and so it corrects what the slacks give.
func (s *Screener) screenIntact(nothing int, outcomes []Outcome, mw []float64) bool {
	m := s.Model
	before := make([]float64, len(m.Generators))
	for g := range m.Generators {
		before[g] = s.batch.P(0, m.Generators[g].Bus)
	}
	s.SetBaseCase(s.batch.Batch, 0, mw)
	s.Screen([]int{nothing}, outcomes, func(_ int, flow Flow) {
		for g := range m.Generators {
			if generator := &m.Generators[g]; generator.Slack && s.QLimits && !s.Distributes() {
				mw[g] += float64((s.batch.P(flow.lane, generator.Bus) - before[g]) * m.Network.BaseMVA)
			}
		}
	})
	s.setPowers(mw)
	return outcomes[nothing].Solved
}

// screenInTeam is Screen of all outages. Each attempt ends before the next begins, so
// that the few outages that are left fill their batches.
func (s *Screener) screenInTeam(ctx context.Context, workers *team.Team, outcomes []Outcome) {
	screeners := make([]*Screener, workers.Size())
	screeners[0] = s
	pending := make([]int, len(outcomes))
	for k := range pending {
		pending[k] = k
	}
	s.makeAttempts(pending, outcomes, func(a *attempt, outages []int) {
		groups := slices.Collect(slices.Chunk(outages, s.batch.Width()))
		workers.Run(len(groups), func(worker, group int) {
			if ctx.Err() != nil {
				return
			}
			if screeners[worker] == nil {
				screeners[worker] = s.fork()
			}
			screeners[worker].solve(groups[group], a, outcomes)
		})
	})
}

// solveBaseCase leaves the solution in lane 0, and returns each generator's MW.
func solveBaseCase(m *model.Model, batch *newton.Batch) ([]float64, error) {
	if !batch.SolveNormal().Converged {
		return nil, ErrIntact
	}
	mw := make([]float64, len(m.Generators))
	for g, generator := range m.Generators {
		mw[g] = m.GeneratorData(g).Pg
		if generator.Slack {
			mw[g] = batch.SlackPower(0, generator.Bus) * m.Network.BaseMVA
		}
	}
	batch.Outputs(0, func(p *newton.Participant, power float64) {
		mw[p.Generator] = power * m.Network.BaseMVA
		if p.Slack {
			batch.AddPower(0, p.Bus, -power) // a screener expects no slack's power in a set injection
		}
	})
	return mw, nil
}
