package sparse

import "slices"

// Graph is a symmetric pattern without its diagonal: each node's neighbours.
type Graph [][]int32

// Connect adds an edge. Call Tidy after the last one.
func (g Graph) Connect(i, j int) {
	// Most repeats follow closely, and are cheaper to skip than to sort.
	if i != j && !slices.Contains(g[i][max(len(g[i])-4, 0):], int32(j)) {
		g[i], g[j] = append(g[i], int32(j)), append(g[j], int32(i))
	}
}

// Tidy sorts the neighbours and drops repeats.
func (g Graph) Tidy() {
	for i := range g {
		slices.Sort(g[i])
		g[i] = slices.Compact(g[i])
	}
}

// NewGraph returns the graph with some edges, which may repeat. For a large graph it is
// quicker than Connect and Tidy, and leaves the neighbours unsorted.
func NewGraph(nodes int, edges [][2]int32) Graph {
	ends := make([]int32, nodes+1)
	for _, e := range edges {
		ends[e[0]+1]++
		ends[e[1]+1]++
	}
	for i := range nodes {
		ends[i+1] += ends[i]
	}
	all := make([]int32, ends[nodes])
	for _, e := range edges {
		all[ends[e[0]]] = e[1]
		ends[e[0]]++
		all[ends[e[1]]] = e[0]
		ends[e[1]]++
	}
	g, seenBy := make(Graph, nodes), slices.Repeat([]int32{-1}, nodes)
	first, kept := int32(0), 0
	for i := range int32(nodes) {
		begin := kept
		seenBy[i] = i
		for _, j := range all[first:ends[i]] {
			if seenBy[j] != i {
				seenBy[j] = i
				all[kept] = j
				kept++
			}
		}
		g[i], first = all[begin:kept:kept], ends[i]
	}
	return g
}

// ends returns twice the number of edges.
func (g Graph) ends() (count int) {
	for _, neighbours := range g {
		count += len(neighbours)
	}
	return count
}
