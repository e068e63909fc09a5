package main

import "github.com/gridfront/gridfront/opf/internal/lanes/slot"

// Newton's method in polar form, without trigonometry.
//
// With V = e + jf and T(i,j) = V(i) conj(Y(i,j) V(j)), the power injected at bus
// i is S(i) = P + jQ = sum over j of T(i,j). The unknowns of a bus are its angle
// and the relative change of its magnitude, so the Jacobian has the pattern of
// Ybus in 2×2 blocks. With O the sum of T(i,j) off the diagonal:
//
//	off the diagonal   | Im T     Re T          |
//	                   | -Re T    Im T          |
//	on the diagonal    | -Im O    Re O + 2 Re T |
//	                   | Re O     Im O + 2 Im T |
//
// Every bus has a full block. Where a magnitude or an angle is held, its row and
// column of the inverted pivot are set to zero, which removes both the unknown
// and its equation. A bus can thus be PV in one lane and PQ in the next.
//
// Voltages and powers are wide, as they decide what a solution is. The Jacobian
// and the step are narrow: an error in them only slows the way there.
//
// An entry of Ybus that all lanes share stands in the program. The others, the
// lanes' own, are in memory.

var kernels = []struct {
	name  string
	build func(*kernel)
}{
	{"Fill", fill},
	{"Controls", controls},
	{"Loads", byParts(loads)},
	{"Mismatch", mismatch},
	{"Factorise", func(k *kernel) { factorise(k, false) }},
	{"FactoriseAndSubstitute", func(k *kernel) { factorise(k, true) }},
	{"Substitute", func(k *kernel) { substitute(k, false) }},
	{"SubstituteShared", func(k *kernel) { substitute(k, true) }},
	{"Update", update},
	{"BoundExcess", boundExcess},
	{"FlowExcess", byParts(flowExcess)},
	{"Strain", byParts(strain)},
	{"SquaredFlows", byParts(squaredFlows)},
	{"Marks", marks},
	{"Greatest", byParts(greatest)},
	{"Furthest", byParts(furthest)},
	{"Compensate", compensate},
}

// fill gives all lanes the program's values: wide ones, and after them narrow ones.
func fill(k *kernel) {
	at := k.address()
	for _, p := range []precision{wide, narrow} {
		k.loop(func() {
			k.store(at, 0, k.scalar(p))
			k.advance(p, at, 1)
		})
	}
}

// controls puts the lanes' controls into the network. It gives buses their voltage magnitudes,
// replaces each tap's ratio by its inverse square, and then adds up multiples of values.
func controls(k *kernel) {
	k.loop(func() {
		bus, vm := k.address(), k.load(wide, k.address(), 0)
		k.store(bus, slot.E, k.mul(vm, k.scalar(wide)), k.mul(vm, k.scalar(wide)), vm)
	})
	one := k.constant(wide, 1)
	k.loop(func() {
		ratio := k.address()
		inverse := k.div(one, k.load(wide, ratio, 0))
		k.store(ratio, 0, k.mul(inverse, inverse))
		k.store(k.address(), 0, inverse)
	})
	k.loop(func() {
		sum, value := k.address(), k.load(wide, k.address(), 0)
		k.store(sum, 0, k.add(k.load(wide, sum, 0), k.mul(value, k.scalar(wide))))
	})
}

// loads turns what depends on the voltage or the lane into admittances, which
// the other kernels take as further entries on the diagonal.
func loads(k *kernel) {
	load, one, half := k.address(), k.constant(wide, 1), k.constant(wide, 0.5)
	k.loop(func() {
		inverse := k.div(one, k.load(wide, k.address(), slot.Vm))
		g, b := k.scalar(wide), k.scalar(wide)
		currentG, currentB := k.mul(k.scalar(wide), inverse), k.mul(k.scalar(wide), inverse)
		tied := k.mul(k.load(wide, load, slot.Tied), k.mul(inverse, inverse))
		k.store(load, slot.G, k.add(g, currentG), k.add(k.add(b, currentB), tied))
		k.store(load, slot.TangentG, k.add(g, k.mul(half, currentG)), k.add(b, k.mul(half, currentB)))
		k.advance(wide, load, slot.PerLoad)
	})
}

