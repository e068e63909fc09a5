package acopf

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/gridfront/gridfront/opf/internal/evaluate"
	"github.com/gridfront/gridfront/opf/internal/interior"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/newton"
	"github.com/gridfront/gridfront/opf/internal/objective"
	"github.com/gridfront/gridfront/opf/internal/outage"
	"github.com/gridfront/gridfront/opf/pareto"
)

// A problem with outages has a variable for the worst value of each quantity. It is
// solved in rounds: solve with the outages that are watched so far, screen the
// solution against all, and watch those that go beyond that variable. A solution
// has thus passed the whole screening, and its parts start the next solve.

// security is what the solves of a problem with outages share.
type security struct {
	worst [outage.Quantities]int // variable of each quantity, or -1

	once       sync.Once
	list       *outage.List
	swapped    []bool
	plan       *evaluate.Plan
	screenings []*screening // by worker
}

func (s *security) prepare(m *model.Model, workers int) {
	s.list, s.swapped, s.screenings = outage.NewList(m), resistive(m), make([]*screening, workers)
	// The caller's evaluator has the same plan, so this one cannot fail.
	kernel, _ := newton.Fastest()
	s.plan, _ = evaluate.NewPlan(evaluate.Spec{Model: m}, kernel)
}

// screening departs from the ordinary power flow, so that it finds what an evaluation does.
func (s *security) screening(worker int) *screening {
	if s.screenings[worker] != nil {
		return s.screenings[worker]
	}
	sc, plan := &screening{outcomes: make([]outage.Outcome, len(s.list.Events))}, *s.plan
	plan.Objectives = []evaluate.Quantity{{Builtin: &objective.Builtin{Measure: func(*model.Model) func(*objective.Solved) float64 {
		return func(solved *objective.Solved) float64 {
			if sc.Screener == nil {
				sc.Screener = s.list.NewScreener(solved.Batch)
			}
			sc.Depart(solved.Batch, solved.Lane, solved.MW)
			return 0
		}
	}}}}
	flows := plan.NewWorker()
	sc.depart = func(controls []float64) bool {
		point := []pareto.Point{{Controls: controls, Objectives: make([]float64, 1)}}
		flows.Evaluate(point)
		return !math.IsInf(point[0].Violation, 1)
	}
	s.screenings[worker] = sc
	return sc
}

// rounds is one solve of a problem with outages.
type rounds struct {
	watchlist
	solver  *Solver
	ctx     context.Context
	worker  int
	problem *problem
	matters [outage.Quantities]bool

	result     interior.Result
	unsolvable []int
	joint      *joint           // of the last round, if that had any copy
	whole      interior.Iterate // of the joint
}

func (s *Solver) solveSecure(ctx context.Context, worker int, p *problem, start interior.Iterate) *rounds {
	s.security.once.Do(func() { s.security.prepare(s.model, s.team.Size()) })
	r := &rounds{watchlist: watchlist{security: s.security, dropped: make(map[int]bool)}, solver: s, ctx: ctx, worker: worker}
	r.begin(p, start)
	const most, patience = 60, 2
	sc := r.screening(worker)
	for round, stuck := 0, 0; ; round++ {
		if r.solve(); r.result.Status != interior.Optimal {
			return r
		}
		x := r.result.X
		r.readLevels(x)
		if r.unsolvable = r.unrelieved(); len(r.unsolvable) > 0 || !sc.run(s.controlsAt(x), r.level) {
			break
		}
		if r.passes(sc) {
			r.refresh(sc, r.level)
			r.binding(r.result.Parts)
			r.setWorst(sc.worst)
			return r
		}
		// With nothing new, a copy has gone to another solution than the power flow's, and starts from that.
		if !r.update(sc) {
			stuck++
		}
		if stuck > patience || round == most {
			break
		}
		r.restart(sc)
	}
	r.result.Status = interior.Stalled
	return r
}

