// Package lanes holds the power flow's inner loops. Each works on several
// candidates at once, one in each lane of a vector.
//
// The loops are written once, in generate/kernels.go, and generated for
// AVX-512, AVX2 and plain Go. Every version does the same IEEE operations in
// the same order, and no operation mixes lanes, so all agree bit for bit.
package lanes

//go:generate go run ./generate

import (
	"math"
	"unsafe"
)

// Op names one of the loops.
type Op int

// The loops, in the order of generate/kernels.go, which documents them.
const (
	Mismatch Op = iota
	Factorise
	Substitute
	SubstituteShared
	Update
	BoundExcess
	FlowExcess
	opCount
)

// Kernel is the set of loops for one kind of processor.
type Kernel struct {
	Name  string
	Width int // lanes in a vector
	// assembly is nil for the portable kernel.
	assembly *[opCount]func(memory *float64, words *uint32, scalars *float64)
}

// MaxWidth is the most lanes that any kernel has.
const MaxWidth = 8

// Portable returns the plain Go kernel, which can take any width.
func Portable(width int) Kernel { return Kernel{Name: "portable", Width: width} }

// Available lists the kernels that this processor runs, fastest first.
func Available() []Kernel { return append(vectorKernels(), Portable(1)) }

// Program drives a loop over one sparsity pattern: the counts and addresses
// that the loop reads, in the order in which it reads them.
type Program struct {
	Op      Op
	Kernel  Kernel
	Scalars []float64 // values that all lanes share
	words   []uint32
}

// MaxBytes is the most memory that a program can address.
const MaxBytes = math.MaxUint32

// Count appends the length of a loop.
func (p *Program) Count(n int) { p.words = append(p.words, uint32(n)) }

// Address appends the places of vectors, counted in vectors.
func (p *Program) Address(vectors ...int) {
	for _, v := range vectors {
		p.words = append(p.words, uint32(v*p.Kernel.Width*8))
	}
}

// Run runs the loop. The assembly checks no bounds; the portable kernel does,
// and the tests run the same programs through both.
func (p *Program) Run(memory []float64) {
	if p.Kernel.assembly != nil {
		p.Kernel.assembly[p.Op](&memory[0], &p.words[0], unsafe.SliceData(p.Scalars))
		return
	}
	for lane := range p.Kernel.Width {
		portable[p.Op](memory[lane:], p.words, p.Scalars, p.Kernel.Width)
	}
}

// NewMemory returns room for vectors, starting on a cache line.
func (k Kernel) NewMemory(vectors int) []float64 {
	const line = 64
	memory := make([]float64, vectors*k.Width+line/8)
	skip := int(-uintptr(unsafe.Pointer(&memory[0])) % line / 8)
	return memory[skip:][:vectors*k.Width]
}

// Mask returns the lane value with which "and" keeps or clears another.
func Mask(keep bool) float64 {
	if keep {
		return math.Float64frombits(math.MaxUint64)
	}
	return 0
}

func and(a, b float64) float64 {
	return math.Float64frombits(math.Float64bits(a) & math.Float64bits(b))
}

func choose(mask, kept, other float64) float64 {
	bits := math.Float64bits(mask)
	return math.Float64frombits(math.Float64bits(kept)&bits | math.Float64bits(other)&^bits)
}

// larger treats NaN as VMAXPD does: b wins unless a is greater.
func larger(a, b float64) float64 {
	if a > b {
		return a
	}
	return b
}

func keepAbove(x, threshold float64) float64 {
	if x > threshold {
		return x
	}
	return 0
}
