package layout

import (
	"slices"

	"github.com/gridfront/gridfront/opf/grid"
)

// Tree is a spanning tree of the branches in service, from the reference buses. Its slices go by the row of a bus.
type Tree struct {
	// Order lists the buses, each after its parent.
	Order []int
	// Parent and Branch lead towards the source. They are -1 at a root, which is a
	// reference bus, or the first bus of a part that has none.
	Parent, Branch []int
}

// NewTree takes the nearest way to each bus.
func NewTree(net *grid.Network) Tree {
	count := len(net.Buses)
	t := Tree{Parent: slices.Repeat([]int{-1}, count), Branch: slices.Repeat([]int{-1}, count)}
	rowOf, branches, seen := make(map[int]int, count), make([][]int, count), make([]bool, count)
	for row, b := range net.Buses {
		rowOf[b.Number] = row
		if b.Type == grid.Reference {
			t.Order = append(t.Order, row)
			seen[row] = true
		}
	}
	for k, b := range net.Branches {
		if !b.OutOfService {
			branches[rowOf[b.From]] = append(branches[rowOf[b.From]], k)
			branches[rowOf[b.To]] = append(branches[rowOf[b.To]], k)
		}
	}
	for next, unseen := 0, 0; next < count; next++ {
		if next == len(t.Order) {
			unseen += slices.Index(seen[unseen:], false)
			t.Order = append(t.Order, unseen)
			seen[unseen] = true
		}
		row := t.Order[next]
		for _, k := range branches[row] {
			if other := rowOf[net.Branches[k].From] + rowOf[net.Branches[k].To] - row; !seen[other] {
				t.Order = append(t.Order, other)
				seen[other] = true
				t.Parent[other] = row
				t.Branch[other] = k
			}
		}
	}
	return t
}

// OneLine places the buses as a one-line diagram of a feeder does: the longest way from the
// source runs across, a bus to a column, with the laterals in rows above and below it.
// X is the column, and Y the row.
func (t Tree) OneLine() []Point {
	count := len(t.Order)
	o := oneLine{places: make([]Point, count), children: make([][]int, count)}
	length := make([]int, count)
	var roots []int
	for _, row := range slices.Backward(t.Order) {
		if parent := t.Parent[row]; parent >= 0 {
			length[parent] = max(length[parent], length[row]+1)
			o.children[parent] = append(o.children[parent], row)
		} else {
			roots = append(roots, row)
		}
	}
	for _, children := range append(o.children, roots) {
		slices.SortFunc(children, func(a, b int) int { return (length[b]-length[a])*count + a - b })
	}
	o.used = [2][]int{make([]int, count+1), make([]int, count+1)}
	for k, root := range roots {
		if k == 0 {
			o.place(root, 0, trunk)
		} else {
			o.place(root, 0, k%2)
		}
	}
	return o.places
}

// The sides are 0 above the trunk, and 1 below.
const trunk = -1

type oneLine struct {
	places []Point
	// children go by the length of the way on from them, the longest first.
	children [][]int
	// used has the rows that are taken on each side, by column.
	used [2][]int
}

// place puts the longest way from a bus in the nearest free row of a side, and then its
// laterals, from the far end back, so that no two cross.
func (o *oneLine) place(first, column, side int) {
	chain := []int{first}
	for last := first; len(o.children[last]) > 0; chain = append(chain, last) {
		last = o.children[last][0]
	}
	y := 0
	if side != trunk {
		columns := o.used[side][max(column-1, 0) : column+len(chain)]
		level := slices.Max(columns) + 1
		for i := range columns {
			columns[i] = level
		}
		y = level * (1 - 2*side)
	}
	for i, row := range slices.Backward(chain) {
		o.places[row] = Point{float64(column + i), float64(y)}
		for _, child := range o.children[row][min(1, len(o.children[row])):] {
			lateral := side
			if side == trunk {
				lateral = o.emptier(column + i)
			}
			o.place(child, column+i+1, lateral)
		}
	}
}

// emptier returns the side with fewer rows taken near a column.
func (o *oneLine) emptier(column int) int {
	const near = 6
	end := min(column+near, len(o.used[0]))
	if slices.Max(o.used[1][column:end]) < slices.Max(o.used[0][column:end]) {
		return 1
	}
	return 0
}
