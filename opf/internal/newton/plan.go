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

	"github.com/gridfront/gridfront/opf/internal/lanes"
	"github.com/gridfront/gridfront/opf/internal/lanes/slot"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/sparse"
)

// Plan is what all the power flows of one network share. It is read-only.
type Plan struct {
	model  *model.Model
	kernel lanes.Kernel
	walk   []model.Link

	// Memory goes by position in the elimination order. Ybus is stored row by
	// row, the diagonal first and then the neighbours.
	position     []int
	neighbours   sparse.Graph
	lower, upper sparse.Graph
	// Where the parts of a batch's memory start, counted in vectors.
	voltages, buses, steps, ratios, size int
	ybusRow, lowerRow, upperRow          []int

	// ybus leaves out controlled taps and shunts, which change the entries
	// that controlled lists.
	ybus       []complex128
	controlled []int
	taps       map[int]*Tap

	mismatch, factorise, substitute, update, boundExcess, flowExcess lanes.Program
}

// Tap is a branch whose ratio differs from lane to lane.
type Tap struct {
	ff, ft, tf, inverseRatio int
	yff, yft, ytf            complex128 // at ratio 1
}

// NewPlan analyses a model for one kernel.
func NewPlan(m *model.Model, kernel lanes.Kernel) (*Plan, error) {
	p := &Plan{model: m, kernel: kernel, walk: m.Walk(), taps: make(map[int]*Tap)}
	p.analyse()
	if err := p.layOut(); err != nil {
		return nil, err
	}
	p.buildYbus()
	p.writePrograms()
	return p, nil
}

// Width returns the number of lanes in a batch.
func (p *Plan) Width() int { return p.kernel.Width }

// Tap returns the handle of a controlled branch.
func (p *Plan) Tap(branch int) *Tap { return p.taps[branch] }

func (p *Plan) analyse() {
	n := len(p.model.Buses)
	graph := p.model.Graph()
	order := sparse.Order(graph)
	p.position = sparse.Positions(order)
	p.lower, p.upper = sparse.Fill(graph, order)
	p.neighbours = make(sparse.Graph, n)
	for _, b := range p.model.Branches {
		p.neighbours.Connect(p.position[b.From], p.position[b.To])
	}
	p.neighbours.Tidy()
}

// maxUpdates bounds the work of one factorisation, and so the program's size.
// The largest public grid needs less than a tenth of it.
const maxUpdates = 1 << 28

func (p *Plan) layOut() error {
	n := len(p.position)
	p.size = slot.PerHeader
	take := func(vectors int) int {
		p.size += vectors
		return p.size - vectors
	}
	rows := func(g sparse.Graph, diagonal, vectors int) []int {
		starts := make([]int, n+1)
		for i := range g {
			starts[i] = take((len(g[i]) + diagonal) * vectors)
		}
		starts[n] = p.size
		return starts
	}
	p.voltages, p.buses = take(2*n), take((slot.PerBus*n+1)&^1)
	p.steps = take(2 * n)
	p.ybusRow, p.lowerRow, p.upperRow = rows(p.neighbours, 1, 2), rows(p.lower, 1, 4), rows(p.upper, 0, 4)
	p.ratios = take(len(p.model.Network.Taps))
	updates := 0.0
	for _, row := range p.upper {
		updates += float64(len(row)) * float64(len(row))
	}
	if updates > maxUpdates || float64(p.size)*lanes.MaxWidth*8 > lanes.MaxBytes {
		return errors.New("the network is too large or too densely meshed to factorise")
	}
	return nil
}

func (p *Plan) voltageAt(position int) int { return p.voltages + 2*position }
func (p *Plan) busAt(position int) int     { return p.buses + slot.PerBus*position }

// ybusAt takes model buses.
func (p *Plan) ybusAt(from, to int) int {
	i, j := p.position[from], p.position[to]
	if i == j {
		return p.ybusRow[i]
	}
	k, _ := slices.BinarySearch(p.neighbours[i], int32(j))
	return p.ybusRow[i] + 2*(k+1)
}

func (p *Plan) ybusEntry(at int) *complex128 { return &p.ybus[(at-p.ybusRow[0])/2] }

func (p *Plan) blockAt(i int, j int32) int {
	if int(j) > i {
		k, _ := slices.BinarySearch(p.upper[i], j)
		return p.upperRow[i] + 4*k
	}
	k, _ := slices.BinarySearch(p.lower[i], j) // the pivot follows the row of L
	return p.lowerRow[i] + 4*k
}

func (p *Plan) buildYbus() {
	m := p.model
	p.ybus = make([]complex128, (p.ybusRow[len(m.Buses)]-p.ybusRow[0])/2)
	for i, bus := range m.Buses {
		*p.ybusEntry(p.ybusAt(i, i)) = complex(bus.Gs, bus.Bs)
	}
	for _, c := range m.Controls {
		switch c.Kind {
		case model.Shunt:
			at := p.ybusAt(c.Index, c.Index)
			*p.ybusEntry(at) = complex(m.Buses[c.Index].Gs, 0)
			p.controlled = append(p.controlled, at)
		case model.Tap:
			b := &m.Branches[c.Index]
			tap := &Tap{
				ff: p.ybusAt(b.From, b.From), ft: p.ybusAt(b.From, b.To), tf: p.ybusAt(b.To, b.From),
				inverseRatio: p.ratios + len(p.taps),
			}
			tap.yff, tap.yft, tap.ytf, _ = b.Admittances(1)
			p.taps[c.Index] = tap
			p.controlled = append(p.controlled, tap.ff, tap.ft, tap.tf)
		}
	}
	for k, b := range m.Branches {
		yff, yft, ytf, ytt := b.Admittances(b.Ratio)
		*p.ybusEntry(p.ybusAt(b.To, b.To)) += ytt
		if p.taps[k] == nil {
			*p.ybusEntry(p.ybusAt(b.From, b.From)) += yff
			*p.ybusEntry(p.ybusAt(b.From, b.To)) += yft
			*p.ybusEntry(p.ybusAt(b.To, b.From)) += ytf
		}
	}
}
