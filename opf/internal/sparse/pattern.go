package sparse

import "slices"

// Pattern is the analysis of a symmetric matrix of 2×2 blocks: unknowns 2k and
// 2k+1 form block k. The blocks are the pivots, so a caller who pairs the
// unknowns well can factorise an indefinite matrix with no search for pivots.
// A Pattern is read-only, and may be shared.
type Pattern struct {
	position []int
	// Column j of the matrix holds its diagonal block at start[j], then those below it.
	start, rows []int32

	panels []panel
	// panelRows has the rows of each panel in turn, and updates what each takes from earlier ones.
	panelRows []int32
	updates   []update
	blocks    int // of the factor
	sharing
}

// panel is neighbouring columns of the factor that have the same rows below them
// (a supernode). It is stored as a dense matrix, row by row.
type panel struct {
	first, width        int32
	rows, height        int32 // in panelRows; the first rows are the panel's own columns
	updates, updatesEnd int32
	at                  int
}

// update says that count rows of an earlier panel, from the given one, are columns of this panel.
type update struct{ source, from, count int32 }

// widestPanel keeps the columns that are being updated in the first-level cache.
const widestPanel = 16

// Analyse orders a graph of blocks and finds the pattern of its factor.
func Analyse(g Graph) *Pattern { return analyse(g, Order(g)) }

func analyse(g Graph, order []int) *Pattern {
	order = postorder(order, eliminationTree(g, order))
	p := &Pattern{position: Positions(order), start: make([]int32, len(g)+1), rows: make([]int32, 0, len(g)+g.ends()/2)}
	for j, node := range order {
		p.rows = append(p.rows, int32(j))
		for _, i := range g[node] {
			if p.position[i] > j {
				p.rows = append(p.rows, int32(p.position[i]))
			}
		}
		p.start[j+1] = int32(len(p.rows))
		slices.Sort(p.column(j))
	}
	p.findPanels()
	p.findTasks(p.findUpdates())
	p.pieces, p.productRows = 1, p.rows
	return p
}

func (p *Pattern) column(j int) []int32 { return p.rows[p.start[j]:p.start[j+1]] }

func (p *Pattern) rowsOf(s *panel) []int32 { return p.panelRows[s.rows:][:s.height] }

// Slots returns the length of a matrix.
func (p *Pattern) Slots() int { return 4 * len(p.rows) }

// Slot returns where a matrix holds entry (i, j) and its mirror image. The
// entry must be in the graph that was analysed.
func (p *Pattern) Slot(i, j int) int32 {
	i, j = p.Permuted(i), p.Permuted(j)
	if i < j {
		i, j = j, i
	}
	// Most columns are so short that a plain scan is quicker than halving.
	const longestScan = 16
	at, row := p.start[j>>1], int32(i>>1)
	if column := p.column(j >> 1); len(column) > longestScan {
		k, _ := slices.BinarySearch(column, row)
		at += int32(k)
	}
	for p.rows[at] < row {
		at++
	}
	return 4*at + int32(2*(i&1)+j&1)
}

// Permuted returns the place of an unknown in the order of elimination.
func (p *Pattern) Permuted(i int) int { return 2*p.position[i>>1] + i&1 }

// eliminationTree returns each position's parent, or the number of nodes for a root.
func eliminationTree(g Graph, order []int) (parents []int) {
	n, positions := len(g), Positions(order)
	parents, ancestors := slices.Repeat([]int{n}, n), slices.Repeat([]int{n}, n)
	for j, node := range order {
		for _, neighbour := range g[node] {
			for i := positions[neighbour]; i < j; {
				if ancestors[i] == n {
					parents[i] = j
				}
				i, ancestors[i] = ancestors[i], j
			}
		}
	}
	return parents
}

