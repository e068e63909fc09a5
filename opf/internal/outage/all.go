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

// outagesInTask keeps a worker's lanes full, and still spreads a large list evenly.
const outagesInTask = 256

// ScreenAll solves a model without controls, first intact and then with each outage.
func ScreenAll(ctx context.Context, m *model.Model, options Options) (list *List, intact Outcome, outcomes []Outcome, err error) {
	if options.QLimits {
		m.EnforceReactiveLimits()
	}
	baseCase, mw, err := solveBaseCase(m, options.Kernel)
	if err != nil {
		return nil, intact, nil, err
	}
	list = NewList(m)
	// The intact grid is solved as an outage of nothing, which comes after the others.
	nothing := len(list.Events)
	list.Events = append(list.Events, Event{})
	outcomes = make([]Outcome, nothing+1)
	workers := team.New(options.Workers)
	screeners := make([]*Screener, workers.Size())
	screener := func(worker int) *Screener {
		if screeners[worker] == nil {
			screeners[worker] = list.NewScreener(baseCase)
			screeners[worker].QLimits = options.QLimits
			screeners[worker].SetBaseCase(baseCase, 0, mw)
		}
		return screeners[worker]
	}
	first, movesSlack := screener(0), options.QLimits && !list.Distributes()
	first.Screen([]int{nothing}, outcomes, func(_ int, flow Flow) {
		// Reactive limits change the loss, and so what the slack gives.
		for g, generator := range m.Generators {
			if generator.Slack && movesSlack {
				mw[g] += float64((first.batch.P(flow.lane, generator.Bus) - baseCase.P(0, generator.Bus)) * m.Network.BaseMVA)
			}
		}
	})
	if !outcomes[nothing].Solved {
		return nil, intact, nil, ErrIntact
	}
	if movesSlack {
		first.SetBaseCase(baseCase, 0, mw)
	}
	all := make([]int, nothing)
	for k := range all {
		all[k] = k
	}
	tasks := slices.Collect(slices.Chunk(first.sorted(all), outagesInTask))
	workers.Run(len(tasks), func(worker, task int) {
		if ctx.Err() == nil {
			screener(worker).Screen(tasks[task], outcomes, nil)
		}
	})
	list.Events = list.Events[:nothing]
	return list, outcomes[nothing], outcomes[:nothing], ctx.Err()
}

// solveBaseCase leaves the solution in lane 0, and returns each generator's MW.
func solveBaseCase(m *model.Model, kernel lanes.Kernel) (*newton.Batch, []float64, error) {
	plan, err := newton.NewPlan(m, kernel)
	if err != nil {
		return nil, nil, err
	}
	batch := plan.NewBatch()
	if !batch.SolveNormal().Converged {
		return nil, nil, ErrIntact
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
	return batch, mw, nil
}
