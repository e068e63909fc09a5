// Package newton solves AC power flows by sparse Newton-Raphson, several at a
// time. A Plan orders and analyses a network once; a Batch then only
// refactorises, and allocates nothing.
//
// What a lane computes depends on its own inputs alone: not on its neighbours,
// on the kernel, or on what the batch solved before.
package newton

import (
	"errors"
	"slices"
	"sync"

	"github.com/gridfront/gridfront/internal/repeatable"
	"github.com/gridfront/gridfront/opf/internal/lanes"
	"github.com/gridfront/gridfront/opf/internal/lanes/slot"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/sparse"
)

// Plan is what all the power flows of one network share. It is read-only.
type Plan struct {
	*network
	kernel lanes.Kernel

	// Where the parts of a batch's memory start, counted in wide vectors. A Start
	// fills them from buses to the end of free.
	buses, ratios, injections, free, powers, steps, rounded, zeros, size int
	lowerRow, upperRow                                                   []int
	// controls has the controls' values while they are set.
	controls int
	// own has the place of each entry of Ybus, and load that of each position's
	// load. It is 0 where all lanes share the value.
	own, load []int
	taps      map[int]*Tap
	shifters  []*shifter
	shifterOf map[int]*shifter // by branch

	programs
	variantsPlan
	// forVariants is the plan in which the Jacobian has every entry as a lane's own.
	forVariants func() *Plan
}

// Tap is a branch whose ratio differs from lane to lane.
type Tap struct {
	ff, ft, tf, inverseRatio int
	yff, yft, ytf            complex128 // at ratio 1
}

// maxStiffness is that up to which float32 factors cost no further steps to speak of.
const maxStiffness = 3e5

// NewPlan analyses a model for one kernel. It takes that kernel's Double where
// impedances differ too widely for float32.
func NewPlan(m *model.Model, kernel lanes.Kernel) (*Plan, error) {
	n, kernel, err := analyseFor(m, kernel)
	if err != nil {
		return nil, err
	}
	return n.newPlan(kernel), nil
}

func analyseFor(m *model.Model, kernel lanes.Kernel) (*network, lanes.Kernel, error) {
	n := analyse(m)
	if !n.fits() {
		return nil, kernel, errors.New("the network is too large or too densely meshed to factorise")
	}
	if !(n.stiffness() < maxStiffness) {
		kernel = kernel.Double()
	}
	return n, kernel, nil
}

// Width returns the number of lanes in a batch.
func (p *Plan) Width() int { return p.kernel.Width }

func analyse(m *model.Model) *network {
	graph := m.Graph()
	order := sparse.Order(graph)
	n := &network{model: m, walk: m.Walk(graph), order: order, position: sparse.Positions(order)}
	n.lower, n.upper = sparse.Fill(graph, order)
	// The graph has served, and its lists become those by position.
	n.neighbours = make([][]int32, len(order))
	for i, bus := range order {
		n.neighbours[i] = graph[bus]
		for k, other := range graph[bus] {
			n.neighbours[i][k] = int32(n.position[other])
		}
		slices.Sort(n.neighbours[i])
	}
	n.buildYbus()
	n.tolerance = Tolerance
	if rounding := n.roundingError(); rounding < mostRoundingError {
		n.tolerance = max(Tolerance, min(rounding, model.Tolerance))
	}
	return n
}

// mostRoundingError is that, in per unit, beyond which a small mismatch would be luck.
const mostRoundingError = 5e-6

// roundingError bounds that of a mismatch. It exceeds Tolerance only beside a tiny
// impedance, whose current is the difference of two huge ones.
func (n *network) roundingError() (bound float64) {
	const roundings, epsilon = 4, 0x1p-52
	for i := range n.position {
		bound = max(bound, roundings*epsilon*repeatable.Abs(n.ybus[n.rows[i]]))
	}
	return bound
}