// mismatch computes each bus's power and residual, and the largest residual,
// which is NaN if any power is not finite.
func mismatch(k *kernel) {
	header, bus, power, free, step := k.address(), k.address(), k.address(), k.address(), k.address()
	norm, sum := k.zero(narrow), k.zero(wide)
	k.loop(func() {
		re, im := k.zero(wide), k.zero(wide)
		k.loop(func() {
			e, f := k.loadPair(wide, k.address(), slot.E)
			k.addTimes(re, im, k.scalar(wide), k.scalar(wide), e, f)
		})
		k.loop(func() {
			e, f := k.loadPair(wide, k.address(), slot.E)
			g, b := k.loadPair(wide, k.address(), 0)
			k.addTimes(re, im, g, b, e, f)
		})
		e, f := k.loadPair(wide, bus, slot.E)
		p, q := k.timesConjugate(e, f, re, im)
		k.store(power, slot.P, p, q)
		k.addTo(sum, p)
		dp := k.and(k.narrow(k.sub(k.load(wide, bus, slot.PSet), p)), k.load(narrow, free, 0))
		dq := k.and(k.narrow(k.sub(k.load(wide, bus, slot.QSet), q)), k.load(narrow, free, 1))
		k.store(step, 0, dp, dq)
		unsigned := k.unsigned(narrow)
		k.raise(norm, k.max(k.and(dp, unsigned), k.and(dq, unsigned)))
		k.advance(wide, bus, slot.PerBus)
		k.advance(wide, power, slot.PerPower)
		k.advance(narrow, free, 2)
		k.advance(narrow, step, 2)
	})
	k.store(header, slot.Norm, k.add(k.widen(norm), k.sub(sum, sum)), sum)
}

type block [2][2]vector

func (k *kernel) loadBlock(a address, slot int) block {
	return block{{k.load(narrow, a, slot), k.load(narrow, a, slot+1)}, {k.load(narrow, a, slot+2), k.load(narrow, a, slot+3)}}
}

func (k *kernel) storeBlock(a address, b block) { k.store(a, 0, b[0][0], b[0][1], b[1][0], b[1][1]) }

func (k *kernel) loadNarrowed(a address, slot int) (vector, vector) {
	return k.narrow(k.load(wide, a, slot)), k.narrow(k.load(wide, a, slot+1))
}

// factorise builds and eliminates the Jacobian one row at a time, while the row
// is in the cache. It leaves L unscaled, each pivot inverted at the end of its
// row of L, and U scaled by that inverse. Each block is finished in registers, as
// a processor stores more slowly than it loads. A row of U waits until the next row
// of the Jacobian is built, which hides the time that its pivot's division takes.
//
// If it also substitutes, it uses each block of L while that is still in registers.
// The program is the same either way.
func factorise(k *kernel, substitutes bool) {
	bus, rounded := k.address(), k.address()
	k.loop(func() {
		e, f := k.loadNarrowed(bus, slot.E)
		k.store(rounded, 0, e, f)
		k.advance(wide, bus, slot.PerBus)
		k.advance(narrow, rounded, 2)
	})
	voltage, free, lower, upper := k.address(), k.address(), k.address(), k.address()
	step := k.addressIf(substitutes)
	k.loop(func() {
		jacobianRow(k, voltage)
		inverse := k.loadBlock(lower, -4)
		k.loop(func() {
			b := eliminated(k, offDiagonal(k))
			for i := range 2 {
				for j := range 2 {
					k.store(upper, 2*i+j, k.dot(inverse[i][0], b[0][j], inverse[i][1], b[1][j]))
				}
			}
			k.advance(narrow, upper, 4)
		})
		var x, y vector
		if substitutes {
			x, y = k.loadPair(narrow, step, 0)
		}
		k.loop(func() {
			b := eliminated(k, offDiagonal(k))
			k.storeBlock(lower, b)
			k.advance(narrow, lower, 4)
			if known := k.addressIf(substitutes); substitutes {
				k.subtractTimes(x, y, b, known)
			}
		})
		inverse = invertPivot(k, eliminated(k, k.loadBlock(lower, 0)), free)
		k.storeBlock(lower, inverse)
		if substitutes {
			k.storeTimes(step, inverse, x, y)
			k.advance(narrow, step, 2)
		}
		k.advance(narrow, lower, 4)
		k.advance(narrow, voltage, 2)
		k.advance(narrow, free, 2)
	})
	if substitutes {
		substituteBack(k, k.address(), step, false)
	}
}

