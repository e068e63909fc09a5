package layout

import (
	"math"
	"math/rand/v2"
	"slices"
)

// spring wants two nodes as far apart as the path between them is long.
type spring struct{ moved, other, length int32 }

// byStress places a graph's nodes by stochastic gradient descent on the stress
// (Zheng, Pawar and Goodman, 2018). Each node has springs to its nearest nodes
// and to a few far ones, so the work grows linearly.
func byStress(neighbours [][]int) []Point {
	const nearest, pivots, rounds = 40, 40, 40
	n := len(neighbours)
	walker := &walker{neighbours: neighbours, seen: make([]int, n)}
	var springs []spring
	for i := range n {
		walker.walk(i, nearest, func(j, length int) { springs = append(springs, spring{int32(i), int32(j), int32(length)}) })
	}
	toPivot, longest := slices.Repeat([]int{math.MaxInt}, n), 1
	for range min(pivots, n) {
		// Each pivot is the node furthest from the earlier ones.
		pivot := slices.Index(toPivot, slices.Max(toPivot))
		lengths := make([]int, n)
		walker.walk(pivot, n, func(j, length int) { lengths[j], longest = length, max(longest, length) })
		for j, length := range lengths {
			if length == 0 && j != pivot {
				length = longest/2 + 1 // another island
			}
			if toPivot[j] = min(toPivot[j], length); j != pivot {
				springs = append(springs, spring{int32(j), int32(pivot), int32(length)})
			}
		}
	}
	random, places := rand.New(rand.NewPCG(1, 1)), make([]Point, n)
	for i := range places {
		places[i] = Point{random.Float64(), random.Float64()}
	}
	random.Shuffle(len(springs), func(i, j int) { springs[i], springs[j] = springs[j], springs[i] })
	for round := range rounds {
		share := float64(round) / (rounds - 1)
		rate := math.Pow(float64(longest*longest), 1-share) * math.Pow(0.02, share)
		for _, s := range springs {
			a, b, length := &places[s.moved], places[s.other], float64(s.length)
			distance := math.Sqrt((a.X-b.X)*(a.X-b.X)+(a.Y-b.Y)*(a.Y-b.Y)) + 1e-9
			pull := min(rate/(length*length), 0.5) * (distance - length) / distance
			a.X, a.Y = a.X-pull*(a.X-b.X), a.Y-pull*(a.Y-b.Y)
		}
	}
	return places
}

type walker struct {
	neighbours [][]int
	seen       []int
	walks      int
}

// walk visits up to most other nodes, the nearest first.
func (w *walker) walk(from, most int, visit func(node, length int)) {
	w.walks++
	w.seen[from] = w.walks
	for queue := [][2]int{{from, 0}}; len(queue) > 0; queue = queue[1:] {
		for _, node := range w.neighbours[queue[0][0]] {
			if w.seen[node] == w.walks {
				continue
			}
			if most--; most < 0 {
				return
			}
			w.seen[node], queue = w.walks, append(queue, [2]int{node, queue[0][1] + 1})
			visit(node, queue[0][1]+1)
		}
	}
}
