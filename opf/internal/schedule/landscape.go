package schedule

import (
	"cmp"
	"slices"
	"sync"

	"github.com/gridfront/gridfront/opf/evolve"
	"github.com/gridfront/gridfront/opf/internal/evaluate"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/posed"
	"github.com/gridfront/gridfront/opf/pareto"
)

// landscape is a day as an evolutionary algorithm sees it.
type landscape struct {
	*Problem
	repairs bool
	// starters has each period's own way to a first point, or nil.
	starters func() []evolve.Starter
	// demand has the MW that each period needs, losses included, as last seen.
	demand     []float64
	iterations int
}

// NewLandscape implements posed.Problem.
func (p *Problem) NewLandscape(repairs bool) evolve.Problem {
	l := &landscape{Problem: p, repairs: repairs, starters: sync.OnceValue(p.starters)}
	for t := range p.Periods() {
		l.demand = append(l.demand, p.load(t))
	}
	if repairs {
		// Any schedule that is nearly balanced has nearly the right losses.
		typical := make([]float64, len(p.controls))
		for i, c := range p.controls {
			typical[i] = c.Value
		}
		l.NewEvaluator().Evaluate([]pareto.Point{{Controls: typical, Objectives: make([]float64, len(p.Objectives))}})
		l.learnDemand(typical)
	}
	return l
}

func (p *Problem) starters() []evolve.Starter {
	starters := make([]evolve.Starter, p.Periods())
	for t := range starters {
		if plan, err := p.flow(t, p.given[t]).plan(); err == nil {
			starters[t], _ = posed.Single{Plan: plan}.NewLandscape(true).(evolve.Starter)
		}
	}
	return starters
}

func (l *landscape) Bounds() (lower, upper []float64) { return posed.Bounds(l.controls) }
func (l *landscape) Objectives() int                  { return len(l.Problem.Objectives) }

func (l *landscape) NewEvaluator() evolve.Evaluator {
	w := l.newWorker()
	w.tolerance = model.Tolerance / 2 // so that what is feasible here stays so when it is solved again
	if !l.repairs {
		return snapping{w}
	}
	w.capMargin = 1e-6
	search := func(plan *evaluate.Plan) *evaluate.Worker { return plan.NewSearchWorker(true) }
	return &repairer{worker: w, landscape: l, searchers: l.newSolvers(search)}
}

// snapping evaluates points on their steps, without repair.
type snapping struct{ *worker }

func (s snapping) Evaluate(points []pareto.Point) {
	for _, point := range points {
		s.snap(point.Controls)
	}
	s.worker.Evaluate(points)
}

func (p *Problem) snap(controls []float64) {
	for i := range controls {
		controls[i] = p.controls[i].Snap(controls[i])
	}
}

// Start draws each period as one period alone would be, but all with the same random
// numbers, so that the schedule is as smooth as the profile. Stores start idle.
func (l *landscape) Start(controls []float64, r *evolve.Random) {
	if !l.repairs {
		return
	}
	shares := make([]float64, len(l.Columns))
	for i := range shares {
		shares[i] = r.Unit()
	}
	for t, starter := range l.starters() {
		row, ranges := l.Row(controls, t), l.controls[t*len(l.Columns):]
		for i := range row {
			row[i] = ranges[i].Min + float64(shares[i]*(ranges[i].Max-ranges[i].Min))
		}
		if starter != nil {
			same, own := *r, make([]float64, len(l.periods[t].columns))
			l.periods[t].Controls(row, own)
			starter.Start(own, &same)
			l.periods[t].Fill(row, own)
		}
		for _, e := range l.extras {
			if column := l.Column(e.column(l.Network)); column >= 0 {
				row[column] = 0
			}
		}
		for k := range l.Open {
			row[l.onColumn(k)] = 1
		}
	}
}

// Observe keeps the losses that the repair expects near those of the search.
func (l *landscape) Observe(children []*evolve.Member) {
	const spell, early = 20, 3
	l.iterations++
	if l.repairs && (l.iterations <= early || l.iterations%spell == 0) {
		best := slices.MinFunc(children, func(a, b *evolve.Member) int { return cmp.Compare(a.Violation, b.Violation) })
		l.learnDemand(best.Controls)
	}
}

func (l *landscape) learnDemand(controls []float64) {
	w := l.newWorker()
	tr := w.newTrial(controls)
	for t := range l.demand {
		w.solvePeriod([]*trial{tr}, t)
		if tr.solved[t].Violation == inf {
			continue
		}
		l.demand[t] = l.extraMW(controls, t)
		for _, mw := range tr.mw[t] {
			l.demand[t] += mw
		}
	}
}

// extraMW returns what stores inject and what load is shed in a period.
func (d *Day) extraMW(controls []float64, t int) (mw float64) {
	for _, row := range d.stores {
		mw += d.storeMW(controls, t, row)
	}
	for _, column := range d.shedColumns {
		mw += d.Row(controls, t)[column]
	}
	return mw
}
