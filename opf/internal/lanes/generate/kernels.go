package main

import "github.com/gridfront/gridfront/opf/internal/lanes/slot"

// Newton's method in polar form, without trigonometry.
//
// With V = e + jf and T(i,j) = V(i) conj(Y(i,j) V(j)), the power injected at bus
// i is S(i) = P + jQ = sum over j of T(i,j). The unknowns of a bus are its angle
// and the relative change of its magnitude, so the Jacobian has the pattern of
// Ybus in 2×2 blocks:
//
//	off the diagonal   | Im T       Re T     |
//	                   | -Re T      Im T     |
//	on the diagonal    | Im T - Q   Re T + P |
//	                   | P - Re T   Im T + Q |
//
// Every bus has a full block. Where a magnitude or an angle is held, its row and
// column of the inverted pivot are set to zero, which removes both the unknown
// and its equation. A bus can thus be PV in one lane and PQ in the next.

var kernels = []struct {
	name  string
	build func(*kernel)
}{
	{"Mismatch", mismatch},
	{"Factorise", factorise},
	{"Substitute", func(k *kernel) { substitute(k, false) }},
	{"SubstituteShared", func(k *kernel) { substitute(k, true) }},
	{"Update", update},
	{"BoundExcess", boundExcess},
	{"FlowExcess", flowExcess},
}

// mismatch computes each bus's power and residual, and the largest residual,
// which is NaN if any power is not finite.
func mismatch(k *kernel) {
	header, y, voltage, step, bus := k.address(), k.address(), k.address(), k.address(), k.address()
	norm, sum := k.zero(), k.zero()
	k.loop(func() {
		e, f := k.loadPair(voltage, 0)
		g, b := k.loadPair(y, 0)
		re, im := k.times(g, b, e, f)
		k.advance(y, 2)
		k.loop(func() {
			e, f := k.loadPair(k.address(), 0)
			g, b := k.loadPair(y, 0)
			k.subProduct(k.addProduct(re, g, e), b, f)
			k.addProduct(k.addProduct(im, g, f), b, e)
			k.advance(y, 2)
		})
		p, q := k.timesConjugate(e, f, re, im)
		k.store(bus, slot.P, p, q)
		k.addTo(sum, k.add(p, q))
		dp := k.and(k.sub(k.load(bus, slot.PSet), p), k.load(bus, slot.AngleFree))
		dq := k.and(k.sub(k.load(bus, slot.QSet), q), k.load(bus, slot.VmFree))
		k.store(step, 0, dp, dq)
		k.raise(norm, k.max(k.abs(dp), k.abs(dq)))
		k.advance(voltage, 2)
		k.advance(step, 2)
		k.advance(bus, slot.PerBus)
	})
	k.store(header, slot.Norm, k.add(norm, k.sub(sum, sum)))
}

type block [2][2]vector

func (k *kernel) loadBlock(a address) block {
	return block{{k.load(a, 0), k.load(a, 1)}, {k.load(a, 2), k.load(a, 3)}}
}

// factorise builds and eliminates the Jacobian one row at a time, while the row
// is in the cache. It leaves L unscaled, each pivot inverted at the end of its
// row of L, and U scaled by that inverse.
func factorise(k *kernel) {
	y, voltage, bus, lower, upper := k.address(), k.address(), k.address(), k.address(), k.address()
	k.loop(func() {
		jacobianRow(k, y, voltage, bus)
		k.loop(func() {
			l, u := k.loadBlock(lower), k.address()
			k.loop(func() {
				target, b := k.address(), k.loadBlock(u)
				for i := range 2 {
					for j := range 2 {
						x := k.subProduct(k.subProduct(k.load(target, 2*i+j), l[i][0], b[0][j]), l[i][1], b[1][j])
						k.store(target, 2*i+j, x)
					}
				}
				k.advance(u, 4)
			})
			k.advance(lower, 4)
		})
		inverse := invertPivot(k, lower, bus)
		k.loop(func() {
			b := k.loadBlock(upper)
			for i := range 2 {
				for j := range 2 {
					k.store(upper, 2*i+j, k.dot(inverse[i][0], b[0][j], inverse[i][1], b[1][j]))
				}
			}
			k.advance(upper, 4)
		})
		k.advance(lower, 4)
		k.advance(voltage, 2)
		k.advance(bus, slot.PerBus)
	})
}

func jacobianRow(k *kernel, y, voltage, bus address) {
	e, f := k.loadPair(voltage, 0)
	square := k.dot(e, e, f, f)
	re, minusIm := k.mul(square, k.load(y, 0)), k.mul(square, k.load(y, 1))
	p, q := k.loadPair(bus, slot.P)
	k.store(k.address(), 0, k.neg(k.add(minusIm, q)), k.add(re, p), k.sub(p, re), k.sub(q, minusIm))
	k.advance(y, 2)
	k.loop(func() {
		otherE, otherF := k.loadPair(k.address(), 0)
		g, b := k.loadPair(y, 0)
		currentRe, currentIm := k.times(g, b, otherE, otherF)
		re, im := k.timesConjugate(e, f, currentRe, currentIm)
		k.store(k.address(), 0, im, re, k.neg(re), im)
		k.advance(y, 2)
	})
	k.loop(func() {
		zero := k.zero()
		k.store(k.address(), 0, zero, zero, zero, zero)
	})
}