// postorder gives the same fill, with every subtree in one piece.
func postorder(order, parents []int) []int {
	n := len(order)
	sizes, ends := slices.Repeat([]int{1}, n+1), make([]int, n+1)
	for j, parent := range parents {
		sizes[parent] += sizes[j]
	}
	ends[n] = n
	reordered := make([]int, n)
	for j, parent := range slices.Backward(parents) {
		ends[j] = ends[parent] - 1
		ends[parent] -= sizes[j]
		reordered[ends[j]] = order[j]
	}
	return reordered
}

// findPanels takes each column's rows from the matrix and from its children in
// the elimination tree. A column that adds none to the one before joins its panel.
func (p *Pattern) findPanels() {
	n := len(p.position)
	p.panels, p.panelRows = make([]panel, 0, n), make([]int32, 0, len(p.rows))
	inOpen := make([]int32, n) // inOpen[i] is the number of panels, if the last has row i
	// In a postorder, the children of a column are the last of the panels that still wait for theirs.
	var waiting []int32
	below := func(s int32) []int32 { return p.rowsOf(&p.panels[s])[p.panels[s].width:] }
	isNew := func(i int32) bool { return inOpen[i] != int32(len(p.panels)) }
	for j := range n {
		others := len(waiting)
		for others > 0 && below(waiting[others-1])[0] == int32(j) {
			others--
		}
		children := waiting[others:]
		waiting = waiting[:others]
		if last := int32(len(p.panels) - 1); last >= 0 && len(below(last)) > 0 {
			parent := below(last)[0]
			if parent == int32(j) && p.panels[last].width < widestPanel && !slices.ContainsFunc(p.column(j), isNew) &&
				!slices.ContainsFunc(children, func(s int32) bool { return slices.ContainsFunc(below(s), isNew) }) {
				p.panels[last].width++
				continue
			}
			if parent == int32(j) {
				children = append(children, last)
			} else {
				waiting = append(waiting, last) // column j is a leaf, so this overwrites no child
			}
		}
		begin := len(p.panelRows)
		p.panels = append(p.panels, panel{first: int32(j), width: 1, rows: int32(begin)})
		gather := func(rows []int32) {
			for _, i := range rows {
				if isNew(i) {
					p.panelRows, inOpen[i] = append(p.panelRows, i), int32(len(p.panels))
				}
			}
		}
		for _, s := range slices.Backward(children) {
			gather(below(s))
		}
		gather(p.column(j))
		slices.Sort(p.panelRows[begin:])
		p.panels[len(p.panels)-1].height = int32(len(p.panelRows) - begin)
	}
}

// findUpdates lays the panels out, and returns how many products of blocks each takes.
func (p *Pattern) findUpdates() (work []int) {
	panelOf := make([]int32, len(p.position))
	for s, panel := range p.panels {
		for j := range panel.width {
			panelOf[panel.first+j] = int32(s)
		}
	}
	eachUpdate := func(visit func(target int32, u update)) {
		for s := range p.panels {
			source := &p.panels[s]
			for rows, from := p.rowsOf(source), source.width; from < source.height; {
				target, count := panelOf[rows[from]], int32(1)
				for from+count < source.height && panelOf[rows[from+count]] == target {
					count++
				}
				visit(target, update{int32(s), from, count})
				from += count
			}
		}
	}
	const overhead = 30 // of a call, in products
	work = make([]int, len(p.panels))
	counts, total := make([]int32, len(p.panels)), int32(0)
	eachUpdate(func(target int32, _ update) { counts[target]++ })
	for s := range p.panels {
		own := &p.panels[s]
		own.at, own.updates, own.updatesEnd = p.blocks, total, total
		p.blocks += int(own.width) * int(own.height)
		total += counts[s]
		work[s] = int(own.width) * (overhead + int(own.width)*int(own.height))
	}
	p.updates = make([]update, total)
	eachUpdate(func(target int32, u update) {
		source, own := &p.panels[u.source], &p.panels[target]
		p.updates[own.updatesEnd] = u
		own.updatesEnd++
		work[target] += overhead + int(u.count*source.width)*int(source.height-u.from)
	})
	return work
}
