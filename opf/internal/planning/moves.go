package planning

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/gridfront/gridfront/internal/repeatable"
	"github.com/gridfront/gridfront/opf/internal/discrete"
	"github.com/gridfront/gridfront/opf/internal/nlp"
	"github.com/gridfront/gridfront/opf/internal/objective"
	"github.com/gridfront/gridfront/opf/pareto"
)

// exchanges lists the moves from one allowed layout to another: closing a switch and
// opening another on its loop, and in a meshed grid either alone.
func (l *layouts) exchanges(closed []bool) (moves []discrete.Move) {
	t := l.tree(closed)
	for k := range closed {
		if closed[k] {
			continue
		}
		loop := t.loop(k)
		changes := make(discrete.Move, 0, 2*len(loop))
		for _, other := range loop {
			changes = append(changes, discrete.Move{{Choice: k, Value: 1}, {Choice: other}}...)
			moves = append(moves, slices.Clip(changes[len(changes)-2:]))
		}
		if !l.radial {
			moves = append(moves, discrete.Move{{Choice: k, Value: 1}})
		}
	}
	if l.radial {
		return moves
	}
	for k, onLoop := range l.onLoop(closed) {
		if onLoop {
			moves = append(moves, discrete.Move{{Choice: k}})
		}
	}
	return moves
}

func (c *chooser) moves(choices []int) []discrete.Move {
	closed := make([]bool, len(c.switches))
	for k := range closed {
		closed[k] = choices[k] == 1
	}
	moves := c.exchanges(closed)
	if c.layoutOnly {
		return moves
	}
	for i := range c.sites {
		moves = c.addSiteMoves(moves, choices, i)
	}
	for k, i := range c.stepped {
		control := &c.controls[i]
		top := repeatable.Int(math.Round((control.Snap(control.Max) - control.Min) / control.Step))
		for _, step := range nearLevels(choices[c.stepChoice(k)], 0, top) {
			moves = append(moves, discrete.Move{{Choice: c.stepChoice(k), Value: step}})
		}
	}
	return moves
}

// nearLevels lists those 1, 2, 4, 8 and so on from a level, within a range.
func nearLevels(level, lowest, highest int) (levels []int) {
	for stride := 1; stride <= highest-lowest; stride *= 2 {
		for _, other := range [2]int{level - stride, level + stride} {
			if other >= lowest && other <= highest {
				levels = append(levels, other)
			}
		}
	}
	return levels
}

// addSiteMoves adds those that build a site, move it, resize it or give it up.
func (c *chooser) addSiteMoves(moves []discrete.Move, choices []int, i int) []discrete.Move {
	s, placeAt, levelAt := &c.sites[i], c.placeChoice(i), c.levelChoice(i)
	level, taken := choices[levelAt], make([]bool, len(s.buses))
	for k := 0; k < len(c.sites) && s.busAt >= 0; k++ {
		switch {
		case c.sites[k].candidate != s.candidate:
		case choices[c.levelChoice(k)] > 0:
			taken[choices[c.placeChoice(k)]] = true
		case level == 0 && k < i:
			return moves // which would be those of that site
		}
	}
	sizes := slices.DeleteFunc([]int{level, level - 1, level + 1}, func(l int) bool { return l < 1 || l > s.levels() })
	if level == 0 {
		usual := s.levelOf(c.usualSize(s))
		sizes = slices.Compact([]int{1, max(usual/2, 1), usual, min(2*usual, s.levels())})
	}
	for place := range s.buses {
		for n := 0; n < len(sizes) && !taken[place] && (level == 0 || s.busAt >= 0); n++ {
			moves = append(moves, discrete.Move{{Choice: placeAt, Value: place}, {Choice: levelAt, Value: sizes[n]}})
		}
	}
	if level == 0 || c.alwaysBuilt(s) {
		return moves
	}
	for _, other := range append(nearLevels(level, 1, s.levels()), 0) {
		moves = append(moves, discrete.Move{{Choice: levelAt, Value: other}})
	}
	// A step can go to another site, which keeps a cap on investment.
	for k := range c.sites {
		if theirs := choices[c.levelChoice(k)]; k != i && s.Step != 0 && theirs > 0 && theirs < c.sites[k].levels() {
			moves = append(moves, discrete.Move{{Choice: levelAt, Value: level - 1}, {Choice: c.levelChoice(k), Value: theirs + 1}})
		}
	}
	return moves
}

