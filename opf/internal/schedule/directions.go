package schedule

import (
	"math"
	"slices"

	"github.com/gridfront/gridfront/opf/internal/acopf"
	"github.com/gridfront/gridfront/opf/internal/nlp"
)

// Charging and discharging at once only wastes energy, so a relaxed solution has both
// only where energy is worth nothing or less. Each such period then gets a direction:
// first all at once, by a few rules, and then by branch and bound, as far as that is cheap.
const (
	// A store may waste this many times its leeway over all periods, which the evaluation allows.
	harmlessLeeways = 5
	// closeEnough is the share of the objective that is not worth a further solve.
	closeEnough = 1e-6
	// Branching may take as many solves as have branchingWork variables together, up to mostBranches.
	branchingWork, mostBranches = 40_000, 200
	// The many points of a front, which start warm, each get one in warmShare of those.
	warmShare = 8
)

// directions searches for those of one solve.
type directions struct {
	*stores
	solve acopf.Narrowing
	best  acopf.Attempt
	// scale is the size of the objective, and branches how many solves are left.
	scale    float64
	branches int
}

// Decide implements acopf.Decider.
func (s *stores) Decide(start nlp.Point, relaxed acopf.Attempt, solve acopf.Narrowing) acopf.Attempt {
	if len(s.overlapping(relaxed.X)) == 0 {
		return relaxed
	}
	d := &directions{stores: s, solve: solve, scale: relaxed.Magnitude, branches: min(branchingWork/len(relaxed.X), mostBranches)}
	if start.Y != nil {
		// A neighbour on a front has directions worth trying, and a point to be priced keeps its own.
		d.dive(relaxed, func(x []float64) []nlp.VarRange { return s.as(start.X, x) })
		if start.Guessed && d.best.Converged {
			return d.best
		}
		d.branches /= warmShare
	}
	for _, rule := range []rule{s.byNetPower, s.byTurns} {
		if d.promises(relaxed) {
			d.dive(relaxed, rule)
		}
	}
	d.branch(relaxed, nil)
	return d.best
}

// overlapping lists, by store, the periods in which a solution charges and discharges.
func (s *stores) overlapping(x []float64) (all [][]mode) {
	for k, modes := range s.modes {
		sum, harmlessWaste := 0.0, harmlessLeeways*s.leeways[k]
		for _, m := range modes {
			sum += m.waste(x)
		}
		if sum > harmlessWaste {
			slight := func(m mode) bool { return m.waste(x) <= harmlessWaste/float64(2*len(modes)) }
			all = append(all, slices.DeleteFunc(slices.Clone(modes), slight))
		}
	}
	return all
}

// only returns the range that leaves a store one direction.
func (m mode) only(charging bool) nlp.VarRange {
	if charging {
		return nlp.VarRange{Var: m.discharge}
	}
	return nlp.VarRange{Var: m.charge}
}

// as gives the periods that overlap in x the directions of another point's net power.
func (s *stores) as(other, x []float64) (ranges []nlp.VarRange) {
	for _, m := range slices.Concat(s.overlapping(x)...) {
		ranges = append(ranges, m.only(other[m.charge] >= other[m.discharge]))
	}
	return ranges
}

// byNetPower keeps what the network sees, as a surplus that must go somewhere needs.
func (s *stores) byNetPower(x []float64) []nlp.VarRange { return s.as(x, x) }

// byTurns reads each relaxed period as a share of time spent charging, and rounds the
// running sum of those shares. A store then wastes energy by turns, as a negative price rewards.
func (s *stores) byTurns(x []float64) (ranges []nlp.VarRange) {
	for _, modes := range s.overlapping(x) {
		owed := 0.0
		for _, m := range modes {
			owed += m.chargingShare(x)
			charging := owed >= 0.5
			if charging {
				owed--
			}
			ranges = append(ranges, m.only(charging))
		}
	}
	return ranges
}

func (m mode) chargingShare(x []float64) float64 {
	in, out := x[m.charge]/m.mostCharge, x[m.discharge]/m.mostDischarge
	return in / (in + out)
}

// promises reports whether narrowing an attempt may give something better than the best.
func (d *directions) promises(a acopf.Attempt) bool {
	enough := float64(closeEnough * max(math.Abs(a.Value), d.scale))
	return a.Converged && (!d.best.Converged || a.Value < d.best.Value-enough)
}

// rule gives a direction to each period that overlaps in a solution.
type rule func(x []float64) []nlp.VarRange

// dive solves under a rule's directions, and goes on while other periods come to overlap.
func (d *directions) dive(from acopf.Attempt, decide rule) {
	ranges := decide(from.X)
	for {
		from = d.solve(ranges, from.Point)
		if !d.promises(from) {
			return
		}
		more := decide(from.X)
		if len(more) == 0 {
			d.best = from
			return
		}
		ranges = append(ranges, more...)
	}
}

// branch tries both directions in the period that wastes most, the likelier first.
func (d *directions) branch(node acopf.Attempt, ranges []nlp.VarRange) {
	if !d.promises(node) {
		return
	}
	open := slices.Concat(d.overlapping(node.X)...)
	if len(open) == 0 {
		d.best = node
		return
	}
	worst := open[0]
	for _, m := range open {
		if m.waste(node.X) > worst.waste(node.X) {
			worst = m
		}
	}
	likelier := worst.chargingShare(node.X) >= 0.5
	for _, charging := range []bool{likelier, !likelier} {
		if d.branches > 0 && d.promises(node) {
			d.branches--
			narrower := append(slices.Clip(ranges), worst.only(charging))
			d.branch(d.solve(narrower, node.Point), narrower)
		}
	}
}