// begin takes up the start's outages, and screens it if it is near a power flow.
func (r *rounds) begin(p *problem, start interior.Iterate) {
	own := *p
	own.lower, own.upper = slices.Clone(p.lower), slices.Clone(p.upper)
	r.problem, r.result.Iterate = &own, start
	r.result.X = slices.Clone(start.X)
	x, c := r.result.X, make([]float64, p.Rows)
	gradient, jacobian := make([]float64, p.Variables), make([]float64, len(p.Jacobian))
	p.Values(x, c)
	p.Derivatives(x, gradient, jacobian)
	// Nothing may press on a variable, and the barrier would then drive it up for ever.
	for q, worst := range r.worst {
		r.matters[q] = worst >= 0 && gradient[worst] != 0
		for k, e := range p.Jacobian {
			r.matters[q] = r.matters[q] || e.Col == worst && jacobian[k] != 0 && p.upper[p.bound(e.Row)] < inf
		}
		if worst >= 0 && !r.matters[q] {
			own.lower[worst], own.upper[worst] = x[worst], x[worst]
		}
	}
	r.readLevels(x)
	r.carry(start.Parts)
	const nearlySolved = 1e-4
	solved := !slices.ContainsFunc(c[:p.Equalities], func(residual float64) bool { return math.Abs(residual) > nearlySolved })
	if sc := r.screening(r.worker); (solved || len(r.watches) > 0) && sc.run(r.solver.controlsAt(x), r.level) {
		if len(r.watches) == 0 {
			r.setWorst(sc.worst)
			r.readLevels(x)
		}
		r.update(sc)
		r.setWorst(sc.worst)
	}
}

func (r *rounds) readLevels(x []float64) {
	for q, worst := range r.worst {
		if r.level[q] = inf; r.matters[q] {
			r.level[q] = x[worst] / worstUnits
		}
	}
}

// setWorst gives the variables their true values.
func (r *rounds) setWorst(values [outage.Quantities]float64) {
	for q, worst := range r.worst {
		if worst >= 0 {
			r.result.X[worst] = values[q] * worstUnits
		}
	}
}

// passes allows for rounding, by less than the margin that a cap has.
func (r *rounds) passes(sc *screening) bool {
	for q, level := range r.level {
		if sc.worst[q] > 0 && sc.worst[q] > level+float64(5e-7*level)+slack(outage.Quantity(q)) {
			return false
		}
	}
	return len(sc.unsolved) == 0
}

func slack(q outage.Quantity) float64 {
	if q == outage.Loading {
		return 0
	}
	return 3 * excessRoom
}

const coldFrom = 0.05

// restart prepares the next round. After a large change, the multipliers would only mislead.
func (r *rounds) restart(sc *screening) {
	change := 0.0
	for q := range outage.Quantities {
		if r.matters[q] {
			change = max(change, beyond(q, sc.worst[q], r.level[q]))
		}
	}
	if r.setWorst(sc.worst); change > coldFrom || len(sc.unsolved) > 0 {
		r.result.Multipliers = nil
	}
}

// solve takes one round. If a warm start fails, it tries without the multipliers.
func (r *rounds) solve() {
	start, spent := r.result.Iterate, r.result.Iterations
	var problem interior.Problem = r.problem
	solver := r.solver.worker(r.worker)
	if r.joint = nil; len(r.watches) > 0 {
		r.joint = r.join(r.problem, r.watches, start.X)
		start = r.joint.spread(start)
		for k, w := range r.watches {
			if w.state != nil {
				r.joint.setState(start.X, r.joint.copies[k], w.state)
			}
		}
		r.joint.balancePickups(start.X)
		problem, solver = r.joint, interior.Analyse(r.joint.Structure).NewSolver()
	}
	solver.Magnitude = r.problem.magnitude
	r.result = solver.Solve(r.ctx, problem, start)
	if r.result.Status != interior.Optimal && r.ctx.Err() == nil && start.Multipliers != nil && r.joint != nil {
		spent += r.result.Iterations
		r.result = solver.Solve(r.ctx, problem, interior.Iterate{X: start.X})
	}
	if r.result.Iterations += spent; r.joint != nil {
		r.whole, r.result.Iterate = r.result.Iterate, r.joint.gather(r.result.Iterate)
	}
}

// unrelieved lists the outages whose probes have not reached a solution.
func (r *rounds) unrelieved() (outages []int) {
	for k := 0; r.joint != nil && k < len(r.joint.reliefs); k++ {
		if relief := r.joint.reliefs[k]; relief >= 0 && r.whole.X[relief] > 0 {
			outages = append(outages, r.watches[k].outage)
		}
	}
	return outages
}

// share is nil without copies, and without convergence.
func (r *rounds) share() *copyShare {
	if r.joint == nil || r.result.Status != interior.Optimal {
		return nil
	}
	return r.joint.share(r.whole)
}
