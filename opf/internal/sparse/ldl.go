package sparse

import (
	"math"
	"runtime"
	"sync/atomic"

	"github.com/gridfront/gridfront/internal/team"
)

// block is a 2×2 matrix, row by row.
type block = [4]float64

// LDL is a matrix on a Pattern, and its factors W D⁻¹ Wᵀ, where W is L D.
//
// Each panel takes the updates of the panels before it (left-looking). Every entry
// takes its products in the order of their columns, so the factors are the same
// to the last bit for any kernel and any number of workers.
type LDL struct {
	// Values is the matrix, by Slot. Factorise leaves it as it is.
	Values []float64
	// Team shares the work, if it is set.
	Team *team.Team

	pattern          *Pattern
	factor, inverses []block
	work             []float64
	workers          []*eliminator
	// done[s] is round once panel s is factorised.
	done               []atomic.Uint32
	round              uint32
	negative, singular atomic.Int64
}

// eliminator is one worker's room.
type eliminator struct {
	// The product's offsets have each row's place in the panel at hand.
	product
	scaled [2 * widestPanel]block
}

// NewLDL returns a zero matrix.
func (p *Pattern) NewLDL() *LDL { return p.NewLDLWithRoom(p.Slots()) }

// NewLDLWithRoom is NewLDL with Values of a greater length, for ghosts.
func (p *Pattern) NewLDLWithRoom(room int) *LDL {
	n := len(p.position)
	return &LDL{
		Values: make([]float64, room), pattern: p, inverses: make([]block, n),
		factor: make([]block, p.blocks+1), // the kernels read a little beyond the last
		done:   make([]atomic.Uint32, len(p.panels)),
	}
}

// Factorise returns the number of negative eigenvalues, or false if a pivot is
// singular.
func (f *LDL) Factorise() (negative int, ok bool) {
	p, workers := f.pattern, 1
	if f.Team != nil && p.worthSharing() {
		workers = f.Team.Size()
	}
	for len(f.workers) < workers {
		f.workers = append(f.workers, &eliminator{product: product{
			factor: f.factor, inverses: f.inverses, rows: p.panelRows, offsets: make([]int32, len(p.position)),
		}})
	}
	f.round++
	f.negative.Store(0)
	f.singular.Store(0)
	if workers == 1 {
		f.eliminate(f.workers[0], 0, int32(len(p.panels)), false)
	} else {
		f.Team.Split(len(p.tasks), func(worker, task int) { f.eliminate(f.workers[worker], p.tasks[task][0], p.tasks[task][1], true) })
	}
	if f.singular.Load() > 0 {
		return 0, false
	}
	return int(f.negative.Load()), true
}

func (f *LDL) eliminate(e *eliminator, first, end int32, shared bool) {
	p, negative := f.pattern, 0
	for s := first; s < end; s++ {
		target := &p.panels[s]
		f.load(e, target)
		for _, u := range p.updates[target.updates:target.updatesEnd] {
			for u.source < first && f.done[u.source].Load() != f.round {
				runtime.Gosched()
			}
			source := &p.panels[u.source]
			for row := u.from; row < u.from+u.count; row += 2 {
				e.subtract(target, source, row, min(row+1, u.from+u.count-1), 0, source.width)
			}
		}
		for j := int32(0); j < target.width; j += 2 {
			next := min(j+1, target.width-1)
			if j > 0 {
				e.subtract(target, target, j, next, 0, j)
			}
			if negative += f.invert(target, j); next > j {
				e.subtract(target, target, next, next, j, 1)
				negative += f.invert(target, next)
			}
		}
		if shared {
			f.done[s].Store(f.round)
		}
	}
	f.negative.Add(int64(negative))
}

// load fills a panel with its part of the matrix.
func (f *LDL) load(e *eliminator, s *panel) {
	p := f.pattern
	for r, row := range p.rowsOf(s) {
		e.offsets[row] = int32(r) * s.width
	}
	blocks := f.factor[s.at:][:int(s.width)*int(s.height)]
	clear(blocks)
	values, offsets := blocksOf(f.Values), e.offsets
	for j := range s.width {
		first, end := p.start[s.first+j], p.start[s.first+j+1]
		column := values[first:end]
		for n, row := range p.rows[first:end] {
			blocks[offsets[row]+j] = column[n]
		}
	}
}

// subtract takes depth columns of a source, from the given one, off the two columns
// of the target that the source's rows a and b stand for. They may be the same.
func (e *eliminator) subtract(target, source *panel, a, b, column, depth int32) {
	e.stride, e.depth = int(source.width), int(depth)
	e.source, e.second = source.at+int(column+a*source.width), source.at+int(column+b*source.width)
	e.inverse, e.row, e.height = int(source.first+column), int(source.rows+a), int(source.height-a)
	firstColumn := target.at - int(target.first)
	e.targets[0], e.targets[1] = firstColumn+int(e.rows[source.rows+a]), firstColumn+int(e.rows[source.rows+b])
	multiply(&e.product, &e.scaled)
}

// invert returns the number of a pivot's negative eigenvalues.
func (f *LDL) invert(s *panel, j int32) (negative int) {
	pivot := &f.factor[s.at+int(j*s.width+j)]
	a, b, d := pivot[0], pivot[2], pivot[3]
	determinant := float64(a*d) - float64(b*b)
	switch {
	case determinant == 0 || math.IsNaN(determinant) || math.IsInf(determinant, 0):
		f.singular.Store(1)
	case determinant < 0:
		negative = 1
	case a < 0:
		negative = 2
	}
	inverse := &f.inverses[s.first+j]
	inverse[0], inverse[1], inverse[3] = d/determinant, -b/determinant, a/determinant
	inverse[2] = inverse[1]
	return negative
}
