package acopf

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/gridfront/gridfront/internal/team"
	"github.com/gridfront/gridfront/opf/internal/evaluate"
	"github.com/gridfront/gridfront/opf/internal/nlp"
)

// Over many periods, the first solve too does without most branch limits and ramps. A few
// periods are first solved alone, and show which limits to monitor. Any that they miss is added lazily.

const (
	// A generator is firmly at a limit if that limit's multiplier is at least this.
	firmFrom = 0.1 * nlp.ScaledSlope
	// scoutedFrom is the share of a branch's limit from which a scout has it monitored.
	scoutedFrom = 0.6
	// Scouts pay from this many periods, and this many buses in each.
	leastScoutedPeriods, leastScoutedBuses = 8, 50
)

func (s *Solver) worthScouting() bool {
	return len(s.blocks) >= leastScoutedPeriods && len(s.blocks[0].Model.Buses) >= leastScoutedBuses
}

// scouted returns the problem with the limits that seem to matter for an objective.
func (s *Solver) scouted(ctx context.Context, objective int, helpers *team.Team) *shared {
	if !s.worthScouting() {
		return s.complete
	}
	// A cap is on the total, so a scout minimises what is capped instead.
	goals := []evaluate.Quantity{s.spec.Objectives[objective]}
	for _, c := range s.spec.Caps {
		goals = append(goals, c.Quantity)
	}
	if slices.ContainsFunc(goals, func(goal evaluate.Quantity) bool { return goal.Builtin.Screens() }) {
		return s.complete
	}
	periods := s.telling()
	scouts := make([]scout, len(goals)*len(periods))
	helpers.Run(len(scouts)+1, func(_, n int) {
		if n == len(scouts) {
			s.cold() // which is wanted next
			return
		}
		scouts[n] = newScout(ctx, s.spec.Periods[periods[n%len(periods)]], goals[n/len(periods)])
	})
	found := findings{near: make(map[scoutedLimit]bool), sides: make(map[int]float64)}
	for _, scout := range scouts {
		if !scout.solution.Converged {
			return s.complete
		}
		found.add(scout)
	}
	limits := s.complete.limits
	limits.monitored = make([]bool, len(limits.all))
	for i, limit := range limits.all {
		if limit.ramp != nil {
			limits.monitored[i] = found.sides[limit.ramp.Generator] == 0
		} else {
			limits.monitored[i] = found.near[scoutedLimit{s.blocks[limit.period].Model.Branches[limit.branch].Row, limit.isAngle}]
		}
	}
	return s.share(limits)
}

// telling returns the periods with the least, the median and the most load that is left
// by generators at their upper limits.
func (s *Solver) telling() []int {
	periods, left := make([]int, len(s.blocks)), make([]float64, len(s.blocks))
	for t := range periods {
		periods[t] = t
		m := s.blocks[t].Model
		for i := range m.Buses {
			left[t] += m.Buses[i].Pd
		}
		for _, u := range m.Curtailable {
			left[t] -= m.Generators[u].Pmax
		}
	}
	slices.SortStableFunc(periods, func(a, b int) int { return cmp.Compare(left[a], left[b]) })
	return []int{periods[0], periods[len(periods)/2], periods[len(periods)-1]}
}

type scoutedLimit struct {
	row     int
	isAngle bool
}

// findings are what the scouts have seen.
type findings struct {
	near map[scoutedLimit]bool
	// sides has, by generator's row, 1 or -1 while it has always been firmly at that limit.
	sides map[int]float64
}

// scout is one period, solved alone and coarsely.
type scout struct {
	*Solver
	solution nlp.Solution
}

func newScout(ctx context.Context, period Period, goal evaluate.Quantity) scout {
	alone := NewSolver(Spec{Periods: []Period{period}, Objectives: []evaluate.Quantity{goal}}, 1)
	return scout{alone, alone.complete.problem(nil).NewSolver().Solve(ctx, alone.objectives.Only(0), alone.cold(), true)}
}

func (f findings) add(alone scout) {
	period, solution := alone.spec.Periods[0], alone.solution
	limits := &alone.complete.limits
	for _, limit := range limits.all {
		if limits.reached(limit, solution.X) > scoutedFrom {
			f.near[scoutedLimit{period.Model.Branches[limit.branch].Row, limit.isAngle}] = true
		}
	}
	for u, v := range alone.blocks[0].Power {
		row, side := period.Model.Generators[u].Row, 0.0
		if math.Abs(solution.Z[v]) > firmFrom {
			side = math.Copysign(1, solution.Z[v])
		}
		if before, seen := f.sides[row]; seen && before != side {
			side = 0
		}
		f.sides[row] = side
	}
}

// around returns the problem with the limits that a point comes near, where that is much the smaller.
func (s *Solver) around(point nlp.Point) *shared {
	if !s.worthScouting() || !point.Guessed {
		return s.complete
	}
	limits := s.complete.limits
	limits.monitored = make([]bool, len(limits.all))
	limits.measure(point)
	limits.monitorNear()
	return s.share(limits)
}
