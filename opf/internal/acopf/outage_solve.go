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
	"github.com/gridfront/gridfront/opf/internal/outage"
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

// rounds is one solve of a problem with outages.
type rounds struct {
	watchlist
	solver      *Solver
	ctx         context.Context
	worker      int
	problem     *problem
	reliefPrice float64
	// matters says of each quantity whether anything presses on its variable.
	matters [outage.Quantities]bool

	// These are of the last round. Without copies it has no joint, and whole is the result's iterate.
	joint      *joint
	inner      *interior.Solver
	rough      bool
	whole      interior.Iterate
	result     interior.Result
	unsolvable []int
}

func (s *Solver) solveSecure(ctx context.Context, worker int, p *problem, start interior.Iterate) *rounds {
	s.security.once.Do(func() { s.security.prepare(s.model, s.team.Size()) })
	r := &rounds{watchlist: watchlist{security: s.security, dropped: make(map[int]bool)}, solver: s, ctx: ctx, worker: worker, reliefPrice: lowReliefPrice}
	r.begin(p, start)
	const most, patience = 60, 2
	sc := r.screening(worker)
	// Until the outages are known, a rough solution shows them as well as an exact one.
	rough := len(start.Parts) == 0
	for round, stuck := 0, 0; round < most && stuck <= patience; round++ {
		r.solve(rough)
		screened := r.screen(sc)
		if rough && r.result.Status == interior.Optimal && (!screened || r.complete(sc)) {
			r.polish()
			screened = r.screen(sc)
		}
		if r.result.Status == interior.Optimal && len(r.unsolvable) > 0 && r.reliefPrice < highReliefPrice {
			// The objective may have been worth more than the relief.
			r.reliefPrice, r.joint.reliefPrice = highReliefPrice, highReliefPrice
			r.polish()
			screened = r.screen(sc)
		}
		if !screened {
			break
		}
		if !r.rough && r.passes(sc) {
			r.refresh(sc, r.level)
			r.binding(r.result.Parts)
			r.setWorst(sc.worst)
			return r
		}
		// With nothing new, a copy has gone to another solution than the power flow's, and starts from that.
		if !r.update(sc) {
			stuck++
		}
		rough = r.restart(sc)
	}
	if r.result.Status == interior.Optimal {
		r.result.Status = interior.Stalled
	}
	return r
}

// screen reports whether the last round has found a point whose outages can be screened, and screens them.
func (r *rounds) screen(sc *screening) bool {
	if r.unsolvable = r.unrelieved(); r.result.Status != interior.Optimal || len(r.unsolvable) > 0 {
		return false
	}
	r.readLevels(r.result.X)
	return sc.run(r.solver.controlsAt(r.result.X), r.level)
}

// complete reports whether a rough solution has the copies and limits that it needs.
func (r *rounds) complete(sc *screening) bool {
	for q := range outage.Quantities {
		for element, worst := range sc.byElement[q] {
			if worst.Value > 0 && beyond(q, worst.Value, r.level[q]) > 0 {
				if w := r.find(worst.Element, false); w == nil || !slices.Contains(w.limits, limit{q, element}) {
					return false
				}
			}
		}
	}
	return len(sc.unsolved) == 0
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
		if sc.worst[q] > 0 && sc.worst[q] > level+float64(5e-7*level)+passingRoom[q] {
			return false
		}
	}
	return len(sc.unsolved) == 0
}

// restart prepares the next round, and says whether that may be rough. After a large
// change, the multipliers would only mislead.
func (r *rounds) restart(sc *screening) (rough bool) {
	change := 0.0
	for q := range outage.Quantities {
		if r.matters[q] {
			change = max(change, beyond(q, sc.worst[q], r.level[q]))
		}
	}
	if len(sc.unsolved) > 0 {
		change = inf
	}
	const small, large = 0.01, 1
	if r.setWorst(sc.worst); change > large || r.joint == nil && change > 5*small {
		r.result.Multipliers = nil
	}
	return change > small
}

// solve takes one round with the watched outages.
func (r *rounds) solve(rough bool) {
	r.whole, r.inner, r.joint = r.result.Iterate, r.solver.worker(r.worker), nil
	if len(r.watches) > 0 {
		r.joint = r.join(r.problem, r.watches, r.whole.X)
		r.joint.reliefPrice = r.reliefPrice
		r.whole = r.joint.spread(r.whole)
		for k, w := range r.watches {
			if w.state != nil {
				r.joint.setState(r.whole.X, r.joint.copies[k], w.state)
			}
		}
		r.joint.balancePickups(r.whole.X)
		r.inner = interior.Analyse(r.joint.Structure).NewSolver()
	}
	r.run(rough)
}

// polish goes on from a rough solution to the exact one.
func (r *rounds) polish() { r.run(false) }

// run solves from r.whole. If a warm start fails, it tries without the multipliers.
func (r *rounds) run(rough bool) {
	var problem interior.Problem = r.problem
	if r.joint != nil {
		problem = r.joint
	}
	start, spent := r.whole, r.result.Iterations
	r.inner.Magnitude, r.inner.Rough, r.rough = r.problem.magnitude, rough, rough
	r.result = r.inner.Solve(r.ctx, problem, start)
	if r.result.Status != interior.Optimal && r.ctx.Err() == nil && start.Multipliers != nil && r.joint != nil {
		spent += r.result.Iterations
		r.result = r.inner.Solve(r.ctx, problem, interior.Iterate{X: start.X})
	}
	r.result.Iterations += spent
	if r.whole = r.result.Iterate; r.joint != nil {
		r.result.Iterate = r.joint.gather(r.whole)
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
	return r.joint.share(r.list, r.whole)
}
