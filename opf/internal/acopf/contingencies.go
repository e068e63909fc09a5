package acopf

import (
	"slices"

	"github.com/gridfront/gridfront/opf/internal/lazy"
	"github.com/gridfront/gridfront/opf/internal/nlp"
	"github.com/gridfront/gridfront/opf/internal/outage"
)

// A problem with outages has a variable for the worst value of each quantity. Each
// solution is screened against all contingencies, and those that go beyond that
// variable get a block.
//
// Of a contingency without a power flow, the block asks only that it has one. A share
// of what the lost elements carried stays in place: with this homotopy parameter at 1
// the block is the base case, and at 0 the contingency. A high price drives it just
// below 0, which keeps the contingency a little away from the point of collapse.
const (
	leastHomotopy = -0.002
	// The low price keeps the solve well scaled, and nearly always suffices.
	lowHomotopyPrice  = 100 * nlp.ScaledSlope
	highHomotopyPrice = 100 * lowHomotopyPrice
)

// contingencies is the lazy.Family of one solve.
type contingencies struct {
	workingSet
	blocks    []Block
	outages   []periodOutages
	screening *screening
	// worst has the variable of each quantity that the problem has, and minimised
	// marks those that this solve has a reason to keep low.
	worst         [outage.Quantities]nlp.Var
	minimised     [outage.Quantities]bool
	homotopyPrice float64
}

// newContingencies also returns the goal with each worst value fixed that nothing
// keeps low, as the barrier would drive it up for ever.
func (s *Solver) newContingencies(worker int, goal *nlp.Scalarisation, start nlp.Point) (*contingencies, *nlp.Scalarisation) {
	if s.screenings[worker] == nil {
		s.screenings[worker] = newScreening(s.outages)
	}
	c := &contingencies{blocks: s.blocks, outages: s.outages, screening: s.screenings[worker], homotopyPrice: lowHomotopyPrice}
	c.dropped = make(map[contingency]bool)
	for q := range outage.Quantities {
		v := s.FindVar(worstKey(q))
		c.worst[q] = v
		if v == nlp.None {
			continue
		}
		c.minimised[q] = slices.ContainsFunc(s.caps, func(limit capLimit) bool { return limit.Has(v) })
		for m, t := range s.totals {
			c.minimised[q] = c.minimised[q] || t.Has(v) && (goal.Weights[m] != 0 || goal.Scales[m] != 0)
		}
		if !c.minimised[q] {
			goal = goal.Narrowed(v, start.X[v], start.X[v])
		}
	}
	return c, goal
}

// begin takes up a start's contingencies, and screens it if it has any or is nearly a
// power flow. It reports whether the start had any.
func (c *contingencies) begin(start nlp.Point, baseCases *nlp.Problem) (adopted bool) {
	const nearlySolved = 1e-4 // p.u.
	c.readAllowed(start.X)
	c.adopt(start)
	adopted = len(c.members) > 0
	if (adopted || baseCases.Imbalance(start.X) <= nearlySolved) && c.screening.run(c.blocks, start.X, c.allowed) {
		if !adopted {
			c.setWorst(start.X)
			c.readAllowed(start.X)
		}
		c.fit(c.screening)
		c.setWorst(start.X)
	}
	return adopted
}

func (c *contingencies) readAllowed(x []float64) {
	for q, v := range c.worst {
		c.allowed[q] = inf
		if c.minimised[q] {
			c.allowed[q] = x[v] / worstUnits
		}
	}
}

// setWorst gives the variables the values of the last screening.
func (c *contingencies) setWorst(x []float64) {
	for q, v := range c.worst {
		if v != nlp.None {
			x[v] = c.screening.worst[q] * worstUnits
		}
	}
}

// pose adds a block for each member, and returns the start with their states.
func (c *contingencies) pose(b *nlp.Builder, start nlp.Point) nlp.Point {
	paired := make([]bool, len(c.blocks))
	for _, m := range c.members {
		base, list := &c.blocks[m.period], c.outages[m.period].list
		if !paired[m.period] {
			base.pairControls(b)
			paired[m.period] = true
		}
		m.block = base.addContingency(b, m.id(), list, &list.Events[m.outage], m.state)
		for _, l := range m.limits {
			m.block.addLimit(b, l, c.worst[l.quantity])
		}
		if m.unsolved {
			b.Penalise(b.Var(m.id().Key(homotopy, 0), leastHomotopy, inf), c.homotopyPrice)
		}
	}
	c.addHomotopies(b, start)
	carried := b.Carry(start)
	for _, m := range c.members {
		isNew := start.FindRow(m.id().Key(activeBalance, 0)) == nlp.None
		switch {
		case m.state != nil:
			m.block.setState(carried, m.state)
		case isNew:
			m.block.setState(carried, m.block.base.baseState(start.X))
		}
		if !m.unsolved {
			m.block.balancePickups(carried)
		} else if isNew {
			carried.X[b.FindVar(m.id().Key(homotopy, 0))] = 1
		}
	}
	return carried
}

