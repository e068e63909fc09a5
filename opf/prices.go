package opf

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"

	"github.com/gridfront/gridfront/opf/internal/acopf"
	"github.com/gridfront/gridfront/opf/internal/evaluate"
	"github.com/gridfront/gridfront/opf/internal/posed"
)

// Inspect solves one of the points again, for its state and its limits. If the
// point is an optimum, the state has Prices: one interior-point solve finds them,
// with the first objective that has weight there minimised, and the others held.
func (r *Result) Inspect(point int) (*Inspection, error) {
	if point < 0 || point >= len(r.Points) {
		return nil, fmt.Errorf("there is no point %d: the result has %d, numbered from 0", point, len(r.Points))
	}
	a, err := r.newAppraiser(1)
	if err != nil {
		return nil, err
	}
	return a.inspect(context.Background(), 0, point)
}

// InspectAll is Inspect for every point, which is faster than one by one. A point
// whose power flow fails is nil. With 0 workers it uses all cores.
func (r *Result) InspectAll(ctx context.Context, workers int) ([]*Inspection, error) {
	a, err := r.newAppraiser(workers)
	if err != nil {
		return nil, err
	}
	all, errs := make([]*Inspection, len(r.Points)), make([]error, len(r.Points))
	a.team.Run(len(all), func(worker, i int) {
		if ctx.Err() == nil {
			all[i], errs[i] = a.inspect(ctx, worker, i)
		}
	})
	for _, err := range append(errs, ctx.Err()) {
		if err != nil && !errors.Is(err, ErrNoPowerFlow) {
			return nil, err
		}
	}
	return all, nil
}

// appraiser compares a result's points with the optima beside them.
type appraiser struct {
	*Evaluator
	result *Result
	// smooth has the objectives in these columns of the evaluator's. There is no pricer
	// if the first objective is not among them.
	smooth  evaluate.Spec
	columns []int
	pricer  posed.Pricer
	// common serves all points, unless each has a problem of its own.
	common *acopf.Solver
	posing sync.Once
}

// hold returns the problem that is left with a point's choice of elements held, and its solver.
func (a *appraiser) hold(controls []float64) (posed.Held, *acopf.Solver) {
	held := a.pricer.HeldAt(controls, a.smooth)
	if !held.Common {
		return held, acopf.NewSolver(held.Spec, a.team.Size())
	}
	a.posing.Do(func() { a.common = acopf.NewSolver(held.Spec, a.team.Size()) })
	return held, a.common
}

func (r *Result) newAppraiser(workers int) (*appraiser, error) {
	if _, err := r.Problem.model(); err != nil {
		return nil, err
	}
	e, err := newEvaluator(r.Problem.computable(), workers)
	if err != nil {
		return nil, err
	}
	a := &appraiser{Evaluator: e, result: r}
	spec, columns := builtinPart(e.spec)
	if len(columns) > 0 && columns[0] == 0 && !r.Problem.Objectives[0].lacksFunction() && !r.Problem.Objectives[0].Maximise && r.Feasible() {
		a.smooth, a.columns = spec, columns
		a.pricer, _ = e.posed.(posed.Pricer)
	}
	return a, nil
}

