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
// with the first objective minimised and the others held at the point's values.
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
	unpriced := a.price(ctx, worker, point, &solved)
	if unpriced != "" {
		return a.inspection(solved, unpriced), nil
	}
	first := a.problem.Objectives[0]
	unit := first.rateUnit()
	// A sum such as cost + 40 × emission is money too.
	if slices.ContainsFunc(first.Terms, func(t Term) bool { return t.Weight == 1 && t.Objective.rateUnit() == Cost.Unit }) {
		unit = Cost.Unit
	}
	for _, period := range solved.Periods {
		prices := period.ForUser().Prices
		prices.Objective, prices.Unit = first.Name, unit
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

// price gives a point its prices, or returns a sentence that says why it has none.
func (a *appraiser) price(ctx context.Context, worker, point int, solved *posed.Inspected) string {
	switch {
	case !a.result.Points[point].Feasible() || !solved.Feasible():
		return "the point has no prices: it is not feasible"
	case a.pricer == nil && a.columns != nil && a.problem.extension() != "":
		return "the point has no prices: a problem with " + a.problem.extension() + " is not priced"
	case a.result.Problem.Objectives[0].Maximise:
		return "the point has no prices: they are in the first objective, which must be one that is minimised"
	case a.pricer == nil:
		return "the point has no prices: they need the derivatives of the first objective"
	}
	values, first := pick(solved.Objectives, a.columns), a.problem.Objectives[0]
	problem, solver := a.hold(solved.Controls)
	held := acopf.Capped{Operation: solved.Operation(), Ceilings: slices.Repeat([]float64{math.Inf(1)}, len(values))}
	// At its own end of a front the first objective needs no other held, and holding
	// one would leave its multipliers open.
	if len(values) > 1 && a.leadsIn(point, 0, 1e-5) {
		if alone := solver.Least(ctx, worker, held); alone.Converged && solver.Matches(alone, values) {
			problem.Price(solver.Multipliers(alone), solved)
			return ""
		}
	}
	edge := fmt.Sprintf("the point has no prices: it lies at the edge of the front, where more %s buys nothing", first.Name)
	if a.onFarEdge(point) {
		return edge
	}
	if rates := a.result.Points[point].Rates; len(rates) == len(solved.Objectives) {
		held.Rates = pick(rates, a.columns)
	}
	held.Ceilings = values
	least := solver.Least(ctx, worker, held)
	switch own := a.result.Problem.OwnFunctions(); {
	case least.Converged && math.IsNaN(least.Rates[0]):
		return edge
	case least.Converged && solver.Matches(least, values):
		problem.Price(solver.Multipliers(least), solved)
		return ""
	case len(own) > 0:
		return fmt.Sprintf("the point has no prices: it is no optimum of the built-in objectives and limits, and %s has no derivatives", own[0])
	case least.Converged && least.Objectives[0] < values[0]:
		// The solver may have had the hull of a cost, so the ordinary power flow has the last word.
		if better := a.worker(worker).Inspect(problem.Controls(least.Controls)); better.Feasible() && better.Objectives[0] < values[0] && solver.Matches(least, pick(better.Objectives, a.columns)) {
			return "the point has no prices, as it is no optimum: " + a.betterBy(solved.Objectives, better.Objectives[0])
		}
	}
	return "the point has no prices: the interior-point method could not confirm that it is an optimum"
}

// leadsIn reports whether no feasible point of the result is better in an objective by more than a share.
func (a *appraiser) leadsIn(point, objective int, share float64) bool {
	signed := a.result.Problem.Objectives[objective].signed
	own := signed(a.result.Points[point].Objectives[objective])
	own -= float64(share * math.Abs(own))
	return !slices.ContainsFunc(a.result.Points, func(p Point) bool { return p.Feasible() && signed(p.Objectives[objective]) < own })
}

// onFarEdge reports whether the point was found without weight on the first objective:
// its rates say so, or it is another objective's end of a front that was solved for.
func (a *appraiser) onFarEdge(point int) bool {
	p, algorithm := a.result.Points[point], a.result.Settings.Algorithm
	for m := 1; m < len(p.Objectives) && (algorithm == IPM || algorithm == Hybrid); m++ {
		if a.leadsIn(point, m, 0) && !a.leadsIn(point, 0, 0) {
			return true
		}
	}
	return len(p.Rates) > 1 && !slices.ContainsFunc(p.Rates[1:], func(rate float64) bool { return !math.IsNaN(rate) })
}

// betterBy words how much lower the first objective can be than at a point.
func (a *appraiser) betterBy(objectives []float64, least float64) string {
	first, text := a.problem.Objectives[0], "a feasible point has"
	if others := names(a.problem.Objectives[1:]); len(others) > 0 {
		text = "the same " + strings.Join(others, " and ") + " can be had with"
	}
	share := 100 * (objectives[0] - least) / math.Abs(objectives[0])
	return fmt.Sprintf("%s %.3g%% less %s (%s for %.7g)", text, share, first.Name, strings.TrimSpace(fmt.Sprintf("%.7g %s", least, first.Unit)), objectives[0])
}

// pick returns the values in some columns.
func pick(values []float64, columns []int) []float64 {
	picked := make([]float64, len(columns))
	for i, m := range columns {
		picked[i] = values[m]
	}
	return picked
}

// CheckCompromise tests the compromise of an evolutionary result with one
// interior-point solve. If the same other objectives can be had with over 1% less
// of the first, it returns a sentence that says so, and otherwise "". The better
// point has passed the ordinary power flow, with all limits and the user's own functions.
func (r *Result) CheckCompromise(ctx context.Context) string {
	if !r.Settings.Algorithm.Evolutionary() || r.Stop != Completed || !r.Feasible() || slices.ContainsFunc(r.Problem.quantities(), Objective.lacksFunction) {
		return ""
	}
	a, err := r.newAppraiser(1)
	if err != nil || a.pricer == nil {
		return ""
	}
	solved := a.worker(0).Inspect(r.Points[r.Compromise()].Controls)
	if solved.State() == nil {
		return ""
	}
	ceilings := pick(solved.Objectives, a.columns)
	for m, f := range ceilings {
		ceilings[m] = acopf.JustUnder(f)
	}
	problem, solver := a.hold(solved.Controls)
	least := solver.Least(ctx, 0, acopf.Capped{Operation: solved.Operation(), Ceilings: ceilings})
	if !least.Converged {
		return ""
	}
	better := a.worker(0).Inspect(problem.Controls(least.Controls))
	const worthTelling = 0.01
	if !better.Dominates(solved.Point) || !(solved.Objectives[0]-better.Objectives[0] > worthTelling*math.Abs(solved.Objectives[0])) {
		return ""
	}
	return "the compromise is no optimum: " + a.betterBy(solved.Objectives, better.Objectives[0]) + "; the algorithm auto finds such points"
}
