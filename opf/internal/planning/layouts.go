package planning

import (
	"fmt"
	"slices"

	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/model"
)

// layouts is the graph of the switches that can change. A node is a set of buses that
// other branches join. All sources are in node 0, so that a layout supplies every bus if
// it is connected, and is radial if it is a tree, with one source or several.
type layouts struct {
	switches []switchable
	nodes    int
	// edges has each node's switches.
	edges [][]int
	// radial is set if the case is, and so every layout must be.
	radial bool
}

type switchable struct {
	grid.Switch
	ends      [2]int // nodes
	wasClosed bool
}

func (s *switchable) other(node int) int { return s.ends[0] + s.ends[1] - node }

// forest is a union-find structure.
type forest []int

func newForest(size int) forest { return make(forest, size).reset() }

func (f forest) reset() forest {
	for i := range f {
		f[i] = i
	}
	return f
}

func (f forest) root(i int) int {
	for f[i] != i {
		f[i] = f[f[i]]
		i = f[i]
	}
	return i
}

// join reports whether the two were apart. The lower root stays.
func (f forest) join(a, b int) bool {
	a, b = f.root(a), f.root(b)
	f[max(a, b)] = min(a, b)
	return a != b
}

// survey finds out which of a network's switches can change. Its vertices are 0 for all
// sources, and each bus's row from 1.
type survey struct {
	net      *grid.Network
	vertex   map[int]int // by bus number; a bus that is isolated has none
	sources  []int
	warnings []string
}

// newLayouts takes the energised buses of the network as it stands.
func newLayouts(net *grid.Network, energised []model.Bus) (l layouts, warnings []string) {
	s := &survey{net: net, vertex: make(map[int]int, len(net.Buses))}
	for row, bus := range net.Buses {
		if bus.Type != grid.Isolated {
			s.vertex[bus.Number] = row + 1
		}
	}
	for _, bus := range energised {
		if bus.Type == grid.Reference {
			s.sources = append(s.sources, bus.Row+1)
		}
	}
	free := s.suppliable(slices.Clone(net.Switches))
	l.radial = s.isRadial(free)
	if l.radial {
		free = s.hold(free, s.isParallel(), "have another in parallel")
	} else {
		s.warnings = append(s.warnings, "the case has a loop that a switch can open, so layouts need not be radial")
	}
	free = s.hold(free, s.isRegulated, "have a controlled tap or phase shift")
	radial := l.radial
	l = s.contract(free, radial)
	l = s.contract(l.changeable(), radial)
	if len(l.switches) == 0 && len(net.Switches) > 0 {
		s.warnings = append(s.warnings, "no switch can change: none lies on a loop with a branch that is open")
	}
	return l, s.warnings
}

func (s *survey) branch(sw grid.Switch) *grid.Branch { return &s.net.Branches[sw.Branch-1] }

// joined returns what the branches in service join, but for those of some switches.
func (s *survey) joined(without []grid.Switch) forest {
	f, skipped := newForest(len(s.net.Buses)+1), make([]bool, len(s.net.Branches))
	for _, sw := range without {
		skipped[sw.Branch-1] = true
	}
	for _, source := range s.sources {
		f.join(0, source)
	}
	for row, b := range s.net.Branches {
		if from, to := s.vertex[b.From], s.vertex[b.To]; !b.OutOfService && !skipped[row] && from > 0 && to > 0 {
			f.join(from, to)
		}
	}
	return f
}

// suppliable keeps the switches between buses that are to be supplied: those that are,
// and the dead parts with load that switches can reach.
func (s *survey) suppliable(switches []grid.Switch) []grid.Switch {
	parts, wanted := s.joined(nil), map[int]bool{0: true}
	for row, bus := range s.net.Buses {
		if bus.Pd != 0 || bus.Qd != 0 {
			wanted[parts.root(row+1)] = true
		}
	}
	switches = slices.DeleteFunc(switches, func(sw grid.Switch) bool {
		b := s.branch(sw)
		return s.vertex[b.From] == 0 || s.vertex[b.To] == 0 || b.From == b.To
	})
	switches = s.hold(switches, func(sw grid.Switch) bool {
		b := s.branch(sw)
		return !wanted[parts.root(s.vertex[b.From])] || !wanted[parts.root(s.vertex[b.To])]
	}, "end in a part that has neither supply nor load")
	for _, sw := range switches {
		parts.join(s.vertex[s.branch(sw).From], s.vertex[s.branch(sw).To])
	}
	return slices.DeleteFunc(switches, func(sw grid.Switch) bool { return parts.root(s.vertex[s.branch(sw).From]) != 0 })
}

// hold takes some switches off a list, and warns of it.
func (s *survey) hold(switches []grid.Switch, held func(grid.Switch) bool, cause string) []grid.Switch {
	first := slices.IndexFunc(switches, held)
	if first < 0 {
		return switches
	}
	rest := slices.DeleteFunc(slices.Clone(switches), held)
	s.warnings = append(s.warnings, fmt.Sprintf("%d of the branches to switch %s, and stay as they are: first branch %d",
		len(switches)-len(rest), cause, switches[first].Branch))
	return rest
}

func (s *survey) isRegulated(sw grid.Switch) bool {
	return slices.ContainsFunc(s.net.Taps, func(t grid.TapControl) bool { return t.Branch == sw.Branch }) ||
		slices.ContainsFunc(s.net.Shifts, func(t grid.ShiftControl) bool { return t.Branch == sw.Branch })
}

