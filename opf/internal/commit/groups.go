package commit

import (
	"cmp"
	"math"
	"math/bits"
	"slices"
)

// A good change seldom concerns one generator: as one stops, others must start. So the
// patterns of a small group are planned together, by a dynamic programme over the periods.

const (
	// groupSize is the most generators in a group, which has two to that power states in each period.
	groupSize = 6
	// labelsAState is how many ways into a state are kept. They differ in when its generators are free again.
	labelsAState = 3
	// mostOpenings is how many moves of one generator get a group in each round.
	mostOpenings = 150
	// mostDoubtful generators make 84 groups.
	mostDoubtful = 9
)

// groups returns all generators if they are few. Otherwise it returns each alone, every group
// of the doubtful ones, and each move that loses little at the present prices with those that
// best answer it.
func (d *descent) groups() (groups [][]int) {
	var all []int
	for k := range d.Open {
		all = append(all, k)
	}
	if len(all) <= groupSize {
		return [][]int{all}
	}
	groups = slices.Collect(slices.Chunk(all, 1))
	for members := range uint(1) << len(d.doubtful) {
		if bits.OnesCount(members) == groupSize {
			var group []int
			for rest := members; rest != 0; rest &= rest - 1 {
				group = append(group, d.doubtful[bits.TrailingZeros(rest)])
			}
			slices.Sort(group)
			groups = append(groups, group)
		}
	}
	for _, opening := range d.openings() {
		c, group := change{opening}, []int{opening.generator}
		// Half answer the opening, and the others that with its best answer.
		for _, size := range []int{groupSize/2 + 1, groupSize} {
			answers := d.answers(c, group)
			for _, s := range answers[:min(len(answers), size-len(group))] {
				group = append(group, s.generator)
			}
			if len(answers) == 0 {
				break
			}
			c = append(c, answers[0])
		}
		slices.Sort(group)
		groups = append(groups, group)
	}
	slices.SortFunc(groups, slices.Compare)
	return slices.CompactFunc(groups, slices.Equal)
}

// doubtful returns the generators with the most capacity that is only partly on, the most first.
func (p *problem) doubtful(root *relaxed) (generators []int) {
	doubts := make([]float64, len(p.Open))
	for k, row := range p.Open {
		generators = append(generators, k)
		for t, share := range root.Values[k*p.Periods():][:p.Periods()] {
			if generator := p.allOn.Compiled[t].Units[row]; generator >= 0 {
				doubts[k] += float64(min(share, 1-share) * p.capacity(t, generator))
			}
		}
	}
	slices.SortStableFunc(generators, func(a, b int) int { return cmp.Compare(doubts[b], doubts[a]) })
	return generators[:min(len(generators), mostDoubtful)]
}

func byCost(a, b switched) int { return cmp.Compare(a.cost, b.cost) }

// openings takes the generators' best moves in turns, so that no one has them all.
func (d *descent) openings() (openings []switched) {
	const mostEach = 6
	for k := range d.Open {
		var own []switched
		for _, to := range d.planner.neighbours(&d.times[k], d.pattern(d.choices, k)) {
			s := switched{generator: k, to: to}
			s.cost = float64(d.startCosts[k] * d.moreStarts(s))
			for t, h := range d.periods {
				if turn := float64(to[t] - h.states[k]); turn != 0 {
					s.cost += float64(turn*h.order.offers[k].best) + h.surprise[k]
				}
			}
			own = append(own, s)
		}
		slices.SortStableFunc(own, byCost)
		openings = append(openings, own[:min(len(own), mostEach)]...)
	}
	slices.SortStableFunc(openings, byCost)
	return openings[:min(len(openings), mostOpenings)]
}

