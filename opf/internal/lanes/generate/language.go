package main

import "math"

// A kernel is a list of instructions over vector and integer registers, which
// are numbered without limit here and assigned to real ones later.
//
// Its values are wide, which is float64, or narrow, which is float32 in a mixed
// kernel and float64 in a double one. A vector has as many lanes as a register
// holds narrow values, so a wide one may need two registers: its parts.

type (
	register int
	address  int
	vector   struct {
		parts  []register
		single bool // float32
	}
)

type instruction struct {
	op        string
	registers []register // the result comes first
	single    bool       // the result's type
	integer   address
	// offset is in bytes: in memory those of each lane, and otherwise of the program.
	offset, part int
	bits         uint64 // of a constant
	partner      int    // the other end of a loop
}

type kernel struct {
	name  string
	mixed bool
	// parts lists those that wide operations work on.
	parts     []int
	code      []instruction
	registers int
	read      int // bytes of the program that its pointer has not yet passed
}

func (k *kernel) fresh() int {
	k.registers++
	return k.registers
}

func (k *kernel) emit(i instruction) { k.code = append(k.code, i) }

// take returns the offset of the program's next bytes.
func (k *kernel) take(bytes int) int {
	k.read += bytes
	return k.read - bytes
}

func (k *kernel) skip() {
	if k.read > 0 {
		k.emit(instruction{op: "skip", offset: k.read})
		k.read = 0
	}
}

// loop repeats body as often as the program's next word says.
func (k *kernel) loop(body func()) {
	counter := address(k.fresh())
	k.emit(instruction{op: "count", integer: counter, offset: k.take(4)})
	k.skip()
	start := len(k.code)
	k.emit(instruction{op: "loop", integer: counter})
	body()
	k.skip()
	k.code[start].partner = len(k.code)
	k.emit(instruction{op: "end", integer: counter, partner: start})
}

// byParts runs a whole kernel of wide values once for each part, which needs half
// the registers.
func byParts(body func(*kernel)) func(*kernel) {
	return func(k *kernel) {
		for _, part := range k.parts {
			if k.parts, k.read = []int{part}, 0; part > 0 {
				k.emit(instruction{op: "rewind"})
			}
			body(k)
		}
	}
}

// address takes the program's next word as a place in memory.
func (k *kernel) address() address {
	a := address(k.fresh())
	k.emit(instruction{op: "address", integer: a, offset: k.take(4)})
	return a
}

// addressIf is address if that is needed, and otherwise passes over the word.
func (k *kernel) addressIf(needed bool) address {
	if needed {
		return k.address()
	}
	k.take(4)
	return 0
}

// precision is wide or narrow.
type precision bool

const wide, narrow precision = false, true

func (k *kernel) single(p precision) bool { return p == narrow && k.mixed }

func size(single bool) int {
	if single {
		return 4
	}
	return 8
}

func (k *kernel) partsOf(single bool) []int {
	if single {
		return []int{0}
	}
	return k.parts
}

func (k *kernel) advance(p precision, a address, slots int) {
	k.emit(instruction{op: "advance", integer: a, offset: slots * size(k.single(p))})
}

// define emits an instruction whose result is a new register.
func (k *kernel) define(i instruction, operands ...register) register {
	result := register(k.fresh())
	i.registers = append([]register{result}, operands...)
	k.emit(i)
	return result
}

func (k *kernel) load(p precision, a address, slot int) vector {
	v := vector{single: k.single(p)}
	for _, part := range k.partsOf(v.single) {
		v.parts = append(v.parts, k.define(instruction{op: "load", single: v.single, integer: a, offset: slot * size(v.single), part: part}))
	}
	return v
}

func (k *kernel) loadPair(p precision, a address, slot int) (vector, vector) {
	return k.load(p, a, slot), k.load(p, a, slot+1)
}

// store writes values of one precision to consecutive slots.
func (k *kernel) store(a address, slot int, values ...vector) {
	for i, v := range values {
		for n, part := range k.partsOf(v.single) {
			k.emit(instruction{op: "store", registers: v.parts[n : n+1], single: v.single, integer: a, offset: (slot + i) * size(v.single), part: part})
		}
	}
}

// spread gives all parts the one register that an instruction fills.
func (k *kernel) spread(i instruction) vector {
	v, r := vector{single: i.single}, k.define(i)
	for range k.partsOf(v.single) {
		v.parts = append(v.parts, r)
	}
	return v
}

func (k *kernel) constant(p precision, x float64) vector {
	i := instruction{op: "constant", single: k.single(p), bits: math.Float64bits(x)}
	if i.single {
		i.bits = uint64(math.Float32bits(float32(x)))
	}
	return k.spread(i)
}