// offDiagonal completes a block of the Jacobian from its first row.
func offDiagonal(k *kernel) block {
	im, re := k.loadPair(narrow, k.address(), 0)
	return block{{im, re}, {k.neg(re), k.compute("move", im)}}
}

// eliminated takes from a block some products of a block of L and one of U.
func eliminated(k *kernel, x block) block {
	k.loop(func() {
		l, u := k.loadBlock(k.address(), 0), k.address()
		for n := range 2 {
			for j := range 2 {
				b := k.load(narrow, u, 2*n+j)
				k.subProduct(x[0][j], l[0][n], b)
				k.subProduct(x[1][j], l[1][n], b)
			}
		}
	})
	return x
}

// jacobianRow stores the block on the diagonal, and the first row of each other one.
func jacobianRow(k *kernel, voltage address) {
	e, f := k.loadPair(narrow, voltage, 0)
	sumRe, sumIm := k.zero(narrow), k.zero(narrow)
	entry := func(g, b vector) {
		otherE, otherF := k.loadPair(narrow, k.address(), 0)
		currentRe, currentIm := k.times(g, b, otherE, otherF)
		re, im := k.timesConjugate(e, f, currentRe, currentIm)
		k.store(k.address(), 0, im, re)
		k.addTo(sumRe, re)
		k.addTo(sumIm, im)
	}
	k.loop(func() { entry(k.scalar(narrow), k.scalar(narrow)) })
	k.loop(func() { entry(k.loadNarrowed(k.address(), 0)) })
	g, b := k.scalar(narrow), k.scalar(narrow)
	k.loop(func() {
		ownG, ownB := k.loadNarrowed(k.address(), 0)
		k.addTo(g, ownG)
		k.addTo(b, ownB)
	})
	square := k.dot(e, e, f, f)
	k.addTo(square, square)
	k.store(k.address(), 0, k.neg(sumIm), k.add(sumRe, k.mul(square, g)), sumRe, k.sub(sumIm, k.mul(square, b)))
}

func invertPivot(k *kernel, p block, free address) block {
	angleFree, vmFree := k.loadPair(narrow, free, 0)
	both, one := k.and(angleFree, vmFree), k.constant(narrow, 1)
	a, d := k.choose(angleFree, p[0][0], one), k.choose(vmFree, p[1][1], one)
	b, c := k.and(p[0][1], both), k.and(p[1][0], both)
	scale := k.div(one, k.subProduct(k.mul(a, d), b, c))
	minus := k.neg(scale)
	return block{{k.and(k.mul(d, scale), angleFree), k.mul(b, minus)}, {k.mul(c, minus), k.and(k.mul(a, scale), vmFree)}}
}

// subtractTimes takes from x and y a block times the pair at an address.
func (k *kernel) subtractTimes(x, y vector, b block, pair address) {
	u, v := k.loadPair(narrow, pair, 0)
	k.subProduct(k.subProduct(x, b[0][0], u), b[0][1], v)
	k.subProduct(k.subProduct(y, b[1][0], u), b[1][1], v)
}

// storeTimes stores a block times x and y.
func (k *kernel) storeTimes(pair address, b block, x, y vector) {
	k.store(pair, 0, k.dot(b[0][0], x, b[0][1], y), k.dot(b[1][0], x, b[1][1], y))
}

