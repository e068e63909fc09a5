package evaluate

import (
	"math"
	"slices"

	"github.com/gridfront/gridfront/internal/repeatable"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/newton"
	"github.com/gridfront/gridfront/opf/pareto"
)

// The same controls can have several power flow solutions, and a point is feasible if one
// of them keeps the limits. The interior-point method may end on any. So where the first
// solution breaks a limit and another may lie near, an evaluation looks further. It goes
// by the controls alone, and so finds the same solution whenever it is asked.

// hasNearFolds reports whether a grid's solutions can lie close together at any load. They do
// where resistive branches join buses that hold their voltage.
func hasNearFolds(m *model.Model) bool {
	// Transmission grids have an R/X of 0.1 to 0.4 over all, and feeders 0.7 and more.
	const leastRatio = 0.5
	// A few long equivalents can outweigh a transmission grid. In case9241pegase 4% of the
	// branches are resistive, and in MATPOWER's feeders 48% and more.
	const leastShare = 0.1
	var r, x float64
	resistive := 0
	for k := range m.Branches {
		z := repeatable.Div(1, m.Branches[k].Series)
		r += math.Abs(real(z))
		x += math.Abs(imag(z))
		if math.Abs(real(z)) > leastRatio*math.Abs(imag(z)) {
			resistive++
		}
	}
	if r <= leastRatio*x || float64(resistive) < leastShare*float64(len(m.Branches)) {
		return false
	}
	return slices.ContainsFunc(m.Buses, func(b model.Bus) bool { return b.Type == grid.PV })
}

// isGoodStart reports whether lane 0 has a solution from which others can start.
func (p *Plan) isGoodStart(batch *newton.Batch) bool {
	return batch.Plausible().Has(0) && (!p.hasNearFolds || batch.Folds(0) == 0)
}

// infeasible returns those of some lanes whose points break a limit.
func infeasible(group []pareto.Point, among newton.Lanes) (lanes newton.Lanes) {
	for lane := range group {
		if among.Has(lane) && group[lane].Violation > 0 {
			lanes |= 1 << lane
		}
	}
	return lanes
}

// mayHaveOtherSolutions picks, after the first attempt, the lanes for tryOtherSolutions.
func (w *Worker) mayHaveOtherSolutions(group []pareto.Point) newton.Lanes {
	// Two solutions that lie close have much the same violation, and this is well above the gap.
	const mostViolation = 1
	if w.search {
		return 0
	}
	broken := infeasible(group, newton.FirstLanes(len(group)))
	if w.plan.hasNearFolds {
		return broken
	}
	for lane := range group {
		if group[lane].Violation > mostViolation {
			broken &^= 1 << lane
		}
	}
	if broken == 0 {
		return 0
	}
	return broken & w.batch.NearFold()
}

// tryOtherSolutions solves some lanes from each estimate, and then beyond the nearest fold.
// A solution from there replaces a point's own only if it breaks no limit.
func (w *Worker) tryOtherSolutions(group []pareto.Point, pending newton.Lanes) {
	for _, guess := range []newton.Guess{newton.ReactiveEstimate, newton.LinearEstimate} {
		pending = infeasible(group, pending)
		if pending == 0 {
			return
		}
		w.begin(group)
		solved := w.batch.SolveFrom(guess, pending)
		w.keepBetter(group, solved, math.Inf(1))
		if broken := infeasible(group, solved); broken != 0 {
			w.keepBetter(group, w.batch.Solve(w.batch.CrossFold(broken), newton.Damped, nil), 0)
		}
	}
}

// keepBetter scores the solved lanes that violate at most so much, and clearly less than their points.
func (w *Worker) keepBetter(group []pareto.Point, solved newton.Lanes, most float64) {
	excess := w.excess(solved)
	for lane := range group {
		if !solved.Has(lane) {
			continue
		}
		point := &group[lane]
		w.read(lane, point.Controls)
		violation := w.violation(excess[lane])
		if violation <= most && (violation == 0 || violation < point.Violation-model.Tolerance) {
			w.score(lane, point, violation)
		}
	}
}