// unsigned is the mask with which "and" takes the magnitude.
func (k *kernel) unsigned(p precision) vector {
	return k.spread(instruction{op: "constant", single: k.single(p), bits: 1<<(8*size(k.single(p))-1) - 1})
}

// scalar spreads the program's next value over all lanes.
func (k *kernel) scalar(p precision) vector {
	return k.spread(instruction{op: "scalar", single: k.single(p), offset: k.take(size(k.single(p)))})
}

func (k *kernel) zero(p precision) vector {
	v := vector{single: k.single(p)}
	for range k.partsOf(v.single) {
		v.parts = append(v.parts, k.define(instruction{op: "zero", single: v.single}))
	}
	return v
}

func (k *kernel) narrow(a vector) vector {
	if !k.mixed {
		return a
	}
	return vector{[]register{k.define(instruction{op: "narrow", single: true}, a.parts...)}, true}
}

func (k *kernel) widen(a vector) (v vector) {
	if !k.mixed {
		return a
	}
	for _, part := range k.parts {
		v.parts = append(v.parts, k.define(instruction{op: [...]string{"widen", "widenHigh"}[part]}, a.parts[0]))
	}
	return v
}

func inPart(part int, operands []vector) (registers []register) {
	for _, v := range operands {
		if v.single != operands[0].single {
			panic("an operation mixes wide and narrow values")
		}
		registers = append(registers, v.parts[part])
	}
	return registers
}

func (k *kernel) compute(op string, operands ...vector) vector {
	v := vector{single: operands[0].single}
	for part := range operands[0].parts {
		v.parts = append(v.parts, k.define(instruction{op: op, single: v.single}, inPart(part, operands)...))
	}
	return v
}

func (k *kernel) add(a, b vector) vector { return k.compute("add", a, b) }
func (k *kernel) sub(a, b vector) vector { return k.compute("sub", a, b) }
func (k *kernel) mul(a, b vector) vector { return k.compute("mul", a, b) }
func (k *kernel) div(a, b vector) vector { return k.compute("div", a, b) }
func (k *kernel) and(a, b vector) vector { return k.compute("and", a, b) }
func (k *kernel) sqrt(a vector) vector   { return k.compute("sqrt", a) }

// max is b unless a is greater, and so is b if either is NaN.
func (k *kernel) max(a, b vector) vector { return k.compute("max", a, b) }

// greater is a mask.
func (k *kernel) greater(a, b vector) vector   { return k.compute("greater", a, b) }
func (k *kernel) keepAbove(a, t vector) vector { return k.and(a, k.greater(a, t)) }
func (k *kernel) neg(a vector) vector          { return k.sub(k.zero(precision(a.single)), a) }

func (k *kernel) choose(mask, kept, other vector) vector {
	return k.compute("choose", mask, kept, other)
}

// The next six change their first operand.

func (k *kernel) inPlace(op string, operands ...vector) vector {
	for part := range operands[0].parts {
		k.emit(instruction{op: op, registers: inPart(part, operands), single: operands[0].single})
	}
	return operands[0]
}

func (k *kernel) move(to, a vector)          { k.inPlace("move", to, a) }
func (k *kernel) addTo(sum, a vector) vector { return k.inPlace("add", sum, sum, a) }
func (k *kernel) raise(most, a vector)       { k.inPlace("max", most, a, most) }

// addProduct and subProduct round once.
func (k *kernel) addProduct(sum, a, b vector) vector {
	return k.inPlace("addProduct", sum, a, b)
}

func (k *kernel) subProduct(sum, a, b vector) vector {
	return k.inPlace("subProduct", sum, a, b)
}

// addTimes adds (a + jb)(c + jd) to re + j im.
func (k *kernel) addTimes(re, im, a, b, c, d vector) {
	k.subProduct(k.addProduct(re, a, c), b, d)
	k.addProduct(k.addProduct(im, a, d), b, c)
}

// times returns (a + jb)(c + jd).
func (k *kernel) times(a, b, c, d vector) (re, im vector) {
	return k.subProduct(k.mul(a, c), b, d), k.dot(a, d, b, c)
}

// timesConjugate returns (a + jb)(c - jd).
func (k *kernel) timesConjugate(a, b, c, d vector) (re, im vector) {
	return k.dot(a, c, b, d), k.subProduct(k.mul(b, c), a, d)
}

// dot returns ab + cd.
func (k *kernel) dot(a, b, c, d vector) vector { return k.addProduct(k.mul(a, b), c, d) }