// Around implements discrete.Problem.
func (c *chooser) Around(ctx context.Context, worker int, at *point, aim discrete.Aim) discrete.Neighbourhood {
	n := c.newNeighbours(c.worker(worker), at, aim)
	around := discrete.Neighbourhood{Moves: n.moves, Estimate: n.estimate}
	hasSteps := len(c.stepped) > 0 || slices.ContainsFunc(c.sites, func(s site) bool { return s.levels() > 1 })
	if hasSteps && !c.layoutOnly && c.isSmooth() {
		around.Propose = func() []discrete.Move {
			relaxed, solution := c.optimise(ctx, c.choose(c.given(), at.Choices), true, aim, nlp.Solution{})
			if !solution.Converged {
				return nil
			}
			return []discrete.Move{discrete.Between(at.Choices, c.choicesOf(relaxed))}
		}
	}
	return around
}

// neighbours estimates the moves from a point by their power flows, with the continuous
// controls held but for the sizes that a move bears on. It solves a lane for each at once.
type neighbours struct {
	*chooser
	w     *worker
	at    *point
	aim   discrete.Aim
	row   []float64
	moves []discrete.Move
	rooms []room
	// found has the best point of each move that is tried, or nil. Next is the move that is likely to be asked for.
	found []*point
	tried []bool
	// entries are the moves' in the memory, if the chooser has all else fixed.
	entries []*entry
	next    int
}

func (c *chooser) newNeighbours(w *worker, at *point, aim discrete.Aim) *neighbours {
	n := &neighbours{chooser: c, w: w, at: at, aim: aim, row: c.rowOf(at), moves: c.moves(at.Choices), rooms: c.rooms(at.Choices, aim)}
	n.found = make([]*point, len(n.moves))
	n.tried = make([]bool, len(n.moves))
	n.entries = make([]*entry, len(n.moves))
	return n
}

func (n *neighbours) estimate(move discrete.Move) float64 {
	if n.raisesCount(move) {
		return inf
	}
	same := func(other discrete.Move) bool { return slices.Equal(move, other) }
	if n.next >= len(n.moves) || !same(n.moves[n.next]) {
		n.next = slices.IndexFunc(n.moves, same)
	}
	i := n.next
	n.next++
	switch {
	case i < 0 && n.allowed(n.w, move.Apply(n.at.Choices)):
		return 0 // a pair, for a restart
	case i < 0:
		return inf
	}
	return n.change(n.after(i))
}

// after returns the point of a move, or nil.
func (n *neighbours) after(move int) *point {
	if !n.tried[move] {
		n.try(move)
	}
	if n.entries[move] != nil {
		n.ask(n.entries[move])
	}
	return n.found[move]
}

// change is by how much a point is worse than the present one. Where solving again may
// mend a small violation, one of 0.1 p.u. weighs as much as the objectives' whole values.
func (n *neighbours) change(p *point) float64 {
	const mendable, lasting = 10, 1e9
	if p == nil {
		return inf
	}
	penalty := 1.0
	for m, f := range n.at.Objectives {
		if n.aim.Target[m] < inf && m != n.level {
			penalty = max(penalty, math.Abs(f)/n.aim.Span[m])
		}
	}
	if n.fixed == nil && n.at.Violation == 0 {
		penalty *= mendable
	} else {
		penalty *= lasting
	}
	return n.aim.Merit(p.Objectives) - n.aim.Merit(n.at.Objectives) + float64(penalty*(p.Violation-n.at.Violation))
}

// room is by how much a count may rise.
type room struct {
	count *objective.Builtin
	left  float64
}

// rooms has one for each cap on a count, and for the aim's level.
func (c *chooser) rooms(choices []int, aim discrete.Aim) (rooms []room) {
	for _, limit := range c.caps {
		if isCount(limit.Quantity) {
			rooms = append(rooms, room{limit.Builtin, limit.Max - float64(c.count(limit.Builtin, choices))})
		}
	}
	if c.level >= 0 {
		b := c.objectives[c.level].Builtin
		rooms = append(rooms, room{b, aim.Target[c.level] - float64(c.count(b, choices))})
	}
	return rooms
}