// isParallel tells the closed switches that have another branch in service beside them.
func (s *survey) isParallel() func(grid.Switch) bool {
	pair := func(b *grid.Branch) [2]int { return [2]int{min(b.From, b.To), max(b.From, b.To)} }
	circuits := make(map[[2]int]int)
	for row := range s.net.Branches {
		if b := &s.net.Branches[row]; !b.OutOfService {
			circuits[pair(b)]++
		}
	}
	return func(sw grid.Switch) bool { return !s.branch(sw).OutOfService && circuits[pair(s.branch(sw))] > 1 }
}

// isRadial reports whether no closed switch lies on a loop. Parallel circuits are none.
func (s *survey) isRadial(switches []grid.Switch) bool {
	switches = slices.DeleteFunc(slices.Clone(switches), s.isParallel())
	f := s.joined(switches)
	return !slices.ContainsFunc(switches, func(sw grid.Switch) bool {
		b := s.branch(sw)
		return !b.OutOfService && !f.join(s.vertex[b.From], s.vertex[b.To])
	})
}

// contract returns the graph of some switches.
func (s *survey) contract(switches []grid.Switch, radial bool) layouts {
	l, f, nodeOf := layouts{radial: radial, edges: [][]int{nil}}, s.joined(switches), map[int]int{0: 0}
	for k, sw := range switches {
		b := s.branch(sw)
		edge := switchable{Switch: sw, wasClosed: !b.OutOfService}
		for end, bus := range [2]int{b.From, b.To} {
			root := f.root(s.vertex[bus])
			if _, known := nodeOf[root]; !known {
				nodeOf[root] = len(l.edges)
				l.edges = append(l.edges, nil)
			}
			edge.ends[end] = nodeOf[root]
			l.edges[nodeOf[root]] = append(l.edges[nodeOf[root]], k)
		}
		l.switches = append(l.switches, edge)
	}
	l.nodes = len(l.edges)
	return l
}

// changeable leaves out the closed switches that are the only way to some bus, and in a
// radial grid the open ones that would close a loop without another switch on it.
func (l *layouts) changeable() (switches []grid.Switch) {
	onLoop := l.onLoop(slices.Repeat([]bool{true}, len(l.switches)))
	for k, s := range l.switches {
		if s.wasClosed && onLoop[k] || !s.wasClosed && (!l.radial || s.ends[0] != s.ends[1]) {
			switches = append(switches, s.Switch)
		}
	}
	return switches
}

// given returns the layout of the case.
func (l *layouts) given() []bool {
	closed := make([]bool, len(l.switches))
	for k, s := range l.switches {
		closed[k] = s.wasClosed
	}
	return closed
}

// changes counts the switches that are not as in the case.
func (l *layouts) changes(closed []bool) (count int) {
	for k := range l.switches {
		if closed[k] != l.switches[k].wasClosed {
			count++
		}
	}
	return count
}

// faults counts the loops of a layout that must be radial, and the parts without supply.
// The forest is work space, with an entry for each node.
func (l *layouts) faults(closed []bool, f forest) (loops, cutOff int) {
	f.reset()
	cutOff = l.nodes - 1
	for k := range l.switches {
		switch s := &l.switches[k]; {
		case !closed[k]:
		case f.join(s.ends[0], s.ends[1]):
			cutOff--
		case l.radial:
			loops++
		}
	}
	return loops, cutOff
}

func (l *layouts) allows(closed []bool, f forest) bool {
	loops, cutOff := l.faults(closed, f)
	return loops+cutOff == 0
}

// mend makes a layout one that is allowed, by Kruskal's method. It closes switches in the
// given order where they are needed, and in a radial grid opens the others.
func (l *layouts) mend(closed []bool, order []int, f forest) {
	f.reset()
	for _, k := range order {
		s := &l.switches[k]
		closed[k] = f.join(s.ends[0], s.ends[1]) || closed[k] && !l.radial
	}
}

// nearest returns an allowed layout with the fewest changes from another.
func (l *layouts) nearest(closed []bool) []bool {
	var first, last []int
	for k := range closed {
		if closed[k] {
			first = append(first, k)
		} else {
			last = append(last, k)
		}
	}
	mended := slices.Clone(closed)
	l.mend(mended, append(first, last...), newForest(l.nodes))
	return mended
}

// tree is a spanning tree of a connected layout, rooted at the sources.
type tree struct {
	*layouts
	// up has the switch from each node towards the root.
	up, depth []int
}

func (l *layouts) tree(closed []bool) tree {
	t := tree{l, slices.Repeat([]int{-1}, l.nodes), make([]int, l.nodes)}
	for queue := make([]int, 1, l.nodes); len(queue) > 0; queue = queue[1:] {
		node := queue[0]
		for _, k := range l.edges[node] {
			if next := l.switches[k].other(node); closed[k] && next != 0 && t.up[next] < 0 {
				t.up[next] = k
				t.depth[next] = t.depth[node] + 1
				queue = append(queue, next)
			}
		}
	}
	return t
}

// loop lists the tree's switches between the ends of another. Closing that one and
// opening any of them is a branch exchange.
func (t tree) loop(k int) (path []int) {
	a, b := t.switches[k].ends[0], t.switches[k].ends[1]
	for a != b {
		if t.depth[a] < t.depth[b] {
			a, b = b, a
		}
		path = append(path, t.up[a])
		a = t.switches[t.up[a]].other(a)
	}
	return path
}

// onLoop marks the closed switches that can open without cutting a bus off.
func (l *layouts) onLoop(closed []bool) []bool {
	t, marked := l.tree(closed), make([]bool, len(closed))
	for k, s := range l.switches {
		if closed[k] && t.up[s.ends[0]] != k && t.up[s.ends[1]] != k {
			marked[k] = true
			for _, other := range t.loop(k) {
				marked[other] = true
			}
		}
	}
	return marked
}
