package planning

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/gridfront/gridfront/opf/evolve"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/acopf"
	"github.com/gridfront/gridfront/opf/internal/evaluate"
	"github.com/gridfront/gridfront/opf/internal/objective"
	"github.com/gridfront/gridfront/opf/internal/posed"
)

// Solve implements posed.Problem.
func (p *Problem) Solve(ctx context.Context, options posed.Options) posed.Front {
	if lifted := p.withoutSupplyLimits(); lifted != nil {
		front := lifted.Solve(ctx, options)
		for i := range front.Solutions {
			front.Solutions[i].Converged = false
		}
		front.Warnings = append(front.Warnings, "no plan can serve the load, so the search left out the supply's Pmax and Qmax")
		return front
	}
	s := p.newSearch(ctx, options)
	switch {
	case s.fixed == nil && !p.isSmooth():
		return p.evolve(ctx, options)
	case s.fixed == nil && len(s.moves(s.choicesOf(p.given()))) == 0 && len(s.smooth) == len(p.objectives):
		return s.trace()
	}
	return s.run()
}

// trace finds the front of a problem that has nothing discrete to choose.
func (s *search) trace() posed.Front {
	z, err := s.newSizing(s.choose(s.given(), s.choicesOf(s.given())), false)
	if err != nil {
		return posed.Front{Warnings: []string{err.Error()}}
	}
	spec := z.spec(s.objectives)
	solver, rows := acopf.NewSolver(spec, s.options.Workers), make(map[*acopf.Solution][]float64)
	convert := func(traced *acopf.Front) posed.Front {
		front := posed.Front{Solves: traced.Solves, Failed: traced.Failed, Iterations: traced.Iterations, Done: traced.Done}
		for _, found := range traced.Solutions {
			if rows[found] == nil {
				rows[found], _ = s.finish(s.worker(0), z.point(solver, found.Point))
			}
			solution := posed.Solution{Controls: rows[found], Converged: found.Converged, Rates: found.Rates}
			if len(spec.Caps) == len(s.caps) {
				solution.CapRates = found.CapRates
			}
			front.Solutions = append(front.Solutions, solution)
		}
		return front
	}
	return convert(solver.Front(s.ctx, s.options.Size, func(soFar *acopf.Front) { s.options.Progress(convert(soFar)) }))
}

// smoothed returns what the interior-point method can take for a quantity, or nil.
func smoothed(q evaluate.Quantity) *objective.Builtin {
	if q.Builtin == nil || q.Builtin.Form == nil {
		return nil
	}
	return cmp.Or(q.Builtin.Relaxation, q.Builtin)
}

func (p *Problem) isSmooth() bool {
	return !slices.ContainsFunc(quantities(p.objectives, p.caps), func(q evaluate.Quantity) bool { return q.Builtin == nil || smoothed(q) != q.Builtin })
}

// evolve starts MONBA from the front of the smooth part of the problem, as hybrid does.
func (p *Problem) evolve(ctx context.Context, options posed.Options) posed.Front {
	const seedsShare = 0.3
	var part evaluate.Spec
	for _, q := range p.objectives {
		if b := smoothed(q); b != nil {
			part.Objectives = append(part.Objectives, evaluate.Quantity{Builtin: b})
		}
	}
	if !slices.ContainsFunc(part.Objectives, func(q evaluate.Quantity) bool { return !ofDesignAlone(q) || q.Builtin.Parts != nil }) {
		part.Objectives = append(part.Objectives, evaluate.Quantity{Builtin: objective.Loss})
	}
	for _, c := range p.caps {
		if b := smoothed(c.Quantity); b != nil {
			part.Caps = append(part.Caps, evaluate.Cap{Quantity: evaluate.Quantity{Builtin: b}, Max: c.Max})
		}
	}
	seeding, smooth := options, p.Pose(part, p.kernel)
	smooth.mustTake = p.mustTake
	seeding.Progress = func(soFar posed.Front) {
		soFar.Done *= seedsShare
		options.Progress(soFar)
	}
	seeds, evolution := smooth.Solve(ctx, seeding), options.Evolution
	for _, s := range seeds.Solutions {
		evolution.Initial = append(evolution.Initial, s.Controls)
	}
	run, err := evolve.Start(ctx, p.NewLandscape(true), evolution)
	if err != nil {
		seeds.Warnings = append(seeds.Warnings, "the front is that of the smooth objectives alone: "+err.Error())
		return seeds
	}
	front := func() posed.Front {
		done := max(float64(run.Iterations())/cmp.Or(float64(evolution.Iterations), inf), float64(run.Evaluations())/cmp.Or(float64(evolution.Evaluations), inf))
		found := posed.Front{Iterations: run.Iterations(), Evaluations: seeds.Evaluations + run.Evaluations(), Done: seedsShare + float64((1-seedsShare)*done)}
		for _, point := range run.Front() {
			found.Solutions = append(found.Solutions, posed.Solution{Controls: point.Controls, Converged: point.Feasible()})
		}
		return found
	}
	_ = run.Finish(ctx, func() { options.Progress(front()) }) // the caller reads the context's error
	return front()
}

// shortfall returns the load in one period, and the most that all generators and
// candidates can give, if that is less.
func (p *Plan) shortfall() (load, capacity float64, short bool) {
	m := p.whole.Template
	if p.data.Profile != nil || p.data.Shedding || len(m.Injections) > 0 {
		return 0, 0, false
	}
	for _, bus := range m.Buses {
		load += float64((bus.Pd + min(bus.Gs, 0)) * m.Network.BaseMVA)
	}
	for _, generator := range m.Generators {
		capacity += float64(generator.Pmax * m.Network.BaseMVA)
	}
	for _, s := range p.sites {
		capacity += float64(s.Max * flag(s.Build == grid.GeneratorPlant))
	}
	return load, capacity, capacity < load
}

// withoutSupplyLimits returns nil unless no design can serve the load. Many feeders'
// files have such limits by oversight, and their best plan says more than the least violating.
func (p *Problem) withoutSupplyLimits() *Problem {
	if _, _, short := p.shortfall(); !short {
		return nil
	}
	data := p.data
	data.Network = data.Network.Clone()
	for _, generator := range p.whole.Template.Generators {
		if g := &data.Network.Generators[generator.Row]; generator.Slack {
			g.Pmax = inf
			g.Qmax = inf
		}
	}
	plan, err := New(data)
	if err != nil || len(plan.controls) != len(p.controls) {
		return nil
	}
	return plan.Pose(evaluate.Spec{Objectives: p.objectives, Caps: p.caps}, p.kernel)
}

// Explain implements posed.Explainer.
func (p *Problem) Explain(context.Context) string {
	load, capacity, short := p.shortfall()
	if !short {
		return ""
	}
	return fmt.Sprintf("too little capacity: the generators give at most %.6g MW, and the load is %.6g MW. Raise the Pmax and Qmax of the supply", capacity, load)
}
