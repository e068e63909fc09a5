package newton

import (
	"math/bits"
	"slices"

	"github.com/gridfront/gridfront/opf/internal/lanes"
)

// Surveyor is an Adjuster that first looks at all the lanes that are due, as a
// Watch does that for all of them at once.
type Surveyor interface {
	Adjuster
	Survey(due []int)
}

// Quantity is what a Range bounds.
type Quantity int

// The quantities. The last is the square of what a branch's rating bounds, at its worse end.
const (
	BusQ Quantity = iota
	BusVm
	SquaredFlow
)

// Range bounds a quantity of one bus or branch.
type Range struct {
	Of           Quantity
	Index        int
	Lower, Upper float64
}

// Watch finds the few values that have left their ranges.
type Watch struct {
	batch          *Batch
	squares, marks lanes.Program
	values         []int // where each range's vector is
	words          int   // and where the marks are
	all            Selection
	found          []int
}

// marksInWord is how many powers of two a float64 adds up exactly.
const marksInWord = 53

// Watch makes room for a watch. Slices of the batch's memory do not last beyond that.
func (b *Batch) Watch(ranges []Range) *Watch {
	p, w := b.plan, &Watch{batch: b}
	var branches []int
	end := len(b.memory) / b.width
	for _, r := range ranges {
		switch r.Of {
		case BusQ, BusVm:
			w.values = append(w.values, p.busQuantityAt(r.Of, r.Index))
		case SquaredFlow:
			w.values = append(w.values, end+len(branches))
			branches = append(branches, r.Index)
		}
	}
	w.squares = p.squaresProgram(end, branches)
	w.words = end + len(branches)
	words := slices.Collect(slices.Chunk(ranges, marksInWord))
	w.all = slices.Repeat(Selection{1<<marksInWord - 1}, len(words))
	w.marks = p.program(lanes.Marks, w.words)
	w.marks.Count(len(words))
	for k, word := range words {
		w.marks.Count(len(word))
		for bit, r := range word {
			w.marks.Address(w.values[k*marksInWord+bit])
			w.marks.Wide(r.Lower, r.Upper, float64(uint64(1)<<bit))
		}
	}
	before := b.memory
	b.memory = p.kernel.NewMemory(w.words + len(words))
	copy(b.memory, before)
	return w
}

// Look holds all lanes against the ranges.
func (w *Watch) Look() {
	w.squares.Run(w.batch.memory)
	w.marks.Run(w.batch.memory)
}

// Outside lists the ranges that a lane had left at the last Look, in their order.
// The list is valid until the next call.
func (w *Watch) Outside(lane int) []int { return w.OutsideAmong(lane, w.all) }

// OutsideAmong is Outside for some of the ranges.
func (w *Watch) OutsideAmong(lane int, among Selection) []int {
	found := w.found[:0]
	for k, selected := range among {
		marks := uint64(int64(*w.batch.cell(lane, w.words+k))) //repeatable:exempt it is a whole number below 2^53
		for marks &= selected; marks != 0; marks &= marks - 1 {
			found = append(found, k*marksInWord+bits.TrailingZeros64(marks))
		}
	}
	w.found = found
	return found
}

// Selection is a set of a watch's ranges.
type Selection []uint64

// All returns a new selection of all the ranges.
func (w *Watch) All() Selection { return slices.Clone(w.all) }

// Toggle takes a range out of the selection, or puts it back.
func (s Selection) Toggle(which int) { s[which/marksInWord] ^= 1 << (which % marksInWord) }

// Value returns what one of the ranges bounds.
func (w *Watch) Value(lane, which int) float64 { return *w.batch.cell(lane, w.values[which]) }
