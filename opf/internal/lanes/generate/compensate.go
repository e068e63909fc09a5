package main

import "github.com/gridfront/gridfront/opf/internal/lanes/slot"

// compensate corrects a step that was found with the factors of another matrix, and notes
// its largest entry. It adds some responses, each times a weight, which gives z. It then
// accelerates z as Anderson does: with w the last step's excess over its own z, and a
// further weight g, the new excess is g (z + w).
func compensate(k *kernel) {
	header, step, excess, weights := k.address(), k.address(), k.address(), k.address()
	var responses [slot.Responses]address
	var weight [slot.Responses + 1]vector
	for n := range responses {
		responses[n] = k.address()
	}
	for n := range weight {
		weight[n] = k.load(narrow, weights, n)
	}
	largest, unsigned := [2]vector{k.zero(narrow), k.zero(narrow)}, k.unsigned(narrow)
	k.loop(func() {
		for unknown := range largest {
			z := k.load(narrow, step, unknown)
			for n, response := range responses {
				k.addProduct(z, weight[n], k.load(narrow, response, unknown))
			}
			w := k.mul(weight[slot.Responses], k.add(z, k.load(narrow, excess, unknown)))
			k.addTo(z, w)
			k.store(excess, unknown, w)
			k.store(step, unknown, z)
			k.raise(largest[unknown], k.and(z, unsigned))
		}
		for _, array := range append(responses[:], step, excess) {
			k.advance(narrow, array, 2)
		}
	})
	k.store(header, slot.AngleStep, k.widen(largest[0]), k.widen(largest[1]))
}