// fits bounds the work of one factorisation, and so the program's size, and the
// memory of the widest kernel. The largest public grid needs less than a fifth of each.
func (n *network) fits() bool {
	const maxUpdates, perBus, perBlock = 1 << 27, 32, 4
	vectors := 2*len(n.ybus) + 2*len(n.model.Branches)
	for _, row := range n.upper {
		vectors = vectors + perBus + perBlock*len(row)
	}
	return n.products() <= maxUpdates && uint64(vectors)*lanes.MaxWidth*8 <= lanes.MaxBytes
}

// products counts those of two blocks in one factorisation.
func (n *network) products() (count int) {
	for _, row := range n.upper {
		count += len(row) * len(row)
	}
	return count
}

// blocks counts those of the factors.
func (n *network) blocks() (count int) {
	for _, row := range n.upper {
		count += 1 + 2*len(row)
	}
	return count
}

func (n *network) newPlan(kernel lanes.Kernel) *Plan {
	p := n.layOut(kernel)
	p.writePrograms()
	p.forVariants = sync.OnceValue(func() *Plan { return n.planVariants(kernel, n.compensationPays()) })
	return p
}

// take returns the place of further vectors in a batch's memory.
func (p *Plan) take(vectors int) int {
	p.size += vectors
	return p.size - vectors
}

// layOut returns a plan without programs.
func (n *network) layOut(kernel lanes.Kernel) *Plan {
	count, pair := len(n.position), kernel.Pair()
	p := &Plan{network: n, kernel: kernel, size: slot.PerHeader, own: make([]int, len(n.ybus)), load: make([]int, count)}
	take := p.take
	p.buses = take(slot.PerBus * count)
	for _, bus := range n.loads {
		p.load[n.position[bus]] = take(slot.PerLoad)
	}
	for _, entry := range n.controlled {
		if p.own[entry] == 0 {
			p.own[entry] = take(2)
		}
	}
	p.listTaps()
	take(len(p.taps))
	p.listShifters()
	p.injections = take(len(n.model.Injections))
	p.free = take(pair * count)
	p.powers = take(slot.PerPower * count)
	p.steps = take(pair * count)
	p.rounded = take(pair * count)
	p.zeros = take(2 * pair)
	p.controls = take(len(n.model.Controls))
	blocks := func(rows [][]int32, diagonal int) (starts []int) {
		starts = make([]int, 0, len(rows)+1)
		for _, row := range rows {
			starts = append(starts, take(2*pair*(len(row)+diagonal)))
		}
		return append(starts, p.size)
	}
	p.lowerRow = blocks(n.lower, 1)
	p.upperRow = blocks(n.upper, 0)
	return p
}

func (p *Plan) listTaps() {
	p.ratios = p.size
	p.taps = make(map[int]*Tap)
	for _, c := range p.model.Controls {
		if c.Kind == model.Tap {
			b := p.model.Branches[c.Index]
			tap := &Tap{
				ff: p.own[p.entry(b.From, b.From)], ft: p.own[p.entry(b.From, b.To)], tf: p.own[p.entry(b.To, b.From)],
				inverseRatio: p.ratios + len(p.taps),
			}
			tap.yff, tap.yft, tap.ytf, _ = behindTap(b, 1)
			p.taps[c.Index] = tap
		}
	}
}

func (p *Plan) busAt(position int) int { return p.buses + slot.PerBus*position }

// pairAt takes the start of an array of narrow pairs.
func (p *Plan) pairAt(array, position int) int { return array + p.kernel.Pair()*position }

func (p *Plan) blockAt(i int, j int32) int {
	if int(j) > i {
		k, _ := slices.BinarySearch(p.upper[i], j)
		return p.pairAt(p.upperRow[i], 2*k)
	}
	k, _ := slices.BinarySearch(p.lower[i], j) // the pivot follows the row of L
	return p.pairAt(p.lowerRow[i], 2*k)
}