// factors reads blocks in turn: from memory, or from the program if all lanes share them.
type factors struct {
	shared bool
	at     address
}

func (k *kernel) factors(shared bool) factors {
	if shared {
		return factors{shared: true}
	}
	return factors{at: k.address()}
}

func (k *kernel) nextBlock(f factors) block {
	if f.shared {
		return block{{k.scalar(narrow), k.scalar(narrow)}, {k.scalar(narrow), k.scalar(narrow)}}
	}
	b := k.loadBlock(f.at, 0)
	k.advance(narrow, f.at, 4)
	return b
}

// reduced returns a bus's pair, less a row of factors times the pairs that are known.
func reduced(k *kernel, step address, row factors) (x, y vector) {
	x, y = k.loadPair(narrow, step, 0)
	k.loop(func() {
		known := k.address()
		k.subtractTimes(x, y, k.nextBlock(row), known)
	})
	return x, y
}

// substitute turns the residuals into the Newton step, and notes the step's
// largest entry. The shared version takes one set of factors for all lanes.
func substitute(k *kernel, shared bool) {
	header, step, lower := k.address(), k.address(), k.factors(shared)
	k.loop(func() {
		x, y := reduced(k, step, lower)
		k.storeTimes(step, k.nextBlock(lower), x, y)
		k.advance(narrow, step, 2)
	})
	substituteBack(k, header, step, shared)
}

// substituteBack takes the address after the last bus's step.
func substituteBack(k *kernel, header, step address, shared bool) {
	largestAngle, largestVm, unsigned := k.zero(narrow), k.zero(narrow), k.unsigned(narrow)
	k.loop(func() {
		k.advance(narrow, step, -2)
		x, y := reduced(k, step, k.factors(shared))
		k.store(step, 0, x, y)
		k.raise(largestAngle, k.and(x, unsigned))
		k.raise(largestVm, k.and(y, unsigned))
	})
	k.store(header, slot.AngleStep, k.widen(largestAngle), k.widen(largestVm))
}

// update takes the scaled step in the active lanes. The rotation by t is
// (1 + jh)/(1 - jh) with h = t/2 + t³/24, the start of tan(t/2): its length is
// exactly 1, and its angle is t to fifth order.
//
// The next bus's step is read while this one's division is under way. So the
// program counts all buses but the last.
func update(k *kernel) {
	header, bus, free, step := k.address(), k.address(), k.address(), k.address()
	scale, one := k.narrow(k.load(wide, header, slot.StepScale)), k.constant(wide, 1)
	active := k.greater(scale, k.zero(narrow))
	readStep := func() (tangent, rise vector) {
		t := k.and(k.mul(k.load(narrow, step, 0), scale), active)
		tangent = k.mul(t, k.add(k.constant(narrow, 0.5), k.mul(k.mul(t, t), k.constant(narrow, 1.0/24))))
		rise = k.and(k.mul(k.load(narrow, step, 1), scale), k.and(active, k.load(narrow, free, 1)))
		k.advance(narrow, free, 2)
		k.advance(narrow, step, 2)
		return tangent, rise
	}
	tangent, rise := readStep()
	moveBus := func(last bool) {
		h, growth := k.widen(tangent), k.add(one, k.widen(rise))
		k.store(bus, slot.Vm, k.mul(k.load(wide, bus, slot.Vm), growth))
		square := k.mul(h, h)
		length := k.div(growth, k.add(one, square))
		cos, sin := k.sub(one, square), k.add(h, h)
		if !last {
			nextTangent, nextRise := readStep()
			k.move(tangent, nextTangent)
			k.move(rise, nextRise)
		}
		cos, sin = k.mul(cos, length), k.mul(sin, length)
		e, f := k.loadPair(wide, bus, slot.E)
		e, f = k.times(e, f, cos, sin)
		k.store(bus, slot.E, e, f)
		k.advance(wide, bus, slot.PerBus)
	}
	k.loop(func() { moveBus(false) })
	moveBus(true)
}
