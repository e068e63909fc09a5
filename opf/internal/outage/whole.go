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
// The outcome of one that splits the grid is left zero.
func ScreenAll(ctx context.Context, m *model.Model, options Options) (list *List, intact Outcome, outcomes []Outcome, err error) {
	if options.QLimits {
		m.EnforceReactiveLimits()
	}
	origin, mw, err := solveIntact(m, options.Kernel)
	if err != nil {
		return nil, intact, nil, err
	}
	list = NewList(m)
	// The intact grid is solved as an outage of nothing, which comes after the others.
	nothing := len(list.Events)
	list.Events, outcomes = append(list.Events, Event{}), make([]Outcome, nothing+1)
	workers := team.New(options.Workers)
	screeners := make([]*Screener, workers.Size())
	screener := func(worker int) *Screener {
		if screeners[worker] == nil {
			screeners[worker] = list.NewScreener(origin)
			screeners[worker].QLimits = options.QLimits
			screeners[worker].Depart(origin, 0, mw)
		}
		return screeners[worker]
	}
	first := screener(0)
	first.Screen([]int{nothing}, outcomes, func(_ int, flow Flow) {
		// Reactive limits change the loss, and so what the slack gives.
		for u, unit := range m.Units {
			if unit.Slack && options.QLimits {
				mw[u] += float64((flow.screener.batch.P(flow.lane, unit.Bus) - origin.P(0, unit.Bus)) * m.Network.BaseMVA)
			}
		}
	})
	if !outcomes[nothing].Solved {
		return nil, intact, nil, ErrIntact
	}
	if options.QLimits {
		first.Depart(origin, 0, mw)
	}
	const perTask = 256
	tasks := slices.Collect(slices.Chunk(first.sorted(slices.Clone(list.Whole)), perTask))
	workers.Run(len(tasks), func(worker, task int) {
		if ctx.Err() == nil {
			screener(worker).Screen(tasks[task], outcomes, nil)
		}
	})
	list.Events = list.Events[:nothing]
	return list, outcomes[nothing], outcomes[:nothing], ctx.Err()
}

// solveIntact leaves the solution in lane 0, and returns each unit's MW.
func solveIntact(m *model.Model, kernel lanes.Kernel) (*newton.Batch, []float64, error) {
	plan, err := newton.NewPlan(m, kernel)
	if err != nil {
		return nil, nil, err
	}
	batch := plan.NewBatch()
	if !batch.SolveSetPoints(false) && !batch.SolveSetPoints(true) {
		return nil, nil, ErrIntact
	}
	mw := make([]float64, len(m.Units))
	for u, unit := range m.Units {
		if mw[u] = m.Generator(u).Pg; unit.Slack {
			mw[u] = batch.SlackPower(0, unit.Bus) * m.Network.BaseMVA
		}
	}
	return batch, mw, nil
}
