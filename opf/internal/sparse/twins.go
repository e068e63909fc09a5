package sparse

import "slices"

// A bus has two blocks, which reach the same others once the leaves that hang on them,
// such as a generator's powers, are gone. Ordered as one node, these twins take a quarter
// of the time, and end side by side in one panel.

// merged is a graph without its leaves, and with each pair of twins as one node.
type merged struct {
	Graph
	leaves []int
	// members has the one or two original nodes of each node. The second may be -1.
	members [][2]int32
}

// merge keeps the nodes that may be wanted last, if any, apart from the others.
func merge(g Graph, apart []bool) *merged {
	if apart == nil {
		apart = make([]bool, len(g))
	}
	const gone, unassigned = -2, -1
	m, nodeOf := &merged{}, slices.Repeat([]int32{unassigned}, len(g))
	for i, neighbours := range g {
		if len(neighbours) == 1 && len(g[neighbours[0]]) > 1 && !apart[i] {
			m.leaves = append(m.leaves, i)
			nodeOf[i] = gone
		}
	}
	// Twins have the same sum of hashes over themselves and their neighbours. Two nodes
	// that have so by chance cost some fill, and no more.
	sums := make([]uint64, len(g))
	for i, neighbours := range g {
		sums[i] = hash(int32(i))
		for _, j := range neighbours {
			if nodeOf[j] != gone {
				sums[i] += hash(j)
			}
		}
	}
	for i := range int32(len(g)) {
		if nodeOf[i] != unassigned {
			continue
		}
		nodeOf[i] = int32(len(m.members))
		members := [2]int32{i, -1}
		isTwin := func(j int32) bool { return nodeOf[j] == unassigned && sums[j] == sums[i] && apart[j] == apart[i] }
		if k := slices.IndexFunc(g[i], isTwin); k >= 0 {
			members[1] = g[i][k]
			nodeOf[g[i][k]] = nodeOf[i]
		}
		m.members = append(m.members, members)
	}
	edges := make([][2]int32, 0, g.ends()/2)
	for node, members := range m.members {
		for _, j := range g[members[0]] {
			if nodeOf[j] > int32(node) {
				edges = append(edges, [2]int32{int32(node), nodeOf[j]})
			}
		}
	}
	m.Graph = NewGraph(len(m.members), edges)
	return m
}

// hash scatters a node's number, with the multiplier of SplitMix64.
func hash(node int32) uint64 {
	h := uint64(node+1) * 0xbf58476d1ce4e5b9
	return (h ^ h>>29) * 0xbf58476d1ce4e5b9
}

// order is orderWithLast for the original graph.
func (m *merged) order(last []bool) (order []int, work int) {
	var mergedLast []bool
	for i := 0; last != nil && i < len(m.members); i++ {
		mergedLast = append(mergedLast, last[m.members[i][0]])
	}
	nodes, work := orderWithLast(m.Graph, mergedLast)
	order = append(make([]int, 0, len(m.leaves)+2*len(nodes)), m.leaves...)
	for _, node := range nodes {
		order = append(order, int(m.members[node][0]))
		if twin := m.members[node][1]; twin >= 0 {
			order = append(order, int(twin))
		}
	}
	return order, work
}
