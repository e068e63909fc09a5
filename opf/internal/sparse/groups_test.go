package sparse

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// periods returns copies of a random, nearly tree-like graph, in which a tenth of the nodes
// have a leaf that is joined to the same leaf of the next copy.
func periods(count, size int) (g Graph, groups []int32) {
	stride := size + size/10
	g = make(Graph, count*stride)
	for t := range count {
		r, first := rand.New(rand.NewPCG(1, 0)), t*stride
		for i := 1; i < size; i++ {
			g.Connect(first+i, first+r.IntN(i))
			if i%12 == 0 {
				g.Connect(first+i, first+r.IntN(i))
			}
		}
		for leaf := size; leaf < stride; leaf++ {
			g.Connect(first+leaf, first+r.IntN(size))
			if t > 0 {
				g.Connect(first+leaf, first+leaf-stride)
			}
		}
		groups = append(groups, slices.Repeat([]int32{int32(t)}, stride)...)
	}
	g.Tidy()
	return g, groups
}

func TestWorkGrowsInStepWithTheGroups(t *testing.T) {
	work := func(count int) float64 {
		g, groups := periods(count, 400)
		order, work := orderWithLast(g, joining(g, groups))
		if len(slices.Compact(slices.Sorted(slices.Values(order)))) != len(g) {
			t.Fatal("the order is no permutation")
		}
		return float64(work) / float64(count)
	}
	if day, week := work(10), work(70); week > 1.5*day {
		t.Errorf("the work for each group is %g with 10 of them, and %g with 70", day, week)
	}
}

func TestNodesWithoutAGroupJoinOnlyWhereTheyMust(t *testing.T) {
	// Nodes 2 and 3 hang on one group each, and node 4 joins those two.
	g := make(Graph, 6)
	for _, edge := range [][2]int{{0, 2}, {1, 3}, {2, 4}, {3, 4}, {0, 5}, {1, 5}} {
		g.Connect(edge[0], edge[1])
	}
	g.Tidy()
	got := joining(g, []int32{0, 1, NoGroup, NoGroup, NoGroup, NoGroup})
	if want := []bool{false, false, false, false, true, true}; !slices.Equal(got, want) {
		t.Errorf("the last nodes are %v, want %v", got, want)
	}
}
