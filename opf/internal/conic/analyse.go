//repeatable:exempt any dual point will do: package proof decides what it shows

package conic

import "slices"

// front is a dense part of the factorisation. Its unknowns are variables and,
// numbered after all of those, the multipliers of the equalities.
type front struct {
	// unknowns starts with the pivots, and those start with the variables.
	unknowns          []int
	variables, pivots int
	// These are assembled here: cones, entries of equalities, and what is left of
	// earlier fronts.
	blocks   []int
	entries  []entry
	children []*front
	// factor has the pivots' columns of L, by rows.
	factor []float64
}

// entry is a factor in an equality.
type entry struct {
	multiplier int
	Term
}

// eliminationOrder puts each multiplier right after its equality's last variable.
// Its pivot is then negative, and needs no regularisation.
func eliminationOrder(variables int, a *matrix, equalities []int) (order, position []int) {
	after := make([][]int, variables+1)
	for e, r := range equalities {
		last := variables
		if list := a.variables(r, r+1); len(list) > 0 {
			last = list[len(list)-1]
		}
		after[last] = append(after[last], variables+e)
	}
	for v := range variables {
		order = append(append(order, v), after[v]...)
	}
	order = append(order, after[variables]...)
	position = make([]int, len(order))
	for at, unknown := range order {
		position[unknown] = at
	}
	return order, position
}

// analyse returns the fronts, each after its children, or false as soon as their
// work is seen to exceed a limit.
func analyse(variables int, a *matrix, blocks []block, equalities []int, limit float64) (fronts []*front, work float64, ok bool) {
	order, position := eliminationOrder(variables, a, equalities)
	// Until a front is closed, it has positions for unknowns, and the ones after the pivots ascend.
	arrivals := make([]front, len(order))
	for b, block := range blocks {
		if list := a.variables(block.first, block.end); len(list) > 0 {
			at := &arrivals[position[list[0]]]
			at.blocks = append(at.blocks, b)
			for _, v := range list {
				at.unknowns = append(at.unknowns, position[v])
			}
		}
	}
	for e, r := range equalities {
		for _, t := range a.row(r) {
			at := &arrivals[position[t.Variable]]
			at.entries, at.unknowns = append(at.entries, entry{variables + e, t}), append(at.unknowns, position[variables+e])
		}
	}
	var roots []*front
	for at := range arrivals {
		f := arrivals[at].eliminate(at)
		arrivals[at] = front{}
		rest := f.unknowns[f.pivots:]
		if work += float64(len(rest)) * float64(len(rest)); work > limit {
			return nil, work, false
		}
		if len(rest) == 0 {
			roots = append(roots, f)
		} else {
			arrivals[rest[0]].children = append(arrivals[rest[0]].children, f)
		}
	}
	for len(roots) > 0 {
		f := roots[len(roots)-1]
		f.close(order, variables)
		fronts, roots = append(fronts, f), append(roots[:len(roots)-1], f.children...)
	}
	slices.Reverse(fronts)
	return fronts, work, true
}

// eliminate returns the front of the unknown at a position. That is its largest
// child's, if this adds few zeros: larger fronts take less work per entry.
func (arrived *front) eliminate(at int) *front {
	host, heir := &front{}, -1
	for c, child := range arrived.children {
		if len(child.unknowns)-child.pivots > len(host.unknowns)-host.pivots {
			host, heir = child, c
		}
	}
	known, added := host.unknowns[host.pivots:], append(arrived.unknowns, at)
	for c, child := range arrived.children {
		if c != heir {
			added = append(added, child.unknowns[child.pivots:]...)
		}
	}
	slices.Sort(added)
	added = slices.DeleteFunc(slices.Compact(added), func(u int) bool {
		_, found := slices.BinarySearch(known, u)
		return found
	})
	if heir >= 0 && len(added)*host.pivots <= 16+2*len(known) {
		arrived.children = slices.Delete(arrived.children, heir, heir+1)
	} else {
		host = &front{unknowns: slices.Clone(known)}
	}
	if len(added) > 0 {
		host.unknowns = append(host.unknowns, added...)
		slices.Sort(host.unknowns[host.pivots:])
	}
	host.pivots++
	host.blocks, host.entries = append(host.blocks, arrived.blocks...), append(host.entries, arrived.entries...)
	host.children = append(host.children, arrived.children...)
	return host
}

func (f *front) close(order []int, variables int) {
	for i, at := range f.unknowns {
		f.unknowns[i] = order[at]
	}
	slices.Sort(f.unknowns[:f.pivots])
	f.variables, _ = slices.BinarySearch(f.unknowns[:f.pivots], variables)
}