// raisesCount reports whether a move takes the sites or the changes beyond their room.
func (n *neighbours) raisesCount(move discrete.Move) bool {
	return slices.ContainsFunc(n.rooms, func(r room) bool {
		rise := 0
		for _, change := range move {
			rise += n.counts(r.count, change.Choice, change.Value) - n.counts(r.count, change.Choice, n.at.Choices[change.Choice])
		}
		return float64(rise) > max(r.left, 0)
	})
}

func (c *chooser) count(b *objective.Builtin, choices []int) (count int) {
	for choice, value := range choices {
		count += c.counts(b, choice, value)
	}
	return count
}

// counts returns what a choice adds to a count.
func (c *chooser) counts(b *objective.Builtin, choice, value int) int {
	switch site := choice - len(c.switches); {
	case site < 0 && b == objective.Switching && (value == 1) != c.switches[choice].wasClosed:
		return 1
	case site >= 0 && b == objective.Sites && choice < c.stepChoice(0) && site%2 == 1:
		return min(value, 1)
	}
	return 0
}

// try evaluates a move, and as many of those after it as fill the lanes.
func (n *neighbours) try(first int) {
	var group []int
	var points []pareto.Point
	choices := make([]int, len(n.at.Choices))
	for i := first; i < len(n.moves) && len(group) < n.kernel.Width; i++ {
		if n.tried[i] || n.raisesCount(n.moves[i]) {
			continue
		}
		n.tried[i] = true
		copy(choices, n.at.Choices)
		for _, change := range n.moves[i] {
			choices[change.Choice] = change.Value
		}
		if n.fixed != nil {
			n.entries[i] = n.known.entry(n.key(choices))
			if n.entries[i].filled.Load() {
				n.found[i] = n.entries[i].point
				continue
			}
		}
		point := n.w.spare(len(group))
		copy(point.Controls, n.row)
		n.choose(point.Controls, choices)
		points = append(points, point)
		group = append(group, i)
	}
	n.w.Evaluate(points)
	for lane, i := range group {
		n.found[i] = pointOf(points[lane])
		if n.fixed != nil {
			n.entries[i].fill(func() *point { return n.found[i] })
		}
	}
	if n.fixed == nil {
		n.evaluations.Add(int64(len(points)))
		n.resize(group, points)
	}
}

// resize searches for a factor on the sizes that each move bears on, by halving a range of logarithms.
func (n *neighbours) resize(group []int, points []pareto.Point) {
	const rounds = 3 // which find it to 9%, from 0.3 to 3.4
	sizes, resized := make([][]float64, len(group)), false
	for lane, i := range group {
		sizes[lane] = make([]float64, len(n.sites))
		for k := range n.sites {
			if n.bearsOn(n.moves[i], k) {
				sizes[lane][k] = points[lane].Controls[n.sites[k].sizeAt]
				resized = resized || sizes[lane][k] > 0
			}
		}
	}
	best := slices.Repeat([]float64{1}, len(group))
	for round, stride := 0, 2.0; resized && round < rounds; round++ {
		middle := slices.Clone(best)
		for _, step := range [2]float64{stride, 1 / stride} {
			for lane := range group {
				for k, size := range sizes[lane] {
					if s := &n.sites[k]; size > 0 {
						points[lane].Controls[s.sizeAt] = min(max(size*middle[lane]*step, s.Min), s.Max)
					}
				}
			}
			n.w.Evaluate(points)
			n.evaluations.Add(int64(len(points)))
			for lane, i := range group {
				if p := pointOf(points[lane]); cmp.Less(n.change(p), n.change(n.found[i])) {
					n.found[i] = p
					best[lane] = middle[lane] * step
				}
			}
		}
		stride = math.Sqrt(stride)
	}
}

// bearsOn reports whether a move changes the best size of a site that has no steps. A
// layout does so much only where sizes go as far as the limits let them.
func (n *neighbours) bearsOn(move discrete.Move, site int) bool {
	return n.sites[site].Step == 0 && (move[0].Choice == n.placeChoice(site) || n.mustTake && move[0].Choice < len(n.switches))
}

// spare returns room for a point.
func (w *worker) spare(place int) pareto.Point {
	for len(w.spares) <= place {
		w.spares = append(w.spares, pareto.Point{Controls: make([]float64, len(w.controls)), Objectives: make([]float64, len(w.objectives))})
	}
	return w.spares[place]
}
