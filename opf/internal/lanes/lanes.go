// Package lanes holds the power flow's inner loops. Each works on several
// candidates at once, one in each lane of a vector.
//
// The loops are written once, in the folder generate, and generated for
// AVX-512, AVX2, NEON and plain Go. Every version does the same IEEE operations in
// the same order, and no operation mixes lanes, so all agree bit for bit.
package lanes

//go:generate go run ./generate

import (
	"math"
	"slices"
	"unsafe"
)

// Op names one of the loops.
type Op int

// The loops, in the order of the list in generate/kernels.go.
const (
	Fill Op = iota
	Controls
	Loads
	Mismatch
	Factorise
	FactoriseAndSubstitute
	Substitute
	SubstituteShared
	Update
	BoundExcess
	FlowExcess
	Strain
	SquaredFlows
	Marks
	Greatest
	Furthest
	Compensate
	opCount
)

// Kernel is the set of loops for one kind of processor.
//
// Memory is counted in wide vectors, of a float64 for each lane. The Jacobian's
// factors and the step are in narrow vectors. Those are of float32, and half as
// large, unless the kernel is a Double one.
type Kernel struct {
	Name   string
	Width  int // lanes in a vector
	double bool
	// assembly is nil for the portable kernel.
	assembly *[2][opCount]func(memory *float64, words *uint32)
}

// MaxWidth is the most lanes that any kernel has.
const MaxWidth = 16

// Portable returns the plain Go kernel, which can take any width.
func Portable(width int) Kernel { return Kernel{Name: "portable", Width: width} }

// Available lists the kernels that this processor runs, fastest first.
func Available() []Kernel { return append(vectorKernels(), Portable(1)) }

// Double returns the kernel with float64 throughout, and so with half the lanes.
func (k Kernel) Double() Kernel {
	if !k.double {
		k.Width, k.double = (k.Width+1)/2, true
	}
	return k
}

// Pair returns how many wide vectors two narrow ones fill.
func (k Kernel) Pair() int {
	if k.double {
		return 2
	}
	return 1
}

// NewMemory returns room for wide vectors, starting on a cache line.
func (k Kernel) NewMemory(vectors int) []float64 {
	const line = 64
	memory := make([]float64, vectors*k.Width+line/8)
	skip := int(-uintptr(unsafe.Pointer(&memory[0])) % line / 8)
	return memory[skip:][:vectors*k.Width]
}

func asSingles(memory []float64) []float32 {
	return unsafe.Slice((*float32)(unsafe.Pointer(&memory[0])), 2*len(memory))
}

// Narrow returns a lane of the n-th narrow vector from a place in memory.
func (k *Kernel) Narrow(memory []float64, at, n, lane int) float64 {
	if k.double {
		return memory[(at+n)*k.Width+lane]
	}
	return float64(asSingles(memory)[(2*at+n)*k.Width+lane])
}

// SetNarrow sets what Narrow returns.
func (k *Kernel) SetNarrow(memory []float64, at, n, lane int, x float64) {
	if k.double {
		memory[(at+n)*k.Width+lane] = x
	} else {
		asSingles(memory)[(2*at+n)*k.Width+lane] = float32(x)
	}
}

// SetMask makes a narrow value one with which "and" keeps or clears another.
// Narrow returns 0 for one that clears.
func (k *Kernel) SetMask(memory []float64, at, n, lane int, keep bool) {
	if k.double {
		memory[(at+n)*k.Width+lane] = mask64(keep)
	} else {
		asSingles(memory)[(2*at+n)*k.Width+lane] = mask32(keep)
	}
}

// Masks copies a lane of some masks in a row: -1 for one that keeps, and 0 for one that clears.
func (k *Kernel) Masks(memory []float64, at, lane int, masks []int8) {
	width, from := k.Width, memory[at*k.Width:]
	if k.double {
		for n := range masks {
			masks[n] = int8(math.Float64bits(from[n*width+lane]))
		}
		return
	}
	singles := asSingles(from)
	for n := range masks {
		masks[n] = int8(math.Float32bits(singles[n*width+lane]))
	}
}

// SetMasks puts back what Masks has copied.
func (k *Kernel) SetMasks(memory []float64, at, lane int, masks []int8) {
	width, to := k.Width, memory[at*k.Width:]
	if k.double {
		for n, mask := range masks {
			to[n*width+lane] = math.Float64frombits(uint64(mask))
		}
		return
	}
	singles := asSingles(to)
	for n, mask := range masks {
		singles[n*width+lane] = math.Float32frombits(uint32(mask))
	}
}

// Program drives a loop over one sparsity pattern: the counts, the addresses and
// the values that all lanes share, in the order in which the loop reads them.
type Program struct {
	Op     Op
	Kernel Kernel
	words  []uint32
}

// MaxBytes is the most memory that a program can address.
const MaxBytes = math.MaxUint32

// Count appends the length of a loop.
func (p *Program) Count(n int) { p.words = append(p.words, uint32(n)) }

// Address appends places in memory.
func (p *Program) Address(vectors ...int) {
	for _, v := range vectors {
		p.words = append(p.words, uint32(v*p.Kernel.Width*8))
	}
}

// Wide appends wide values.
func (p *Program) Wide(values ...float64) {
	for _, x := range values {
		bits := math.Float64bits(x)
		p.words = append(p.words, uint32(bits), uint32(bits>>32))
	}
}

// Narrow appends narrow values.
func (p *Program) Narrow(values ...float64) {
	if p.Kernel.double {
		p.Wide(values...)
		return
	}
	for _, x := range values {
		p.words = append(p.words, math.Float32bits(float32(x)))
	}
}

// Mask appends a narrow value as SetMask makes it.
func (p *Program) Mask(keep bool) {
	for range p.Kernel.Pair() {
		p.words = append(p.words, math.Float32bits(mask32(keep)))
	}
}

// Grow makes room for further words, so that a long program is not copied as it is written.
func (p *Program) Grow(words int) { p.words = slices.Grow(p.words, words) }

// Clear empties the program, to be written anew.
func (p *Program) Clear() { p.words = p.words[:0] }

// Run runs the loop. The assembly checks no bounds; the portable kernel does,
// and the tests run the same programs through both.
func (p *Program) Run(memory []float64) {
	k := &p.Kernel
	if k.assembly != nil {
		k.assembly[k.Pair()-1][p.Op](&memory[0], &p.words[0])
		return
	}
	for lane := range k.Width {
		portable[k.Pair()-1][p.Op](memory[lane:], asSingles(memory)[lane:], p.words, k.Width)
	}
}
