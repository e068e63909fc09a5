package sparse

// NoGroup marks a node that may belong to any group.
const NoGroup = -1

// costlyFrom is the work for each node, in products of blocks, from which a second order is
// worth trying. One power grid takes well under half of it.
const costlyFrom = 300

// AnalyseInGroups is Analyse for a graph whose nodes fall into groups with few edges between
// them, as the periods of a day do. Minimum fill looks only one step ahead, and joins the groups
// too early. So this also tries an order with the nodes that join groups last, and keeps the cheaper.
func AnalyseInGroups(g Graph, groups []int32) *Pattern {
	order, work := orderWithLast(g, nil)
	if work < costlyFrom*len(g) {
		return analyse(g, order)
	}
	last := joining(g, groups)
	if last == nil {
		return analyse(g, order)
	}
	if other, otherWork := orderWithLast(g, last); otherWork < work {
		order = other
	}
	return analyse(g, order)
}

// joining marks the nodes without which no edge joins two groups, or returns nil if there is
// but one group. A node without a group takes that of its neighbours if they agree.
func joining(g Graph, groups []int32) []bool {
	last, own, several := make([]bool, len(g)), make([]int32, len(g)), false
	for i, group := range groups {
		several = several || group > 0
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
	if !several {
		return nil
	}
	for i := range g {
		for _, j := range g[i] {
			last[i] = last[i] || !last[j] && own[i] != own[j]
		}
	}
	return last
}
