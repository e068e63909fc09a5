package sparse

import (
	"cmp"
	"slices"

	"github.com/gridfront/gridfront/internal/team"
)

// sharing is how a team divides the work on a Pattern.
type sharing struct {
	// tasks are ranges of panels, in an order that lets several workers factorise them.
	// The last topPanels of them are the single panels above the subtrees.
	tasks     [][2]int32
	topPanels int
	// subtrees counts the leading tasks that a solve takes at the same time, and pieces the
	// parts of a product.
	subtrees, pieces int
	// solveRows stands for panelRows, and productRows for rows, with ghosts.
	solveRows, productRows     []int32
	solveGhosts, productGhosts Ghosts
}

// leastBlocksAPiece makes a piece of a product last some twenty times as long as handing it out.
const leastBlocksAPiece, mostPieces = 4000, 16

// worthSharing reports whether there are tasks enough to keep two workers busy.
func (s *sharing) worthSharing() bool { return len(s.tasks) > 4 }

// share divides the solves and products too, which changes the order of their sums.
func (p *Pattern) share() {
	if !p.worthSharing() {
		return
	}
	size := len(p.position)
	p.subtrees = len(p.tasks) - p.topPanels
	p.solveRows = slices.Clone(p.panelRows)
	p.solveGhosts = Separate(size, 1+p.subtrees, func(part int) (lists [][]int32) {
		if part > 0 {
			first, last := &p.panels[p.tasks[part-1][0]], &p.panels[p.tasks[part-1][1]-1]
			return [][]int32{p.solveRows[first.rows : last.rows+last.height]}
		}
		// The panels above the subtrees keep their own unknowns.
		for _, task := range p.tasks[p.subtrees:] {
			s := &p.panels[task[0]]
			lists = append(lists, p.solveRows[s.rows:][:s.width])
		}
		return lists
	})
	p.pieces = min(max(len(p.rows)/leastBlocksAPiece, 1), mostPieces)
	p.productRows = slices.Clone(p.rows)
	p.productGhosts = Separate(size, p.pieces, func(piece int) [][]int32 {
		first, end := team.Span(size, piece, p.pieces)
		return [][]int32{p.productRows[p.start[first]:p.start[end]]}
	})
}

// Room returns the length that a vector needs in SolvePermuted and as the result of
// SubtractProduct. What lies beyond the unknowns must be 0, and is left so.
func (p *Pattern) Room() int {
	return 2 * max(len(p.position), p.solveGhosts.Room(), p.productGhosts.Room())
}

// findTasks cuts the elimination tree into runs of whole subtrees, which need
// nothing from each other, and then the panels above them one by one.
func (p *Pattern) findTasks(work []int) {
	const pieces, leastWork = 32, 20_000
	total, subtree := 0, slices.Clone(work)
	for s, panel := range p.panels {
		total += work[s]
		if panel.width < panel.height {
			parent, found := slices.BinarySearchFunc(p.panels, p.rowsOf(&panel)[panel.width], startsAt)
			if !found {
				parent--
			}
			subtree[parent] += subtree[s]
		}
	}
	var top [][2]int32
	limit, sum := max(total/pieces, leastWork), 0
	// Going down from the last panel, a subtree ends where the work of its root is used up.
	for s, left := len(p.panels)-1, 0; s >= 0; s-- {
		if left == 0 && subtree[s] > limit {
			top, sum = append(top, [2]int32{int32(s), int32(s + 1)}), limit
			continue
		}
		if left == 0 {
			if left = subtree[s]; len(p.tasks) == 0 || sum+left > limit {
				p.tasks, sum = append(p.tasks, [2]int32{0, int32(s + 1)}), 0
			}
			sum += left
		}
		p.tasks[len(p.tasks)-1][0], left = int32(s), left-work[s]
	}
	p.topPanels = len(top)
	p.tasks = append(top, p.tasks...)
	slices.Reverse(p.tasks)
}

func startsAt(s panel, column int32) int { return cmp.Compare(s.first, column) }
