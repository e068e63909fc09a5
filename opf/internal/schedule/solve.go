package schedule

import (
	"context"
	"sync"

	"github.com/gridfront/gridfront/internal/fault"
	"github.com/gridfront/gridfront/internal/team"
	"github.com/gridfront/gridfront/opf/internal/acopf"
	"github.com/gridfront/gridfront/opf/internal/evaluate"
	"github.com/gridfront/gridfront/opf/internal/posed"
)

// Spec returns the problem for the interior-point method.
func (h Held) Spec(objectives []evaluate.Quantity, caps []evaluate.Cap) acopf.Spec {
	spec := acopf.Spec{Objectives: objectives, Caps: caps, Couplings: []acopf.Coupling{&generators{Held: h}, h.Stores()}}
	for t, p := range h.Compiled {
		spec.Periods = append(spec.Periods, acopf.Period{Model: p.Model, Weight: h.Counted(t)})
	}
	return spec
}

// Schedule returns the point that has the controls of each period's model in turn.
func (h Held) Schedule(ofModels []float64) []float64 {
	controls := make([]float64, h.Periods()*len(h.Columns))
	for t, p := range h.Compiled {
		row := h.Row(controls, t)
		for i, c := range h.Columns {
			row[i] = c.Snap(c.Value) // which stays only where the column is not read
		}
		for _, column := range p.idle {
			row[column] = 0
		}
		for k, g := range h.Open {
			if !h.On[t][g] {
				row[h.onColumn(k)] = 0
			}
		}
		p.Fill(row, ofModels)
		ofModels = ofModels[len(p.columns):]
	}
	return controls
}

// Solve implements posed.Problem.
func (p *Problem) Solve(ctx context.Context, options posed.Options) posed.Front {
	defer p.prepareFlowsMeanwhile(ctx, options.Workers)()
	held := Held{p.Day, p.given, p.periods}
	convert := func(traced *acopf.Front) posed.Front {
		front := posed.FrontOf(traced)
		for i := range front.Solutions {
			front.Solutions[i].Controls = held.Schedule(front.Solutions[i].Controls)
		}
		return front
	}
	solver := acopf.NewSolver(held.Spec(p.Objectives, p.Caps), options.Workers)
	front := convert(solver.Front(ctx, options.Size, func(soFar *acopf.Front) { options.Progress(convert(soFar)) }))
	for _, s := range front.Solutions {
		p.NoteStandIns(s.Controls)
	}
	return front
}

// prepareFlowsMeanwhile has a further worker, if there is one, ready the power flows that
// will check the solutions. It has nothing else to do while the problem is posed and analysed.
func (p *Problem) prepareFlowsMeanwhile(ctx context.Context, workers int) (wait func()) {
	var preparing sync.WaitGroup
	if team.New(workers).Size() > 1 && p.keepsFlows() {
		preparing.Go(func() {
			for t := 0; t < p.Periods() && ctx.Err() == nil; t++ {
				// A plan keeps its error or its panic for whoever needs it.
				_ = fault.Catch(func() { _, _ = p.flow(t, p.given[t]).plan() })
			}
		})
	}
	return preparing.Wait
}

// NoteStandIns writes into a schedule the output of each generator that stands in for a
// slack that is off. No evaluation reads it, but a user does.
func (p *Problem) NoteStandIns(controls []float64) {
	var w *worker
	var tr *trial
	on := p.CommitmentOf(controls)
	for t := range p.Periods() {
		for _, generator := range p.Template.Generators {
			if !generator.Slack || on[t][generator.Row] {
				continue
			}
			if w == nil {
				w = p.newWorker()
				tr = w.newTrial(controls)
			}
			w.solvePeriod([]*trial{tr}, t)
			w.writeStandIns(tr, t)
			break
		}
	}
}

func (w *worker) writeStandIns(tr *trial, t int) {
	for _, generator := range tr.periods[t].Model.Generators {
		if generator.Slack && generator.Row < len(w.power) && w.power[generator.Row] >= 0 && tr.solved[t].Violation < inf {
			w.Row(tr.controls, t)[w.power[generator.Row]] = tr.mw[t][generator.Row]
		}
	}
}
