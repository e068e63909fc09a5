package main

// A kernel is a list of instructions over vector and integer registers, which
// are numbered without limit here and assigned to real ones later.

type (
	vector  int
	address int
)

type instruction struct {
	op       string
	vectors  []vector // the result comes first
	integer  address
	slot     int
	constant float64
	partner  int // the other end of a loop
}

type kernel struct {
	name      string
	code      []instruction
	registers int
}

func (k *kernel) fresh() int {
	k.registers++
	return k.registers
}

func (k *kernel) emit(i instruction) { k.code = append(k.code, i) }

func (k *kernel) compute(op string, operands ...vector) vector {
	result := vector(k.fresh())
	k.emit(instruction{op: op, vectors: append([]vector{result}, operands...)})
	return result
}

// loop repeats body as often as the program's next word says.
func (k *kernel) loop(body func()) {
	counter, start := address(k.fresh()), len(k.code)
	k.emit(instruction{op: "loop", integer: counter})
	body()
	k.code[start].partner = len(k.code)
	k.emit(instruction{op: "end", integer: counter, partner: start})
}

// address takes the program's next word as a place in memory.
func (k *kernel) address() address {
	a := address(k.fresh())
	k.emit(instruction{op: "address", integer: a})
	return a
}

func (k *kernel) advance(a address, slots int) {
	k.emit(instruction{op: "advance", integer: a, slot: slots})
}

func (k *kernel) load(a address, slot int) vector {
	result := vector(k.fresh())
	k.emit(instruction{op: "load", vectors: []vector{result}, integer: a, slot: slot})
	return result
}

func (k *kernel) loadPair(a address, slot int) (vector, vector) {
	return k.load(a, slot), k.load(a, slot+1)
}

// store writes values to consecutive slots.
func (k *kernel) store(a address, slot int, values ...vector) {
	for i, v := range values {
		k.emit(instruction{op: "store", vectors: []vector{v}, integer: a, slot: slot + i})
	}
}

func (k *kernel) constant(x float64) vector {
	result := vector(k.fresh())
	k.emit(instruction{op: "constant", vectors: []vector{result}, constant: x})
	return result
}

// scalar spreads the program's next scalar over all lanes.
func (k *kernel) scalar() vector { return k.compute("scalar") }

func (k *kernel) zero() vector                 { return k.compute("zero") }
func (k *kernel) add(a, b vector) vector       { return k.compute("add", a, b) }
func (k *kernel) sub(a, b vector) vector       { return k.compute("sub", a, b) }
func (k *kernel) mul(a, b vector) vector       { return k.compute("mul", a, b) }
func (k *kernel) div(a, b vector) vector       { return k.compute("div", a, b) }
func (k *kernel) and(a, b vector) vector       { return k.compute("and", a, b) }
func (k *kernel) max(a, b vector) vector       { return k.compute("max", a, b) }
func (k *kernel) sqrt(a vector) vector         { return k.compute("sqrt", a) }
func (k *kernel) neg(a vector) vector          { return k.sub(k.zero(), a) }
func (k *kernel) abs(a vector) vector          { return k.max(a, k.neg(a)) }
func (k *kernel) keepAbove(a, t vector) vector { return k.compute("keepAbove", a, t) }

func (k *kernel) choose(mask, kept, other vector) vector {
	return k.compute("choose", mask, kept, other)
}

// The next four change their first operand.

func (k *kernel) inPlace(op string, operands ...vector) vector {
	k.emit(instruction{op: op, vectors: operands})
	return operands[0]
}

func (k *kernel) addProduct(sum, a, b vector) vector { return k.inPlace("addProduct", sum, a, b) }
func (k *kernel) subProduct(sum, a, b vector) vector { return k.inPlace("subProduct", sum, a, b) }
func (k *kernel) addTo(sum, a vector)                { k.inPlace("add", sum, sum, a) }
func (k *kernel) raise(most, a vector)               { k.inPlace("max", most, a, most) }

// times returns (a + jb)(c + jd).
func (k *kernel) times(a, b, c, d vector) (re, im vector) {
	return k.subProduct(k.mul(a, c), b, d), k.addProduct(k.mul(a, d), b, c)
}

// timesConjugate returns (a + jb)(c - jd).
func (k *kernel) timesConjugate(a, b, c, d vector) (re, im vector) {
	return k.dot(a, c, b, d), k.subProduct(k.mul(b, c), a, d)
}

// dot returns ab + cd.
func (k *kernel) dot(a, b, c, d vector) vector { return k.addProduct(k.mul(a, b), c, d) }
