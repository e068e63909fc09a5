package commit

import (
	"math"
	"slices"

	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/schedule"
)

const off, on = 0, 1

var inf = math.Inf(1)

// times is when one generator may start and stop. A pattern is its state in each period.
type times struct {
	before schedule.Before
	// firstFree is the first period in which it may leave the state that it had before.
	firstFree int
	// freeAgain has, by state and period, the first period in which it may leave a
	// state that it takes then. That is the number of periods if the day ends first.
	freeAgain [2][]int
}

func newTimes(d *schedule.Day, row int) times {
	g := &d.Network.Generators[row]
	least := [2]float64{off: g.Commitment.MinDown, on: g.Commitment.MinUp}
	after := func(t int, hours float64) int {
		for ; t < d.Periods() && hours > model.Tolerance; t++ {
			hours -= d.Hours(t)
		}
		return t
	}
	r := times{before: d.Before(row)}
	for state, hours := range least {
		for t := range d.Periods() {
			r.freeAgain[state] = append(r.freeAgain[state], max(after(t, hours), t+1))
		}
	}
	if r.before.KnownOn {
		r.firstFree = after(0, least[r.stateBefore()]-r.before.Hours)
	}
	if g.Ramp != nil && r.before.KnownMW && r.before.On {
		// It must come down before it can stop.
		t, mw := 0, r.before.MW
		for ; t < d.Periods(); t++ {
			mw -= float64(g.Ramp.Down * d.Hours(t))
			if mw <= max(d.Generator(max(t-1, 0), row).Pmin, 0)+model.Tolerance {
				break
			}
		}
		r.firstFree = max(r.firstFree, t)
	}
	return r
}

func (r *times) periods() int { return len(r.freeAgain[on]) }

func (r *times) stateBefore() int {
	if r.before.On {
		return on
	}
	return off
}

// starts counts a pattern's, and reports whether it keeps the least times.
func (r *times) starts(pattern []int) (count int, allowed bool) {
	state, free := pattern[0], 0
	if r.before.KnownOn {
		state, free = r.stateBefore(), r.firstFree
	}
	for t, next := range pattern {
		if next == state {
			continue
		}
		if t < free {
			return 0, false
		}
		state = next
		free = r.freeAgain[state][t]
		count += state
	}
	return count, true
}

// planner finds cheapest patterns, by dynamic programming. It is work space.
type planner struct {
	// costs has that of each state in each period. It is +Inf for one that is ruled out.
	costs [2][]float64
	// nodes has the cheapest way to be in a state before a period, and free to leave it.
	nodes [2][]node
}

type node struct {
	cost          float64
	period, state int // of the node before, or -1 for the period
}

func newPlanner(periods int) *planner {
	p := &planner{}
	for state := range p.costs {
		p.costs[state] = make([]float64, periods)
		p.nodes[state] = make([]node, periods+1)
	}
	return p
}

// cheapest fills in the allowed pattern of least cost, and returns that cost, or +Inf.
func (p *planner) cheapest(r *times, startCost float64, pattern []int) float64 {
	periods := r.periods()
	reach := func(from node, first, last, state int) {
		for _, cost := range p.costs[state][first:last] {
			from.cost += cost
		}
		if from.cost < p.nodes[state][last].cost {
			p.nodes[state][last] = from
		}
	}
	for state := range p.nodes {
		for t := range p.nodes[state] {
			p.nodes[state][t].cost = inf
		}
		if !r.before.KnownOn {
			reach(node{period: -1}, 0, 1, state)
		} else if state == r.stateBefore() {
			reach(node{period: -1}, 0, r.firstFree, state)
		}
	}
	for t := range periods {
		for state := range p.nodes {
			if cost := p.nodes[state][t].cost; cost < inf {
				other := 1 - state
				reach(node{cost, t, state}, t, t+1, state)
				reach(node{cost + float64(float64(other)*startCost), t, state}, t, r.freeAgain[other][t], other)
			}
		}
	}
	state := off
	if p.nodes[on][periods].cost < p.nodes[off][periods].cost {
		state = on
	}
	least := p.nodes[state][periods].cost
	for t := periods; t > 0 && least < inf; {
		from := p.nodes[state][t]
		for k := max(from.period, 0); k < t; k++ {
			pattern[k] = state
		}
		t, state = from.period, from.state
	}
	return least
}

// nearest returns the allowed pattern between two others that differs least from a third, or nil.
func (p *planner) nearest(r *times, lower, upper, wanted []int) []int {
	for t := range wanted {
		for state := range p.costs {
			switch {
			case state < lower[t] || state > upper[t]:
				p.costs[state][t] = inf
			case state != wanted[t]:
				p.costs[state][t] = 1
			default:
				p.costs[state][t] = 0
			}
		}
	}
	pattern := make([]int, len(wanted))
	if p.cheapest(r, 0, pattern) == inf {
		return nil
	}
	return pattern
}

// tighten closes the bounds of each period in which the least times leave only one
// state. It reports whether any pattern is left.
func (p *planner) tighten(r *times, lower, upper []int) bool {
	lowest, highest := p.nearest(r, lower, upper, lower), p.nearest(r, lower, upper, upper)
	if lowest == nil {
		return false
	}
	for t := range lower {
		if lower[t] == upper[t] || lowest[t] != highest[t] {
			continue
		}
		lower[t], upper[t] = 1-lowest[t], 1-lowest[t]
		if p.nearest(r, lower, upper, lower) == nil {
			lower[t], upper[t] = lowest[t], lowest[t]
		} else {
			lower[t], upper[t] = off, on
		}
	}
	return true
}

// longestPart is the most periods that a move takes off either end of a run.
const longestPart = 24

// neighbours returns the patterns that switch a whole run, its beginning, its end or one of
// its periods, and as little else as the least times allow.
func (p *planner) neighbours(r *times, pattern []int) (found [][]int) {
	seen := map[string]bool{}
	add := func(first, last int) {
		lower, upper := make([]int, len(pattern)), slices.Repeat([]int{on}, len(pattern))
		for t := first; t < last; t++ {
			lower[t], upper[t] = 1-pattern[t], 1-pattern[t]
		}
		if other := p.nearest(r, lower, upper, pattern); other != nil && !seen[keyOf(other)] {
			seen[keyOf(other)] = true
			found = append(found, other)
		}
	}
	for first, last := 0, 0; first < len(pattern); first = last {
		for last < len(pattern) && pattern[last] == pattern[first] {
			last++
		}
		add(first, last)
		for length := 1; length < min(last-first, longestPart+1); length++ {
			add(first, first+length)
			add(last-length, last)
			add(first+length, first+length+1)
		}
	}
	return found
}

func keyOf(states []int) string {
	bytes := make([]byte, len(states))
	for i, state := range states {
		bytes[i] = byte(state)
	}
	return string(bytes)
}
