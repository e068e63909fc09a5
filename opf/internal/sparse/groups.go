package sparse

import "slices"

// NoGroup marks a node that may belong to any group.
const NoGroup = -1

// costlyFrom is the work for each node of the merged graph, in products, from which a second
// order is worth trying. One power grid takes well under half of it.
const costlyFrom = 50

// AnalyseInGroups is Analyse for a Newton system that a team may share, and whose nodes fall into
// groups with few edges between them, as the periods of a day do. Minimum fill looks only one step
// ahead, and joins the groups too early. So this also tries an order with the nodes that join
// groups last, and keeps the cheaper.
func AnalyseInGroups(g Graph, groups []int32) *Pattern {
	last := joining(g, groups)
	m := merge(g, last)
	order, work := m.order(nil)
	if last != nil && work >= costlyFrom*len(m.Graph) {
		if other, otherWork := m.order(last); otherWork < work {
			order = other
		}
	}
	p := analyse(g, order)
	p.share()
	return p
}

// joining marks the nodes without which no edge joins two groups, or returns nil if there is
// but one group. A node without a group takes that of its neighbours if they agree.
func joining(g Graph, groups []int32) []bool {
	if !slices.ContainsFunc(groups, func(group int32) bool { return group > 0 }) {
		return nil
	}
	last, own := make([]bool, len(g)), make([]int32, len(g))
	for i, group := range groups {
		own[i] = group
		for _, j := range g[i] {
			switch {
			case groups[j] == NoGroup:
			case own[i] == NoGroup:
				own[i] = groups[j]
			case own[i] != groups[j]:
				last[i] = true
			}
		}
		last[i] = last[i] || own[i] == NoGroup
	}
	for i := range g {
		for _, j := range g[i] {
			last[i] = last[i] || !last[j] && own[i] != own[j]
		}
	}
	return last
}
