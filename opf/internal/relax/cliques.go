//repeatable:exempt any dual point will do: package proof decides what it shows

package relax

import (
	"cmp"
	"maps"
	"slices"

	"github.com/gridfront/gridfront/opf/internal/sparse"
)

// cover is a list of cliques that hold every entry of W that the program uses.
// Unless it is cut, they are those of a chordal graph, and then W can be completed to
// a positive semidefinite matrix if its cliques are such (Grone et al., 1984).
type cover struct {
	// order is that of elimination, and the cliques list positions in it, ascending.
	order   []int
	cliques [][]int
	largest int
	cut     bool
}

// newCover eliminates the nodes in order. Where a clique would exceed the limit, it
// keeps the nodes that are the fewest branches away.
func newCover(graph sparse.Graph, order []int, limit int) *cover {
	c, position := &cover{order: order}, sparse.Positions(order)
	distance, holding := make([]map[int]int, len(order)), make([][][]int, len(order))
	for at, node := range order {
		distance[at] = make(map[int]int)
		for _, other := range graph[node] {
			if position[other] > at {
				distance[at][position[other]] = 1
			}
		}
	}
	add := func(clique []int) {
		for _, known := range holding[clique[0]] {
			if !slices.ContainsFunc(clique, func(at int) bool { return !slices.Contains(known, at) }) {
				return
			}
		}
		c.cliques = append(c.cliques, clique)
		c.largest = max(c.largest, len(clique))
		for _, at := range clique {
			holding[at] = append(holding[at], clique)
		}
	}
	for at, away := range distance {
		later := slices.SortedFunc(maps.Keys(away), func(a, b int) int { return cmp.Or(away[a]-away[b], a-b) })
		kept := later[:min(len(later), limit-1)]
		for _, other := range later[len(kept):] {
			c.cut = true
			if away[other] == 1 {
				add([]int{at, other})
			}
		}
		slices.Sort(kept)
		for k, a := range kept {
			for _, b := range kept[k+1:] {
				if known := distance[a][b]; known == 0 || away[a]+away[b] < known {
					distance[a][b] = away[a] + away[b]
				}
			}
		}
		add(append([]int{at}, kept...))
		distance[at], holding[at] = nil, nil
	}
	return c
}

// size counts the rows of the cliques' cones, and the operations to scale and assemble them.
func (c *cover) size() (rows int, work float64) {
	for _, clique := range c.cliques {
		k := float64(len(clique))
		rows += len(clique) * len(clique)
		work += k*k*k*(4*k+600) + 20000
	}
	return rows, work
}
