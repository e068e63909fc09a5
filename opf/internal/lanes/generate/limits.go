package main

import (
	"math"

	"github.com/gridfront/gridfront/opf/internal/lanes/slot"
)

// The kernels here hold solved lanes against their limits.

// beyondBounds is how far the program's next value lies outside the two bounds that follow it.
func beyondBounds(k *kernel) vector {
	x := k.load(wide, k.address(), 0)
	return k.max(k.sub(k.scalar(wide), x), k.sub(x, k.scalar(wide)))
}

// boundExcess sums how far values lie outside their bounds.
func boundExcess(k *kernel) {
	header := k.address()
	sum, tolerance := k.zero(wide), k.load(wide, header, slot.Tolerance)
	k.loop(func() {
		k.addTo(sum, k.keepAbove(beyondBounds(k), tolerance))
	})
	k.store(header, slot.Excess, sum)
}

// marks stores, for each group of values, the sum of the weights of those that lie
// outside their bounds. With powers of two as weights, that is a set of bits.
func marks(k *kernel) {
	word, zero := k.address(), k.zero(wide)
	k.loop(func() {
		sum := k.zero(wide)
		k.loop(func() {
			outside := k.greater(beyondBounds(k), zero)
			k.addTo(sum, k.and(outside, k.scalar(wide)))
		})
		k.store(word, 0, sum)
		k.advance(wide, word, 1)
	})
}

// greatest stores the greatest of some values, each times a factor, and the label of the first
// that reaches it. Without any, they are -Inf and -1.
func greatest(k *kernel) {
	result := k.address()
	most, label := k.zero(wide), k.zero(wide)
	k.addTo(most, k.constant(wide, math.Inf(-1)))
	k.addTo(label, k.constant(wide, -1))
	k.loop(func() {
		x := k.mul(k.load(wide, k.address(), 0), k.scalar(wide))
		k.addTo(label, k.and(k.greater(x, most), k.sub(k.scalar(wide), label)))
		k.raise(most, x)
	})
	k.store(result, 0, most, label)
}

// flowExcess adds how far each rated branch lies above its rating.
func flowExcess(k *kernel) {
	header := k.address()
	sum, tolerance := k.loadPair(wide, header, slot.Excess)
	k.loop(func() {
		k.addTo(sum, k.keepAbove(k.sub(k.sqrt(squaredFlow(k)), k.scalar(wide)), tolerance))
	})
	k.store(header, slot.Excess, sum)
}

// strain finds the lowest voltage at the ends of some branches, and the least of
// cos(d - middle) - cos(half), scaled by the voltages. That is positive if each
// angle difference d is within half a range of its middle.
func strain(k *kernel) {
	header := k.address()
	minusVm, minusMargin := k.zero(wide), k.zero(wide)
	k.addTo(minusVm, k.constant(wide, math.Inf(-1)))
	k.addTo(minusMargin, minusVm)
	k.loop(func() {
		from, to := k.address(), k.address()
		fromE, fromF := k.loadPair(wide, from, slot.E)
		toE, toF := k.loadPair(wide, to, slot.E)
		fromVm, toVm := k.load(wide, from, slot.Vm), k.load(wide, to, slot.Vm)
		re, im := k.timesConjugate(fromE, fromF, toE, toF)
		along := k.dot(k.scalar(wide), re, k.scalar(wide), im)
		k.raise(minusMargin, k.sub(k.mul(k.scalar(wide), k.mul(fromVm, toVm)), along))
		k.raise(minusVm, k.max(k.neg(fromVm), k.neg(toVm)))
	})
	k.store(header, slot.LowestVm, k.neg(minusVm), k.neg(minusMargin))
}

// squaredFlows stores what squaredFlow gives for each branch.
func squaredFlows(k *kernel) {
	square := k.address()
	k.loop(func() {
		k.store(square, 0, squaredFlow(k))
		k.advance(wide, square, 1)
	})
}

// squaredFlow is the square of what a rating limits, at a branch's worse end:
// |I|² (a |V|² + b), with a and b either 1 and 0 or 0 and 1. A controlled tap scales
// the From voltage and current, but not the shunt at that bus.
func squaredFlow(k *kernel) vector {
	fromE, fromF := k.loadPair(wide, k.address(), slot.E)
	toE, toF := k.loadPair(wide, k.address(), slot.E)
	inverseRatio := k.load(wide, k.address(), 0)
	innerE, innerF := k.mul(fromE, inverseRatio), k.mul(fromF, inverseRatio)
	current := func() (re, im vector) {
		re, im = k.times(k.scalar(wide), k.scalar(wide), innerE, innerF)
		k.addTimes(re, im, k.scalar(wide), k.scalar(wide), toE, toF)
		return re, im
	}
	squared := func(re, im, e, f vector) vector {
		ofVoltage := k.mul(k.scalar(wide), k.dot(e, e, f, f))
		return k.mul(k.dot(re, re, im, im), k.add(ofVoltage, k.scalar(wide)))
	}
	re, im := current()
	re, im = k.mul(re, inverseRatio), k.mul(im, inverseRatio)
	k.addTimes(re, im, k.scalar(wide), k.scalar(wide), fromE, fromF)
	from := squared(re, im, fromE, fromF)
	re, im = current()
	return k.max(from, squared(re, im, toE, toF))
}

// furthest stores the label of the first value that lies furthest beyond its bounds, or nearest
// to them, with each distance times a factor. That is -1 if all are NaN. It also stores how
// many of the distances are above a threshold.
func furthest(k *kernel) {
	result, threshold, one := k.address(), k.scalar(wide), k.constant(wide, 1)
	most, label, count := k.zero(wide), k.zero(wide), k.zero(wide)
	k.addTo(most, k.constant(wide, math.Inf(-1)))
	k.addTo(label, k.constant(wide, -1))
	k.loop(func() {
		x := k.mul(beyondBounds(k), k.scalar(wide))
		k.addTo(label, k.and(k.greater(x, most), k.sub(k.scalar(wide), label)))
		k.addTo(count, k.and(k.greater(x, threshold), one))
		k.raise(most, x)
	})
	k.store(result, 0, label, count)
}