// answers returns the best pattern of each other generator that would gain after a change,
// the best first. Gains in periods that the change leaves alone are no answer to it.
func (d *descent) answers(c change, taken []int) (answers []switched) {
	flipped, values := make([][]int, d.Periods()), make([]float64, d.Periods())
	for t, h := range d.periods {
		flipped[t] = slices.Grow(d.flipped(c, t), 1)
		values[t] = h.value(flipped[t])
	}
	for k := range d.Open {
		if slices.Contains(taken, k) {
			continue
		}
		for t, h := range d.periods {
			cost := h.value(append(flipped[t], k)) - values[t]
			if len(flipped[t]) == 0 {
				cost = max(cost, 0)
			}
			d.planner.costs[h.states[k]][t] = 0
			d.planner.costs[1-h.states[k]][t] = cost
		}
		starts, _ := d.times[k].starts(d.pattern(d.choices, k))
		s := switched{generator: k, to: make([]int, d.Periods())}
		s.cost = d.planner.cheapest(&d.times[k], d.startCosts[k], s.to) - float64(float64(starts)*d.startCosts[k])
		if s.cost < -d.leastGain {
			answers = append(answers, s)
		}
	}
	slices.SortStableFunc(answers, byCost)
	return answers
}

// label is a way to plan a group up to some period.
type label struct {
	cost float64
	// running has a bit for each of the group that is on, and free the period in which each may switch.
	running uint
	free    [groupSize]int32
	before  int // among the labels of the period before
}

// plan returns the best patterns of a group, as far as the periods' values are known.
func (d *descent) plan(group []int) (c change) {
	stages := [][]label{d.firstLabels(group)}
	for t := range d.periods {
		stages = append(stages, d.nextLabels(group, t, stages[t]))
	}
	for _, k := range group {
		c = append(c, switched{generator: k, to: make([]int, d.Periods())})
	}
	at := slices.MinFunc(stages[d.Periods()], func(a, b label) int { return cmp.Compare(a.cost, b.cost) })
	for t := d.Periods() - 1; t >= 0; t-- {
		for i := range c {
			c[i].to[t] = int(at.running >> i & 1)
		}
		at = stages[t][at.before]
	}
	return c
}

// firstLabels has each state that the group may have had before the first period. Where
// that is not known, it is the first period's.
func (d *descent) firstLabels(group []int) []label {
	labels := []label{{}}
	for i, k := range group {
		times := &d.times[k]
		for n := range labels {
			if times.before.KnownOn {
				labels[n].running |= uint(times.stateBefore()) << i
				labels[n].free[i] = int32(times.firstFree)
				continue
			}
			labels[n].free[i] = 1
			labels = append(labels, labels[n])
			labels[n].running |= 1 << i
		}
	}
	return labels
}

func (d *descent) nextLabels(group []int, t int, before []label) []label {
	h, states := d.periods[t], uint(1)<<len(group)
	values, startCosts := make([]float64, states), make([]float64, states)
	var flipped []int
	for running := range states {
		flipped = flipped[:0]
		for i, k := range group {
			if int(running>>i&1) != h.states[k] {
				flipped = append(flipped, k)
			}
			startCosts[running] += float64(float64(running>>i&1) * d.startCosts[k])
		}
		values[running] = h.value(flipped)
	}
	kept := slices.Repeat([]label{{cost: inf}}, int(states)*labelsAState)
	for n, from := range before {
		var free uint
		for i := range group {
			if int(from.free[i]) <= t {
				free |= 1 << i
			}
		}
		// This goes through the subsets of those that are free, the empty one last.
		for switching, done := free, false; !done; switching = (switching - 1) & free {
			done = switching == 0
			running := from.running ^ switching
			own := kept[running*labelsAState:][:labelsAState]
			cost := from.cost + values[running] + startCosts[switching&running]
			if cost >= own[labelsAState-1].cost {
				continue
			}
			next := label{cost: cost, running: running, before: n}
			for i := range group {
				next.free[i] = max(from.free[i], int32(t+1))
			}
			for rest := switching; rest != 0; rest &= rest - 1 {
				i := bits.TrailingZeros(rest)
				next.free[i] = int32(d.times[group[i]].freeAgain[running>>i&1][t])
			}
			insert(own, next)
		}
	}
	return slices.DeleteFunc(kept, func(l label) bool { return math.IsInf(l.cost, 1) })
}

// insert keeps labels by their cost. Of two that are free at the same times, it keeps the cheaper.
func insert(labels []label, l label) {
	last := slices.IndexFunc(labels, func(other label) bool { return other.free == l.free })
	if last < 0 {
		last = len(labels) - 1
	}
	if labels[last].cost <= l.cost {
		return
	}
	for ; last > 0 && labels[last-1].cost > l.cost; last-- {
		labels[last] = labels[last-1]
	}
	labels[last] = l
}