func (a *appraiser) inspect(ctx context.Context, worker, point int) (*Inspection, error) {
	controls := a.result.Points[point].Controls
	if err := a.check(controls); err != nil {
		return nil, err
	}
	solved := a.worker(worker).Inspect(controls)
	if solved.State() == nil {
		return nil, noPowerFlow(solved)
	}
	leading, unpriced := a.price(ctx, worker, point, &solved)
	if unpriced != "" {
		return a.inspection(solved, unpriced), nil
	}
	first := a.problem.Objectives[a.columns[leading]]
	unit := first.rateUnit()
	// A sum such as cost + 40 × emission is money too.
	if slices.ContainsFunc(first.Terms, func(t Term) bool { return t.Weight == 1 && t.Objective.rateUnit() == Cost.Unit }) {
		unit = Cost.Unit
	}
	for _, period := range solved.Periods {
		prices := period.ForUser().Prices
		prices.Objective, prices.Unit = first.Name, unit
		if a.problem.Commits() {
			prices.Note = strings.TrimSuffix(heldCommitment+"; "+prices.Note, "; ")
		}
		if leading > 0 {
			idle := strings.Join(names(a.problem.Objectives[:a.columns[leading]]), " or ")
			note := fmt.Sprintf("the prices are those of %s: at this edge of the front, more %s buys nothing", first.Name, idle)
			prices.Note = strings.TrimSuffix(note+"; "+prices.Note, "; ")
		}
		period.Prices.Caps = a.spreadOverCaps(period.Prices.Caps)
	}
	return a.inspection(solved, ""), nil
}

// spreadOverCaps gives the caps that the solver does not know the price 0.
func (a *appraiser) spreadOverCaps(known []float64) []float64 {
	all := make([]float64, len(a.spec.Caps))
	for i, c := range a.spec.Caps {
		if hasForm(c.Quantity) {
			all[i], known = known[0], known[1:]
		}
	}
	return all
}

// price gives a point the prices of the first objective that has weight there, and
// returns its place among the columns. Or else a sentence says why it has none.
func (a *appraiser) price(ctx context.Context, worker, point int, solved *posed.Inspected) (leading int, unpriced string) {
	switch {
	case !a.result.Points[point].Feasible() || !solved.Feasible():
		return 0, "the point has no prices: it is not feasible"
	case a.pricer == nil && a.columns != nil && a.problem.extension() != "":
		return 0, "the point has no prices: a problem with " + a.problem.extension() + " is not priced"
	case a.result.Problem.Objectives[0].Maximise:
		return 0, "the point has no prices: they are in the first objective, which must be one that is minimised"
	case a.pricer == nil:
		return 0, "the point has no prices: they need the derivatives of the first objective"
	}
	p := pricing{appraiser: a, worker: worker, point: point, solved: solved, values: pick(solved.Objectives, a.columns)}
	p.held, p.solver = a.hold(solved.Controls)
	for leading, m := range a.columns {
		if a.problem.Objectives[m].Maximise {
			break
		}
		if idle, unpriced := p.try(ctx, leading); !idle {
			return leading, unpriced
		}
	}
	return 0, fmt.Sprintf("the point has no prices: it lies at the edge of the front, where more %s buys nothing", a.problem.Objectives[0].Name)
}

// pricing is the search for one point's prices.
type pricing struct {
	*appraiser
	worker, point int
	solved        *posed.Inspected
	values        []float64 // of the objectives in the columns
	held          posed.Held
	solver        *acopf.Solver
}

// try prices the point in one objective, with those before it left free and those after
// it capped. It reports whether the objective is idle, which is to have no weight.
func (p *pricing) try(ctx context.Context, leading int) (idle bool, unpriced string) {
	capped := acopf.Capped{Operation: p.solved.Operation(), Objective: leading, Ceilings: slices.Repeat([]float64{math.Inf(1)}, len(p.values))}
	column, last := p.columns[leading], leading == len(p.values)-1
	// At its own end of a front an objective needs no other capped, and capping one
	// would leave its multipliers open.
	if !last && p.isEnd(column) && p.accept(p.solver.Least(ctx, p.worker, capped)) {
		return false, ""
	}
	if p.isKnownIdle(column) {
		return true, ""
	}
	if rates := p.result.Points[p.point].Rates; leading == 0 && len(rates) == len(p.solved.Objectives) {
		capped.Rates = pick(rates, p.columns)
	}
	copy(capped.Ceilings[leading:], p.values[leading:])
	least := p.solver.Least(ctx, p.worker, capped)
	switch {
	case least.Converged && math.IsNaN(least.Rates[leading]):
		return true, ""
	case p.accept(least):
		return false, ""
	}
	return false, p.whyNoOptimum(least, leading)
}

