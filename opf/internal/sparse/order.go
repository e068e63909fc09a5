// Package sparse orders, analyses and factorises symmetric sparsity patterns.
package sparse

import (
	"math"
	"slices"

	"github.com/gridfront/gridfront/internal/repeatable"
)

// Order returns an elimination order that keeps fill low, by approximate minimum
// fill (Rothberg and Eisenstat, 1998) on the degrees of Amestoy, Davis and Duff
// (1996). An eliminated node stays on as a clique of its neighbours, so that fill
// is never stored edge by edge.
func Order(g Graph) []int {
	order, _ := orderWithLast(g, nil)
	return order
}

// orderWithLast keeps the marked nodes, if any, for the end. It also returns the number
// of products that a factorisation takes, but for those of dense nodes.
func orderWithLast(g Graph, last []bool) (order []int, work int) {
	n := len(g)
	q := quotient{
		nodes: make(Graph, n), cliques: make(Graph, n), members: make(Graph, n),
		mark: make([]int, n), outside: make([]int, n), outsideMark: make([]int, n), degree: make([]int, n), queue: newBuckets(n),
		waiting: make([]bool, n),
	}
	// A node joined to much of the graph goes last: it would slow every step.
	denseAbove := 16 + repeatable.Int(10*math.Sqrt(float64(n)))
	isDense := func(i int32) bool { return len(g[i]) > denseAbove }
	var dense, waiting []int
	// A node loses a neighbour or a clique for each clique that it gains, so its room suffices.
	room := make([]int32, 2*g.ends())
	for i := n - 1; i >= 0; i-- {
		if isDense(int32(i)) {
			dense = append(dense, i)
			continue
		}
		count := copy(room, g[i])
		q.nodes[i], q.cliques[i] = slices.DeleteFunc(room[:count], isDense), room[count:count:2*count]
		room = room[2*count:]
		q.degree[i] = len(q.nodes[i])
		if last != nil && last[i] {
			q.waiting[i] = true
			waiting = append(waiting, i)
		} else {
			q.queue.insert(i, q.key(q.degree[i], 0))
		}
	}
	order = make([]int, 0, n)
	for len(order) < n-len(dense) {
		if len(order) == n-len(dense)-len(waiting) {
			q.admit(waiting)
		}
		pivot := q.queue.pop()
		order = append(order, pivot)
		q.eliminate(pivot, len(order), n-len(order))
		work += len(q.members[pivot]) * (len(q.members[pivot]) + 1) / 2
	}
	return append(order, dense...), work
}

// admit lets the nodes that have waited be chosen.
func (q *quotient) admit(nodes []int) {
	for _, i := range nodes {
		q.waiting[i] = false
		q.queue.insert(i, q.key(q.degree[i], 0))
	}
}

type quotient struct {
	nodes, cliques Graph // what each node touches
	members        Graph // of each clique; nil once absorbed
	mark, degree   []int
	// outside counts a clique's members beyond the newest clique.
	outside, outsideMark []int
	queue                *buckets
	// waiting marks the nodes that are not in the queue yet.
	waiting []bool
	// spare is room for the next cliques' members.
	spare []int32
}

func (q *quotient) eliminate(pivot, step, remaining int) {
	q.mark[pivot] = step
	clique := q.spare[:0]
	gather := func(nodes []int32) {
		for _, i := range nodes {
			if q.mark[i] != step {
				q.mark[i] = step
				clique = append(clique, i)
			}
		}
	}
	gather(q.nodes[pivot])
	for _, c := range q.cliques[pivot] {
		gather(q.members[c])
		q.members[c] = nil
	}
	if q.spare = clique[len(clique):]; cap(q.spare) < len(clique) {
		q.spare = make([]int32, 0, len(q.mark))
	}
	for _, i := range clique {
		for _, c := range q.cliques[i] {
			if q.outsideMark[c] != step {
				q.outsideMark[c], q.outside[c] = step, len(q.members[c])
			}
			q.outside[c]--
		}
	}
	for _, i := range clique {
		nodes, cliques := q.nodes[i][:0], q.cliques[i][:0]
		for _, j := range q.nodes[i] {
			if q.mark[j] != step {
				nodes = append(nodes, j)
			}
		}
		degree := len(nodes) + len(clique) - 1
		for _, c := range q.cliques[i] {
			if q.outside[c] > 0 {
				cliques = append(cliques, c)
				degree += q.outside[c]
			}
		}
		q.nodes[i], q.cliques[i] = nodes, append(cliques, int32(pivot))
		q.degree[i] = min(degree, remaining-1, q.degree[i]+len(clique)-1)
		if !q.waiting[i] {
			q.queue.remove(int(i))
			q.queue.insert(int(i), q.key(q.degree[i], len(clique)-1))
		}
	}
	q.members[pivot], q.nodes[pivot], q.cliques[pivot] = clique, nil, nil
}

// buckets keeps the nodes in one ring for each key. Entry n+k heads ring k.
type buckets struct {
	next, previous []int
	nodes, least   int
}

func newBuckets(n int) *buckets {
	b := &buckets{next: make([]int, 2*n), previous: make([]int, 2*n), nodes: n}
	for i := range b.next {
		b.next[i], b.previous[i] = i, i
	}
	return b
}

func (b *buckets) insert(node, key int) {
	head := b.nodes + key
	b.next[node], b.previous[node] = b.next[head], head
	b.previous[b.next[head]], b.next[head] = node, node
	b.least = min(b.least, key)
}

func (b *buckets) remove(node int) {
	b.next[b.previous[node]], b.previous[b.next[node]] = b.next[node], b.previous[node]
}

func (b *buckets) pop() int {
	for ; ; b.least++ {
		if node := b.next[b.nodes+b.least]; node < b.nodes {
			b.remove(node)
			return node
		}
	}
}

// Positions inverts an order.
func Positions(order []int) []int {
	positions := make([]int, len(order))
	for position, node := range order {
		positions[node] = position
	}
	return positions
}

// Fill returns the pattern of the factors, by position in the order: for each
// row, its columns before the diagonal and after it, ascending.
func Fill(g Graph, order []int) (lower, upper Graph) {
	n, positions := len(g), Positions(order)
	lower, upper = make(Graph, n), make(Graph, n)
	for k, node := range order {
		for _, j := range g[node] {
			if positions[j] > k {
				upper[k] = append(upper[k], int32(positions[j]))
			}
		}
		slices.Sort(upper[k])
		upper[k] = slices.Clone(slices.Compact(upper[k]))
		if len(upper[k]) > 0 {
			// A row's fill passes to its parent in the elimination tree.
			parent := upper[k][0]
			upper[parent] = append(upper[parent], upper[k][1:]...)
		}
		for _, j := range upper[k] {
			lower[j] = append(lower[j], int32(k))
		}
	}
	return lower, upper
}

// key is four times the root of the fill that eliminating a node would cause, if
// some of its neighbours are joined already. The root keeps the keys few.
func (q *quotient) key(neighbours, joined int) int {
	fill := max(neighbours*(neighbours-1)-joined*(joined-1), 0) / 2
	return min(repeatable.Int(4*math.Sqrt(float64(fill))), len(q.mark)-1)
}