// addHomotopies lets each homotopy parameter make up for what its outage leaves
// unbalanced in the state of the start's base case.
func (c *contingencies) addHomotopies(b *nlp.Builder, start nlp.Point) {
	unsolved := slices.DeleteFunc(slices.Clone(c.members), func(m *member) bool { return !m.unsolved })
	if len(unsolved) == 0 {
		return
	}
	at := b.Carry(start.Cold())
	for _, m := range unsolved {
		m.block.setState(at, m.block.base.baseState(start.X))
		for _, p := range m.block.pickups {
			at.X[p.factor] = 0
		}
	}
	imbalances := b.RowValues(at.X)
	for _, m := range unsolved {
		for _, row := range m.block.touchedRows() {
			b.Add(row, b.FindVar(m.id().Key(homotopy, 0)), b.RowRange(row).Lower-imbalances[row])
		}
	}
}

// unsolvable lists the contingencies whose homotopy has not reached them.
func (c *contingencies) unsolvable(solution nlp.Point) (found []contingency) {
	for _, m := range c.members {
		if m.unsolved && solution.Value(m.id().Key(homotopy, 0)) > 0 {
			found = append(found, m.contingency)
		}
	}
	return found
}

// The greatest excess, in the measure of beyond, sets how far the next solution lies.
const (
	shortMove = 0.01
	farMove   = 1
	// firstFarMove holds for the first blocks, of which the multipliers know nothing.
	firstFarMove = 0.05
)

// Check implements lazy.Family.
func (c *contingencies) Check(solution nlp.Point) lazy.Verdict {
	if len(c.unsolvable(solution)) > 0 {
		// The objective may have been worth more than the low price.
		return lazy.Verdict{Broken: true, Hopeless: c.homotopyPrice == highHomotopyPrice}
	}
	sc := c.screening
	c.readAllowed(solution.X)
	if !sc.run(c.blocks, solution.X, c.allowed) {
		return lazy.Verdict{Hopeless: true}
	}
	if len(sc.unsolved) > 0 {
		return lazy.Verdict{Broken: true, Incomplete: true, Move: lazy.Far}
	}
	verdict := lazy.Verdict{Incomplete: slices.ContainsFunc(sc.violations(c.allowed, 0), func(v violation) bool { return !c.holds(v) })}
	excess := 0.0
	for q := range outage.Quantities {
		if !c.minimised[q] {
			continue
		}
		// Rounding may take half of the margin that a cap has.
		passes := c.allowed[q] + float64(capMargin/2*c.allowed[q]) + passingRoom[q]
		verdict.Broken = verdict.Broken || sc.worst[q] > max(passes, 0)
		excess = max(excess, beyond(q, sc.worst[q], c.allowed[q]))
	}
	if excess > farMove || len(c.members) == 0 && excess > firstFarMove {
		verdict.Move = lazy.Far
	} else if excess > shortMove {
		verdict.Move = lazy.Long
	}
	return verdict
}

// Update implements lazy.Family. With nothing new, a block has gone to another solution
// than the power flow's, and starts the next round from the power flow's.
func (c *contingencies) Update(next nlp.Point) (grown bool) {
	if len(c.unsolvable(next)) > 0 {
		c.homotopyPrice = highHomotopyPrice
		for _, m := range c.members {
			m.state = nil
		}
		return true
	}
	grown = c.fit(c.screening)
	c.setWorst(next.X)
	return grown
}

// finish gives a solution its true worst values, and keeps only the blocks that nearly bind.
func (c *contingencies) finish(solution nlp.Point) nlp.Point {
	c.refresh(c.screening, c.allowed)
	solution.X = slices.Clone(solution.X)
	c.setWorst(solution.X)
	idle := make(map[nlp.BlockID]bool)
	for _, m := range c.members {
		idle[m.id()] = !m.unsolved && m.nearest < worthKeeping
	}
	return solution.Without(func(id nlp.BlockID) bool { return idle[id] })
}