// accept gives the point a solution's prices, if that is as good as the point and no better.
func (p *pricing) accept(least acopf.Solution) bool {
	if !least.Converged || !p.solver.Matches(least, p.values) {
		return false
	}
	p.held.Price(p.solver.Multipliers(least), p.solved)
	return true
}

func (p *pricing) whyNoOptimum(least acopf.Solution, leading int) string {
	if own := p.result.Problem.OwnFunctions(); len(own) > 0 {
		return fmt.Sprintf("the point has no prices: it is no optimum of the built-in objectives and limits, and %s has no derivatives", own[0])
	}
	if least.Converged && least.Objectives[leading] < p.values[leading] {
		// The solver may have had the hull of a cost, so the ordinary power flow has the last word.
		better, m := p.appraiser.worker(p.worker).Inspect(p.held.Controls(least.Controls)), p.columns[leading]
		if better.Feasible() && better.Objectives[m] < p.values[leading] && p.solver.Matches(least, pick(better.Objectives, p.columns)) {
			return "the point has no prices, as it is no optimum: " + p.betterBy(m, p.solved.Objectives, better.Objectives[m])
		}
	}
	return "the point has no prices: the interior-point method could not confirm that it is an optimum"
}

// isEnd reports whether the point is an objective's end of the front. One that is nearly
// as good counts only if it has no rate: beside an end, prices change fast.
func (p *pricing) isEnd(objective int) bool {
	const nearly = 1e-5 // the precision to which a point is priced
	return p.leadsIn(p.point, objective, 0) || p.lacksRates() && p.leadsIn(p.point, objective, nearly)
}

// lacksRates holds for a point that was solved for with weight on the first objective alone, or not on it.
func (p *pricing) lacksRates() bool {
	rates := p.result.Points[p.point].Rates
	return len(rates) > 1 && !slices.ContainsFunc(rates[1:], func(rate float64) bool { return !math.IsNaN(rate) })
}

// isKnownIdle reports whether the point was found without weight on an objective: its
// rates say so, or it is a later objective's end of a front that was solved for.
func (p *pricing) isKnownIdle(objective int) bool {
	solvedFor := !p.result.Settings.Algorithm.Evolutionary() && p.result.Stop != Evaluated
	for m := objective + 1; m < len(p.result.Problem.Objectives) && solvedFor; m++ {
		if p.leadsIn(p.point, m, 0) && !p.leadsIn(p.point, objective, 0) {
			return true
		}
	}
	return objective == 0 && p.lacksRates()
}

// leadsIn reports whether no feasible point of the result is better in an objective by more than a share.
func (a *appraiser) leadsIn(point, objective int, share float64) bool {
	signed := a.result.Problem.Objectives[objective].signed
	own := signed(a.result.Points[point].Objectives[objective])
	own -= float64(share * math.Abs(own))
	return !slices.ContainsFunc(a.result.Points, func(p Point) bool { return p.Feasible() && signed(p.Objectives[objective]) < own })
}

// betterBy words how much lower an objective can be than at a point.
func (a *appraiser) betterBy(m int, objectives []float64, least float64) string {
	lower, text := a.problem.Objectives[m], "a feasible point has"
	if others := names(a.problem.Objectives[m+1:]); len(others) > 0 {
		text = "the same " + strings.Join(others, " and ") + " can be had with"
	}
	share := 100 * (objectives[m] - least) / math.Abs(objectives[m])
	return fmt.Sprintf("%s %.3g%% less %s (%s for %.7g)", text, share, lower.Name, strings.TrimSpace(fmt.Sprintf("%.7g %s", least, lower.Unit)), objectives[m])
}

// pick returns the values in some columns.
func pick(values []float64, columns []int) []float64 {
	picked := make([]float64, len(columns))
	for i, m := range columns {
		picked[i] = values[m]
	}
	return picked
}