func invertPivot(k *kernel, pivot, bus address) block {
	angleFree, vmFree := k.loadPair(bus, slot.AngleFree)
	both, one := k.and(angleFree, vmFree), k.constant(1)
	a, d := k.choose(angleFree, k.load(pivot, 0), one), k.choose(vmFree, k.load(pivot, 3), one)
	b, c := k.and(k.load(pivot, 1), both), k.and(k.load(pivot, 2), both)
	scale := k.div(one, k.subProduct(k.mul(a, d), b, c))
	minus := k.neg(scale)
	inverse := block{{k.and(k.mul(d, scale), angleFree), k.mul(b, minus)}, {k.mul(c, minus), k.and(k.mul(a, scale), vmFree)}}
	k.store(pivot, 0, inverse[0][0], inverse[0][1], inverse[1][0], inverse[1][1])
	return inverse
}

// substitute turns the residuals into the Newton step, and notes the step's
// largest entry. The shared version takes one set of factors for all lanes.
func substitute(k *kernel, shared bool) {
	nextBlock := func(a address) block {
		if shared {
			return block{{k.scalar(), k.scalar()}, {k.scalar(), k.scalar()}}
		}
		b := k.loadBlock(a)
		k.advance(a, 4)
		return b
	}
	factorAddress := func() address {
		if shared {
			return 0
		}
		return k.address()
	}
	reduce := func(step, factors address) (x, y vector) {
		x, y = k.loadPair(step, 0)
		k.loop(func() {
			u, v := k.loadPair(k.address(), 0)
			b := nextBlock(factors)
			k.subProduct(k.subProduct(x, b[0][0], u), b[0][1], v)
			k.subProduct(k.subProduct(y, b[1][0], u), b[1][1], v)
		})
		return x, y
	}
	header, step, lower := k.address(), k.address(), factorAddress()
	k.loop(func() {
		x, y := reduce(step, lower)
		b := nextBlock(lower)
		k.store(step, 0, k.dot(b[0][0], x, b[0][1], y), k.dot(b[1][0], x, b[1][1], y))
		k.advance(step, 2)
	})
	largestAngle, largestVm := k.zero(), k.zero()
	k.loop(func() {
		k.advance(step, -2)
		x, y := reduce(step, factorAddress())
		k.store(step, 0, x, y)
		k.raise(largestAngle, k.abs(x))
		k.raise(largestVm, k.abs(y))
	})
	k.store(header, slot.AngleStep, largestAngle, largestVm)
}

// update takes the scaled step in the active lanes. The rotation by t is
// (1 + jh)/(1 - jh) with h = t/2 + t³/24, the start of tan(t/2): its length is
// exactly 1, and its angle is t to fifth order.
func update(k *kernel) {
	header, voltage, step, bus := k.address(), k.address(), k.address(), k.address()
	active, scale := k.load(header, slot.Active), k.load(header, slot.StepScale)
	one := k.constant(1)
	k.loop(func() {
		t := k.and(k.mul(k.load(step, 0), scale), active)
		growth := k.add(one, k.and(k.mul(k.load(step, 1), scale), k.and(active, k.load(bus, slot.VmFree))))
		h := k.mul(t, k.addProduct(k.constant(0.5), k.mul(t, t), k.constant(1.0/24)))
		square := k.mul(h, h)
		length := k.div(growth, k.add(one, square))
		e, f := k.loadPair(voltage, 0)
		e, f = k.times(e, f, k.mul(k.sub(one, square), length), k.mul(k.add(h, h), length))
		k.store(voltage, 0, e, f)
		k.store(bus, slot.Vm, k.mul(k.load(bus, slot.Vm), growth))
		k.advance(voltage, 2)
		k.advance(step, 2)
		k.advance(bus, slot.PerBus)
	})
}

// boundExcess sums how far values lie outside their bounds.
func boundExcess(k *kernel) {
	header := k.address()
	sum, tolerance := k.zero(), k.load(header, slot.Tolerance)
	k.loop(func() {
		x := k.load(k.address(), 0)
		k.addTo(sum, k.keepAbove(k.max(k.sub(k.scalar(), x), k.sub(x, k.scalar())), tolerance))
	})
	k.store(header, slot.Excess, sum)
}

// flowExcess adds how far the apparent power at the worse end of each rated
// branch lies above its rating. A controlled tap scales the From voltage.
func flowExcess(k *kernel) {
	header := k.address()
	sum, tolerance := k.loadPair(header, slot.Excess)
	k.loop(func() {
		fromE, fromF := k.loadPair(k.address(), 0)
		toE, toF := k.loadPair(k.address(), 0)
		inverseRatio := k.load(k.address(), 0)
		fromE, fromF = k.mul(fromE, inverseRatio), k.mul(fromF, inverseRatio)
		squaredPower := func(e, f vector) vector {
			re, im := k.times(k.scalar(), k.scalar(), fromE, fromF)
			g, b := k.scalar(), k.scalar()
			k.subProduct(k.addProduct(re, g, toE), b, toF)
			k.addProduct(k.addProduct(im, g, toF), b, toE)
			return k.mul(k.dot(re, re, im, im), k.dot(e, e, f, f))
		}
		worse := k.sqrt(k.max(squaredPower(fromE, fromF), squaredPower(toE, toF)))
		k.addTo(sum, k.keepAbove(k.sub(worse, k.scalar()), tolerance))
	})
	k.store(header, slot.Excess, sum)
}
